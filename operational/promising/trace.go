package promising

import (
	"cmp"
	"context"
	"fmt"
	"strings"

	"github.com/lockstep-mm/lockstep/internal/search/lts"
	"github.com/lockstep-mm/lockstep/operational"
	"github.com/lockstep-mm/lockstep/program"
)

// Move is one thread step of a run, and the state after it. A timestamp is a
// message's position, so it grows when another is put below it.
type Move struct {
	program.Step        // Silent for a promise
	Text         string // such as "promise y:1@1" or "W y 1, fulfilling y@1"
	State        []operational.Section
}

// Trace returns a shortest run to an outcome that satisfies goal, or nil if
// there is none. Its first move has no step, and shows the initial state.
func (m Machine) Trace(ctx context.Context, p *program.Program, o program.Options, goal func(program.Outcome) bool) ([]Move, error) {
	s, err := m.newSearch(ctx, p, o)
	if err != nil {
		return nil, err
	}
	return s.runTo(func(c *configuration) bool {
		if !c.final() {
			return false
		}
		r := program.NewResult(p, o)
		s.err = cmp.Or(s.err, c.record(r))
		return r.Len() > 0 && goal(r.Outcomes()[0])
	})
}

// Stuck returns a shortest run of whole machine steps after which some thread,
// running alone, cannot fulfil its promises. It is nil if there is none.
func (m Machine) Stuck(ctx context.Context, p *program.Program, o program.Options) ([]Move, error) {
	s, err := m.newSearch(ctx, p, o)
	if err != nil {
		return nil, err
	}
	return s.runTo(func(c *configuration) bool {
		for i := 0; c.mover == nobody && i < len(c.locals); i++ {
			if !s.fulfils(c.thread(i)) {
				return true
			}
		}
		return false
	})
}

func (s *search) runTo(goal func(*configuration) bool) ([]Move, error) {
	path, err := lts.Path(s.ctx, s, s.options.StateLimit(), func(c *configuration) bool { return s.err != nil || goal(c) })
	if err = cmp.Or(err, s.err); err != nil {
		return nil, err
	}
	var moves []Move
	for i, edge := range path {
		move := Move{Step: edge.Step, Text: "initial state", State: edge.To.show(s.program)}
		if e := edge.To.last; i > 0 {
			move.Text = e.describe(s.program)
		}
		if move.Kind == program.Silent {
			move.Label = program.Label{}
		}
		moves = append(moves, move)
	}
	return moves, nil
}

func (e event) describe(p *program.Program) string {
	if e.Kind == program.Fence {
		return e.Format(p)
	}
	x := p.Locations[e.Loc].Name
	switch {
	case e.promised && e.glued:
		return fmt.Sprintf("close the gap below the promise %s@%d", x, e.ts)
	case e.promised:
		return fmt.Sprintf("%s %s:%d@%d", [...]string{"promise", "split off the promise", "lower the promise"}[e.kind], x, e.ValW, e.ts)
	case e.Kind == program.Read:
		return fmt.Sprintf("%s, from %s@%d", e.Format(p), x, e.read)
	}
	return fmt.Sprintf("%s, %s %s@%d", e.Format(p), [...]string{"adding", "splitting off", "fulfilling"}[e.kind], x, e.ts)
}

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
		{Title: "registers", Lines: registers}, {Title: "messages", Lines: messages},
		{Title: "views", Lines: views}, {Title: "promises", Lines: promises},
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
		if v.Rel[x].beyond(program.Loc(x)) {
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
