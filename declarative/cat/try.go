package cat

// "try a with b". herd7 takes b if a has a name that the test's architecture lacks. One
// compiled model serves every architecture, so it may have to be a on some and b on others.

import (
	"slices"
	"strings"

	"github.com/lockstep-mm/lockstep/declarative/cat/internal/syntax"
	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
)

// trial is what is learnt of an operand of "try" while it is evaluated.
type trial struct {
	on       archs           // the programs for which all its names exist
	barriers []*algebra.Expr // the barriers among the names that narrowed that
	others   bool            // whether any other name did
}

// caught is the panic that ends an operand of a "try".
type caught struct{}

// failCatchably is fail for an error that a "try" recovers from.
func (c *compiler) failCatchably(at syntax.Pos, format string, args ...any) {
	if c.trial != nil {
		panic(caught{})
	}
	c.fail(at, format, args...)
}

// use notes a mention of a name that herd7 has on some architectures only.
func (c *compiler) use(name *scope, at syntax.Pos) {
	if c.trial == nil {
		if !at.File.InLibrary {
			c.mention(name.home.archs)
			c.runsOn &= name.home.archs
		}
		return
	}
	on := c.view.having(name.home)
	if c.trial.on &= on; c.trial.on == 0 {
		panic(caught{})
	}
	if t, ok := name.value.(term); on != everywhere && ok && name.home.barrier {
		c.trial.barriers = append(c.trial.barriers, bare(t.Expr))
	} else if on != everywhere {
		c.trial.others = true
	}
}

// needInclude are the predefined names that herd7 has only after an include.
var needInclude = strings.Fields("co coi coe fr fri fre invrf generate_cos generate_orders")

// noteUnincluded warns if a "try" has found one of those, and herd7 would not.
func (c *compiler) noteUnincluded(found *scope) {
	if !slices.Contains(needInclude, found.name) {
		return
	}
	if predefined, _ := c.predefined.find(found.name); found == predefined {
		c.notes.add(`a "try" finds %s, which herd7 has only after include "cos.cat"`, found.name)
	}
}

// attempt evaluates an operand of a "try". Its value is nil if it has an unknown name or a wrong type.
func (c *compiler) attempt(s *scope, e *syntax.Expr) (v value, t *trial) {
	outer := c.trial
	t = &trial{on: everywhere}
	c.trial = t
	defer func() {
		c.trial = outer
		if c.failure != nil {
			return // no "try" recovers from that
		}
		if r := recover(); r != nil && r != (caught{}) {
			panic(r)
		}
	}()
	return c.eval(s, e), t
}

func (c *compiler) try(s *scope, attempted, fallback *syntax.Expr) value {
	first, t := c.attempt(s, attempted)
	if first == nil {
		return c.eval(s, fallback)
	}
	if t.on == everywhere {
		return first
	}
	second, u := c.attempt(s, fallback)
	on := t.on
	if second != nil {
		on |= u.on
		first = c.either(attempted.Pos, t, first, second)
	}
	if c.trial != nil && on != everywhere {
		c.trial.on, c.trial.others = c.trial.on&on, true
	}
	return first
}

// either is first for the programs on which its trial succeeded, and second for the rest.
func (c *compiler) either(at syntax.Pos, t *trial, first, second value) value {
	ofSets := isSet(first, second)
	for _, v := range []value{first, second} {
		if e, ok := v.(term); !isConstant(v) && (!ok || e.IsSet != ofSets) {
			c.fail(at, `a "try" that depends on the architecture is supported only of two sets or two relations`)
		}
	}
	a, b := c.as(ofSets, at, first), c.as(ofSets, at, second)
	if bare(a) == bare(b) || c.isEmpty(b) && !t.others && needsAll(a, t.barriers) {
		return first
	}
	only := func(events, e *algebra.Expr) *algebra.Expr {
		if ofSets {
			return c.inter(events, e)
		}
		return c.seq(c.unary(algebra.Identity, events), e)
	}
	on := c.programsFor(t.on)
	both := c.union(only(on, a), only(c.diff(c.allEvents, on), b))
	// In "try SC with SYNC", the two have the same fences.
	if fences := c.primitive(algebra.Fences); ofSets && c.facts[b].unnamed == c.inter(fences, c.facts[a].unnamed) {
		c.meets[operands{fences, c.facts[both].unnamed}] = bare(b)
	}
	return term{both}
}

// needsAll reports whether e is plainly empty as soon as one of the sets is.
func needsAll(e *algebra.Expr, sets []*algebra.Expr) bool {
	needed := map[*algebra.Expr]bool{}
	var visit func(*algebra.Expr)
	visit = func(e *algebra.Expr) {
		if e == nil || needed[e] {
			return
		}
		needed[e] = true
		switch e.Op {
		case algebra.Named, algebra.Identity, algebra.Seq, algebra.Inter, algebra.Product:
			visit(e.L)
			visit(e.R)
		}
	}
	visit(e)
	for _, set := range sets {
		if !needed[set] {
			return false
		}
	}
	return true
}
