package implied

// The proofs of prefixes.go and extensions.go let the builder skip checks. Here each claim that
// they make of a random term is held to the term's values, in a graph with and without one event.

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/lockstep-mm/lockstep/declarative/graph"
	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
	"github.com/lockstep-mm/lockstep/internal/pick"
	"github.com/lockstep-mm/lockstep/internal/suite"
	"github.com/lockstep-mm/lockstep/internal/suite/mutate"
	"github.com/lockstep-mm/lockstep/program"
)

// extension is a graph, and a prefix of it that lacks one event, or the write half of one.
type extension struct {
	prefix, whole *graph.Graph
	event         int     // that one, among the events that a model sees
	roles         []roles // of those events
	asUnderSC     bool
}

func (x extension) String() string { return fmt.Sprintf("%s\nwith event %d new", x.whole, x.event) }

// drawExtension draws an extension for a model that splits updates, or one that does not.
func drawExtension(r *rand.Rand, splits bool) extension {
	g := mutate.Graph(r)
	for e := range g.Events {
		g.Events[e].Place = graph.None
	}
	_, end := g.Thread(g.Events[len(g.Program.Locations)+r.IntN(len(g.Events)-len(g.Program.Locations))].Thread)
	e := end - 1
	if slices.ContainsFunc(g.Events, func(ev graph.Event) bool { return ev.From == e }) {
		return drawExtension(r, splits)
	}
	halved := splits && g.Events[e].Kind == program.Update
	x := extension{prefix: withoutEvent(g, e, halved), whole: g}
	seen := algebra.Evaluator{Split: func(program.Arch) bool { return splits }}
	seen.Load(g)
	for i := range seen.Events() {
		if seen.Origin(i) == e {
			x.event = i
		}
	}
	x.cast(seen.Events(), halved)
	return x
}

// withoutEvent returns g without e, or with only its read half.
func withoutEvent(g *graph.Graph, e int, halved bool) *graph.Graph {
	gone, events := g.Events[e], slices.Clone(g.Events)
	for i := range events {
		ev := &events[i]
		if gone.Writes() && ev.Loc == gone.Loc && ev.Timestamp > gone.Timestamp {
			ev.Timestamp--
		}
		if !halved && ev.From > e {
			ev.From--
		}
	}
	if halved {
		half := &events[e]
		half.Kind, half.Mode, half.Exclusive, half.Timestamp = program.Read, gone.Mode.ReadHalf(), true, graph.None
		half.Deps = &graph.Deps{Addr: gone.Deps.Addr, Ctrl: gone.Deps.Ctrl}
	} else {
		events = slices.Delete(events, e, e+1)
	}
	return &graph.Graph{Program: g.Program, Events: events}
}

// cast gives each event its role, and works out whether the new one is a step as under SC.
func (x *extension) cast(events []graph.Event, halved bool) {
	added, last := events[x.event], graph.None
	for i, ev := range events {
		rival := i != x.event && added.Kind != program.Fence && ev.Writes() && ev.Loc == added.Loc
		if rival && (last == graph.None || ev.Timestamp > events[last].Timestamp) {
			last = i
		}
	}
	for i, ev := range events {
		role := others
		if i == last {
			role = lastWrite
		}
		switch {
		case i == x.event:
			role = newEvent
		case halved && i == x.event-1:
			role = readHalf
		case ev.Thread == added.Thread:
			role &= ownThread
		default:
			role &^= ownThread
		}
		x.roles = append(x.roles, role)
	}
	read := added
	if halved {
		read = events[x.event-1]
	}
	x.asUnderSC = (!read.Reads() || read.From == last && read.ValR == events[last].ValW) &&
		(!added.Writes() || added.Timestamp > events[last].Timestamp)
}

// edge is a pair of events, and whether a term has it in the prefix and in the whole graph.
type edge struct {
	from, to roles
	had, has bool
}

// falseClaim returns the name of a claim about a term that the edge refutes, or "".
func (e edge) falseClaim(p inPrefix, x extended, asUnderSC bool) string {
	link := linking(e.from, e.to)
	fromNew, toNew := e.from == newEvent, e.to == newEvent
	switch {
	case p.within && e.had && !e.has:
		return "within"
	case p.same && !fromNew && !toNew && e.had != e.has:
		return "same"
	case p.forward && e.has && fromNew && !toNew:
		return "forward"
	case p.backward && e.has && toNew && !fromNew:
		return "backward"
	case !p.within || !asUnderSC:
		return ""
	case e.has && x.may&link == 0:
		return "may"
	case e.has && !e.had && x.added&link == 0:
		return "added"
	case !e.has && x.must&link != 0:
		return "must"
	}
	return ""
}

