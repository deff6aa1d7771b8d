package cat

import (
	"slices"
	"strings"

	"github.com/lockstep-mm/lockstep/declarative/cat/internal/syntax"
	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
	"github.com/lockstep-mm/lockstep/internal/text/source"
)

func (c *compiler) eval(s *scope, e *syntax.Expr) value {
	defer c.enter(e.Pos)()
	v := c.reduce(s, e)
	if t, ok := v.(term); ok {
		c.measure(e.Pos, t.Expr)
	}
	return v
}

func (c *compiler) reduce(s *scope, e *syntax.Expr) value {
	switch e.Form {
	case syntax.Name:
		return c.lookup(s, e.Pos, e.Text)
	case syntax.Constant:
		return constant{full: e.Text == "_"}
	case syntax.Prefix:
		return c.prefix(e, c.eval(s, e.Args[0]))
	case syntax.Postfix:
		return term{c.unary(postfixes[e.Text], c.relation(e.Args[0].Pos, c.eval(s, e.Args[0])))}
	case syntax.Infix:
		return c.infix(e, c.eval(s, e.Args[0]), c.eval(s, e.Args[1]))
	case syntax.Apply:
		return c.apply(e.Pos, c.eval(s, e.Args[0]), c.eval(s, e.Args[1]))
	case syntax.Fun:
		return function(func(at syntax.Pos, argument value) value {
			return c.eval(c.bind(s, at, e.Pattern, argument, false), e.Args[0])
		})
	case syntax.LetIn:
		return c.eval(c.let(s, e.Let), e.Args[0])
	case syntax.Try:
		if v := c.attempt(s, e.Args[0]); v != nil {
			return v
		}
		return c.eval(s, e.Args[1])
	}
	var parts tuple
	for _, part := range e.Args {
		parts = append(parts, c.eval(s, part))
	}
	return parts
}

var postfixes = map[string]algebra.Op{"+": algebra.Plus, "*": algebra.Star, "?": algebra.Opt, "^-1": algebra.Inverse}

func (c *compiler) lookup(s *scope, at syntax.Pos, name string) value {
	passed, found := 0, s
	for ; found != nil && found.name != name; found = found.outer {
		passed++
	}
	c.spend(at, passed/64)
	switch {
	case found != nil:
		if c.trying == 0 && !at.File.Native {
			c.mention(found.home)
		}
		return found.value
	case c.trying > 0:
		panic(caught{})
	case absent[name] != "":
		c.fail(at, "%q is not supported (%s)", name, absent[name])
	case provider(name) != "":
		c.fail(at, "unknown name %q; it needs include %q", name, provider(name))
	}
	meant := s.names()
	if before := strings.TrimRight(at.File.Text[:at.Offset], " \t"); strings.HasSuffix(before, "\n") {
		meant = append(meant, syntax.Starters...)
	}
	c.fail(at, "unknown name %.60q%s", name, source.Hint(name, meant))
	return nil
}

// caught is the panic of a mistake inside a try.
type caught struct{}

// mistake fails in the way that a try recovers from.
func (c *compiler) mistake(at syntax.Pos, format string, args ...any) {
	if c.trying > 0 {
		panic(caught{})
	}
	c.fail(at, format, args...)
}

// attempt returns nil if e has an unknown name or a wrong type.
func (c *compiler) attempt(s *scope, e *syntax.Expr) value {
	c.trying++
	defer func() {
		if c.trying--; c.failure == nil {
			if r := recover(); r != nil && r != (caught{}) {
				panic(r)
			}
		}
	}()
	return c.eval(s, e)
}

func (c *compiler) apply(at syntax.Pos, f, argument value) value {
	call, ok := f.(function)
	if !ok {
		c.mistake(at, "expected a function, found %s; is an operator missing after it?", f.kind())
	}
	return call(at, argument)
}

func (c *compiler) prefix(e *syntax.Expr, v value) value {
	at := e.Args[0].Pos
	if e.Text == "[]" {
		return term{c.unary(algebra.Identity, c.set(at, v))}
	}
	if k, ok := v.(constant); ok {
		return constant{!k.full}
	}
	return term{c.diff(c.full(isSet(v)), c.as(isSet(v), at, v))}
}

func (c *compiler) infix(e *syntax.Expr, left, right value) value {
	sets := e.Text == "*" || e.Text != ";" && isSet(left, right)
	l, r := c.as(sets, e.Args[0].Pos, left), c.as(sets, e.Args[1].Pos, right)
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
	default:
		result = c.diff(l, r)
	}
	if isConstant(left) && isConstant(right) {
		return constant{c.isFull(result)}
	}
	return term{result}
}

func isConstant(v value) bool {
	_, ok := v.(constant)
	return ok
}

func (c *compiler) let(s *scope, let *syntax.Let) *scope {
	if let.Rec {
		return c.letRec(s, let.Bindings)
	}
	inner := s
	for _, b := range let.Bindings {
		inner = c.bind(inner, b.Pos, b.Pattern, c.eval(s, b.Value), true)
	}
	return inner
}

func (c *compiler) letRec(s *scope, bindings []syntax.Binding) *scope {
	c.recursions++
	defer func() { c.recursions-- }()
	c.limit(bindings[0].Pos, c.recursions, maxRecursions, "levels of let rec")
	vars, bodies := make([]*algebra.Expr, len(bindings)), make([]*algebra.Expr, len(bindings))
	inner := s
	for i, v := range c.sorts(s, bindings) {
		vars[i] = c.note(algebra.Unknown(bindings[i].Pattern[0], isSet(v)))
		inner = inner.with(vars[i].Name, term{vars[i]})
	}
	for i, b := range bindings {
		if bodies[i] = c.as(vars[i].IsSet, b.Value.Pos, c.eval(inner, b.Value)); !bodies[i].Monotone() {
			c.fail(b.Pos, `let rec %s is not monotone: a name being defined is under "~" or to the right of "\"`, vars[i].Name)
		}
	}
	c.spend(bindings[0].Pos, len(c.facts)+len(vars)*len(vars)) // what Solve and note may visit
	for _, e := range algebra.Solve(vars, bodies) {
		c.measure(bindings[0].Pos, c.note(e))
		s = s.with(e.Name, term{e})
	}
	return s
}

// sorts tells the sets of a let rec from its relations, by unfolding it from 0
// until no more of its names get a sort.
func (c *compiler) sorts(s *scope, bindings []syntax.Binding) []value {
	values := slices.Repeat([]value{constant{}}, len(bindings))
	for learnt := true; learnt; {
		learnt = false
		inner := s
		for i, b := range bindings {
			if len(b.Pattern) != 1 || b.Value.Form == syntax.Fun {
				c.fail(b.Pos, `"let rec" is supported only for sets and relations, not for a function or a tuple`)
			}
			inner = c.bind(inner, b.Pos, b.Pattern, values[i], false)
		}
		for i, b := range bindings {
			if !isConstant(values[i]) {
				continue
			}
			if t, ok := c.eval(inner, b.Value).(term); ok {
				values[i], learnt = term{c.empty(t.IsSet)}, true
			}
		}
	}
	return values
}
