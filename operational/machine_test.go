package operational_test

import (
	"context"
	"fmt"
	"slices"
	"strings"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/lockstep-mm/lockstep/internal/search/linked"
	"github.com/lockstep-mm/lockstep/internal/search/lts"
	"github.com/lockstep-mm/lockstep/operational"
	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus"
)

// parse reads threads over the locations x, y and z, and perhaps a condition.
func parse(text string) *litmus.Test {
	source := "test T\nshared x, y, z\n" + strings.Replace(text, " exists", "\nexists", 1)
	test, err := litmus.Parse("spec.wm", []byte(source))
	if err != nil {
		panic(err)
	}
	return test
}

func run(r runner, text string) (*program.Result, error) {
	test := parse(text)
	return r.run(test.Program, test.Options(program.Options{}))
}

func allows(r runner, text string) bool {
	result, err := run(r, text)
	Expect(err).NotTo(HaveOccurred())
	return parse(text).Judge(result).Ok
}

const sb = `{x := 1; a := y} || {y := 1; b := x} exists a = 0 /\ b = 0`

var _ = DescribeTable("exactly these machines allow", func(text, want string) {
	var got []string
	for name, m := range machines {
		if allows(m, text) {
			got = append(got, name)
		}
	}
	Expect(got).To(ConsistOf(strings.Fields(want)))
},
	Entry("store buffering", sb, "tso tso-locked sra ra promise-free strong-coh java-plain coh"),
	Entry("store buffering with SC fences",
		`{x := 1; fence; a := y} || {y := 1; fence; b := x} exists a = 0 /\ b = 0`,
		"strong-coh java-plain coh"),
	Entry("store buffering with weaker fences",
		`{x := 1; fence.acq_rel; a := y} || {y := 1; fence.acq_rel; b := x} exists a = 0 /\ b = 0`,
		"tso tso-locked sra ra promise-free strong-coh java-plain coh"),
	Entry("store buffering with failed CASes",
		`{x := 1; a := CAS(y, 1, 2)} || {y := 1; b := CAS(x, 1, 2)} exists a = 0 /\ b = 0`,
		"tso sra ra promise-free strong-coh java-plain coh"),
	Entry("independent reads",
		`{x := 1} || {a := x; b := y} || {c := y; d := x} || {y := 1} exists a = 1 /\ b = 0 /\ c = 1 /\ d = 0`,
		"sra ra promise-free strong-coh java-plain coh"),
	Entry("2+2W",
		`{x := 1; y := 2} || {y := 1; x := 2} exists x = 1 /\ y = 1`,
		"ra promise-free strong-coh java-plain coh"),
	Entry("message passing",
		`{x := 1; y := 1} || {a := y; b := x} exists a = 1 /\ b = 0`,
		"promise-free strong-coh java-plain coh"),
	Entry("message passing with fences",
		`{x := 1; fence.rel; y := 1} || {a := y; fence.acq; b := x} exists a = 1 /\ b = 0`,
		"strong-coh java-plain coh"),
	Entry("a release sequence",
		`{x := 1; y.rel := 1; y := 2} || {a := FAA(y, 1)} || {b := y.acq; c := x} exists b = 3 /\ c = 0`,
		"strong-coh java-plain coh"),
	Entry("an SC fence order against po and rf",
		`{z := 1; fence; x := 1} || {a := x; y := 1} || {b := y; fence; c := z} exists a = 1 /\ b = 1 /\ c = 0`,
		"strong-coh java-plain coh"),
	Entry("reading backwards", `{x := 1} || {a := x; b := x} exists a = 1 /\ b = 0`, "java-plain"),
	Entry("writing behind a read", `{x := 1} || {a := x; x := 2} exists a = 1 /\ x = 1`, ""),
	Entry("a lost increment", `{a := FAA(x, 1)} || {b := FAA(x, 1)} exists a = 0 /\ b = 0`, ""),
	Entry("a write inside an update", `{a := FAA(x, 1)} || {x := 2} exists a = 0 /\ x = 1`, ""),
	Entry("load buffering", `{a := x; y := 1} || {b := y; x := 1} exists a = 1 /\ b = 1`, "coh"),
	Entry("load buffering under branches",
		`{a := x; if a = 6 { y := 2 * 4 }} || {b := y; if b > 0 { x := 2 * 3 }} exists y = 8`,
		"coh"),
	Entry("two threads in one lock",
		`{lock(z); x := 1; a := y; unlock(z)} || {lock(z); y := 1; b := x; unlock(z)} exists a = 0 /\ b = 0`,
		"strong-coh java-plain coh"),
)

var _ = Describe("guessing", func() {
	DescribeTable("says when values come out of thin air", func(text string, guessed, allowed bool) {
		Expect(run(machines["coh"], text)).To(HaveField("Guessed", guessed))
		Expect(allows(machines["coh"], text)).To(Equal(allowed))
	},
		Entry("a data cycle", `{a := x; y := a} || {b := y; x := b} exists a = 42`, true, true),
		Entry("a cycle at one location", `{a := x; x := a} || {b := x; x := b} exists a = 42`, false, false),
		Entry("a cycle in one thread", `{a := x; y := a; b := y; x := b} exists a = 42`, false, false),
		Entry("a chain", `{a := x; y := a * 7; z := 2} || {b := z; x := b * 3} exists y = 42`, false, true),
	)

	It("is undecided when there are too many values", func() {
		_, err := run(machines["coh"], "{"+strings.Repeat("a := x; b := x; x := 3 * a + b * b + 1;", 12)+" skip}")
		Expect(err).To(MatchError(program.ErrUndecided))
	})
})

