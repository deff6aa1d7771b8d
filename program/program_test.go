package program_test

import (
	"math"
	"slices"
	"testing"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/lockstep-mm/lockstep/internal/suite"
	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus"
)

func TestProgram(t *testing.T) { suite.Run(t, "program") }

func parse(threads string) *program.Program {
	GinkgoHelper()
	test, err := litmus.Parse("t", []byte("shared x, t[2] = {0, 9} "+threads))
	Expect(err).NotTo(HaveOccurred())
	return test.Program
}

// trace runs one thread, all of whose reads return v, taking the first step
// wherever there are two. It returns the labels, the store and the status.
func trace(thread string, v program.Value) (labels []string, store []program.Value, status program.Status) {
	GinkgoHelper()
	p := parse("{" + thread + "}")
	codes, err := program.Compile(p, 2)
	Expect(err).NotTo(HaveOccurred())
	code := codes[0]
	store = make([]program.Value, len(p.Threads[0].Registers))
	pc := code.Entry
	for {
		status = code.Status(pc, store)
		if status != program.Running && status != program.Waiting {
			return labels, store, status
		}
		steps := code.Instrs[pc].Labels(nil, store, v)
		if len(steps) == 0 {
			return labels, store, status
		}
		if steps[0].Kind != program.Silent {
			labels = append(labels, steps[0].Format(p))
		}
		pc = code.Instrs[pc].Take(store, steps[0])
	}
}

type values = []program.Value

var _ = DescribeTable("a thread whose reads return 3",
	func(thread string, store values, status program.Status, labels ...string) {
		gotLabels, gotStore, gotStatus := trace(thread, 3)
		Expect(gotLabels).To(HaveExactElements(labels))
		Expect(gotStore).To(Equal(store))
		Expect(gotStatus).To(Equal(status))
	},
	Entry("loads and stores", "a := x.acq; t[a - 2].rel := a + 1; fence",
		values{3}, program.Done, "R.acq x 3", "W.rel t[1] 4", "F.sc"),
	Entry("updates", "a := FAA(x, 2); FAND(x, 6); XCHG(x, a - 3)",
		values{3}, program.Done, "U x 3→5", "U x 3→2", "U x 3→0"),
	Entry("succeeds in a CAS", "a, b := CAS.acq_rel(x, 3, 4)", values{1, 3}, program.Done, "U.acq_rel x 3→4"),
	Entry("fails in a CAS", "a, b := CAS.acq_rel(x, 0, 4)", values{0, 3}, program.Done, "R.acq x 3"),
	Entry("may fail in a weak CAS", "a := WCAS(x, 3, 4)", values{0}, program.Done, "R x 3"),
	Entry("branches", "a := x; if a = 1 { x := 1 } else { x := 2 }; x := 3",
		values{3}, program.Done, "R x 3", "W x 2", "W x 3"),
	Entry("ends a loop at the bound", "while a < 2 { a := a + 1 }", values{2}, program.Done),
	Entry("is cut past the bound", "while a < 3 { a := a + 1 }", values{2}, program.Cut),
	Entry("waits at a lock", "unlock(x); lock(x)", values{}, program.Waiting, "W.rel x 0"),
	Entry("faults outside an array", "a := x; t[a] := 1", values{3}, program.Fault, "R x 3"),
)

