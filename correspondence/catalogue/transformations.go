package catalogue

// Source-to-source transformations, as a table of transformation by model.

import (
	"fmt"
	"slices"

	. "github.com/lockstep-mm/lockstep/correspondence"
	"github.com/lockstep-mm/lockstep/correspondence/catalogue/internal/transform"
)

func transformations() []Theorem {
	return slices.Concat(promisingRewrites(), monotonicity(), mergesOfSC(), lockQuiz())
}

func rewrite(name string, t transform.Transformation, what, source string) row {
	return row{name: "transform/" + name, what: what, source: source, Transformation: t, programs: 300, size: 7}
}

func promisingRewrites() []Theorem {
	holds := sound("promising")
	const fencedMP = "shared x, y\n{ x := 1; fence.rel; y := 1 } || { a := y; fence.acq; b := x }"
	return slices.Concat(
		rewrite("read-read", transform.ReadRead, "reorder R⊑rlx; R at different locations", kang).cells(holds),
		rewrite("write-write", transform.WriteWrite, "reorder W; W⊑rlx at different locations", kang).cells(holds),
		rewrite("write-read", transform.WriteRead, "reorder W; R at different locations", kang).cells(holds),
		rewrite("read-write", transform.ReadWrite, "reorder R⊑rlx; W⊑rlx at different locations", kang).cells(holds),
		rewrite("plain-reads", transform.PlainReads, "reorder Rna; Rna at one location", kang).cells(holds),
		rewrite("read-acquire", transform.ReadAcquire, "reorder R≠rlx; Facq", kang).cells(holds),
		rewrite("write-acquire", transform.WriteAcquire, "reorder W; Facq", kang).cells(holds),
		rewrite("release-write", transform.ReleaseWrite, "reorder Frel; W≠rlx", kang).cells(holds),
		rewrite("release-read", transform.ReleaseRead, "reorder Frel; R", kang).cells(holds),
		rewrite("relaxed-read-acquire", transform.RelaxedReadAcquire, "reorder Rrlx; Facq, as misprinted", ps).cells(unsound(fencedMP, "promising")),
		rewrite("release-relaxed-write", transform.ReleaseRelaxedWrite, "reorder Frel; Wrlx, as misprinted", ps).cells(unsound(fencedMP, "promising")),
		rewrite("merge-reads", transform.MergeReads, "merge two reads of one mode", kang).cells(holds),
		rewrite("merge-writes", transform.MergeWrites, "merge two writes of one mode", kang).cells(holds),
		rewrite("merge-write-read", transform.MergeWriteRead, "merge W; R⊑acq into W", kang).cells(holds),
		rewrite("trace-preserving", transform.TracePreserving, "remove a dependency that is only in the syntax", kang).
			cells(unsound("shared x, y\n{ a := x; y := a + 1 - a } || { b := y; x := b }", "c11-dep"), holds),
	)
}

// handOver is a causality cycle that can run only if x happens before the read
// of it. The given threads are meant to publish x by way of z.
func handOver(threads string) string {
	return "shared x, y, z, w\n" + threads + " || { a := w; if a { b := z.acq; c := x.na; if c { y := 1 } } } || { d := y; if d { w := 1 } }"
}

// crossing is a causality cycle that hb ∪ rf rules out only while the given
// code reads p before it writes q.
func crossing(code string) string {
	return fmt.Sprintf("shared x, y, p, q\n{ a := x; if a { %s; if t { y := 1 } } } || { b := y; if b { c := q.na; if c { p.na := 1; x := 1 } } }", code)
}

const (
	plainCycle = "shared x, y\n{ a := x.na; if a { y.na := 1 } } || { b := y; if b { x.na := 1 } }"
	seq        = "shared x, y, z\n{ x.na := 1 } || { a := z; if a { b := x.na; if b { y := 1 } } } || { c := y; if c { z := 1 } }"
	// The middle thread, run after the first, lets it certify the promise of y.
	inlined = "shared x, y\n{ a := x; if a = 0 { x := 1 } } || { b := x; y := b } || { c := y; x := c }"
	// scb leaves the first write only through the write to z, which is at another location.
	scbDetour = "shared x, y, z\n{ x.sc := 1; z := 1; x.rel := 2 } || { a := x.acq; b := y.sc } || { y.sc := 1; c := x.sc }"
)

