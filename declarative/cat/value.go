package cat

import (
	"fmt"

	"github.com/lockstep-mm/lockstep/declarative/cat/internal/syntax"
	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
)

// value is what an expression means. Sets and relations stay symbolic, and all
// else is worked out while the file is read.
type value interface{ kind() string }

type (
	// term is a set or a relation.
	term struct{ *algebra.Expr }
	// constant is 0 or _, which are sets or relations as their place requires.
	constant struct{ full bool }
	tuple    []value
	// function is given the place of its call, for its errors.
	function  func(at syntax.Pos, argument value) value
	procedure struct {
		*syntax.Instruction
		scope *scope
	}
	// orders are the total orders on set that contain base: on all of the set,
	// or on each location's part of it.
	orders struct {
		set, base   *algebra.Expr
		perLocation bool
	}
)

func (t term) kind() string    { return sort(t.IsSet) }
func (constant) kind() string  { return "a set or a relation" }
func (t tuple) kind() string   { return fmt.Sprintf("a tuple of %d", len(t)) }
func (function) kind() string  { return "a function" }
func (procedure) kind() string { return "a procedure" }
func (orders) kind() string    { return "a set of orders" }

func sort(isSet bool) string {
	if isSet {
		return "a set"
	}
	return "a relation"
}

// scope is a definition and those before it.
type scope struct {
	name  string
	value value
	outer *scope
	// home is the only architecture on which herd7 defines the name, if any.
	home dialect
}

func (s *scope) with(name string, v value) *scope { return &scope{name: name, value: v, outer: s} }

// names lists what a user's file can mention.
func (s *scope) names() []string {
	var names []string
	for ; s != nil; s = s.outer {
		if syntax.IsName(s.name) {
			names = append(names, s.name)
		}
	}
	return names
}

// as returns v, which must be a set or must be a relation.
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
			c.mistake(at, "expected a relation, but %[1]s is a set; [%[1]s] is the identity relation on it", v.Name)
		}
	}
	c.mistake(at, "expected %s, found %s", sort(isSet), v.kind())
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

func (c *compiler) parts(at syntax.Pos, v value, n int) tuple {
	t, ok := v.(tuple)
	if !ok || len(t) != n {
		c.mistake(at, "expected a tuple of %d, found %s", n, v.kind())
	}
	return t
}

// bind adds the names of a pattern to s. A let also puts them on its terms.
func (c *compiler) bind(s *scope, at syntax.Pos, pattern syntax.Pattern, v value, let bool) *scope {
	values := tuple{v}
	if len(pattern) != 1 {
		values = c.parts(at, v, len(pattern))
	}
	c.spend(at, len(pattern))
	for i, name := range pattern {
		v := values[i]
		if t, ok := v.(term); ok && let && syntax.IsName(name) {
			v = term{c.name(name, t.Expr)}
		}
		s = s.with(name, v)
	}
	return s
}
