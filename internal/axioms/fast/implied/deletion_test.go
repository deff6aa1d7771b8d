package implied

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	. "github.com/onsi/gomega"

	"github.com/lockstep-mm/lockstep/declarative/graph"
	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
	"github.com/lockstep-mm/lockstep/internal/suite"
	"github.com/lockstep-mm/lockstep/internal/suite/mutate"
	"github.com/lockstep-mm/lockstep/program"
)

func TestImplied(t *testing.T) { suite.Run(t, "what axioms imply") }

// A Deletion is a graph, and what is left of it without some reads, fences and write-backs.
type Deletion struct {
	Before, After *graph.Graph
	Failed        []program.Label
	gone          []bool // by event of Before
}

func (d Deletion) String() string {
	var names []string
	for e, gone := range d.gone {
		if gone {
			names = append(names, d.Before.Name(e))
		}
	}
	return fmt.Sprintf("%s\nwithout %v", d.Before, names)
}

// DrawDeletion draws a deletion of at most that many write-backs. The program of its
// graphs has a statement for each event, which is in a loop if the event is deleted.
func DrawDeletion(r *rand.Rand, writeBacks int) Deletion {
	g, loop := mutate.Graph(r), program.Stmt{Command: program.While}
	var rest []program.Stmt
	if r.IntN(4) == 0 {
		g, rest = mutate.TaggedGraph(r), []program.Stmt{{Command: program.If, Tag: program.Pick}}
	}
	d := Deletion{Before: g, gone: make([]bool, len(g.Events))}
	for e := len(g.Program.Locations); e < len(g.Events); e++ {
		ev := &g.Events[e]
		ev.Place = graph.None
		switch {
		case ev.Kind == program.Update && writeBacks > 0 && r.IntN(4) > 0:
			writeBacks--
			d.gone[e], ev.ValR = true, ev.ValW
		case !ev.Writes() && !ev.IsSRCU() && !isPaired(g, e):
			d.gone[e] = r.IntN(4) == 0
		}
		if d.gone[e] {
			loop.Then, d.Failed = append(loop.Then, statementOf(ev.Label)), append(d.Failed, ev.Label)
		} else {
			rest = append(rest, statementOf(ev.Label))
		}
	}
	g.Program.Threads = []program.Thread{{Body: append(rest, loop)}}
	if d.After = d.remainder(r); d.After == nil || d.Failed == nil {
		return DrawDeletion(r, writeBacks+d.writeBacks())
	}
	return d
}

func isPaired(g *graph.Graph, e int) bool {
	start, end := g.Thread(g.Events[e].Thread)
	pairs := func(w graph.Event) bool { return w.Flow != nil && w.Flow.Pair == e-start }
	return slices.ContainsFunc(g.Events[e:end], pairs)
}

func (d Deletion) writeBacks() (n int) {
	for _, l := range d.Failed {
		if l.Writes() {
			n++
		}
	}
	return n
}

// Redirects reports whether an event that remains reads from one that is deleted.
func (d Deletion) Redirects() bool {
	for e, ev := range d.Before.Events {
		if !d.gone[e] && ev.From != graph.None && d.gone[ev.From] {
			return true
		}
	}
	return false
}

func statementOf(l program.Label) program.Stmt {
	commands := [...]program.Command{
		program.Read: program.Load, program.Write: program.Store,
		program.Update: program.Exchange, program.Fence: program.Barrier,
	}
	s := program.Stmt{Command: commands[l.Kind], Mode: l.Mode, Loc: l.Loc, Tag: l.Tag, Exclusive: l.Exclusive}
	switch {
	case l.Failed:
		s.Command, s.Mode, s.FailMode = program.CAS, program.Rlx, l.Mode
	case l.IsSRCU():
		s.Command = program.SRCU
	}
	return s
}

