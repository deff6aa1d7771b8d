package litmus_test

import (
	"math/rand"
	"slices"
	"strings"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/lockstep-mm/lockstep/generators"
	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus"
)

// events lists what the statements of p ask of memory, less their operands.
func events(p *program.Program) (list []program.Stmt) {
	for _, s := range p.Stmts() {
		e := program.Stmt{Command: s.Command, Mode: s.Mode, Tag: s.Tag}
		if s.Located() {
			e.Loc = s.Loc
		}
		if s.Index != nil {
			e.Len = s.Len
		}
		switch s.Command {
		case program.Skip, program.Assign:
			continue
		case program.Fetch:
			e.Op = s.Combined(program.Use(0), program.Use(1)).Op
		case program.CAS:
			e.FailMode, e.Weak = s.FailMode, s.Weak
		}
		list = append(list, e)
	}
	return list
}

func randomExpr(rng *rand.Rand, depth int) *program.Expr {
	op := program.Op(rng.Intn(int(program.OpOr) + 1))
	switch {
	case depth == 0 || op <= program.OpReg:
		return program.Const(rng.Int63n(7) - 3)
	case op == program.OpNot:
		return program.Not(randomExpr(rng, depth-1))
	default:
		return program.Binary(op, randomExpr(rng, depth-1), randomExpr(rng, depth-1))
	}
}

func failsNonAtomically(s *program.Stmt) bool {
	return s.Command == program.CAS && s.FailMode == program.NA
}

func isLoop(s *program.Stmt) bool { return s.Command == program.While }

// wideArray is a refusal: an array in the initial state of a C test has cells of type int.
const wideArray = "more than 32 bits in the array"

func toC(test *litmus.Test) string {
	GinkgoHelper()
	text, err := test.C()
	Expect(err).NotTo(HaveOccurred(), test.WM())
	return text
}

