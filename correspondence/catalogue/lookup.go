package catalogue

import (
	"fmt"
	"strings"

	"github.com/lockstep-mm/lockstep/declarative/cat"
	"github.com/lockstep-mm/lockstep/internal/text/source"
)

// Lookup is [Catalogue.Lookup] among the built-in models.
func Lookup(spec string) (*MemoryModel, Via, error) { return builtIn.Lookup(spec) }

// Lookup finds a model by its name or by the path of a .cat file, either of
// which may end in "@" and a way. It returns that way, or "".
func (c *Catalogue) Lookup(spec string) (*MemoryModel, Via, error) {
	name, via := spec, Via("")
	if at := strings.LastIndexByte(spec, '@'); at >= 0 && !isCat(spec) {
		name, via = spec[:at], Via(spec[at+1:])
	}
	if isCat(name) {
		axioms, err := cat.Load(name)
		if err != nil {
			return nil, "", err
		}
		m := FromAxioms(axioms)
		m.Name = name
		return m, via, nil
	}
	var names []string
	for _, m := range c.Models() {
		if m.Name == name {
			return m, via, nil
		}
		names = append(names, m.Name)
	}
	return nil, "", fmt.Errorf("unknown model %q%s", name, source.Hint(name, names))
}

func isCat(name string) bool { return strings.HasSuffix(strings.ToLower(name), ".cat") }
