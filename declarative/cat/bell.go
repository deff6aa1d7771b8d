package cat

// What a .bell file declares: the tags of the kernel's events, each of which becomes a set.

import (
	"slices"
	"strings"

	"github.com/lockstep-mm/lockstep/declarative/cat/internal/syntax"
	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
	"github.com/lockstep-mm/lockstep/program"
)

// usualTags are the annotations, in any case, that an event has as its mode or as [program.NoReturn].
// annotations.cat defines the set of each, as "$once" and so on.
var usualTags = []string{"once", "acquire", "release", "mb", "noreturn"}

// tags evaluates 'a, or {'a, 'b}.
func (c *compiler) tags(e *syntax.Expr) tags {
	if e.Form == syntax.Tag {
		return tags{e.Text}
	}
	var all tags
	for _, member := range e.Args {
		if member.Form != syntax.Tag {
			c.fail(e.Pos, `"{…}" is not supported (a set with listed members other than tags)`)
		}
		all = append(all, member.Text)
	}
	return all
}

func (c *compiler) enum(s *scope, in *syntax.Instruction) *scope {
	if slices.Contains([]string{"scopes", "levels", "regions"}, in.Name) {
		c.fail(in.Pos, `"enum %s" is not supported (the scopes and regions of a GPU)`, in.Name)
	}
	return s.with(in.Name, c.tags(in.Expr))
}

// checkDeclaration refuses an "instructions" that annotate has not seen.
func (c *compiler) checkDeclaration(in *syntax.Instruction) {
	if c.bell == nil || in.File != c.bell.File {
		c.fail(in.Pos, `"instructions" is supported only in the .bell file itself`)
	}
}

// declaresTags reports whether a bell gives tags to events, and so is not just the start of the model.
func declaresTags(body []*syntax.Instruction) bool {
	return slices.ContainsFunc(body, func(in *syntax.Instruction) bool {
		return in.Keyword == "instructions" || declaresTags(in.Body) || declaresTags(in.Else)
	})
}

// declare gathers the tags of each "instructions" in body. s has the enums so far.
func (c *compiler) declare(s *scope, body []*syntax.Instruction) *scope {
	for _, in := range body {
		switch in.Keyword {
		case "if":
			s = c.declare(s, c.branch(in))
		case "enum":
			s = c.enum(s, in)
		case "instructions":
			if !slices.Contains([]string{"R", "W", "RMW", "F", "SRCU"}, in.Name) {
				c.fail(in.Pos, "expected R, W, RMW, F or SRCU after instructions, found %.60q", in.Name)
			}
			v := c.eval(s, in.Expr)
			listed, ok := v.(tags)
			if !ok {
				c.fail(in.Expr.Pos, "expected one set of tags, found %s", v.kind())
			}
			for _, name := range listed {
				c.declareTag(in.Expr.Pos, name)
			}
		}
	}
	return s
}

func (c *compiler) declareTag(at syntax.Pos, name string) {
	if slices.Contains(c.declared, name) {
		return
	}
	if slices.Contains(usualTags, strings.ToLower(name)) && c.declares(name) {
		c.fail(at, "the tag '%s is declared in two cases, which events do not tell apart", name)
	}
	for _, own := range []program.Tag{program.SpinLock, program.SpinUnlock, program.SpinIsLocked} {
		if name == own.String() {
			c.fail(at, "the tag '%s is not supported (it is that of the spinlocks' own events)", name)
		}
	}
	c.declared = append(c.declared, name)
	c.limit(at, len(c.declared), maxTags, "tags")
}

// declares reports whether the bell has the tag. A usual one may be in any case.
func (c *compiler) declares(name string) bool {
	if !slices.Contains(usualTags, strings.ToLower(name)) {
		return slices.Contains(c.declared, name)
	}
	return slices.ContainsFunc(c.declared, func(d string) bool { return strings.EqualFold(d, name) })
}

// setName is the name of the events that have a tag: 'rcu-lock gives Rcu-lock.
func setName(tag string) string { return strings.ToUpper(tag[:1]) + tag[1:] }

// annotate returns s with the set of each tag that the bell declares.
func (c *compiler) annotate(s *scope) *scope {
	c.declare(nil, c.bell.Body)
	others := c.noEvents
	for _, name := range c.declared {
		if !slices.Contains(usualTags, strings.ToLower(name)) {
			others = c.union(others, c.tagged(program.TagNamed(name)))
		}
	}
	sets := c.runStandIn(s.with("$other-tags", term{others}), standIn{file: "annotations.cat"})
	for _, name := range c.declared {
		var events value
		if usual := strings.ToLower(name); slices.Contains(usualTags, usual) {
			events = c.lookup(sets, c.site, "$"+usual)
		} else {
			events = c.apply(c.site, c.lookup(sets, c.site, "$other"), term{c.tagged(program.TagNamed(name))})
		}
		s = s.with(setName(name), term{c.name(setName(name), c.set(c.site, events))})
	}
	c.predefined = s
	return s
}

// eventsOfTag is herd7's tag2events.
func (c *compiler) eventsOfTag(at syntax.Pos, argument value) value {
	t, ok := argument.(tags)
	if !ok || len(t) != 1 || !slices.Contains(c.declared, t[0]) {
		c.failCatchably(at, "expected a tag that the .bell file gives to instructions")
	}
	return term{c.library(setName(t[0]))}
}

func (c *compiler) habits() algebra.Habits {
	return algebra.Habits{Spinlocks: c.kernel, FencedUpdates: c.kernel && !slices.Contains(c.variants, "lkmmv2")}
}
