package transform_test

import (
	"context"
	"fmt"
	"regexp"
	"strings"
	"testing"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	. "github.com/lockstep-mm/lockstep/correspondence/catalogue/internal/transform"
	"github.com/lockstep-mm/lockstep/generators"
	"github.com/lockstep-mm/lockstep/internal/suite"
	"github.com/lockstep-mm/lockstep/operational"
	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus"
)

func TestTransform(t *testing.T) { suite.Run(t, "transform") }

// parse reads threads, written without their outer braces.
func parse(code string) *program.Program {
	test, err := litmus.Parse("test", []byte("shared x, y, l, m[2]\n{ "+code+" }"))
	if err != nil {
		panic(err)
	}
	return test.Program
}

// show is the inverse of parse.
func show(p *program.Program) string {
	_, threads, _ := strings.Cut(litmus.Format(p), "\n")
	text := strings.Join(strings.Fields(threads), " ")
	return strings.TrimSpace(text[1 : len(text)-1])
}

func ExampleMapping_Compile() {
	fmt.Println(show(PowerLeading.Compile(parse("x.rel := 1; a := y.sc"))))
	// Output: fence.lwsync; x := 1; fence; a := y; if a { }; fence.isync
}

func ExampleTransformation() {
	for _, target := range WriteRead.Apply(parse("x := 1; a := y; y := 1; b := x")) {
		fmt.Println(show(target))
	}
	// Output:
	// a := y; x := 1; y := 1; b := x
	// x := 1; a := y; b := x; y := 1
}

var _ = DescribeTable("a mapping",
	func(m Mapping, source, target string) { Expect(show(m.Compile(parse(source)))).To(Equal(target)) },
	Entry("fences an SC store on TSO", TSO, "x.sc := 1; fence.acq; a := y.sc; fence", "x := 1; fence; a := y; fence"),
	Entry("trails with sync", PowerTrailing, "x.sc := 1; a := y.sc", "fence.lwsync; x := 1; fence; a := y; fence"),
	Entry("reaches into blocks", PowerLeading,
		"while 1 { if 1 { } else { fence.rel } }",
		"while 1 { if 1 { } else { fence.lwsync } }"),
	Entry("orders only atomic loads", PowerLeadingOrdered, "a := x; b := y.na", "a := x; if a { }; b := y"),
	Entry("waits for an operand that is overwritten", PowerLeading,
		"a := FAA(x, a)",
		"_t0 := a; a := FAA(x, a); if a | _t0 { }"),
	Entry("branches on a value that is thrown away", PowerLeading, "XCHG(x, 1)", "_t0 := XCHG(x, 1); if _t0 { }"),
	Entry("ends a lock in a barrier", PowerLeading,
		"lock(l); unlock(l)",
		"lock.rlx(l); fence.lwsync; fence.isync; fence.lwsync; unlock.rlx(l)"),
	Entry("uses LDAR and STLR", ARMv8, "x.sc := 1; a := y.sc; fence.acq", "x.rel := 1; a := y.acq; fence.ld"),
	Entry("branches after a CAS", ARMv8Repaired,
		"a := CAS.sc(x, 0, 1)",
		"a := CAS.acq_rel(x, 0, 1); if a { }; fence.ld"),
	Entry("gives a CAS the stronger of its modes", PowerLeading,
		"a := WCAS.rel.acq(x, 0, 1)",
		"fence.lwsync; a := WCAS(x, 0, 1); if a { }; fence.isync"),
	Entry("fences an SC unlock on TSO", TSO, "lock.sc(l); unlock.sc(l)", "lock.rlx(l); unlock.rlx(l); fence"),
	Entry("keeps a hardware barrier", ARMv8, "fence.st", "fence.st"),
)

