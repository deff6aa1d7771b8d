package cat

import (
	"slices"

	"github.com/lockstep-mm/lockstep/declarative/cat/internal/syntax"
	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
)

// let returns s with the definitions of let. Each set or relation takes on its
// name, for explanations to use.
func (c *compiler) let(s *scope, let *syntax.Let) *scope {
	if let.Rec {
		return c.letRec(s, let.Bindings)
	}
	inner := s
	for _, b := range let.Bindings {
		for i, v := range c.match(b.Pos, b.Pattern, c.eval(s, b.Value)) {
			name := b.Pattern[i]
			if t, ok := v.(term); ok && syntax.IsName(name) && !(b.File.InLibrary && isPrimitive(t, name)) {
				v = term{c.name(name, t.Expr)}
			}
			inner = inner.with(name, v)
		}
	}
	return inner
}

// isPrimitive reports whether t is the primitive that already goes by that name.
func isPrimitive(t term, name string) bool {
	return t.Op == algebra.Leaf && t.Base.Primitive != algebra.HasMode && algebra.Formula(t.Expr) == name
}

// letRec returns s with the solution of the bindings: the least, if they are monotone.
func (c *compiler) letRec(s *scope, bindings []syntax.Binding) *scope {
	at := bindings[0].Pos
	c.used.recursions++
	defer func() { c.used.recursions-- }()
	c.limit(at, c.used.recursions, maxRecursions, "levels of let rec")

	vars := make([]*algebra.Expr, len(bindings))
	inner := s
	for i, v := range c.inferSorts(s, bindings) {
		vars[i] = c.record(algebra.Unknown(bindings[i].Pattern[0], isSet(v)))
		inner = inner.with(vars[i].Name, term{vars[i]})
	}
	bodies := make([]*algebra.Expr, len(bindings))
	for i, b := range bindings {
		bodies[i] = c.as(vars[i].IsSet, b.Value.Pos, c.eval(inner, b.Value))
	}
	if steps := c.closed(vars[0], bodies[0]); len(vars) == 1 && steps != nil {
		return s.with(vars[0].Name, term{c.name(vars[0].Name, c.unary(algebra.Plus, steps))})
	}
	c.spend(at, len(c.facts)+len(vars)*len(vars)) // what Solve and record may visit
	for _, e := range algebra.Solve(vars, bodies) {
		c.record(e)
		c.limitSize(at, e)
		s = s.with(e.Name, term{e})
	}
	return s
}

// closed returns a if body is a | r; r and a has no unknown, so that r is a+. Else it returns nil.
func (c *compiler) closed(r, body *algebra.Expr) *algebra.Expr {
	twice, found := c.seq(r, r), false
	steps, seen := c.noPairs, map[*algebra.Expr]bool{}
	for parts := []*algebra.Expr{body}; len(parts) > 0; {
		part := parts[0]
		parts = parts[1:]
		switch {
		case seen[part]:
		case part == twice:
			found = true
		case !part.Open() && !part.IsSet:
			steps = c.union(steps, part)
		case part.Op == algebra.Union:
			parts = append([]*algebra.Expr{part.L, part.R}, parts...)
		default:
			return nil
		}
		seen[part] = true
	}
	if !found {
		return nil
	}
	return steps
}

// inferSorts tells the sets of a let rec from its relations. Each name starts as
// the constant 0, which is both. Once its body evaluates to a set, or to a
// relation, it becomes the empty one. That is repeated until no name changes.
func (c *compiler) inferSorts(s *scope, bindings []syntax.Binding) []value {
	values := slices.Repeat([]value{constant{}}, len(bindings))
	for changed := true; changed; {
		changed = false
		inner := s
		for i, b := range bindings {
			if len(b.Pattern) != 1 || b.Value.Form == syntax.Fun {
				c.fail(b.Pos, `"let rec" is supported only for sets and relations, not for a function or a tuple`)
			}
			inner = c.bind(inner, b.Pos, b.Pattern, values[i])
		}
		for i, b := range bindings {
			if !isConstant(values[i]) {
				continue
			}
			if t, ok := c.eval(inner, b.Value).(term); ok {
				values[i] = term{c.empty(t.IsSet)}
				changed = true
			}
		}
	}
	return values
}
