package litmus_test

import (
	"errors"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/lockstep-mm/lockstep/internal/text/source"
	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus"
)

// kernelDef has a macro for each primitive, under names of its own.
const kernelDef = `// A comment.
get(L) __load{once}(L)
put(L, V) { __store{ONCE}(L, V); }
take(P) __load{acquire}(*P)
give(V, P) { __store{release}(*P, V); }
full() { __fence{mb}; }
enter() { __fence{rcu-lock}; }
put_full(P, V) { put(*P, V); full(); }
twice(V) V
	+ V
gone(P) later(P) == 0
later(P) __atomic_op_return{mb}(P, -, 1)
add(P, V) __atomic_fetch_op{acquire}(P, +, V)
bump(P) { __atomic_op(P, +, 1); }
clear(P, V) { __atomic_op{NORETURN}(P, &~, V); }
swap(P, V) __xchg{mb}(P, V)
cas(P, E, V) __cmpxchg{release}(P, E, V)
hold(P) { __lock(P); }
drop(P) { __unlock(P); }
try(P) __trylock(P)
held(P) __islocked(P)
open(P) __srcu{srcu-lock}(P)
close(P, V) { __srcu{srcu-unlock}(P, V); }
wait(P) { __srcu{sync-srcu}(P); }
`

func readMacros(dir, text string) (*litmus.Macros, error) {
	path := filepath.Join(dir, "k.def")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		return nil, err
	}
	return litmus.ReadMacros(path)
}

func macros(text string) *litmus.Macros {
	GinkgoHelper()
	m, err := readMacros(GinkgoT().TempDir(), text)
	Expect(err).NotTo(HaveOccurred())
	return m
}

// inKernel is a test whose one thread has the given body, on line 4.
func inKernel(body string) string {
	return "C t\n{ atomic_t x = ATOMIC_INIT(1); int *p = &x; }\n" +
		"P0 (atomic_t *x, int **p, spinlock_t *l, struct srcu_struct *s) {\n" + body + "\n}\n"
}

// oneLine is the threads of a test as a .wm file has them, on one line and without the outer braces.
func oneLine(test *litmus.Test) string {
	_, text, _ := strings.Cut(litmus.Format(test.Program), "\n")
	return strings.TrimSuffix(strings.TrimPrefix(strings.Join(strings.Fields(text), " "), "{ "), " }")
}

