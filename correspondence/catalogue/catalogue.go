// Package catalogue lists models and theorems: the built-in ones and, in a
// [Catalogue], a user's own. The one list drives the Ginkgo suites, the command
// and the generated docs.
package catalogue

import (
	"slices"

	. "github.com/lockstep-mm/lockstep/correspondence"
)

// Catalogue is a user's own models and theorems, beside the built-in ones. A nil
// Catalogue has only the built-in ones, and the functions of this package are its methods.
type Catalogue struct {
	models   []*MemoryModel
	theorems []Theorem
}

// builtIn is the catalogue with nothing added.
var builtIn *Catalogue

// Models returns the models of c, its own first. They are not to be changed.
func (c *Catalogue) Models() []*MemoryModel {
	if c == nil {
		return Models()
	}
	return slices.Concat(c.models, Models())
}

// Theorems returns the theorems of c, its own first. They are not to be changed.
func (c *Catalogue) Theorems() []Theorem {
	if c == nil {
		return Theorems()
	}
	return slices.Concat(c.theorems, Theorems())
}
