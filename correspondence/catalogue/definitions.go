package catalogue

// Equivalent definitions of one model, each as its source prints it.

import (
	"fmt"
	"slices"

	. "github.com/lockstep-mm/lockstep/correspondence"
	. "github.com/lockstep-mm/lockstep/declarative"
	"github.com/lockstep-mm/lockstep/declarative/models"
	"github.com/lockstep-mm/lockstep/generators"
)

func definitions() []entry {
	return slices.Concat(scDefinitions(), tsoDefinitions(), cohDefinitions(), raDefinitions(), redundantPatterns())
}

func scDefinitions() []entry {
	sc := orderOn("sc", E, PO)
	mo := sc.SameLoc().Between(W, W)
	rb := Seq(RF.Inverse(), mo).Minus(ID)
	lacksEdge := models.SCWrt(sc).With("a Lamport order that lacks an edge", nonEmpty(Union(PO, RF, mo, rb).Minus(sc)))

	linear := orderOn("sc", E, Union(PO, RF, MO, RB))
	unordered := Union(PO, RF).Minus(linear)
	staleRead := RF.And(Seq(linear.SameLoc(), W.ID(), linear))
	notLamport := models.SC.With("a linearisation that is no Lamport order", nonEmpty(Union(unordered, staleRead)))

	return []entry{
		{
			claim: sameForSomeMO("sc/lamport", generators.Plain, models.SCWrt(sc), models.SC),
			statement: "A graph is SC-consistent with respect to some total order " +
				"exactly if po ∪ rf ∪ mo ∪ rb is acyclic for some mo.",
			source:   weakMemoryLecture,
			anywhere: true,
		},
		{
			claim:     noGraph("sc/mo-from-sc", generators.Plain, lacksEdge),
			statement: "If sc is a Lamport order and mo is sc on each location's writes, then po ∪ rf ∪ mo ∪ rb ⊆ sc.",
			source:    weakMemoryLecture,
			budget:    budget{programs: 100, size: 5},
			anywhere:  true,
		},
		{
			claim:     noGraph("sc/sc-from-mo", generators.Plain, notLamport),
			statement: "Every total order that extends an acyclic po ∪ rf ∪ mo ∪ rb is a Lamport order.",
			source:    weakMemoryLecture,
			budget:    budget{programs: 100, size: 5},
			anywhere:  true,
		},
	}
}

func tsoDefinitions() []entry {
	byOrder := tsoByOrder(R.Minus(U))
	lockedByOrder := tsoByOrder(R.Minus(U).Minus(FailedCAS))
	return []entry{
		{
			claim: sameForSomeMO("tso/order", generators.Plain, byOrder, models.TSO),
			statement: "A graph has a tso order exactly if, for some mo, " +
				"rfi ∪ rbi ⊆ po and ppo ∪ rfe ∪ mo ∪ rbe is acyclic.",
			source: imperialNotes,
		},
		{
			claim:     sameForSomeMO("tso-locked/order", generators.Plain, lockedByOrder, models.TSOLocked),
			statement: "The two definitions of TSO also agree when a failed CAS is ordered like an update.",
			source:    imperialNotes,
		},
	}
}

func cohDefinitions() []entry {
	scLoc := orderOn("sc_x", Union(R, W), PO.SameLoc()).SameLoc()
	perLocation := NewModel("coh by per-location orders",
		Empty("po-in-sc", PO.SameLoc().Minus(scLoc)),
		Empty("rf-in-sc", RF.Minus(scLoc)),
		Empty("reads-latest", RF.And(Seq(scLoc, W.ID(), scLoc))),
	)
	return []entry{
		{
			claim: sameForSomeMO("coh/per-location", generators.Plain, perLocation, models.COH),
			statement: "Each location's accesses have a Lamport order " +
				"exactly if po∣loc ∪ rf ∪ mo ∪ rb is acyclic for some mo.",
			source:   weakMemoryLecture,
			budget:   budget{programs: 200, size: 5},
			anywhere: true,
		},
		{
			claim:     SameGraphs("coh/bad-patterns", generators.Plain, models.COH, models.BadPatterns),
			statement: "po∣loc ∪ rf ∪ mo ∪ rb is acyclic exactly if none of the eight bad patterns occurs.",
			source:    weakMemoryLecture,
			anywhere:  true,
		},
	}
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
		},
		{
			claim: SameGraphs("ra/fence-order", generators.Plain, models.RA, byFenceOrder),
			statement: "A graph is RA-consistent with psc_F acyclic " +
				"exactly if it is so with respect to some total order on its fences.",
			source:   weakMemoryLecture,
			budget:   budget{programs: 400, size: 8},
			anywhere: true,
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

// tsoByOrder asks for a strict partial order that is total on all events but
// the given reads. More edges only make its last condition harder to meet, so
// it is enough to try the least one for each total part.
func tsoByOrder(reads Set) *Model {
	total := orderOn("tso", E.Minus(reads), PO)
	ppo := PO.Minus(W.Minus(U).Times(reads))
	tso := Union(total, ppo, RF.Minus(PO)).Plus()
	return models.TSOWrt(tso, reads).With("tso by its order", Irreflexive("strict", tso))
}
