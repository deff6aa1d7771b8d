package threads

import (
	"slices"

	"github.com/lockstep-mm/lockstep/program"
)

// table is a hash table of the states of all the threads of one program. Unlike
// a map, it needs no key to be made from a store. BenchmarkIntern compares the two.
type table struct {
	options program.Options
	buckets []*State // chained through State.next; the length is a power of two
	size    int
	scratch []program.Value

	states      slab[State]
	values      slab[program.Value]
	transitions slab[Transition]
	answers     slab[answer]
}

// slab hands out parts of larger allocations. Most programs have a few dozen
// states and are run once, so what counts is making few allocations.
type slab[T any] []T

const slabSize = 16

func (s *slab[T]) take(n int) []T {
	if len(*s) < n {
		*s = make([]T, n*slabSize)
	}
	part := (*s)[:n:n]
	*s = (*s)[n:]
	return part
}

// intern returns the state of t at pc with a copy of store.
func (t *thread) intern(pc int, store []program.Value, taint *taint) *State {
	bucket := t.bucket(pc, store)
	for s := *bucket; s != nil; s = s.next {
		if s.thread == t && s.PC == pc && slices.Equal(s.Store, store) && s.taint.equal(taint) {
			return s
		}
	}
	s := t.newState(pc, store)
	s.taint = taint
	s.next = *bucket
	*bucket = s
	t.size++
	if t.size > 2*len(t.buckets) {
		t.grow()
	}
	return s
}

func (t *thread) newState(pc int, store []program.Value) *State {
	s := &t.states.take(1)[0]
	s.Instr, s.PC = t.code.Instrs[pc], pc
	s.Store = t.values.take(len(store))
	copy(s.Store, store)
	s.Status = t.code.Status(pc, store)
	if s.Accesses() {
		s.At = s.Address(store)
	}
	s.thread = t
	s.id = t.count
	t.count++
	return s
}

// bucket returns the head of the chain for a state, by Fibonacci hashing.
func (t *table) bucket(pc int, store []program.Value) **State {
	const golden = 0x9e3779b97f4a7c15
	hash := uint64(pc) * golden
	for _, v := range store {
		hash = (hash ^ hash>>32 ^ uint64(v)) * golden
	}
	return &t.buckets[hash>>32&uint64(len(t.buckets)-1)]
}

func (t *table) grow() {
	old := t.buckets
	t.buckets = make([]*State, 4*len(old))
	for _, s := range old {
		for s != nil {
			next := s.next
			bucket := t.bucket(s.PC, s.Store)
			s.next = *bucket
			*bucket = s
			s = next
		}
	}
}