var _ = Describe("the writers", func() {
	It("keep the events and the states of generated programs", func() {
		for i := range 300 {
			test := &litmus.Test{Program: generators.C11.Nth(GinkgoRandomSeed(), 1000+i, 6)}
			want := string(judge(test).StatesJSON())
			Expect(events(parse(test.WM()).Program)).To(Equal(events(test.Program)), test.WM())
			Expect(states(litmus.Format(test.Program))).To(Equal(want), test.WM())
			text, err := test.C()
			switch {
			case err != nil && strings.Contains(err.Error(), wideArray):
				Expect(test.Program.Has(isLoop)).To(BeTrue(), "only a loop makes small values grow:\n%s", test.WM())
			case test.Program.Has(failsNonAtomically):
				Expect(err).To(MatchError(ContainSubstring("a CAS that fails non-atomically")))
			default:
				Expect(err).NotTo(HaveOccurred(), test.WM())
				Expect(states(text)).To(Equal(want), test.WM())
			}
		}
	})

	It("refuse in C an array that a loop may overflow", func() {
		test := parse("shared l[2] { a := l[1]; while 1 { a := FAA(l[0], a + 1) } }")
		Expect(test.C()).Error().To(MatchError(ContainSubstring(wideArray)))
	})

	It("keep the value of any expression", func() {
		rng := rand.New(rand.NewSource(GinkgoRandomSeed()))
		for range 1000 {
			e := randomExpr(rng, 3)
			test := &litmus.Test{Program: &program.Program{Threads: []program.Thread{
				{Registers: []string{"a"}, Body: []program.Stmt{{Command: program.Assign, Expr: e}}},
			}}}
			Expect(parse(test.WM()).Program.Threads[0].Body[0].Expr).To(Equal(e), test.WM())
			Expect(parse(toC(test)).Program.Threads[0].Body[0].Expr.Eval(nil)).To(Equal(e.Eval(nil)), test.WM())
		}
	})

	DescribeTable("keep in C the states of",
		func(text, spelling string) {
			Expect(toC(parse(text))).To(ContainSubstring(spelling))
			Expect(states(toC(parse(text)))).To(Equal(states(text)))
		},
		byInput,
		Entry(nil, "shared x = 2147483647 { FAA(x, 1); a := x; b := 65536 * 65536 > 0 }", "herd7 would wrap it"),
		Entry(nil, "shared x = 2147483647 { a := x; b := i32(a + 1) < 0; c := a + 1 }", "(int)((long)a + 1) < 0"),
		Entry(nil, "shared x = 2147483647 { a := x; b := i32(a + 1) < 0 }", "int b = a + 1 < 0"),
		Entry(nil, "{ a := -1; b := i32(a + -2147483648) > 0 }", "a + (int)-2147483648"),
		Entry(nil, "{ a := -201; b := i8(a); c := u8(a); d := a >> 2; e := a << 2 }", "(a & -4) / 4"),
		Entry(nil, "C t { x = 2147483647; } P0 (int* x) { atomic_fetch_add(x, 1); } locations [x]", "int* x"),
		Entry(nil, "shared x, y, p = &x { a := p; at(a) := &y; b := a = &x } exists x = &y /\\ b = 1", "(int)x"),
		Entry(nil, "{ fence.rlx }", "atomic_thread_fence(memory_order_relaxed);"),
		Entry(nil, "{ fence'dmb.ish }", "atomic_thread_fence(memory_order_seq_cst); // dmb.ish"),
	)

	It("change names that clash or cannot be written", func() {
		test := parse("shared a = 1, b = 2, c = 3, d = 4 { r := a; s := b; t := c; u := d }")
		for x, name := range []string{"if", "t[1]", "x", "x"} {
			test.Program.Locations[x].Name = name
		}
		test.Program.Threads[0].Registers = []string{"x", "exists", "%_0", "int", "unused", "_unused"}
		for _, text := range []string{test.WM(), toC(test)} {
			values := judge(parse(text)).States[0].AppendValues(nil)
			slices.Sort(values)
			Expect(values).To(Equal([]program.Value{0, 1, 1, 2, 2, 3, 3, 4, 4}), text)
		}
	})

	It("print .wm as it is written", func() {
		const text = `test all
// One.
//
// Two.
arch PPC
shared x = -1, t[2] = {0, 7}, l

   { a, b := WCAS.acq.rlx(x, 0, 1); t[a & 1].rel := (a + b) * 2; FOR(t[1][b : 1], 1); fence.eieio }
|| { lock.sc(l); while !(a = 1) { a := x.na }; if a { _ := x } else { skip }; unlock(l) }

locations [t[0]; b]
filter ~(x = 1)
forall 0:a = 1:a \/ (b = 0 \/ b = 1) /\ x = 1 => false
expect allowed sc, tso
expect holds a
`
		Expect(parse(text).WM()).To(Equal(text))
	})

	It("print C that herd7 reads", func() {
		test := parse(`test a b
// {x}
shared x, t[2] { a, b := CAS.rel(x, 1, 2); if !a { c := t[b].na } } || { }
expect holds h`)
		Expect(toC(test)).To(Equal(`C a_b
// (x)
// expect holds h
{ [x] = 0; int t[2] = {0, 0}; [expected0] = 1; }

P0 (int* x, int* t, int* expected0) {
  int c = 0;
  int a = atomic_compare_exchange_strong_explicit(x, expected0, 2, memory_order_release, memory_order_relaxed);
  int b = *expected0;
  if (a == 0) {
    c = *((int*)((char*)t + 4 * b));
  }
}

P1 () {
  (void)0;
}

locations [0:a; 0:b; 0:c; x; t[0]; t[1]]
`))
	})

	DescribeTable("refuse what C cannot say",
		func(text, message string) { Expect(parse(text).C()).Error().To(MatchError(ContainSubstring(message))) },
		byInput,
		Entry(nil, "{ fence.lwsync }", "hardware barrier fence.lwsync"),
		Entry(nil, "{ a := 1 } exists a = 4294967296", "32 bits"),
		Entry(nil, "shared x, y { a := x[a : 2] }", "runs on past x"),
		Entry(nil, "{ fence'wmb }", "fence.rlx'wmb"),
		Entry(nil, "shared x { a := x.acq'pc }", "load.acq'pc"),
		Entry(nil, "shared x { a := LDX(x) }", "an exclusive access"),
		Entry(nil, "shared x { srcu'sync-srcu(x) }", "an SRCU event"),
		Entry(nil, "{ a := 0; if'pick a { a := 1 } }", "if'pick"),
		Entry(nil, "{ a := 0; assert a }", "an assertion"),
		Entry(nil, "{ a := -1; b := u32(a) }", "a cast to u32"),
		Entry(nil, "{ a := 1; b := 8 >> a }", "a shift, other than by a constant"),
		Entry(nil, "shared t[2], p = &t[1] { }", "a pointer to t[1]"),
		Entry(nil, "C t { x = 255; } P0 (uint8_t* x) { atomic_fetch_add(x, 1); }", "an update by a formula"),
	)
})
