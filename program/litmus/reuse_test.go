package litmus_test

import (
	"maps"
	"runtime"
	"slices"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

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
	read := func(text string) (r reading) {
		r.test, r.err = litmus.Parse("t", []byte(text))
		return r
	}

	It("reads a test as a new reader does, and leaves the one before it as it was", func() {
		texts := append(slices.Sorted(maps.Values(samples)), clashing...)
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
	})
})
