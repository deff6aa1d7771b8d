package catalogue

// Equivalent definitions of one model, each as its source prints it.

import (
	"context"
	"fmt"
	"slices"

	. "github.com/lockstep-mm/lockstep/correspondence"
	. "github.com/lockstep-mm/lockstep/declarative"
	"github.com/lockstep-mm/lockstep/declarative/models"
	"github.com/lockstep-mm/lockstep/generators"
	"github.com/lockstep-mm/lockstep/program"
)

func definitions() []entry {
	return slices.Concat(scDefinitions(), tsoDefinitions(), cohDefinitions(), raDefinitions(), redundantPatterns())
}

func scDefinitions() []entry {
	withoutWriteRead := func(sc Rel) *Model {
		kept := PO.Minus(W.Minus(IW).Times(R).Minus(Loc))
		return models.SCWrt(sc).With("sc-lamport with less of po", Empty("po-in-sc", kept.Minus(sc)))
	}
	return []entry{
		{
			claim: scByOrder("sc/lamport", models.SCWrt),
			statement: "A graph is SC-consistent with respect to some total order " +
				"exactly if po ∪ rf ∪ mo ∪ rb is acyclic for some mo.",
			source:   weakMemoryLecture,
			anywhere: true,
			twin: twin{
				mistake: "a read may pass an earlier write",
				check:   func() Check { return scByOrder("", withoutWriteRead).Check },
			},
		},
		{
			claim:     moFromSC("sc/mo-from-sc", models.SCWrt),
			statement: "If sc is a Lamport order and mo is sc on each location's writes, then po ∪ rf ∪ mo ∪ rb ⊆ sc.",
			source:    weakMemoryLecture,
			budget:    budget{programs: 100, size: 5},
			anywhere:  true,
			twin: twin{
				mistake: "a read may pass an earlier write",
				check:   func() Check { return moFromSC("", withoutWriteRead).Check },
			},
		},
		{
			claim:     scFromMO("sc/sc-from-mo", Union(PO, RF, MO, RB)),
			statement: "Every total order that extends an acyclic po ∪ rf ∪ mo ∪ rb is a Lamport order.",
			source:    weakMemoryLecture,
			budget:    budget{programs: 100, size: 5},
			anywhere:  true,
			twin: twin{
				mistake: "the order need not extend mo",
				check:   func() Check { return scFromMO("", Union(PO, RF, RB)).Check },
			},
		},
	}
}

// scByOrder claims that a graph satisfies lamport for some total order exactly if it is SC-consistent for some mo.
func scByOrder(name string, lamport func(sc Rel) *Model) Theorem {
	return overAllOrders(func(po Rel) Theorem {
		return sameForSomeMO(name, generators.Plain, lamport(orderOn("sc", E, po)), models.SC)
	})
}

// moFromSC claims that an order which satisfies lamport contains po, rf, and the mo and rb that it induces.
func moFromSC(name string, lamport func(sc Rel) *Model) Theorem {
	return overAllOrders(func(po Rel) Theorem {
		sc := orderOn("sc", E, po)
		mo := sc.SameLoc().Between(W, W)
		rb := Seq(RF.Inverse(), mo).Minus(ID)
		missing := Union(PO, RF, mo, rb).Minus(sc)
		lacksEdge := lamport(sc).With("a Lamport order that lacks an edge", nonEmpty(missing))
		return noGraph(name, generators.Plain, lacksEdge)
	})
}

// scFromMO claims that in an SC-consistent graph, every total order that extends r is a Lamport order.
func scFromMO(name string, r Rel) Theorem {
	linear := orderOn("sc", E, r)
	unordered := Union(PO, RF).Minus(linear)
	staleRead := RF.And(Seq(linear.SameLoc(), W.ID(), linear))
	notLamport := models.SC.With("a linearisation that is no Lamport order", nonEmpty(Union(unordered, staleRead)))
	return noGraph(name, generators.Plain, notLamport)
}

func tsoDefinitions() []entry {
	reads := R.Minus(U)
	loads := reads.Minus(FailedCAS)
	return []entry{
		{
			claim: tsoByOrder("tso/order", models.TSOWrt, reads, models.TSO),
			statement: "A graph has a tso order exactly if, for some mo, " +
				"rfi ∪ rbi ⊆ po and ppo ∪ rfe ∪ mo ∪ rbe is acyclic.",
			source: imperialNotes,
			twin: twin{
				mistake: "tso-locked in place of tso",
				check:   func() Check { return tsoByOrder("", models.TSOWrt, reads, models.TSOLocked).Check },
			},
		},
		{
			claim:     tsoByOrder("tso-locked/order", models.TSOWrt, loads, models.TSOLocked),
			statement: "The two definitions of TSO also agree when a failed CAS is ordered like an update.",
			source:    imperialNotes,
			twin: twin{
				mistake: "tso in place of tso-locked",
				check:   func() Check { return tsoByOrder("", models.TSOWrt, loads, models.TSO).Check },
			},
		},
	}
}

// tsoByOrder claims that a graph satisfies wrt for some tso order exactly if it is consistent
// under m for some mo. That order need not be total on the given reads, but it is enough to
// try those that are: putting each read straight after the last event that it must follow
// adds no edge from a write to a read, and no other edge can break an axiom.
func tsoByOrder(name string, wrt func(tso Rel, reads Set) *Model, reads Set, m *Model) Theorem {
	return overAllOrders(func(po Rel) Theorem {
		tso := orderOn("tso", E, po.Minus(W.Minus(U).Times(reads)))
		return sameForSomeMO(name, generators.Plain, wrt(tso, reads), m)
	})
}

