package fast

import (
	"fmt"
	"strings"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/lockstep-mm/lockstep/declarative"
	"github.com/lockstep-mm/lockstep/declarative/graph"
	"github.com/lockstep-mm/lockstep/declarative/models"
	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus"
)

// shorthand makes the C of these specs brief.
var shorthand = strings.NewReplacer(
	"load(", "atomic_load_explicit(", "store(", "atomic_store_explicit(", "swap(", "atomic_exchange_explicit(",
	"faa(", "atomic_fetch_add_explicit(", "fetch_or(", "atomic_fetch_or_explicit(", "fence(", "atomic_thread_fence(",
	"cas(", "atomic_compare_exchange_strong_explicit(", "weak(", "atomic_compare_exchange_weak_explicit(",
	"RLX", "memory_order_relaxed", "ACQ", "memory_order_acquire", "REL", "memory_order_release",
	"BOTH", "memory_order_acq_rel", "SC", "memory_order_seq_cst",
)

// inC is a C test of the given threads. In each, ME stands for its number and YOU for that of the other of two.
func inC(condition string, threads ...string) string {
	text := "C t\n{ int a[4]; int b[4]; }\n"
	for i, body := range threads {
		body = strings.NewReplacer("ME", fmt.Sprint(i), "YOU", fmt.Sprint(1-i)).Replace(shorthand.Replace(body))
		text += fmt.Sprintf("P%d (atomic_int* l, atomic_int* m, atomic_int* a, atomic_int* b, int* c) { %s }\n",
			i, body)
	}
	return text + "exists (" + condition + ")\n"
}

// twice is an assembly test in which two threads run the same lines. In these, § stands for the thread's number.
func twice(arch, registers, condition string, lines ...string) string {
	of := func(text string, i int) string { return strings.ReplaceAll(text, "§", fmt.Sprint(i)) }
	text := fmt.Sprintf("%s t\n{ %s %s }\nP0 | P1 ;\n", arch, of(registers, 0), of(registers, 1))
	for _, line := range lines {
		text += of(line, 0) + " | " + of(line, 1) + " ;\n"
	}
	return text + "exists (" + condition + ")\n"
}

func read(source string) (*program.Program, program.Options) {
	GinkgoHelper()
	name := "t.litmus"
	if strings.HasPrefix(source, "shared") {
		name, source = "t.wm", "test t\n"+source
	}
	t, err := litmus.Parse(name, []byte(source))
	Expect(err).NotTo(HaveOccurred())
	return t.Program, t.Options(program.Options{})
}

// awaited runs a test, and holds the result to plain unrolling if that is not too slow.
func awaited(m *declarative.Model, source string) *program.Result {
	GinkgoHelper()
	p, o := read(source)
	awaitsRightly(m, p, o)
	r, err := Run(background, (*algebra.Model)(m), p, o)
	Expect(err).NotTo(HaveOccurred())
	return r
}

// verdict says how r was reached, and what it counts.
func verdict(r *program.Result) string {
	var parts []string
	note := func(holds bool, word string) {
		if holds {
			parts = append(parts, word)
		}
	}
	note(!r.Awaited, "unrolled")
	note(r.Bounded, "bounded")
	note(r.Race != nil, "race")
	note(r.Deadlock != nil, "deadlock")
	parts = append(parts, r.Flags...)
	for _, o := range r.Outcomes() {
		parts = append(parts, fmt.Sprintf("%s ×%d", r.Format(o), r.Count(o)))
	}
	return strings.Join(parts, ", ")
}

