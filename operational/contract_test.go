package operational_test

import (
	"slices"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/lockstep-mm/lockstep/generators"
	"github.com/lockstep-mm/lockstep/internal/search/contract"
	"github.com/lockstep-mm/lockstep/internal/suite"
	"github.com/lockstep-mm/lockstep/operational"
	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus"
)

type tsoState = operational.TSOState

// edited is TSO with some of its methods replaced. Where step is not ok, TSO's own rule applies.
type edited struct {
	operational.TSO
	step   func(m tsoState, i int, l program.Label) (next []tsoState, ok bool)
	values func(m tsoState, x program.Loc) []program.Value
	final  func(m tsoState) ([]program.Value, bool)
}

func (e edited) Step(m tsoState, i int, l program.Label) []tsoState {
	if e.step != nil {
		if next, ok := e.step(m, i, l); ok {
			return next
		}
	}
	return e.TSO.Step(m, i, l)
}

func (e edited) Values(m tsoState, x program.Loc) []program.Value {
	if e.values != nil {
		return e.values(m, x)
	}
	return e.TSO.Values(m, x)
}

func (e edited) Final(m tsoState) ([]program.Value, bool) {
	if e.final != nil {
		return e.final(m)
	}
	return e.TSO.Final(m)
}

// lacking is TSO with no rule for some labels.
func lacking(missing func(program.Label) bool) runner {
	return runnerOf(edited{step: func(_ tsoState, _ int, l program.Label) ([]tsoState, bool) {
		return nil, missing(l)
	}})
}

// reading is TSO with reads that may also return other values.
func reading(also func(m tsoState, l program.Label) bool) runner {
	return runnerOf(edited{step: func(m tsoState, _ int, l program.Label) ([]tsoState, bool) {
		return []tsoState{m}, l.Kind == program.Read && also(m, l)
	}})
}

// buffering is TSO with its own way to put a write in a buffer.
func buffering(add func([]operational.Buffered, operational.Buffered) []operational.Buffered) runner {
	return runnerOf(edited{step: func(m tsoState, i int, l program.Label) ([]tsoState, bool) {
		if l.Kind != program.Write {
			return nil, false
		}
		m.Buffers = slices.Clone(m.Buffers)
		m.Buffers[i] = add(m.Buffers[i], operational.Buffered{Loc: l.Loc, Value: l.ValW})
		return []tsoState{m}, true
	}})
}

// reusing is SC, but returns every new memory in one scratch slice.
type reusing struct {
	operational.SC
	scratch operational.Memory
}

func (r reusing) Step(m operational.Memory, i int, l program.Label) []operational.Memory {
	next := r.SC.Step(m, i, l)
	if len(next) > 0 {
		copy(r.scratch, next[0])
		next[0] = r.scratch
	}
	return next
}

type node struct {
	Next  *node
	Named map[string]node
}

// starting is a machine that only has an initial state.
type starting struct {
	fixed[node]
	initial node
}

func (s starting) Init(*program.Program) node { return s.initial }

// shy has an optional method that its values lack.
type shy struct{ operational.SC }

func (*shy) Admits(*program.Program) error { return nil }

// serial is SC with thread 1 going only once thread 0 has written x.
type serial struct{ operational.SC }

func (s serial) Step(m operational.Memory, i int, l program.Label) []operational.Memory {
	if i == 1 && m[0] == 0 {
		return nil
	}
	return s.SC.Step(m, i, l)
}

// catchingUp takes any step, and lengthens a prefix of a list that it holds whole as well.
type catchingUp struct{}

type prefixed struct{ Whole, Prefix []program.Value }

func (catchingUp) Init(p *program.Program) prefixed {
	memory := p.InitialMemory()
	return prefixed{memory, memory[:1]}
}

func (catchingUp) Step(m prefixed, _ int, _ program.Label) []prefixed {
	return []prefixed{{m.Whole, m.Whole[:2]}}
}

