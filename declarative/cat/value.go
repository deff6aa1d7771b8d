package cat

import (
	"fmt"

	"github.com/lockstep-mm/lockstep/declarative/cat/internal/syntax"
	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
)

// value is what an expression means. Sets and relations stay symbolic, and all
// else is worked out while the file is read.
type value interface {
	// kind describes the value in an error, as in "a function".
	kind() string
}

type (
	// term is a set or a relation.
	term struct{ *algebra.Expr }
	// constant is 0 or _, which are sets or relations as their place requires.
	constant struct{ full bool }
	tuple    []value
	// function is given the place of its call, for its errors.
	function func(at syntax.Pos, argument value) value
	// procedure is a definition, with the scope that it was made in.
	procedure struct {
		*syntax.Instruction
		scope *scope
	}
	// tags is a tag, or a set of them.
	tags []string
	// orders are the total orders on set that contain base: on all of the set,
	// or on each location's part of it.
	orders struct {
		set, base   *algebra.Expr
		perLocation bool
	}
)

func (t term) kind() string    { return sortName(t.IsSet) }
func (constant) kind() string  { return "a set or a relation" }
func (t tuple) kind() string   { return fmt.Sprintf("a tuple of %d", len(t)) }
func (function) kind() string  { return "a function" }
func (procedure) kind() string { return "a procedure" }
func (tags) kind() string      { return "tags" }
func (lack) kind() string      { return "a name that is not supported" }
func (orders) kind() string    { return "a set of orders" }

func sortName(isSet bool) string {
	if isSet {
		return "a set"
	}
	return "a relation"
}

// as returns v as a set if isSet, and else as a relation. It fails if v is not one.
func (c *compiler) as(isSet bool, at syntax.Pos, v value) *algebra.Expr {
	switch v := v.(type) {
	case constant:
		if v.full {
			return c.full(isSet)
		}
		return c.empty(isSet)
	case term:
		if v.IsSet == isSet {
			return v.Expr
		}
		if v.IsSet && v.Name != "" {
			const format = "expected a relation, but %[1]s is a set; [%[1]s] is the identity relation on it"
			c.failCatchably(at, format, v.Name)
		}
	}
	c.failCatchably(at, "expected %s, found %s", sortName(isSet), v.kind())
	return nil
}

func (c *compiler) set(at syntax.Pos, v value) *algebra.Expr { return c.as(true, at, v) }

func (c *compiler) relation(at syntax.Pos, v value) *algebra.Expr { return c.as(false, at, v) }

// isSet reports whether the first of the values that is a term is a set.
func isSet(values ...value) bool {
	for _, v := range values {
		if t, ok := v.(term); ok {
			return t.IsSet
		}
	}
	return false
}

func isConstant(v value) bool {
	_, ok := v.(constant)
	return ok
}

// parts returns v, which must be a tuple of n values.
func (c *compiler) parts(at syntax.Pos, v value, n int) tuple {
	t, ok := v.(tuple)
	if !ok || len(t) != n {
		c.failCatchably(at, "expected a tuple of %d, found %s", n, v.kind())
	}
	return t
}