var _ = DescribeTable("a transformation",
	func(t Transformation, source string, want ...string) {
		p := parse(source)
		got := []string{}
		for _, q := range t.Apply(p) {
			got = append(got, show(q))
		}
		Expect(got).To(ConsistOf(want))
		Expect(p).To(Equal(parse(source)), "the source has changed")
	},
	Entry("works in either branch", WriteWrite,
		"if 1 { x := 1; y := 1 } else { y := 2; x := 2 }",
		"if 1 { y := 1; x := 1 } else { y := 2; x := 2 }",
		"if 1 { x := 1; y := 1 } else { x := 2; y := 2 }"),
	Entry("keeps a store after its operand", ReadWrite, "a := x; y := a"),
	Entry("keeps a load after a use of its register", WriteRead, "x := a; a := y"),
	Entry("keeps two loads of one register", ReadRead, "a := x; a := y"),
	Entry("keeps a load after its index", ReadRead, "a := x; b := m[a]"),
	Entry("keeps accesses that may be to one cell", WriteRead, "a := 0; m[1] := 1; b := m[a]"),
	Entry("keeps an access after an acquire", ReadRead, "a := x.acq; b := y"),
	Entry("swaps plain reads of one location", PlainReads, "a := x.na; b := x.na", "b := x.na; a := x.na"),
	Entry("merges reads", MergeReads, "a := x.acq; b := x.acq; c := x", "a := x.acq; b := a; c := x"),
	Entry("merges writes", MergeWrites, "x := 1; x := 2; x.rel := 3", "x := 2; x.rel := 3"),
	Entry("forwards a write", MergeWriteRead, "x := 1; a := x.acq", "x := 1; a := 1"),
	Entry("enters a critical section, and never leaves one", RoachMotel,
		"x := 1; lock(l); y := 1; unlock(l); a := x",
		"lock(l); x := 1; y := 1; unlock(l); a := x",
		"x := 1; lock(l); y := 1; a := x; unlock(l)"),
	Entry("keeps an atomic access beside its fence", RoachMotel, "a := x; fence.acq; fence.rel; y := 1"),
	Entry("moves nothing before a lock, whatever its mode", RoachMotel, "lock.rel(l); x.na := 1"),
	Entry("moves no store before a relaxed lock", LoadStore, "lock.rlx(l); x := 1"),
	Entry("has those pairs in a row of their own", BeforeLock,
		"lock.rlx(l); x := 1; lock(l); y := 1", "x := 1; lock.rlx(l); lock(l); y := 1"),
	Entry("takes no CAS for an SC load", RoachMotelSC, "a := x.na; CAS.acq.sc(y, 0, 1)"),
	Entry("has that in a row of its own", RoachMotelCAS,
		"a := x.na; CAS.acq.sc(y, 0, 1)", "CAS.acq.sc(y, 0, 1); a := x.na"),
	Entry("keeps an access after a CAS that acquires if it fails", RoachMotel, "CAS.rel.acq(x, 0, 1); a := y"),
	Entry("strengthens a lock and an unlock", Strengthen,
		"lock.acq_rel(l); unlock(l)", "lock.sc(l); unlock(l)", "lock.acq_rel(l); unlock.sc(l)"),
	Entry("strengthens each mode of a CAS", Strengthen,
		"CAS.acq_rel(x, 0, 1)", "CAS.sc.acq(x, 0, 1)", "CAS.acq_rel.sc(x, 0, 1)"),
	Entry("leaves a CAS its non-atomic failure", Strengthen, "CAS.acq_rel.na(x, 0, 1)", "CAS.sc.na(x, 0, 1)"),
	Entry("makes that failure atomic", MakeAtomic, "CAS.acq.na(x, 0, 1)", "CAS.acq.rlx(x, 0, 1)"),
	Entry("keeps two SC accesses", RoachMotelSC, "x.sc := 1; a := y.sc"),
	Entry("strengthens", Strengthen,
		"a := x; y.na := 1; fence.rel",
		"a := x.acq; y.na := 1; fence.rel",
		"a := x.sc; y.na := 1; fence.rel",
		"a := x; y.na := 1; fence.acq_rel",
		"a := x; y.na := 1; fence"),
	Entry("sequentialises either way", Sequentialise,
		"a := x } || { b := y; x := b",
		"a := x; b := y; x := b } || {",
		"} || { b := y; x := b; a := x"),
	Entry("cancels a dependency", TracePreserving, "a := x; y := a + 1 - a", "a := x; y := 1"),
	Entry("propagates a tested value", TracePreserving, "a := x; if a = 1 { y := a }", "a := x; if a = 1 { y := 1 }"),
	Entry("keeps a statement that changes the test", TracePreserving, "if a { a := x; y := 1 } else { a := x }"),
	Entry("reuses a load across a lock", CSEOverLock, "a := x.na; lock(l); b := x.na", "a := x.na; lock(l); b := a"),
	Entry("does not across an unlock", CSEOverLock, "a := x.na; unlock(l); lock(l); b := x.na"),
	Entry("does not across a lock that releases", CSEOverLock, "a := x.na; lock.rel(l); b := x.na"),
	Entry("does not once its register has changed", CSEOverLock, "a := x.na; if 1 { a := 2 }; lock(l); b := x.na"),
	Entry("hoists out of either arm", HoistLoad, "if 0 { a := x.na } else { b := y.na; y := b }",
		"_t0 := x.na; if 0 { a := _t0 } else { b := y.na; y := b }",
		"_t1 := y.na; if 0 { a := x.na } else { b := _t1; y := b }"),
	Entry("hoists and then reuses", HoistThenCSE,
		"if 0 { a := x.na }; lock(l); b := x.na",
		"_t0 := x.na; if 0 { a := _t0 }; lock(l); b := _t0"),
)

