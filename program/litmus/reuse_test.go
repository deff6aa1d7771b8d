package litmus_test

import (
	"maps"
	"runtime"
	"slices"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus"
)

// clashing are tests that use the same names in other ways, or give the same warning.
var clashing = []string{
	"C t\n{}\nP0(char* x) { char r = 300; *x = 200; }\nexists 0:r=44 /\\ x=200",
	"C t\n{}\nP0(long* x) { long r = 300; *x = 200; }\nexists 0:r=44 /\\ x=200",
	"C t\n{ x = 1; }\nP0(int* y) { int s = *x; *y = x; }\nexists 0:s=1",
	"C t\n{}\nP0(int* y) { *y = r; }\nexists y=1",
	"C t\n{}\nP0(int* x) { int r = atomic_load_explicit(x, memory_order_consume); }\nexists 0:r=1",
	"C t\n{}\nP0(int* x) { atomic_fetch_add(x, atomic_load(x) +",
	"C t\n{}\nP0(int* x, int* y) { atomic_store(x, atomic_exchange(y, atomic_load(x))); }\nP1() {}\nexists x=1",
	"C t\n{ char 0:r; }\nP0() { int r = 300; }\nexists 0:r=44",
	"shared x\n{ r := x }\nexists r = 300 /\\ x = 200",
}

// clashingInKernel are such tests for [kernelDef].
var clashingInKernel = []string{
	inKernel("hold(l); put(*x, 2); drop(l);") + "exists x=2",
	inKernel("hold(x);"),
	inKernel("int r = get(*x); if (r) { r = open(s); } r = open(s);") + "exists 0:r=1",
	inKernel("put_full(x, swap(x, twice(get(*x)))); put(*x,"),
	"C t\n{}\nP0(int* x) { *x = 2; }\nexists x=2",
}

// emptyPools takes two collections, since a pool's content outlives one.
func emptyPools() {
	runtime.GC()
	runtime.GC()
}

var _ = Describe("A reader that keeps its storage", func() {
	type reading struct {
		test *litmus.Test
		err  error
	}
	readsAfresh := func(m *litmus.Macros, texts []string) {
		read := func(text string) (r reading) {
			r.test, r.err = m.Parse("t", []byte(text))
			return r
		}
		fresh := map[string]reading{}
		for _, text := range texts {
			emptyPools()
			fresh[text] = read(text)
		}
		emptyPools()
		for _, first := range texts {
			for _, second := range texts {
				before, after := read(first), read(second)
				Expect(after).To(Equal(fresh[second]), "%s\nafter\n%s", second, first)
				Expect(before).To(Equal(fresh[first]), "%s\nbefore\n%s", first, second)
			}
		}
	}

	It("reads a test as a new reader does, and leaves the one before it as it was", func() {
		readsAfresh(nil, append(slices.Sorted(maps.Values(samples)), clashing...))
	})

	It("does so with macros", func() { readsAfresh(macros(kernelDef), clashingInKernel) })

	It("leaves the macros that it has read as they were", func() {
		m := macros(kernelDef)
		want := macros(kernelDef).Statements()
		for _, text := range clashingInKernel {
			_, _ = m.Parse("t", []byte(text))
		}
		Expect(m.Statements()).To(And(Equal(want), ContainElement(HaveField("Command", program.Lock))))
	})
})