var _ = Describe("macros", func() {
	var m *litmus.Macros
	BeforeEach(func() { m = macros(kernelDef) })
	read := func(text string) *litmus.Test {
		GinkgoHelper()
		test, err := m.Parse("t", []byte(text))
		Expect(err).NotTo(HaveOccurred(), text)
		return test
	}

	DescribeTable("expand",
		func(code, want string) {
			test := read(inKernel(code))
			Expect(oneLine(test)).To(Equal(want))
			Expect(test.Warnings).To(BeEmpty())
		},
		byInput,
		Entry(nil, "int r = get(*x); put(*x, r + 1); r = *x;", "r := x; x := r + 1; r := x.na"),
		Entry(nil, "give(take(x), x);", "_t0 := x.acq; x.rel := _t0"),
		Entry(nil, "enter(); put_full(x, 2);", "fence'rcu-lock; x := 2; fence"),
		Entry(nil, "int V = 1; int r = 3 * twice(V ^ 2);", "V := 1; r := 3 * ((V ^ 2) + (V ^ 2))"),
		Entry(nil, "int r = gone(x);", "_t0 := FAA.sc(x, -1); r := _t0 + -1 = 0"),
		Entry(nil, "int r = add(x, 2); bump(x); clear(x, r);",
			"r := FAA.acq(x, 2); FAA'noreturn(x, 1); FAND'noreturn(x, r ^ -1)"),
		Entry(nil, "int r = swap(x, 2); r = cas(x, r, 3); cas(x, 0, 1);",
			"r := XCHG.sc(x, 2); _, r := CAS.rel(x, r, 3); CAS.rel(x, 0, 1)"),
		Entry(nil, "hold(l); drop(l); int r = try(l); r = held(l);",
			"lock(l); unlock(l); r := CAS.acq.rlx'lock(l, 0, 1); r := l'is-locked"),
		Entry(nil, "int i; i = open(s); close(s, i); wait(s);",
			"srcu'srcu-lock(s, 906); i := 906; srcu'srcu-unlock(s, i); srcu'sync-srcu(s)"),
		Entry(nil, "intptr_t r = (intptr_t)get(*(intptr_t **)p); put(*(int *)r, 2);", "r := p; at(r) := 2"),
		Entry(nil, "int r = __load{deref}(*p);", "_t0 := p; fence'rb_dep; r := _t0"),
		Entry(nil, "int continue = 1; if (continue) continue = 0;", "continue := 1; if continue { continue := 0 }"),
	)

	It("give add-unless the result of each version of herd7", func() {
		test := read(inKernel("int a = atomic_add_unless(x, 2, 3), b = __atomic_add_unless(x, 2, 3);" +
			"int c = __atomic_add_unless{MB}(x, 2, 3);"))
		var results [][2]program.Reg
		for _, s := range test.Program.Stmts() {
			Expect([]bool{s.Unless, s.Mode == program.SC, s.Expr.Value == 2, s.Expected.Value == 3}).To(HaveEach(true))
			results = append(results, [2]program.Reg{s.Reg, s.Old})
		}
		Expect(results).To(Equal([][2]program.Reg{{0, program.NoReg}, {program.NoReg, 1}, {2, program.NoReg}}))
	})

	DescribeTable("warn",
		func(text, message string) { Expect(read(text).Warnings).To(ConsistOf(ContainSubstring(message))) },
		byInput,
		Entry(nil, inKernel("atomic_store(x, 1); atomic_load(x);"), "t:4:1: warning: C11's atomics"),
		Entry(nil, inKernel("int r = twice(get(*x));"), "t:4:9: warning: C does not order"),
		Entry(nil, inKernel("__fence{mb}; __fence{MB};"), "t:4:24: warning: {MB} is read as the macros' {mb}"),
		Entry(nil, inKernel("swap(x, get(*x));"), "run before this update"),
		Entry(nil, inKernel("hold(l); get(*l);"), `the spinlock "l" is also accessed as a number`),
		Entry(nil, inKernel("hold(l);")+"locations [l]", "raises the flag lock-final"),
		Entry(nil, inKernel("if (*x) full(); int i = open(s);")+"locations [0:i]", "another value than 3302"),
	)

	It("leave C11 alone if they annotate no access", func() {
		m = macros("peek(P) atomic_load_explicit(P, memory_order_acquire)\nenter() { __fence{rcu-lock}; }")
		test := read(inKernel("enter(); int r = peek(x);"))
		Expect(test.Warnings).To(BeEmpty())
		Expect(m.Write(test)).To(ContainSubstring("enter();\n  int r = atomic_load_explicit(x, memory_order_acquire);"))
	})

	DescribeTable("refuse a test",
		func(text, message string) {
			Expect(m.Parse("t", []byte(text))).Error().To(MatchError(ContainSubstring(message)))
		},
		byInput,
		Entry(nil, inKernel("put(*x);"), `t:4:1: macro "put" takes 2 arguments, not 1`),
		Entry(nil, inKernel("  get(x);"), "t:4:3: expected a location"),
		Entry(nil, inKernel("put(*x, 1 2);"), "t:4:11: expected the end of the expression"),
		Entry(nil, inKernel("put(*x, 1;"), `t:4:10: expected ")"`),
		Entry(nil, inKernel("int r = full();"), "t:4:9: this expression has no value"),
		Entry(nil, inKernel("ful();"), `k.def; did you mean "full"?`),
		Entry(nil, inKernel("__fence{mb,wmb};"), "t:4:11: an event with more than one annotation"),
		Entry(nil, inKernel("__store{acquire}(*x, 1);"), `a store cannot have the annotation "acquire"`),
		Entry(nil, inKernel("hold(x);"), `the spinlock "x" must start at 0`),
		Entry(nil, inKernel("hold(*p);"), `the spinlock "x" must start at 0`),
		Entry(nil, inKernel("hold(l);")+"exists l = 1", `the spinlock "l" has no final value`),
		Entry(nil, inKernel("try(l);")+"filter l = 1", `the spinlock "l" has no final value`),
	)

	It("refuse a test that they would blow up", func() {
		text := inKernel("int r = " + strings.Repeat("twice(", 40) + "1" + strings.Repeat(")", 40) + ";")
		Expect(m.Parse("t", []byte(text))).Error().To(MatchError(ContainSubstring("macros expand to more bytes")))
	})

	DescribeTable("are refused",
		func(text, message string) {
			Expect(readMacros(GinkgoT().TempDir(), text)).Error().To(MatchError(ContainSubstring("k.def:" + message)))
		},
		byInput,
		Entry(nil, "a() 1\nb(X) __load{once}(X +)", `2:22: expected an expression, found ")"`),
		Entry(nil, "a(X) b(X)\nb(X) a(X)", `2:6: macro "a" calls itself`),
		Entry(nil, "a(X) c(X)", `1:6: function "c" is not supported`),
		Entry(nil, "a() { __fence{mb};", `1:5: this "{" is never closed`),
		Entry(nil, "a(X) X +", "1:9: expected an expression"),
		Entry(nil, "a(X) __xchg{once,mb}(X, 1)", "1:17: an event with more than one annotation"),
		Entry(nil, "a() 1\na() { 1; }", `2:1: macro "a" is defined both`),
	)

	It("are asked for by a kernel test that has none", func() {
		for _, call := range []string{"smp_mb()", "atomic_fetch_add_relaxed(1, x)", "atomic_add_unless(x, 1, 2)"} {
			refuses(inKernel(call+";"), "use the kernel's linux-kernel.cfg as the model")
		}
	})

	It("list the statements that they make, and write each so that it reads back", func() {
		Expect(m.Statements()).To(HaveLen(18))
		for _, s := range m.Statements() {
			p := &program.Program{
				Locations: []program.Location{{Name: "x"}},
				Threads:   []program.Thread{{Registers: []string{"r"}, Body: []program.Stmt{s}}},
			}
			text, err := m.Write(&litmus.Test{Program: p})
			if s.Command == program.Fetch && s.Mode == program.SC { // no macro returns what that one reads
				Expect(err).To(MatchError(ContainSubstring("FAA.sc with the macros of")))
				continue
			}
			Expect(err).NotTo(HaveOccurred())
			Expect(events(read(text).Program)).To(Equal(events(p)), text)
		}
	})

	It("write a kernel test", func() {
		test := parse(`shared x, p = &x, l, s
{ lock(l); a := p.acq; at(a) := &x; ok, b := CAS.rel(x, b, 2); x.na := 1; FAA'noreturn(x, 1); unlock(l) } ||
{ srcu'srcu-lock(s, 7); _i := 7; srcu'srcu-unlock(s, _i) }`)
		Expect(m.Write(test)).To(Equal(`C t
{ [x] = 0; [p] = x; [l] = 0; [s] = 0; }

P0 (int* x, int* p, int* l) {
  int b = 0;
  hold(l);
  int a = take(p);
  put(*((int*)a), x);
  int _t3 = cas(x, b, 2);
  int ok = _t3 == b;
  b = _t3;
  *x = 1;
  bump(x);
  drop(l);
}

P1 (int* s) {
  int _t1 = open(s);
  int _i = _t1;
  close(s, _i);
}

locations [0:a; 0:ok; 0:b; x; p; s]
`))
	})

	DescribeTable("refuse to write",
		func(text, message string) {
			Expect(m.Write(parse(text))).Error().To(MatchError(ContainSubstring(message)))
		},
		byInput,
		Entry(nil, "shared x { a := x.sc }", "load.sc with the macros of"),
		Entry(nil, "{ fence'wmb }", "fence.rlx'wmb with the macros of"),
		Entry(nil, "shared x { a := WCAS.rel(x, 0, 1) }", "WCAS.rel with the macros of"),
		Entry(nil, "shared x { FAA'noreturn(x, 2) }", "FAA.rlx'noreturn with the macros of"),
		Entry(nil, "shared l { lock(l) } exists l = 1", "the value of the spinlock l"),
		Entry(nil, "shared l { lock(l); a := l }", "the value of the spinlock l"),
		Entry(nil, "shared s { srcu'srcu-lock(s, 7); i := 7; srcu'srcu-unlock(s, i) }", "an SRCU index that is shown"),
	)
})