func monotonicity() []Theorem {
	withScb := []string{"c11-step2", "c11-step3", "cpp20", "c11-dep"}
	later := sound(append([]string{"c11-step1"}, withScb...)...)
	unpublished := handOver("{ x.na := 1; z := 1 }")
	relay := handOver("shared v\n{ x.na := 1; v.rel := 1 } || { e := XCHG.rel(z, 1); f := XCHG.acq(v, 2) }")
	addFence := rewrite("add-fence", transform.AddFence, "add a fence", invalid)
	addFence.programs = 100 // each has dozens of targets
	return slices.Concat(
		rewrite("strengthen", transform.Strengthen, "strengthen the mode of an atomic access or a fence", invalid).
			cells(unsound(unpublished, standard2011...), later, sound("c11-arfna", "rc11", "promising")),
		rewrite("make-atomic", transform.MakeAtomic, "make a non-atomic access relaxed", invalid).
			cells(unsound(plainCycle, standard2011...), unsound(plainCycle, "c11-arfna"), later, sound("rc11", "promising")),
		addFence.cells(unsound(unpublished, standard2011...), later, sound("c11-arfna", "rc11", "promising")),
		rewrite("sequentialise", transform.Sequentialise, "run one thread after another", invalid).
			cells(unsound(seq, standard2011...), later, sound("c11-arfna", "rc11"), unsound(inlined, "promising")),
		rewrite("roach-motel", transform.RoachMotel, "move an event after an acquire or before a release", invalid).
			cells(unsound(handOver("{ z.rel := 1; x.na := 1 }"), standard2011...), unsound(crossing("t := p.na; u := XCHG.acq(q, 1)"), "c11-arfna"),
				later, sound("rc11", "promising")),
		rewrite("roach-motel-sc", transform.RoachMotelSC, "move an event after an SC load or before an SC store", invalid).
			cells(unsound(handOver("{ z.sc := 1; x.na := 1 }"), standard2011...), sound("c11-arfna", "c11-step1"),
				unsound(scbDetour, withScb...), unsound(scbDetour, "rc11")),
		rewrite("roach-motel-load-store", transform.RoachMotelLoadStore, "move an atomic write before an atomic read, as a roach motel allows", invalid).
			cells(unsound(relay, standard2011...), unsound(crossing("t := p; u := XCHG.acq(q, 1)"), "c11-arfna"), later,
				unsound("shared x, y\n{ a := x; b := XCHG.acq(y, 1) } || { c := y; x := 1 }", "rc11")),
		rewrite("load-store", transform.LoadStore, "move a relaxed write before a relaxed read", invalid).
			cells(sound(standard2011...), unsound(crossing("t := p; q := 1"), "c11-arfna"), later, unsound(loadBuffering, "rc11")),
		rewrite("load-store-na", transform.LoadStoreNA, "move a non-atomic store before a non-atomic load", invalid).
			cells(sound(standard2011...), unsound(crossing("t := p.na; q.na := 1"), "c11-arfna"), later, sound("rc11")),
	)
}

func mergesOfSC() []Theorem {
	const (
		writes = "shared x, y\n{ a := x.acq; b := y.sc } || { x.sc := 1; x.sc := 2 } || { y.sc := 1; c := x.sc }"
		reads  = "shared x, y\n{ y.sc := 1; x.rel := 1 } || { a := x.sc; b := x.sc } || { x.sc := 2; c := y.sc }"
	)
	repaired := sound("c11-step2", "rc11")
	return slices.Concat(
		rewrite("merge-sc-writes", transform.MergeSCWrites, "merge two SC writes", repairing).cells(unsound(writes, "c11-step1"), repaired),
		rewrite("merge-sc-reads", transform.MergeSCReads, "merge two SC reads", repairing).cells(unsound(reads, "c11-step1"), repaired),
	)
}

func lockQuiz() []Theorem {
	const (
		writer = "shared x, l\n{ lock(l); x.na := 1; unlock(l) } || "
		reload = writer + "{ a := x.na; lock(l); b := x.na }"
		quiz   = writer + "{ c := 0; if c { a := x.na }; lock(l); b := x.na }"
	)
	return slices.Concat(
		rewrite("cse-over-lock", transform.CSEOverLock, "reuse a non-atomic load across a lock", ps).cells(sound("rc11"), unsound(reload, "llvm")),
		rewrite("hoist-load", transform.HoistLoad, "hoist a non-atomic load out of a branch", ps).cells(unsound(quiz, "rc11"), sound("llvm")),
		rewrite("hoist-then-cse", transform.HoistThenCSE, "hoist a load and then reuse it across a lock", ps).cells(unsound(quiz, "rc11", "llvm")),
	)
}