// surprise returns an error if x refutes a claim about a part of m.
func (x extension) surprise(m *algebra.Model, f *Facts) error {
	inPrefixes, extensions := make([]inPrefix, len(f.all)), make([]extended, len(f.all))
	for i, t := range f.all {
		l, r := operands(f, t, inPrefixes)
		inPrefixes[i] = operatorInPrefix(t, l, r)
		left, right := operands(f, t, extensions)
		extensions[i] = operatorExtended(t, left, right)
	}
	prefix, whole := algebra.Evaluator{Split: m.Splits}, algebra.Evaluator{Split: m.Splits}
	prefix.Load(x.prefix)
	whole.Load(x.whole)
	index := func(e int) int { return e - min(max(e-x.event, 0), 1) }
	for _, part := range slices.DeleteFunc(mutate.Parts(m), (*algebra.Expr).Open) {
		id, was, is := f.of(part).ID, prefix.Eval(part), whole.Eval(part)
		for a, from := range x.roles {
			for b, to := range x.roles {
				e := edge{from, to, a != x.event && b != x.event && was.Has(index(a), index(b)), is.Has(a, b)}
				if claim := e.falseClaim(inPrefixes[id], extensions[id], x.asUnderSC); claim != "" {
					return fmt.Errorf("%q is false of %s, from %d to %d in\n%s", claim, algebra.Formula(part), a, b, x)
				}
			}
		}
	}
	return nil
}

// refutes reports whether x shows that m is not both prefix-closed and extensible.
func (x extension) refutes(m *algebra.Model) bool {
	checker := m.Checker(context.Background())
	defer checker.Release()
	checker.Load(x.prefix)
	prefix := checker.Consistent()
	checker.Load(x.whole)
	whole := checker.Consistent()
	return whole && !prefix || x.asUnderSC && prefix && !whole
}

// drawAxiom returns a model of one random axiom.
func drawAxiom(r *rand.Rand, splits bool) *algebra.Model {
	draw := mutate.Drawer{Rand: r}
	a := algebra.Axiom{Name: "drawn", Expr: draw.Relation(1 + r.IntN(4)), Negated: r.IntN(8) == 0}
	a.Test = pick.OneOf(r, algebra.Empty, algebra.Irreflexive, algebra.Acyclic)
	return algebra.NewModel("drawn", func(program.Arch) bool { return splits }, []algebra.Axiom{a})
}

// termsOf returns facts that have only the terms and axioms of m.
func termsOf(m *algebra.Model) *Facts {
	f := &Facts{terms: newTerms(m, scope{})}
	f.axioms = f.axiomsOf(m)
	return f
}

var _ = Describe("The proofs that a model is prefix-closed and extensible", Label("property"), func() {
	It("claim nothing that a graph refutes", func() {
		r := rand.New(rand.NewPCG(uint64(GinkgoRandomSeed()), 0))
		var extensions [2][]extension
		for range 500 {
			extensions[0] = append(extensions[0], drawExtension(r, false))
			extensions[1] = append(extensions[1], drawExtension(r, true))
		}
		var proved, refuted int
		for i := range 3000 * *suite.Depth {
			m := drawAxiom(r, i%2 == 1)
			f := termsOf(m)
			closed, _ := f.prefixClosed()
			holds := closed && f.extensible()
			if holds {
				proved++
			}
			for range 4 {
				x := pick.OneOf(r, extensions[i%2]...)
				Expect(x.surprise(m, f)).To(Succeed())
				if x.refutes(m) {
					refuted++
					Expect(holds).To(BeFalse(), "%s on\n%s", algebra.Formula(m.Axioms()[0].Expr), x)
				}
			}
		}
		Expect(min(proved, refuted)).To(BeNumerically(">", 100), "too few cases test anything")
	})

	po, mo := algebra.NewLeaf(algebra.Base{Primitive: algebra.PO}), algebra.NewLeaf(algebra.Base{Primitive: algebra.MO})
	reordered := algebra.Apply(algebra.Inter, po, algebra.Apply(algebra.Inverse, mo, nil))
	notLast := algebra.Apply(algebra.Identity, algebra.Apply(algebra.Domain, po, nil), nil)
	DescribeTable("tell an extensible model from one that is also prefix-closed, if it says that",
		func(e *algebra.Expr, negated, want bool) {
			f := termsOf(algebra.NewModel("m", nil, []algebra.Axiom{{Test: algebra.Empty, Expr: e, Negated: negated}}))
			Expect(f.extensible()).To(BeTrue())
			closed, _ := f.prefixClosed()
			Expect(closed).To(Equal(want))
		},
		Entry("no writes are reordered", reordered, false, true),
		Entry("some writes are", reordered, true, false),
		Entry("only writes that some event follows are",
			algebra.Apply(algebra.Diff, reordered, algebra.Apply(algebra.Seq, reordered, notLast)), false, false),
	)
})