func (catchingUp) Values(prefixed, program.Loc) []program.Value { return nil }
func (catchingUp) Final(m prefixed) ([]program.Value, bool)     { return m.Whole, true }

// The built-in machines, as a user's types.
type (
	ownSC          struct{ operational.SC }
	ownRA          struct{ operational.RA }
	ownStrongCOH   struct{ operational.StrongCOH }
	ownJavaPlain   struct{ operational.JavaPlain }
	ownPromiseFree struct{ operational.PromiseFree }
	ownCOH         struct{ operational.COH }
)

var _ = Describe("the contract of a machine", func() {
	ring, knot := &node{}, node{Named: map[string]node{}}
	ring.Next, knot.Named["self"] = ring, knot
	ofKind := func(k program.Kind) func(program.Label) bool {
		return func(l program.Label) bool { return l.Kind == k }
	}
	appending := buffering(func(b []operational.Buffered, w operational.Buffered) []operational.Buffered {
		return append(b, w)
	})

	DescribeTable("is broken by", func(r runner, text, kind, cause string) {
		_, err := run(r, text)
		Expect(err).To(MatchError(ContainSubstring(cause)))
		Expect(err).To(HaveField("Kind", kind))
	},
		Entry("a read of any value", reading(func(tsoState, program.Label) bool { return true }),
			`{a := x}`, contract.Omits, "it offers [0] for x, but Step takes 0: R x 1"),
		Entry("a read of the initial value, once it is gone",
			reading(func(_ tsoState, l program.Label) bool { return l.ValR == 0 }),
			`{x := 1; a := x}`, contract.Omits, "it offers [1] for x, but Step takes 0: R x 0"),
		Entry("a read of a computed value at another location",
			reading(func(m tsoState, l program.Label) bool { return l.ValR > 9 && l.ValR == m.Memory[1] }),
			`{y := 6 * 7; a := x}`, contract.Omits, "Step takes 0: R x 42"),
		Entry("Values that forgets the buffers",
			runnerOf(edited{values: func(m tsoState, x program.Loc) []program.Value {
				return []program.Value{m.Memory[x]}
			}}),
			`{x := 1; a := x}`, contract.Omits, "Step takes 0: R x 1"),

		Entry("no rule for fences", lacking(ofKind(program.Fence)),
			`{fence}`, contract.Stuck, "Step never takes a step like 0: F.sc"),
		Entry("no rule for fences, in one branch", lacking(ofKind(program.Fence)),
			`{x := 1} || {a := x; if a = 1 { fence }}`, contract.Stuck, "No run gets to 1:a=1 x=1"),
		Entry("no rule for a CAS that fails", lacking(func(l program.Label) bool { return l.Failed }),
			`{x := 1} || {a := CAS(x, 0, 2)}`, contract.Stuck, "of a CAS that fails"),
		Entry("no rule for one location", lacking(func(l program.Label) bool { return l.Reads() && l.Loc == 1 }),
			`{a := x; b := y}`, contract.Stuck, "Step never takes thread 0 past its read of y"),
		Entry("no rule in a loop that never ends", lacking(ofKind(program.Fence)),
			`{while 1 { fence }}`, contract.Stuck, "No run gets to the loop bound"),
		Entry("no silent rule", lacking(ofKind(program.Silent)), `{x := 1}`, contract.Stuck, "Final never holds"),
		Entry("a Final that never holds",
			runnerOf(edited{final: func(m tsoState) ([]program.Value, bool) { return m.Memory, false }}),
			`{a := x}`, contract.Stuck, "Final never holds"),
		Entry("a missing rule under reduction",
			runnerOf(operational.Reduce(edited{step: func(_ tsoState, _ int, l program.Label) ([]tsoState, bool) {
				return nil, l.Kind == program.Update
			}})), `{a := FAA(x, 1)}`, contract.Stuck, "a step like 0: U x 0→1"),

		Entry("a Step that changes its argument",
			runnerOf(edited{step: func(m tsoState, _ int, l program.Label) ([]tsoState, bool) {
				m.Memory[l.Loc] += l.ValW
				return nil, false
			}}), `{x := 1}`, contract.InPlace, "in place, by Step on 0: W x 1"),
		Entry("a Values that does", runnerOf(edited{values: func(m tsoState, x program.Loc) []program.Value {
			return append(m.Memory[x:x+1], 7)
		}}), `{a := x}`, contract.InPlace, "in place, by Values"),
		Entry("a Final that does", runnerOf(edited{final: func(m tsoState) ([]program.Value, bool) {
			m.Memory[0]++
			return m.Memory, true
		}}), `{a := x}`, contract.InPlace, "in place, by Final"),
		Entry("an append to a shared slice", appending,
			`{x := 1; x := 2; x := 3; x := 4}`, contract.InPlace, "in place: Step on 0: W x 4 appends"),
		Entry("a state that is reused", runnerOf(reusing{scratch: make(operational.Memory, 3)}),
			`{x := 1} || {y := 1}`, contract.InPlace, "in place"),

		Entry("a panic", reading(func(m tsoState, l program.Label) bool { return m.Buffers[l.Loc] == nil }),
			`{a := z}`, contract.Panics, "index out of range [2] with length 1\n  at operational_test."),
		Entry("a cycle of pointers", runnerOf(starting{initial: *ring}), `{a := x}`, contract.Cyclic, "cyclic"),
		Entry("a cycle of maps", runnerOf(starting{initial: knot}), `{a := x}`, contract.Cyclic, "cyclic"),
		Entry("nil", runnerOf[int](nil), `{a := x}`, contract.Malformed, "the machine is nil"),
		Entry("an optional method that cannot be called", runnerOf(shy{}), `{a := x}`,
			contract.Malformed, "pointer receiver"),
	)

	DescribeTable("is kept by", func(r runner, text string, outcomes int) {
		Expect(run(r, text)).To(HaveField("Len()", outcomes))
	},
		Entry("a machine that forbids more than sc", runnerOf(serial{}), `{x := 1} || {a := x}`, 1),
		Entry("a longer prefix of a slice that the state has", runnerOf(catchingUp{}), `{fence}`, 1),
		Entry("a deadlock", runnerOf(edited{}), `{lock(x); lock(x)}`, 0),
		Entry("too many values", runnerOf(edited{values: func(tsoState, program.Loc) []program.Value {
			return []program.Value{0, 1, 5, 5}
		}}), `{a := CAS(x, 5, 1)}`, 1),
		Entry("an append whose result is copied",
			buffering(func(b []operational.Buffered, w operational.Buffered) []operational.Buffered {
				return slices.Grow(slices.Clone(append(b, w)), 4)
			}), `{x := 1; x := 2; x := 3; x := 4}`, 1),
	)

	It("is not checked if machines are trusted", func() {
		r := lacking(ofKind(program.Fence))
		Expect(r.run(parse(`{fence}`).Program, program.Options{TrustMachines: true})).To(HaveField("Len()", 0))
	})

	DescribeTable("is kept by the built-in", func(r runner) {
		for i := range 60 * *suite.Depth {
			p := generators.Plain.Nth(GinkgoRandomSeed(), i, 4)
			Expect(r.run(p, program.Options{})).Error().NotTo(HaveOccurred(), litmus.Format(p))
		}
	},
		Entry("sc", runnerOf(ownSC{})),
		Entry("tso", runnerOf(edited{})),
		Entry("ra", runnerOf(ownRA{})),
		Entry("strong-coh", runnerOf(ownStrongCOH{})),
		Entry("java-plain", runnerOf(ownJavaPlain{})),
		Entry("promise-free", runnerOf(ownPromiseFree{})),
		Entry("coh, which has dead ends", runnerOf(ownCOH{})),
	)
})