// remainder returns the graph without the deleted events, and sometimes without a few more
// dependencies. It returns nil if write-backs read from each other in a ring.
func (d Deletion) remainder(r *rand.Rand) *graph.Graph {
	g := d.Before
	after := &graph.Graph{Program: g.Program}
	index := func(e int) int { return e - count(d.gone[:e]) }
	for e, ev := range g.Events {
		if d.gone[e] {
			continue
		}
		for steps := 0; ev.From != graph.None && d.gone[ev.From]; steps++ {
			if ev.From = g.Events[ev.From].From; steps > len(g.Events) {
				return nil
			}
		}
		if ev.From != graph.None {
			ev.From = index(ev.From)
		}
		start, _ := g.Thread(ev.Thread)
		position := func(k int) int { return index(start+k) - index(start) }
		left := func(sources []int) (kept []int) {
			for _, k := range sources {
				if !d.gone[start+k] && r.IntN(8) > 0 {
					kept = append(kept, position(k))
				}
			}
			return kept
		}
		deps := func(all graph.Deps) graph.Deps {
			return graph.Deps{Data: left(all.Data), Addr: left(all.Addr), Ctrl: left(all.Ctrl)}
		}
		if ev.Deps != nil {
			ev.Deps = new(deps(*ev.Deps))
		}
		if ev.Flow != nil {
			f := *ev.Flow
			f.Guard, f.Operand, f.Compared, f.Picked = left(f.Guard), left(f.Operand), left(f.Compared), deps(f.Picked)
			if f.Pair != graph.None {
				f.Pair = position(f.Pair)
			}
			ev.Flow = &f
		}
		after.Events = append(after.Events, ev)
	}
	return after
}

func count(bits []bool) (n int) {
	for _, bit := range bits {
		if bit {
			n++
		}
	}
	return n
}

// Refutes reports whether the deletion makes a consistent graph inconsistent, or loses a race or a flag.
func (d Deletion) Refutes(ctx context.Context, m *algebra.Model) bool {
	judge := func(g *graph.Graph) (consistent bool, reports []string) {
		checker := m.Checker(ctx)
		defer checker.Release()
		checker.Load(g)
		if !checker.Consistent() {
			return false, nil
		}
		var result program.Result
		checker.Report(&result, &graph.Execution{Status: program.Done}, nil)
		if result.Race != nil {
			return true, append(result.Flags, "a race")
		}
		return true, result.Flags
	}
	consistent, reports := judge(d.Before)
	if !consistent {
		return false
	}
	consistent, still := judge(d.After)
	return !consistent || slices.ContainsFunc(reports, func(s string) bool { return !slices.Contains(still, s) })
}

// kindOf returns the index in ks of the kind of an event as a model sees it.
func (d Deletion) kindOf(ks kinds, ev *algebra.Evaluator, e int) int {
	event, origin := ev.Events()[e], ev.Origin(e)
	k := kind{Label: event.Label, initial: event.Thread == graph.Init, dropped: d.gone[origin]}
	k.Loc, k.ValR, k.ValW = 0, 0, 0
	k.Exclusive = k.Exclusive || event.Kind != d.Before.Events[origin].Kind
	k.polled = event.Kind != program.Fence && slices.ContainsFunc(d.Failed, func(l program.Label) bool {
		return l.Reads() && l.Loc == event.Loc
	})
	if !slices.Contains(ks, k) {
		k.Tag = program.NoTag
	}
	return slices.Index(ks, k)
}

// Surprise returns an error if a part of m gains or loses an edge that the proof says it cannot.
// The graph is to be coherent. It also counts the parts that only a simulation showed to gain nothing.
func (d Deletion) Surprise(m *algebra.Model) (simulated int, err error) {
	p := d.Before.Program
	ks, ok := kindsOf(m, p, d.Failed)
	Expect(ok).To(BeTrue())
	if m.Splits(p.Arch) {
		ks = ks.split()
	}
	before, after := algebra.Evaluator{Split: m.Splits}, algebra.Evaluator{Split: m.Splits}
	before.Load(d.Before)
	after.Load(d.After)
	var kindOf, indexAfter []int
	var gone []bool
	for e := range before.Events() {
		kindOf, indexAfter = append(kindOf, d.kindOf(ks, &before, e)), append(indexAfter, e-count(gone))
		gone = append(gone, d.gone[before.Origin(e)])
	}
	Expect(kindOf).NotTo(ContainElement(-1), "each event has a kind")
	proof := newDrop(m, scopeOf(m, p), ks)
	for _, part := range mutate.Parts(m) {
		if part.Open() || part.Uses.Has(algebra.StageOrder) {
			continue
		}
		seemed := !proof.change(proof.of(part)).gains.Empty()
		c := proof.tight(proof.of(part))
		if seemed && c.gains.Empty() {
			simulated++
		}
		was, is := before.Eval(part), after.Eval(part)
		for a, i := range kindOf {
			for b, j := range kindOf {
				had, has := was.Has(a, b), !gone[a] && !gone[b] && is.Has(indexAfter[a], indexAfter[b])
				if has && !had && !c.gains.Has(i, j) || had && !has && !c.losses.Has(i, j) {
					return 0, fmt.Errorf("%s changes from event %d to %d of\n%s", algebra.Formula(part), a, b, d)
				}
			}
		}
	}
	return simulated, nil
}
