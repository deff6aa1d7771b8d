package cat

import (
	"slices"
	"strings"

	"github.com/lockstep-mm/lockstep/declarative/cat/internal/syntax"
	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
)

// eval returns the value of e, and holds it to the limits.
func (c *compiler) eval(s *scope, e *syntax.Expr) value {
	defer c.enter(e.Pos)()
	v := c.evalForm(s, e)
	if t, ok := v.(term); ok {
		c.limitSize(e.Pos, t.Expr)
	}
	return v
}

func (c *compiler) evalForm(s *scope, e *syntax.Expr) value {
	switch e.Form {
	case syntax.Name:
		return c.lookup(s, e.Pos, e.Text)
	case syntax.Constant:
		return constant{full: e.Text == "_"}
	case syntax.Prefix:
		return c.prefix(e, c.eval(s, e.Args[0]))
	case syntax.Postfix:
		operand := c.relation(e.Args[0].Pos, c.eval(s, e.Args[0]))
		return term{c.unary(postfixes[e.Text], operand)}
	case syntax.Infix:
		return c.infix(e, c.eval(s, e.Args[0]), c.eval(s, e.Args[1]))
	case syntax.Apply:
		return c.apply(e.Pos, c.eval(s, e.Args[0]), c.eval(s, e.Args[1]))
	case syntax.Fun:
		return function(func(at syntax.Pos, argument value) value {
			return c.eval(c.bind(s, at, e.Pattern, argument), e.Args[0])
		})
	case syntax.LetIn:
		return c.eval(c.let(s, e.Let), e.Args[0])
	case syntax.Try:
		return c.try(s, e.Args[0], e.Args[1])
	case syntax.If:
		if c.holds(e.Args[0]) {
			return c.eval(s, e.Args[1])
		}
		return c.eval(s, e.Args[2])
	case syntax.Tag, syntax.Listed:
		return c.tags(e)
	}
	var parts tuple // of the one form that is left, a Tuple
	for _, part := range e.Args {
		parts = append(parts, c.eval(s, part))
	}
	return parts
}

var postfixes = map[string]algebra.Op{"+": algebra.Plus, "*": algebra.Star, "?": algebra.Opt, "^-1": algebra.Inverse}

// holds returns the value of a condition on variants. Those of a file of the library
// say which version of a stock file it stands for.
func (c *compiler) holds(e *syntax.Expr) bool {
	defer c.enter(e.Pos)()
	switch {
	case e.Form == syntax.Not:
		return !c.holds(e.Args[0])
	case e.Form == syntax.And:
		return c.holds(e.Args[0]) && c.holds(e.Args[1])
	case e.Form == syntax.Or:
		return c.holds(e.Args[0]) || c.holds(e.Args[1])
	case e.File.InLibrary && slices.Contains(c.version, e.Text):
		return true
	}
	return slices.Contains(c.variants, strings.ToLower(e.Text))
}

func (c *compiler) apply(at syntax.Pos, f, argument value) value {
	call, ok := f.(function)
	if !ok {
		c.failCatchably(at, "expected a function, found %s; is an operator missing after it?", f.kind())
	}
	return call(at, argument)
}

// prefix evaluates [v] or ~v.
func (c *compiler) prefix(e *syntax.Expr, v value) value {
	at := e.Args[0].Pos
	if e.Text == "[]" {
		return term{c.unary(algebra.Identity, c.set(at, v))}
	}
	if k, ok := v.(constant); ok {
		return constant{full: !k.full}
	}
	ofSet := isSet(v)
	return term{c.diff(c.full(ofSet), c.as(ofSet, at, v))}
}

func (c *compiler) infix(e *syntax.Expr, left, right value) value {
	var ofSets bool
	switch e.Text {
	case "*":
		ofSets = true
	case "|", "&", `\`:
		ofSets = isSet(left, right)
	}
	l := c.as(ofSets, e.Args[0].Pos, left)
	r := c.as(ofSets, e.Args[1].Pos, right)
	var result *algebra.Expr
	switch e.Text {
	case ";":
		return term{c.seq(l, r)}
	case "*":
		return term{c.product(l, r)}
	case "|":
		result = c.union(l, r)
	case "&":
		result = c.inter(l, r)
	case `\`:
		result = c.diff(l, r)
	}
	if isConstant(left) && isConstant(right) {
		return constant{full: c.isFull(result)}
	}
	return term{result}
}
