package litmus_test

import (
	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/lockstep-mm/lockstep/program"
)

// typed is a test that shows r, and whose one thread has a location x of the given type.
func typed(typ, body string) string {
	return "C t\n{}\nP0 (" + typ + "* x, int* y) {\n" + body + "\n}\nlocations [0:r]"
}

func describeTyped(typ, body, _ string) string { return typ + ": " + body }

var _ = Describe("the types of C", func() {
	const widthWarning = "herd7 computes it as a 32-bit int"

	// The values are those that GCC gives with -fwrapv.
	DescribeTable("wrap and compare at their width, with a warning since herd7 does not",
		func(typ, body, r string) {
			Expect(states(typed(typ, body))).To(Equal(`[{"0:r":` + r + `}]`))
			Expect(parse(typed(typ, body)).Warnings).To(ConsistOf(ContainSubstring(widthWarning)))
		},
		describeTyped,
		Entry(nil, "int", "uint8_t r = 255; r++;", "0"),
		Entry(nil, "int", "uint8_t a = 255; int r = a++;", "255"),
		Entry(nil, "bool", "bool a = 1; *x = 1; int r = a++; r += 2 * x[0]++;", "3"),
		Entry(nil, "int", "int r = (int8_t)(*x + 200);", "-56"),
		Entry(nil, "int", "unsigned a = 1; int r = -1 < a;", "0"),
		Entry(nil, "int", "int a = -8; long r = a / 2u;", "2147483644"),
		Entry(nil, "int", "long r = 2147483647; r += 1;", "2147483648"),
		Entry(nil, "int", "long r = *x ? 1u : -1;", "4294967295"),
		Entry(nil, "int", "uint64_t a = *x - 1; int r = (a > 5) + (a >> 62);", "4"),
		Entry(nil, "int", "*x = 256; bool r = *x;", "1"),
		Entry(nil, "uint8_t", "*x = 300; int r = *x;", "44"),
		Entry(nil, "atomic_uint", "atomic_fetch_sub(x, 1); int r = atomic_load(x) > 100;", "1"),
		Entry(nil, "int8_t", "*x = 127; int r = __atomic_add_fetch(x, 1, __ATOMIC_RELAXED);", "-128"),
		Entry(nil, "uint8_t", "*x = 1; int e = 257; int r = atomic_compare_exchange_strong(x, &e, 2);", "1"),
		Entry(nil, "int", "*x = 300; uint8_t r = 0; atomic_compare_exchange_strong(x, &r, 2);", "44"),
	)

	DescribeTable("give no warning where herd7 agrees, or has no such syntax",
		func(typ, body, r string) {
			Expect(states(typed(typ, body))).To(Equal(`[{"0:r":` + r + `}]`))
			Expect(parse(typed(typ, body)).Warnings).To(BeEmpty())
		},
		describeTyped,
		Entry(nil, "int", "*x = 2147483647; int r = *x + 1 < 0;", "1"),
		Entry(nil, "int", "*x = 2147483647; atomic_fetch_add(x, 1); r = *x;", "-2147483648"),
		Entry(nil, "int", "int r = -2147483648;", "-2147483648"),
		Entry(nil, "int", "int n = 3, r = -64 >> n; r <<= n - 1; r >>= 1;", "-16"),
		Entry(nil, "int", "int *p = x, **q = (int**)y; *q = p; **q = 4; int r = *x;", "4"),
		Entry(nil, "int", "int a = (int)x; *(int*)a = 5; int r = a == x ? *x : 0;", "5"),
		Entry(nil, "int", "int *r = *x ? x : &*y;", `"y"`),
		Entry(nil, "int", "if (*y) { int x = 1; } *x = 2; int r = *x;", "2"),
		Entry(nil, "int", "int a = 1; *&a = 2; int r = a;", "2"),
		Entry(nil, "int", "*x = 6; int r = __atomic_nand_fetch(x, 3, __ATOMIC_RELAXED);", "-3"),
		Entry(nil, "int",
			"int a = 3, r; __atomic_store(x, &a, __ATOMIC_RELAXED); __atomic_load(x, &r, __ATOMIC_RELAXED);", "3"),
	)

	DescribeTable("leave no trace where nothing can overflow",
		func(typ, body, want string) {
			Expect(threads(typed(typ, body))).To(Equal("{ " + want + " }"))
			Expect(parse(typed(typ, body)).Warnings).To(BeEmpty())
		},
		describeTyped,
		Entry(nil, "long", "uint8_t r = *x; *x = r + 1;", "r := x.na; x.na := r + 1"),
		Entry(nil, "int", "bool r = *x; *x = 1;", "r := x.na; x.na := 1"),
		Entry(nil, "size_t", "size_t r = atomic_fetch_add(x, 2); *y = r / 2 < 3;",
			"r := FAA.sc(x, 2); y.na := r / 2 < 3"),
		Entry(nil, "int", "for (int r = 0; r < 3; r++) *x = r;", "r := 0; while r < 3 { x.na := r; r := r + 1 }"),
	)

	DescribeTable("have their libraries",
		func(typ, body, want string) {
			Expect(threads(typed(typ, "int r = 0; "+body))).To(Equal("{ r := 0; " + want + " }"))
		},
		describeTyped,
		Entry(nil, "int", "r = __atomic_load_n(x, __ATOMIC_ACQUIRE); __atomic_store_n(x, 1, __ATOMIC_RELEASE);",
			"r := x.acq; x.rel := 1"),
		Entry(nil, "int", "__atomic_compare_exchange_n(x, &r, 1, true, __ATOMIC_ACQ_REL, __ATOMIC_RELAXED);",
			"_, r := WCAS.acq_rel.rlx(x, r, 1)"),
		Entry(nil, "int", "__atomic_exchange(x, y, &r, __ATOMIC_SEQ_CST);", "_t0 := y.na; r := XCHG.sc(x, _t0)"),
		Entry(nil, "int", "r = __atomic_or_fetch(x, 2, __ATOMIC_RELAXED);", "_t0 := FOR(x, 2); r := _t0 | 2"),
		Entry(nil, "int",
			"__atomic_signal_fence(__ATOMIC_SEQ_CST); thrd_yield(); __atomic_thread_fence(__ATOMIC_ACQUIRE);",
			"fence.acq"),
		Entry(nil, "atomic_flag",
			"r = atomic_flag_test_and_set(x); atomic_flag_clear_explicit(x, memory_order_release);",
			"r := XCHG.sc(x, 1); x.rel := 0"),
		Entry(nil, "atomic_int", "atomic_init(x, 1); assert(r == 0);", "x.na := 1; assert r = 0"),
		Entry(nil, "std::atomic<int>",
			"std::atomic_store_explicit(x, 1, std::memory_order_release); std::this_thread::yield();",
			"x.rel := 1"),
		Entry(nil, "std::atomic<int>", "x->store(1); r = (*x).load(std::memory_order::acquire); x->fetch_xor(r);",
			"x.sc := 1; r := x.acq; FXOR.sc(x, r)"),
		Entry(nil, "std::atomic<int>", "x->compare_exchange_strong(r, 1, std::memory_order_acq_rel);",
			"_, r := CAS.acq_rel(x, r, 1)"),
	)

	It("take pointers from the initial state", func() {
		Expect(states(`C t { p = x; x = null; int 0:a = p; }
			P0 (int *null) { r = *a; s = **a == null; } locations [0:r; 0:s]`)).To(Equal(`[{"0:r":"x","0:s":1}]`))
	})

	It("show a register at the type that the initial state gives it", func() {
		Expect(states("C t { uint8_t 0:r; } P0 () { int r = 300; } locations [0:r]")).To(Equal(`[{"0:r":44}]`))
	})

	It("keep a dependency that passes through a pointer", func() {
		load := parse(typed("int", "int a = *y, r = *(x + (a ^ a));")).Program.Threads[0].Body[1]
		Expect(load.Index).To(Equal(program.Binary(program.OpXor, program.Use(0), program.Use(0))))
	})

	DescribeTable("warn",
		func(text, message string) { Expect(parse(text).Warnings).To(ConsistOf(ContainSubstring(message))) },
		byInput,
		Entry(nil, typed("atomic_int", "int r = *x; *x = 1;"), "t:4:9: warning: a plain access to an _Atomic object"),
		Entry(nil, typed("_Atomic(int*)", "int *r = *x;"), "a plain access to an _Atomic object"),
		Entry(nil, typed("u8", "int r;"), `the type "u8" is not known`),
		Entry(nil, inC("int r = *(t + 1);"), `an offset into "t" counts cells`),
		Entry(nil, inC("if (true) *x = 1;"), "herd7 takes it for a variable that is 0"),
		Entry(nil, inC("x = y; *x = 1;"), "write *x to assign the location"),
		Entry(nil, inC("atomic_load_explicit(x, memory_order_consume);"), "is read as memory_order_acquire"),
		Entry(nil, inC("int e; atomic_compare_exchange_strong(x, &e, *y);"), "only if the CAS succeeds"),
		Entry(nil, "C t { z = 1; } P0 (int* x) { *x = z; }", `"z" is not a parameter of P0`),
		Entry(nil, "C t { x = 256; } P0 (uint8_t* x) { }", widthWarning),
	)

	DescribeTable("refuse", func(body, message string) { refuses(inC(body), message) }, byInput,
		Entry(nil, "int a, *p = &a;", "the address of a local variable cannot be a value"),
		Entry(nil, "int r = x * 2;", `an address cannot be an operand of "*"`),
		Entry(nil, "int r = *5;", "expected a location, found the number 5"),
		Entry(nil, "*z = 1;", `location "z" is not a parameter`),
		Entry(nil, "int *p = &t[*x];", "only if its index is a constant"),
		Entry(nil, "int *p = t; p[1] = 0;", `may point into the array "t"`),
		Entry(nil, "while (*x) x = y;", `assigning the parameter "x" in a loop`),
		Entry(nil, "uint64_t a = -1; a /= 3;", `"/" is not supported on an unsigned 64-bit value`),
		Entry(nil, "int r = 1 + atomic_store(x, 1);", "this expression has no value"),
		Entry(nil, "x->next = 0;", `member "next" is not supported`),
		Entry(nil, "__atomic_compare_exchange_n(x, y, 1, *y, __ATOMIC_RELAXED, __ATOMIC_RELAXED);",
			"must be a constant"),
	)
})
