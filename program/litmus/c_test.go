package litmus_test

import (
	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"
)

// inC is a test whose one thread has the given body.
func inC(body string) string {
	return "C t\n{ [x] = 1; int t[3] = {5, 6, 7}; }\nP0 (volatile int* x, int *y, int t[]) {\n" + body + "\n}\n"
}

// byInput names an entry of a table after the first of its two strings.
func byInput(input, _ string) string { return input }

var _ = Describe("the C reader", func() {
	DescribeTable("translates",
		func(body, want string) { Expect(threads(inC(body))).To(Equal("{ " + want + " }")) },
		byInput,
		Entry(nil, "int r = *x; *y = r; *x;", "r := x.na; y.na := r; _ := x.na"),
		Entry(nil, "int r = atomic_load_explicit(x, memory_order_acquire);", "r := x.acq"),
		Entry(nil, "atomic_store(&x, 2); (void)atomic_load(y);", "x.sc := 2; _ := y.sc"),
		Entry(nil, "atomic_fetch_sub_explicit(x, 2, memory_order_acq_rel);", "FAA.acq_rel(x, -2)"),
		Entry(nil, "int r = 1 + atomic_exchange(x, 2);", "_t0 := XCHG.sc(x, 2); r := 1 + _t0"),
		Entry(nil, "atomic_thread_fence(memory_order_relaxed); atomic_thread_fence(memory_order_release);",
			"fence.rlx; fence.rel"),
		Entry(nil,
			"int r = atomic_compare_exchange_strong_explicit(x, y, 2, memory_order_acquire, memory_order_relaxed);",
			"_t0 := y.na; r, _t1 := CAS.acq.rlx(x, _t0, 2); if !r { y.na := _t1 }"),
		Entry(nil, "int e = 0; atomic_compare_exchange_weak(x, &e, 2);", "e := 0; _, e := WCAS.sc(x, e, 2)"),
		Entry(nil, "mtx_lock(x); unlock(x);", "lock(x); unlock(x)"),
		Entry(nil, "if (*x) *y = 1; else if (0) ; else *y = 2;",
			"_t0 := x.na; if _t0 { y.na := 1 } else { if 0 { } else { y.na := 2 } }"),
		Entry(nil, "int r; while ((r = atomic_load(x)) == 0) {}", "r := x.sc; while r = 0 { r := x.sc }"),
		Entry(nil, "int r = 0; r = r && *x;", "r := 0; if r { _t0 := x.na }; r := r && _t0"),
		Entry(nil, "int r = t[1]; atomic_store(t + r, 0); *(t + 2) = 1;", "r := t[1].na; t[r].sc := 0; t[2].na := 1"),
		Entry(nil, "int r = *((int*)((char*)t + 8));", "r := t[2].na"),
		Entry(nil, "(* 1) no *) (*x)++; (*no*) /* (* */ // }", "_t0 := x.na; x.na := _t0 + 1"),
		Entry(nil, "int x = *x; *y = x;", "x_1 := x.na; y.na := x_1"),
	)

	DescribeTable("computes",
		func(body, r string) {
			Expect(states(inC(body) + "locations [0:r]")).To(Equal(`[{"0:r":` + r + `}]`))
		},
		EntryDescription("%s as %s"),
		Entry(nil, "int r;", "0"),
		Entry(nil, "int r = 2 & 1 == 0;", "0"),
		Entry(nil, "long r = ~1 + (1 << 3u) - -1;", "7"),
		Entry(nil, "int a = 1, r = a++; r += 10 * ++a;", "31"),
		Entry(nil, "int r = *x ? t[2] : t[0];", "7"),
		Entry(nil, "int r = 1 || (*x = 5); r += *x;", "2"),
		Entry(nil, "int e = 4; int r = e + atomic_compare_exchange_strong(x, &e, 9); r = 10 * r + e;", "41"),
		Entry(nil, "int r = 0; for (int i = 0; i < 2; i++) r += t[i];", "11"),
		Entry(nil, "int r = 0; do r++; while (0);", "1"),
		Entry(nil, "int r = 0; while (1) { if (++r == 2) break; r += 0; *x = 9; } r += *x;", "11"),
		Entry(nil, "int r = 0; for (int i = 0; i < 2; ++i) { if (!i) continue; r += 3; }", "3"),
		Entry(nil, "int e = 0; while (!atomic_compare_exchange_strong(x, &e, e + 5)); int r = *x;", "6"),
	)

	It("warns of accesses that C does not order, and of no others", func() {
		Expect(threads(inC("int r = *x - *y;"))).To(Equal("{ _t0 := x.na; _t1 := y.na; r := _t0 - _t1 }"))
		Expect(parse(inC("int r = *x - *y;")).Warnings).To(ConsistOf(HavePrefix("t:4:14: warning: C does not order")))
		Expect(parse(inC("*x = *y; int r = *x && *y; atomic_store(x, *y + 1);")).Warnings).To(BeEmpty())
	})

	It("takes what herd7's files put around the threads", func() {
		test := parse(`
C a+b.litmus (alias) "a { here"
Key=value {
(* { (* exists *) *)
some words
{ [x] = 1; y = 2
 _Atomic int z = ATOMIC_VAR_INIT(3); [t[0]] = 4; t[1] = 5; 0:r = 6 };
P0 (const int* x, int *w) { }
regions: x:PROP
locations [w; t; 0:r;]
~ exists ([x]=2 \/ y != 2 /\ ~z=3);
<< show 0 >>`)
		Expect(test.Name).To(Equal("a+b"))
		Expect(string(judge(test).StatesJSON())).To(Equal(`[{"0:r":6,"w":0,"x":1,"y":2,"z":3,"t[0]":4,"t[1]":5}]`))
		Expect(judge(test).Ok).To(BeTrue())
	})

	It("ends a comment that is never closed at the initial state", func() {
		Expect(threads("C t\n(* words\n{ }\nP0 (int* x) { *x = 1; }")).To(Equal("{ x.na := 1 }"))
	})

	It("observes nothing without a condition", func() { Expect(states(inC("int r = *x;"))).To(Equal("[{}]")) })

	DescribeTable("refuses", func(body, message string) { refuses(inC(body), message) }, byInput,
		Entry(nil, "atomic_load_explicit(x, memory_order_acquir);",
			`t:4:25: unknown memory order "memory_order_acquir"; did you mean "memory_order_acquire"?`),
		Entry(nil, "atomic_store_explicit(x, 1, memory_order_acquire);", "a store cannot have memory_order_acquire"),
		Entry(nil, "atomic_stor(x, 1);", `did you mean "atomic_store"?`),
		Entry(nil, "int r = READ_ONCE(*x);", `function "READ_ONCE" is not supported`),
		Entry(nil, "int r = *z;", `location "z" is not a parameter of P0`),
		Entry(nil, "int r1 = r2;", `unknown variable "r2"`),
		Entry(nil, "t[3] = 0;", `index 3 is outside "t"`),
		Entry(nil, "1 = 2;", "only a variable or a location can be assigned"),
		Entry(nil, "break;", "outside any loop"),
		Entry(nil, "goto end;", `"goto" is not supported`),
		Entry(nil, "*x = 1", `t:5:1: expected ";", found "}"`),
		Entry(nil, "} P2 () {", "expected thread P1"),
		Entry(nil, "int r; } exists (r = 0) {", "for the register, write 0:r"),
	)
})