var _ = Describe("a program", func() {
	It("takes a lock that is free", func() {
		labels, _, status := trace("lock(x)", 0)
		Expect(labels).To(Equal([]string{"U.acq x 0→1"}))
		Expect(status).To(Equal(program.Done))
	})

	It("is undecided if its loops unroll too far", func() {
		p := parse("{ while 1 { while 1 { x := 1 } } }")
		Expect(program.Compile(p, 1000)).Error().To(MatchError(program.ErrUndecided))
	})

	It("has a size, constants, and variables that leave out temporaries", func() {
		p := parse("{ a := x; if a = 7 { fence; _b := FAA(x, -2) } }")
		Expect(p.Size()).To(Equal(3))
		Expect(p.Constants()).To(Equal(values{-2, 0, 7, 9}))
		Expect(program.Options{Constants: values{7, 8}}.Domain(p)).To(Equal(values{-2, 0, 7, 8, 9}))
		Expect(p.Vars()).To(Equal([]program.Var{
			{Thread: 0, Index: 0},
			{Thread: program.Shared, Index: 0},
			{Thread: program.Shared, Index: 1},
			{Thread: program.Shared, Index: 2},
		}))
	})

	It("shares no statement with its clone", func() {
		p := parse("{ if 1 { x := 1 } }")
		for _, s := range p.Clone().Stmts() {
			s.SetMode(program.SC)
		}
		Expect(p).To(Equal(parse("{ if 1 { x := 1 } }")))
	})

	It("divides totally", func() {
		Expect(program.OpDiv.Apply(7, 0)).To(BeZero())
		Expect(program.OpMod.Apply(7, 0)).To(BeEquivalentTo(7))
		Expect(program.OpDiv.Apply(math.MinInt64, -1)).To(BeEquivalentTo(int64(math.MinInt64)))
	})

	It("orders modes as C11 does", func() {
		rank := map[program.Mode]int{
			program.NA: 0, program.Rlx: 1, program.Acq: 2, program.Rel: 2, program.AcqRel: 3, program.SC: 4,
		}
		for m, i := range rank {
			for n, j := range rank {
				Expect(m.Below(n)).To(Equal(i < j), "%v below %v", m, n)
			}
		}
	})
})

var _ = Describe("a result", func() {
	record := func(r *program.Result, status program.Status, xs ...program.Value) *program.Result {
		for _, x := range xs {
			Expect(r.Record(status, nil, values{x, 0, 0})).To(Succeed())
		}
		return r
	}
	empty := func() *program.Result {
		x := program.Var{Thread: program.Shared, Index: 0}
		return program.NewResult(parse("{ }"), program.Options{Observe: []program.Var{x}})
	}

	It("keeps any value, and sorts outcomes as their values", func() {
		xs := values{223, math.MinInt64, -31, 0, math.MaxInt64, -32, 222, -1}
		var got values
		for _, o := range record(empty(), program.Done, xs...).Outcomes() {
			got = o.AppendValues(got)
		}
		Expect(got).To(Equal(slices.Sorted(slices.Values(xs))))
	})

	It("has outcomes only of executions that are done", func() {
		Expect(record(empty(), program.Waiting, 1)).To(And(HaveField("Len()", 0), HaveField("Bounded", false)))
		Expect(record(empty(), program.Cut, 1)).To(And(HaveField("Len()", 0), HaveField("Bounded", true)))
		Expect(empty().Record(program.Fault, nil, nil)).To(MatchError(program.ErrFault))
	})

	It("keeps, through a merge, that either side guessed anywhere", func() {
		r, s := empty(), empty()
		s.GuessedAnywhere = true
		r.Merge(s)
		r.Merge(empty())
		Expect(r.GuessedAnywhere).To(BeTrue())
	})

	It("merges counts, and keeps the least race", func() {
		r, s := record(empty(), program.Done, 1, 2), record(empty(), program.Done, 2, 3)
		Expect(r.Beyond(s)).To(Equal([]program.Outcome{program.OutcomeOf(1)}))
		r.RecordRace(program.Race{A: program.Step{Thread: 1}, B: program.Step{Thread: 2}})
		s.RecordRace(program.Race{A: program.Step{Thread: 3}, B: program.Step{Thread: 0}})
		r.Merge(s)
		Expect(r.Count(program.OutcomeOf(2))).To(Equal(2))
		Expect(*r.Race).To(Equal(program.Race{A: program.Step{Thread: 0}, B: program.Step{Thread: 3}}))
	})
})