// unbuffered is TSO with a wrong rule: a write goes straight to memory. It
// inherits Rivals, by which a write is local.
type unbuffered struct{ operational.TSO }

func (u unbuffered) Step(m operational.TSOState, i int, l program.Label) []operational.TSOState {
	if l.Kind != program.Write {
		return u.TSO.Step(m, i, l)
	}
	m.Memory = slices.Clone(m.Memory)
	m.Memory[l.Loc] = l.ValW
	return []operational.TSOState{m}
}

// fixed is a machine that stays in the zero state.
type fixed[M any] struct{}

func (fixed[M]) Init(*program.Program) (m M)               { return m }
func (fixed[M]) Step(m M, _ int, _ program.Label) []M      { return []M{m} }
func (fixed[M]) Values(M, program.Loc) []program.Value     { return []program.Value{0} }
func (fixed[M]) Final(M) (memory []program.Value, ok bool) { return nil, true }

var _ = Describe("Run", func() {
	It("reduces a machine that embeds another only when told to", func() {
		const early = `{x := 1} || {a := x} exists a = 0`
		Expect(allows(runnerOf(unbuffered{}), early)).To(BeTrue())
		Expect(allows(runnerOf(operational.Reduce(unbuffered{})), early)).To(BeFalse())
	})

	It("stores fewer states with reduction", func() {
		p := parse(sb).Program
		o := program.Options{MaxStates: 20}
		Expect(operational.Run(ctx, operational.TSO{}, p, o)).To(HaveField("Len()", 4))
		Expect(operational.Run(ctx, struct{ operational.TSO }{}, p, o)).Error().To(MatchError(program.ErrUndecided))
	})

	It("is undecided once the context ends", func() {
		done, cancel := context.WithCancel(ctx)
		cancel()
		p := parse(sb).Program
		var o program.Options
		Expect(operational.Run(done, operational.SC{}, p, o)).Error().To(MatchError(program.ErrUndecided))
	})

	It("gives no outcome for a deadlock or a cut loop, and marks the cut", func() {
		const deadlock = `{lock(x)} || {lock(x)}`
		const cutLoop = `{lock(x); while 1 { skip }} || {lock(x); y := 1}`
		for _, m := range machines {
			Expect(summary(run(m, deadlock))).To(Equal([]string{"bounded: false"}))
			Expect(summary(run(m, cutLoop))).To(Equal([]string{"bounded: true"}))
		}
	})

	It("counts beyond 64 locations and 32 threads", func() {
		p := &program.Program{Locations: make([]program.Location, 70), Threads: make([]program.Thread, 40)}
		for i, x := range map[int]program.Loc{0: 69, 20: 5, 39: 69} {
			store := program.Stmt{Command: program.Store, Loc: x, Expr: program.Const(program.Value(i))}
			p.Threads[i].Body = []program.Stmt{store}
		}
		for _, m := range machines {
			Expect(m.run(p, program.Options{})).To(HaveField("Len()", 2))
		}
	})

	DescribeTable("refuses", func(r runner, text, cause string) {
		Expect(run(r, text)).Error().To(MatchError(ContainSubstring(cause)))
	},
		Entry("a state that is not plain data",
			runnerOf(fixed[struct{ F func() }]{}), sb, "a func() cannot be compared"),
		Entry("a final memory of the wrong size",
			runnerOf(fixed[int]{}), `{x := 1}`, "0 values for 3 locations"),
		Entry("an SC access in promise-free",
			machines["promise-free"], `{a := y.sc}`, "no sc accesses, and thread 0 makes one to y"),
		Entry("a non-atomic one, reduced or not",
			runnerOf(operational.Reduce(operational.PromiseFree{})), `{x.na := 1}`, "no na accesses"),
	)
})

var _ = Describe("the linked system", func() {
	It("keeps silent steps and modes", func() {
		p := parse(`{a := 1; x.rel := a}`).Program
		sys, err := linked.Start(operational.TSO{}, p, program.Options{})
		Expect(err).NotTo(HaveOccurred())
		written := func(s linked.State[operational.TSOState]) bool { return s.Storage.Memory[0] == 1 }
		path, err := lts.Path(ctx, sys, 10, written)
		Expect(err).NotTo(HaveOccurred())
		var steps []string
		for _, edge := range path[1:] {
			steps = append(steps, edge.Format(p))
		}
		Expect(steps).To(Equal([]string{"0: ε", "0: W.rel x 1", "0: ε"}))
	})
})

var _ = Describe("Show", func() {
	It("gives a machine without a printer a section for each field", func() {
		type state struct {
			Memory []int
			turn   int
		}
		sections := operational.Show(fixed[state]{}, nil, state{[]int{1, 2}, 3})
		Expect(fmt.Sprint(sections)).To(Equal("[{Memory [[1 2]]} {turn [3]}]"))
		Expect(fmt.Sprint(operational.Show(fixed[[]int]{}, nil, []int{4}))).To(Equal("[{state [[4]]}]"))
	})
})
