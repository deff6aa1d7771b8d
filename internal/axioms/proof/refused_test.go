package proof_test

import (
	"context"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	d "github.com/lockstep-mm/lockstep/declarative"
	"github.com/lockstep-mm/lockstep/declarative/models"
	"github.com/lockstep-mm/lockstep/internal/axioms/proof"
	"github.com/lockstep-mm/lockstep/program"
)

// solution is the least solution of a = body(a).
func solution(body func(a d.Rel) d.Rel) d.Rel {
	return d.LetRec([]string{"a"}, func(vars []d.Rel) []d.Rel { return []d.Rel{body(vars[0])} })[0]
}

// escaped is an unknown outside its equations.
func escaped() (unknown d.Rel) {
	solution(func(a d.Rel) d.Rel {
		unknown = a
		return a
	})
	return unknown
}

// itself is the claim that a model of one axiom is within itself, with one more that holds of every graph.
func itself(a d.Axiom) proof.Claim {
	return within(d.NewModel("", a), d.NewModel("", a, d.Acyclic("", d.PO)))
}

var _ = DescribeTable("A claim is refused if it has",
	func(ctx context.Context, c proof.Claim, reason string) {
		Expect(c.Prove(ctx)).Error().To(MatchError(ContainSubstring(reason)))
	},
	Entry("updates as events and as pairs",
		within(models.SC.WithExclusivePairs(), models.SC), "an update is one event"),
	Entry("wild reads on one side, which are outcomes that the other lacks",
		within(models.SC.With("wild", d.Irreflexive("", d.Seq(d.Wild.ID(), d.PO))), models.SC), "what nobody wrote"),
	Entry("a race that one order has and another not",
		itself(d.CatchFire("", d.TotalOrder("S", d.W, d.None).And(d.PO))), "choice of a total order"),
	Entry("a read that releases",
		proof.Claim{Modes: proof.Modes{Reads: []program.Mode{program.Rel}}}, "does not fit"),
	Entry("nested equations", itself(d.Acyclic("", solution(func(a d.Rel) d.Rel {
		return solution(func(b d.Rel) d.Rel { return d.Union(d.PO, d.Seq(a, b)) })
	}))), "equations"),
	Entry("an unknown with no equations", itself(d.Acyclic("", escaped())), "equations"),
	Entry("an unknown in the equations of another", itself(d.Acyclic("", solution(escaped().And))), "equations"),
)