// FuzzMacros checks that a .def file and a test are refused with their place, or else print and read back.
func FuzzMacros(f *testing.F) {
	f.Add(kernelDef, inKernel(`int r = get(**p), i = open(s); hold(l);
		if (gone(x)) put_full(x, twice(r)); else give(x, p);
		while (cas(x, r, 1)) bump(x + (r ^ r));
		close(s, i); drop(l);`)+"exists (0:r=1 /\\ p=x)")
	dir := f.TempDir()
	f.Fuzz(func(t *testing.T, def, text string) {
		m, err := readMacros(dir, def)
		var test *litmus.Test
		if err == nil {
			m.Statements()
			test, err = m.Parse("f", []byte(text))
		}
		if err != nil {
			if e, ok := errors.AsType[*source.Error](err); !ok || e.Line < 1 || e.Column < 1 {
				t.Fatalf("an error without a place: %v", err)
			}
			return
		}
		again := reread(t, test.WM())
		if again != nil && !reflect.DeepEqual(events(again.Program), events(test.Program)) {
			t.Fatalf("%s\nreads back as\n%s", test.WM(), again.WM())
		}
		if written, err := m.Write(test); err == nil {
			_, err := m.Parse("f", []byte(written))
			if err != nil && !strings.Contains(err.Error(), "than the limit of") {
				t.Fatalf("%v in\n%s", err, written)
			}
		}
	})
}