func cohDefinitions() []entry {
	withoutReadRead := func(scLoc Rel) *Model {
		kept := PO.SameLoc().Minus(R.Minus(U).Times(R.Minus(U)))
		return cohWrt(scLoc).With("per-location orders with less of po", Empty("po-in-sc", kept.Minus(scLoc)))
	}
	return []entry{
		{
			claim: cohByOrders("coh/per-location", cohWrt),
			statement: "Each location's accesses have a Lamport order " +
				"exactly if po∣loc ∪ rf ∪ mo ∪ rb is acyclic for some mo.",
			source:   weakMemoryLecture,
			budget:   budget{programs: 200, size: 5},
			anywhere: true,
			twin: twin{
				mistake: "a read may pass an earlier read",
				check:   func() Check { return cohByOrders("", withoutReadRead).Check },
			},
		},
		{
			claim:     SameGraphs("coh/bad-patterns", generators.Plain, models.COH, models.BadPatterns),
			statement: "po∣loc ∪ rf ∪ mo ∪ rb is acyclic exactly if none of the eight bad patterns occurs.",
			source:    weakMemoryLecture,
			anywhere:  true,
			twin: twin{
				mistake: "no pattern coherence-rr",
				check: func() Check {
					seven := models.BadPatterns.Without("seven patterns", "coherence-rr")
					return SameGraphs("", generators.Plain, models.COH, seven).Check
				},
			},
		},
	}
}

// cohByOrders claims that a graph satisfies lamport on each location exactly if it is coherent for some mo.
func cohByOrders(name string, lamport func(scLoc Rel) *Model) Theorem {
	return overAllOrders(func(po Rel) Theorem {
		scLoc := orderOn("sc_x", Union(R, W), po.SameLoc()).SameLoc()
		return sameForSomeMO(name, generators.Plain, lamport(scLoc), models.COH)
	})
}

// cohWrt is Lamport's definition for each location, given the union of their orders.
func cohWrt(scLoc Rel) *Model {
	return NewModel("coh by per-location orders",
		Empty("po-in-sc", PO.SameLoc().Minus(scLoc)),
		Empty("rf-in-sc", RF.Minus(scLoc)),
		Empty("reads-latest", RF.And(Seq(scLoc, W.ID(), scLoc))),
	)
}

func raDefinitions() []entry {
	hb := Union(PO, RF).Plus()
	irreflexivities := NewModel("ra by irreflexivities",
		Irreflexive("no-future-read", hb),
		Irreflexive("coherence-ww", Seq(MO, hb)),
		Irreflexive("coherence-wr", Seq(RF.Inverse(), MO, hb)),
		Irreflexive("rmw-atomicity", Seq(RF.Inverse(), MO, MO)),
	)
	byFenceOrder := models.RAWrt(TotalOrder("sc", models.Fsc, None))
	return []entry{
		{
			claim:     SameGraphs("ra/irreflexivities", plainUnfenced, models.RA, irreflexivities),
			statement: "(po ∪ rf)⁺∣loc ∪ mo ∪ rb is acyclic exactly if the four irreflexivities hold.",
			source:    weakMemoryLecture,
			twin: twin{
				mistake: "at most one rf edge in the hb of coherence-wr",
				check: func() Check {
					wr := Irreflexive("coherence-wr", Seq(RF.Inverse(), MO, PO.Opt(), RF.Opt(), PO))
					return SameGraphs("", plainUnfenced, models.RA, irreflexivities.With("weaker", wr)).Check
				},
			},
		},
		{
			claim: SameGraphs("ra/fence-order", generators.Plain, models.RA, byFenceOrder),
			statement: "A graph is RA-consistent with psc_F acyclic " +
				"exactly if it is so with respect to some total order on its fences.",
			source:   weakMemoryLecture,
			budget:   budget{programs: 400, size: 8},
			anywhere: true,
			twin: twin{
				mistake: "po; eco; po in place of hb; eco; hb",
				check: func() Check {
					fences := Acyclic("fences", Union(hb, Seq(PO, ECO, PO)).Between(models.Fsc, models.Fsc))
					return SameGraphs("", generators.Plain, models.RA.With("weaker", fences), byFenceOrder).Check
				},
			},
		},
	}
}

// redundantPatterns shows that coh needs each of its bad patterns.
func redundantPatterns() (all []entry) {
	for _, pattern := range models.BadPatterns.Axioms() {
		rest := models.BadPatterns.Without("coh less "+pattern.Name, pattern.Name)
		all = append(all, entry{
			claim:           FewerGraphs("coh/redundant/"+pattern.Name, generators.Plain, rest, models.COH),
			statement:       fmt.Sprintf("The bad pattern %s follows from the other seven.", pattern.Name),
			source:          weakMemoryLecture,
			anywhere:        true,
			refutedBySearch: true,
		})
	}
	return all
}

// orderOn is some total order on s that contains r. The initial writes come
// first, unordered: they are of different locations, so no axiom can tell.
func orderOn(name string, s Set, r Rel) Rel {
	return Union(IW.Times(s.Minus(IW)), TotalOrder(name, s.Minus(IW), r))
}

// overAllOrders makes a claim about a definition that asks for a total order.
// claim(po) tries only the orders that respect po wherever the definition says that
// they must, and so cannot tell if it fails to say so. claim(None) tries them all,
// which is affordable for a small graph.
func overAllOrders(claim func(po Rel) Theorem) Theorem {
	const small = 5
	t := claim(PO)
	alongPO, all := t.Check, claim(None).Check
	t.Check = func(ctx context.Context, p *program.Program, o program.Options) (Finding, error) {
		if p.Size() > small || hasLoop(p) {
			return alongPO(ctx, p, o)
		}
		return all(ctx, p, o)
	}
	return t
}