var _ = DescribeTable("a shape makes its transformation apply, and keep each thread's meaning by itself",
	func(ctx context.Context, t Transformation) {
		f := generators.C11
		f.Shape = t.Shape
		outcomes := func(p *program.Program, thread int) []program.Outcome {
			alone := &program.Program{Locations: p.Locations, Threads: p.Threads[thread : thread+1]}
			r, err := operational.Run(ctx, operational.SC{}, alone, program.Options{})
			Expect(err).NotTo(HaveOccurred())
			return r.Outcomes()
		}
		for i := 200; i < 260; i++ {
			p := f.Nth(GinkgoRandomSeed(), i, 7)
			targets := t.Apply(p)
			Expect(targets).NotTo(BeEmpty(), litmus.Format(p))
			for _, q := range targets {
				change := litmus.Format(p) + "\nbecomes\n" + litmus.Format(q)
				for thread := range p.Threads {
					Expect(outcomes(q, thread)).To(Equal(outcomes(p, thread)), change)
				}
			}
		}
	},
	Entry("read-read", ReadRead),
	Entry("plain reads", PlainReads),
	Entry("release-write", ReleaseWrite),
	Entry("merge SC reads", MergeSCReads),
	Entry("merge write-read", MergeWriteRead),
	Entry("roach motel", RoachMotel),
	Entry("roach motel with updates", RoachMotelLoadStore),
	Entry("roach motel with a CAS", RoachMotelCAS),
	Entry("roach motel with an SC access", RoachMotelSC),
	Entry("load-store", LoadStore),
	Entry("non-atomic load-store", LoadStoreNA),
	Entry("make atomic", MakeAtomic),
	Entry("trace-preserving", TracePreserving),
	Entry("CSE", CSEOverLock),
	Entry("hoisting", HoistLoad),
	Entry("both", HoistThenCSE),
)

var _ = It("gives RoachMotelSC programs with a CAS that it must not pass", func() {
	f := generators.C11
	f.Shape = RoachMotelSC.Shape
	withCAS := 0
	for i := 100; i < 1100; i++ {
		if len(RoachMotelCAS.Apply(f.Nth(GinkgoRandomSeed(), i, 7))) > 0 {
			withCAS++
		}
	}
	Expect(withCAS).To(BeNumerically(">", 30))
})

// The generator makes a few such programs unaided, so each entry asks for more than that.
var _ = DescribeTable("A shape makes",
	func(t Transformation, atLeast int, pattern string) {
		f := generators.C11
		f.Shape = t.Shape
		wanted, found := regexp.MustCompile(pattern), 0
		for i := range 1500 {
			if wanted.MatchString(show(f.Nth(GinkgoRandomSeed(), i, 7))) {
				found++
			}
		}
		Expect(found).To(BeNumerically(">=", atLeast))
	},
	Entry("an event between an SC store and a release of its location", RoachMotelSC, 10,
		`x\.sc := \d; [^;|]+; x\.rel := `),
	Entry("a CAS in the part of a load", RoachMotelCAS, 100, `:= CAS\.\w+\.sc\(\w+, -1, 0\)`),
	Entry("a load to hoist out of an else", HoistLoad, 100, `\{ \} else \{ \w+ := \w+\.na`),
	Entry("a load to reuse past an assignment", CSEOverLock, 20, `\.na; \w+ := \w+; lock`),
	Entry("a load to reuse past two locks", CSEOverLock, 3, `\.na; lock[^;]*; lock[^;]*; \w+ := \w+\.na`),
	Entry("a load whose register changes", CSEOverLock, 1, `\bb := \w+\.na; (lock[^;]*; )?b := \d; `),
)

var _ = Describe("BufferedRuns", func() {
	count := func(code string, rules RunRules) (n int) {
		runs, err := BufferedRuns(parse(code), program.Options{}, rules)
		Expect(err).NotTo(HaveOccurred())
		for range runs {
			n++
		}
		return n
	}
	It("moves a load past stores, but not past a full fence or its own location", func() {
		Expect(count("x := 1; fence.rel; x := 2; a := y", ReorderAndEliminate)).To(Equal(3))
		Expect(count("x := 1; fence; a := y", ReorderAndEliminate)).To(Equal(1))
		Expect(count("x := 1; a := x; b := y", ReorderOnly)).To(Equal(1))
		Expect(count("x := 1; a := x; b := y", ReorderAndEliminate)).To(Equal(3))
	})
	It("is undecided when a thread has too many", func() {
		branches := parse(strings.Repeat("a := x; if a { y := 1 }; ", 15))
		_, err := BufferedRuns(branches, program.Options{}, ReorderAndEliminate)
		Expect(err).To(MatchError(program.ErrUndecided))
	})
})