var _ = Describe("Loops that wait", func() {
	const critical = " *c = *c + 1; "

	DescribeTable("make three threads take a C lock in each order, once", func(acquire string) {
		thread := acquire + critical + "store(l, 0, REL);"
		Expect(verdict(awaited(models.RC11, inC("c=1", thread, thread, thread)))).To(Equal("c=3 ×6"))
	},
		Entry("while", "while (swap(l, 1, ACQ)) {}"),
		Entry("an SC swap", "while (swap(l, 1, SC) == 1);"),
		Entry("do", "int r; do { r = swap(l, 1, ACQ); } while (r);"),
		Entry("for and break", "for (;;) { if (!swap(l, 1, ACQ)) break; }"),
		Entry("for and continue", "for (;;) { if (swap(l, 1, ACQ)) continue; break; }"),
		Entry("a first attempt by hand", "int r = swap(l, 1, ACQ); while (r) { r = swap(l, 1, ACQ); }"),
		Entry("a for that tests", "for (int r = swap(l, 1, ACQ); r; r = swap(l, 1, ACQ)) {}"),
		Entry("a test and a break", "while (swap(l, 1, ACQ)) { if (load(m, RLX)) break; }"),
		Entry("a flag", "int held = 0; while (!held) { if (!swap(l, 1, ACQ)) held = 1; }"),
		Entry("a count that nothing looks at", "int n = 0; while (swap(l, 1, ACQ)) n++;"),
		Entry("a pause", "while (swap(l, 1, ACQ)) { for (int i = 0; i < 3; i++) {} }"),
		Entry("fences", "while (swap(l, 1, RLX)) { fence(SC); } fence(ACQ);"),
		Entry("a fence first", "do { fence(ACQ); } while (swap(l, 1, ACQ));"),
		Entry("a fetch-or", "while (fetch_or(l, 1, ACQ) & 1) {}"),
		Entry("a CAS", "int e = 0; while (!cas(l, &e, 1, ACQ, RLX)) e = 0;"),
		Entry("a CAS set up earlier", "int e = 0; int me = ME + 1; while (!cas(l, &e, me, ACQ, RLX)) e = 0;"),
		Entry("a weak CAS", "int e; do { e = 0; } while (!weak(l, &e, 1, ACQ, RLX));"),
		Entry("a swap and then loads", "while (swap(l, 1, ACQ)) { while (load(l, RLX)) {} }"),
	)

	DescribeTable("are exact in C for", func(want, condition string, threads ...string) {
		if len(threads) == 1 {
			threads = append(threads, threads[0])
		}
		Expect(verdict(awaited(models.RC11, inC(condition, threads...)))).To(Equal(want))
	},
		Entry("test and test-and-set", "c=2 ×4", "c=1",
			"for (;;) { while (load(l, RLX)) {} if (!swap(l, 1, ACQ)) break; }"+critical+"store(l, 0, REL);"),
		Entry("a test before each swap", "c=2 ×4", "c=1",
			"while (load(l, RLX) || swap(l, 1, ACQ)) {}"+critical+"store(l, 0, REL);"),
		Entry("a ticket lock", "c=2 ×2", "c=1",
			"int t = faa(m, 1, RLX); while (load(l, ACQ) != t) {}"+critical+"store(l, t + 1, REL);"),
		Entry("a lock that does not acquire", "race, c=1 ×4, c=2 ×2", "c=1",
			"while (swap(l, 1, RLX)) {}"+critical+"store(l, 0, REL);"),
		Entry("a lock taken twice", "c=4 ×6", "c=1",
			"for (int i = 0; i < 2; i++) { while (swap(l, 1, ACQ)) {}"+critical+"store(l, 0, REL); }"),
		Entry("a CLH lock", "c=2 ×2", "c=1",
			"store(a + ME + 1, 1, RLX); int p = swap(l, ME + 1, BOTH); while (load(a + p, ACQ)) {}"+
				critical+"store(a + ME + 1, 0, REL);"),
		Entry("an MCS lock", "c=2 ×6", "c=1", `
			int p = swap(l, ME + 1, BOTH);
			if (p) { store(a + ME + 1, 1, RLX); store(b + p, ME + 1, REL);
				while (load(a + ME + 1, ACQ)) {} }`+critical+`
			int n = load(b + ME + 1, ACQ); int e = ME + 1;
			if (n || !cas(l, &e, 0, REL, RLX)) { while (!(n = load(b + ME + 1, ACQ))) {} store(a + n, 0, REL); }`),
		Entry("Peterson's lock", "c=2 ×4", "c=1",
			"store(a + ME, 1, SC); store(l, YOU, SC); while (load(a + YOU, SC) && load(l, SC) == YOU) {}"+
				critical+"store(a + ME, 0, SC);"),
		Entry("Peterson's lock in a loop", "c=3 ×10", "c=1", "for (int i = 0; i <= ME; i++) { store(a + ME, 1, SC);"+
			"store(l, YOU, SC); for (;;) { if (!load(a + YOU, SC) || load(l, SC) == ME) break; }"+
			critical+"store(a + ME, 0, SC); }"),
		Entry("a seqlock", "1:p=0 1:q=0 ×1, 1:p=1 1:q=1 ×1", "1:p=1 /\\ 1:q=0",
			"store(l, 1, RLX); store(a, 1, REL); store(b, 1, REL); store(l, 2, REL);",
			"int p; int q; for (;;) { int s = load(l, ACQ); if (s & 1) continue;"+
				"p = load(a, ACQ); q = load(b, ACQ); if (load(l, RLX) == s) break; }"),
		Entry("a load and then a CAS", "l=2 ×2", "l=1",
			"int v; do { v = load(l, RLX); } while (!cas(l, &v, v + 1, RLX, RLX));"),
		Entry("a CAS that refreshes what was loaded", "l=4 ×24", "l=1",
			"int v = load(l, RLX); while (!weak(l, &v, v + 1, SC, SC)) {}",
			"int v = load(l, RLX); while (!cas(l, &v, v + 1, REL, RLX)) {}",
			"int v = load(l, ACQ); int n; do { n = v + 1; } while (!weak(l, &v, n, BOTH, ACQ));",
			"int v = load(l, RLX); for (;;) { if (v > 9 || cas(l, &v, v + 1, RLX, RLX)) break; }"),
		Entry("an assertion in a failed iteration", "assertion-failed, l=1 ×2", "l=1",
			"while (!load(l, ACQ)) { assert(0); }", "store(l, 1, REL);"),
	)

	DescribeTable("are exact in assembly for", func(want string, m *declarative.Model, source string) {
		Expect(verdict(awaited(m, source))).To(Equal(want))
	},
		Entry("x86's XCHG", "c=2 ×2", models.TSO, twice("X86", "", "c=1",
			"L§: MOV EAX,$1", "XCHG [l],EAX", "CMP EAX,$0", "JNE L§",
			"MOV EBX,[c]", "INC EBX", "MOV [c],EBX", "MOV [l],$0")),
		Entry("Arm's CAS, which may depend in two ways", "c=2 ×8", models.ARMv8, twice("AArch64",
			"§:X0=l; §:X1=c;", "c=1", "MOV W3,#1", "L§: MOV W2,#0", "CASA W2,W3,[X0]", "CBNZ W2,L§",
			"LDR W4,[X1]", "ADD W4,W4,#1", "STR W4,[X1]", "STLR WZR,[X0]")),
		Entry("Arm's exclusives", "c=2 ×2", models.ARMv8, twice("AArch64", "§:X0=l; §:X1=c;", "c=1",
			"MOV W3,#1", "L§: LDAXR W2,[X0]", "CBNZ W2,L§", "STXR W2,W3,[X0]", "CBNZ W2,L§",
			"LDR W4,[X1]", "ADD W4,W4,#1", "STR W4,[X1]", "STLR WZR,[X0]")),
		Entry("Power's reservations", "c=2 ×2", models.Power, twice("PPC", "§:r1=c;", "c=1",
			"L§: lwarx r2,r0,r1", "addi r2,r2,1", "stwcx. r2,r0,r1", "bne L§")),
	)

	DescribeTable("are told from those that leave something behind:", func(want, source string) {
		Expect(verdict(awaited(models.RC11, "shared x, y, z\n"+source))).To(HavePrefix(want))
	},
		Entry("a count", "unrolled, bounded", "{ while a = 0 { n := n + 1; a := x } } || { x := 1 }"),
		Entry("a value", "unrolled, bounded", "{ while a = 0 { a := x; if a = 0 { b := y } } } || { x := 1 }"),
		Entry("a store", "unrolled, bounded", "{ while a = 0 { y := 1; a := x } } || { x := 1 }"),
		Entry("an increment", "unrolled, bounded", "{ while a = 0 { b := FAA(y, 1); a := x } } || { x := 1 }"),
		Entry("a loop that counts through flags", "unrolled, 0:s=2",
			"{ while s != 2 { if s { s := 2 } else { s := 1 } } }"),
		Entry("a swap that finds another value", "deadlock, x=2 ×1",
			"{ a := 1; while a { a := XCHG(x, 1) } } || { x := 2 }\nexists x = 1"),
		Entry("a flag, which is set only once", "0:w=0 ×1, 0:w=1 ×1",
			"{ a := x; while a = 0 { w := 1; a := x } } || { x := 1 }\nexists w = 1"),
		Entry("a value that && does not look at", "x=1 ×2",
			"{ a := x; if a = 0 { b := y }; while a = 0 && b = 0 { a := x; if a = 0 { b := y } } }"+
				" || { x := 1; y := 1 }\nexists x = 1"),
		Entry("a value that takes two turns of an inner loop to show", "unrolled, bounded, 0:c=0 ×1, 0:c=1 ×1",
			"{ while a = 0 { i := 0; while i < 2 { c := b; b := w; i := i + 1 }; b := 0; a := x; w := !a } }"+
				" || { x := 1 }\nexists c = 1"),
		Entry("a CAS that refreshes what was loaded from elsewhere", "unrolled, x=5 ×1",
			"{ x := 1; b := y; a, b := CAS(x, b, 5); while !a { a, b := CAS(x, b, 5) } }\nexists x = 5"),
		Entry("one loop of each kind", "bounded, 1:n=1 ×1, 1:n=2 ×1",
			"{ while a = 0 { a := x }; y := 1 } || { x := 1; while b = 0 { n := n + 1; b := y } }\nexists n = 1"),
	)

	DescribeTable("keep an assertion that fails in a run that never ends", func(loop string) {
		r := awaited(models.RC11, "shared x\n{ "+loop+" } || { x := 1; x := 0 }\nexists x = 0")
		Expect(r.Flags).To(ConsistOf(program.AssertionFlag))
	},
		Entry("on what an iteration reads", "while 1 { a := x; assert a = 0 }"),
		Entry("on what the one before it read", "while 1 { assert a = 0; a := x }"),
		Entry("before an inner loop",
			"while a != 2 { a := x; if a = 1 { w := 1 }; if a = 0 { assert w = 0; while 1 { skip } } }"),
	)

	It("keep a register that only the filter looks at", func() {
		p, o := read("shared x, z\n{ while a = 0 { a := x; if a = 0 { w := 1 } }; z.na := 1 }" +
			" || { x := 1; z.na := 2 }\nfilter w = 1")
		o.Observe = []program.Var{}
		r := awaitsRightly(models.RC11, p, o)
		Expect(r.Awaited).To(BeTrue())
		Expect(r.Race).NotTo(BeNil())
	})

	It("keep a bad index that only a later iteration uses", func() {
		p, o := read("shared x, t[2]\n{ while a = 0 { b := t[i]; a := x; if a = 0 { i := 2 } } }" +
			" || { x := 1 }\nexists x = 1")
		_, err := Run(background, (*algebra.Model)(models.RC11), p, o)
		Expect(err).To(MatchError(program.ErrFault))
	})

	DescribeTable("keep a reservation that an iteration leaves for a store", func(thread string) {
		r := awaited(models.ARMv8, "shared x, y\n{ "+thread+" } || { x := 1 }\nexists y = 1")
		Expect(verdict(r)).To(ContainSubstring("y=1"))
	},
		Entry("after the loop", "while a = 0 { a := x; if a = 0 { b := LDX(y) } }; f := STX(y, 1)"),
		Entry("in the next iteration", "while a = 0 { a := x; if a = 0 { b := LDX(y) } else { f := STX(y, 1) } }"),
	)

	It("keep a race that needs a failed iteration and then one that succeeds", func() {
		r := awaited(models.RC11, "shared x, y, z\n"+
			"{ while a = 0 { a := x; if a = 0 { b := z } }; y := 1 }"+
			" || { x := 1; c := y; if c { z.na := 1 } }\nexists c = 1")
		Expect(r.Race).NotTo(BeNil())
	})

	DescribeTable("go on past a swap that finds what another loop writes only in its second iteration", func(
		m *declarative.Model, others string,
	) {
		r := awaited(m, "shared l, x, p, q\n"+
			"{ a := XCHG(l, 1); while a != 0 { a := XCHG(l, 1) } }"+
			" || { b := XCHG(x, w); while b = 0 { w := 2; b := XCHG(x, w) } }"+
			" || { x := 1; c := x; if c = 2 { l := 2; d := l; l := 0 } }"+others+"\nexists d = 1")
		Expect(verdict(r)).To(MatchRegexp(`^2:d=0 ×\d+, 2:d=1 ×\d+, 2:d=2 ×\d+$`))
	},
		Entry("in the builder", models.RC11, ""),
		Entry("in the solver", models.COH, " || { e := p; q := e } || { f := q; p := f }"),
	)

	It("go on past such a swap at the end of a very long thread", func() {
		p, o := read("shared l, x\n{ " + strings.Repeat("x := 1; ", program.MaxInstrs/2) +
			"a := XCHG(l, 1); while a { a := XCHG(l, 1) } } || { l := 2 }")
		marks := findWaits((*algebra.Model)(models.RC11), p, o).Marks[0]
		Expect(marks).To(ContainElement(And(Not(BeNil()), HaveField("Certain", BeFalse()))))
	})

	DescribeTable("deadlock", func(want, source string) {
		for _, m := range []*declarative.Model{models.SC, models.RC11, models.ARMv8} {
			var waiters []program.Waiter
			if d := awaited(m, "shared x, y, l = 1\n"+source).Deadlock; d != nil {
				waiters = d.Waiters
			}
			Expect(fmt.Sprint(waiters)).To(Equal(want), m.Name())
		}
	},
		Entry("on a flag that nobody sets", "[{0 1 -1}]", "{ while a = 0 { a := x } } || { y := 1 }"),
		Entry("on a flag that is cleared again", "[{0 1 -1}]", "{ while a = 0 { a := x } } || { x := 1; x := 0 }"),
		Entry("on each other", "[{0 1 -1} {1 2 -1}]",
			"{ while a = 0 { a := x }; y := 1 } || { while b = 0 { fence; b := y }; x := 1 }"),
		Entry("without reading", "[{0 0 -1}]", "{ while 1 { skip } }"),
		Entry("in an inner loop", "[{0 1 -1}]",
			"{ a := x; while a = 0 { b := y; while b = 0 { b := y }; a := x } } || { x := 1 }"),
		Entry("at a lock", "[{0 0 2}]", "{ lock(l) } || { x := 1 }"),
		Entry("at locks taken in two orders", "[{0 0 1} {1 0 0}]",
			"{ lock(x); lock(y); unlock(y); unlock(x) } || { lock(y); lock(x); unlock(x); unlock(y) }"),
		Entry("not on a stale value", "[]", "{ while a = 0 { a := x } } || { x := 1 }"),
		Entry("not at a lock that is freed", "[]", "{ lock(l) } || { unlock(l) }"),
		Entry("not on a thread that is cut", "[]",
			"{ while a = 0 { a := x } } || { while b = 0 { n := n + 1; b := l; b := b * (n > 5) }; x := 1 }"),
	)

	It("deadlock when two threads write back for ever, and show a visitor that graph once", func() {
		spin := "{ a := XCHG.acq(l, 1); while a { a := XCHG.acq(l, 1) } }"
		p, o := read("shared l = 1\n" + spin + " || " + spin)
		var seen []string
		Expect(Executions(background, (*algebra.Model)(models.RC11), p, o, func(x *graph.Execution) bool {
			seen = append(seen, fmt.Sprint(x.Status == program.Waiting, *x.Deadlock))
			return true
		})).To(Succeed())
		Expect(seen).To(ConsistOf(MatchRegexp(`^true \{\[\{0 1 -1\} \{1 1 -1\}\] .* \[-1 0 1\] \[0 1 2\]\}$`)))
	})

	It("show a visitor a deadlock in the second of two loops once", func() {
		p, o := read("shared x = 1, y\n{ while a = 0 { a := x }; while b = 0 { b := y } }")
		seen := 0
		Expect(Executions(background, (*algebra.Model)(models.RC11), p, o, func(*graph.Execution) bool {
			seen++
			return true
		})).To(Succeed())
		Expect(seen).To(Equal(1))
	})

	It("deadlock on the last write, though an older one would make them fail too", func() {
		p, o := read("shared x\n{ while a != 1 { a := x } } || { x := 2 }")
		o.Values = []program.Value{0, 1, 2} // so that the job is not lazy
		r, err := Run(background, (*algebra.Model)(models.RC11), p, o)
		Expect(err).NotTo(HaveOccurred())
		Expect(r.Deadlock.Steps).To(ContainElement(And(
			HaveField("Kind", program.Read), HaveField("ValR", program.Value(2)))))
	})

	It("are unrolled if they take from a flag a dependency that the model sees", func() {
		p, o := read("shared x, y, z\n{ w := y; while a = 0 { a := x; if a = 0 { w := 1 } }; z := w }")
		Expect(findWaits((*algebra.Model)(models.RC11), p, o)).NotTo(BeNil())
		Expect(findWaits((*algebra.Model)(models.ARMv8), p, o)).To(BeNil())
	})

	It("are unrolled, and no deadlock is looked for, if the options say so", func() {
		p, _ := read("shared x, l = 1\n{ while a = 0 { a := x } } || { x := 1; lock(l) }")
		for _, o := range []program.Options{{Unroll: 2}, {UnrollWaits: true}} {
			r, err := Run(background, (*algebra.Model)(models.RC11), p, o)
			Expect(err).NotTo(HaveOccurred())
			Expect(verdict(r)).To(Equal("unrolled, bounded"))
		}
	})

	It("are unrolled under a model that needs their failed iterations", func() {
		const source = "shared x\n{ while a = 0 { a := x } } || { x := 1 }\nexists a = 1"
		R, PO := declarative.R, declarative.PO
		late := declarative.RF.External().Minus(declarative.Seq(declarative.IW.ID(), declarative.RF)).Range()
		patient := models.SC.With("patient", declarative.Empty("not at once", late.Minus(PO.Between(R, R).Range())))
		Expect(verdict(awaited(patient, source))).To(Equal("unrolled, bounded, 0:a=1 ×1"))
	})

	It("are unrolled if it takes too many passes to learn which registers are constant", func() {
		shifting := func(n int) bool {
			var shifts string
			for i := range n {
				shifts += fmt.Sprintf("_b%d := _b%d; ", i, i+1)
			}
			p, o := read(fmt.Sprintf("shared x\n{ while a = 0 { %s _b%d := 1; a := x } }", shifts, n))
			return findWaits((*algebra.Model)(models.RC11), p, o) != nil
		}
		Expect(shifting(6)).To(BeTrue())
		Expect(shifting(60)).To(BeFalse())
	})

	It("compare their flags if there are too many paths to see beforehand which may repeat", func() {
		r := awaited(models.RC11, "shared x, y\n{ while a = 0 { "+strings.Repeat("b := y; if b = 0 { w := 1 }; ", 5)+
			"a := x } } || { x := 1 }\nexists w = 1")
		Expect(verdict(r)).To(Equal("0:w=1 ×2"))
	})

	It("are unrolled if an iteration has too many paths to follow", func() {
		branching := func(n int) bool {
			p, o := read("shared x\n{ while a = 0 { " + strings.Repeat("a := x; if a { fence }; ", n) + "a := x } }")
			return findWaits((*algebra.Model)(models.RC11), p, o) != nil
		}
		Expect(branching(6)).To(BeTrue())
		Expect(branching(60)).To(BeFalse())
	})
})
