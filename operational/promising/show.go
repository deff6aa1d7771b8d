package promising

import (
	"fmt"
	"strings"

	"github.com/lockstep-mm/lockstep/operational"
	"github.com/lockstep-mm/lockstep/program"
)

// How a promise and a write are said to get their place in memory.
var (
	promiseVerbs = [...]string{opAdd: "promise", opSplit: "split off the promise", opLower: "lower the promise"}
	writeVerbs   = [...]string{opAdd: "adding", opSplit: "splitting off", opLower: "fulfilling"}
)

// describe is the [Move.Text] of e.
func (e event) describe(p *program.Program) string {
	if e.Kind == program.Fence {
		return e.Format(p)
	}
	x := p.Locations[e.Loc].Name
	switch {
	case e.promised && e.closesGap:
		return fmt.Sprintf("close the gap below the promise %s@%d", x, e.ts)
	case e.promised:
		return fmt.Sprintf("%s %s:%d@%d", promiseVerbs[e.op], x, e.ValW, e.ts)
	case e.Kind == program.Read:
		return fmt.Sprintf("%s, from %s@%d", e.Format(p), x, e.readFrom)
	}
	return fmt.Sprintf("%s, %s %s@%d", e.Format(p), writeVerbs[e.op], x, e.ts)
}

// show is the [Move.State] of c.
func (c *configuration) show(p *program.Program) []operational.Section {
	var registers, messages, views, promises []string
	for x, l := range p.Locations {
		for ts, m := range c.mem[x] {
			text := fmt.Sprintf("%s:%d@%d", l.Name, m.val, ts)
			if m.promiser != nobody {
				promises = append(promises, fmt.Sprintf("%d: %s", m.promiser, text))
			}
			if !m.released.none() {
				text += " " + m.released.format(p)
			}
			if m.glued {
				text += ", adjacent to the one before"
			}
			messages = append(messages, text)
		}
	}
	for _, l := range c.locals {
		line := fmt.Sprintf("%d:", l.id)
		for r, v := range l.state.Store {
			line += fmt.Sprintf(" %s=%d", p.Threads[l.id].Registers[r], v)
		}
		registers = append(registers, line)
		views = append(views, fmt.Sprintf("%d: %s", l.id, l.view.format(p)))
	}
	if c.sc != bottom(len(c.sc)) {
		views = append(views, "sc: "+View{c.sc, c.sc}.format(p))
	}
	return []operational.Section{
		{Title: "registers", Lines: registers},
		{Title: "messages", Lines: messages},
		{Title: "views", Lines: views},
		{Title: "promises", Lines: promises},
	}
}

// format leaves out an acquire view that is the current one, and a release
// view that says nothing of other locations.
func (v TView) format(p *program.Program) string {
	text := "cur " + v.Cur.format(p)
	if v.Acq != v.Cur {
		text += " acq " + v.Acq.format(p)
	}
	for x, l := range p.Locations {
		if v.Rel[x].seesOtherThan(program.Loc(x)) {
			text += fmt.Sprintf(" rel(%s) %s", l.Name, v.Rel[x].format(p))
		}
	}
	return text
}

// format leaves out the locations at timestamp 0.
func (v View) format(p *program.Program) string {
	var parts []string
	for x, l := range p.Locations {
		if v.Pln[x] != v.Rlx[x] {
			parts = append(parts, fmt.Sprintf("%s@%d (plain @%d)", l.Name, v.Rlx[x], v.Pln[x]))
		} else if v.Rlx[x] > 0 {
			parts = append(parts, fmt.Sprintf("%s@%d", l.Name, v.Rlx[x]))
		}
	}
	return "[" + strings.Join(parts, " ") + "]"
}
