package threads

import (
	"slices"
	"sync"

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

var tables = sync.Pool{New: func() any { return &table{buckets: make([]*State, firstBuckets)} }}

const firstBuckets = 32

// release lets a later search reuse the memory of t, if t is still small.
func (t *table) release() {
	if len(t.buckets) > firstBuckets {
		return
	}
	clear(t.buckets)
	t.size, t.options = 0, program.Options{}
	t.states.reset()
	t.values.reset()
	t.transitions.reset()
	t.answers.reset()
	tables.Put(t)
}

// slab hands out parts of larger allocations, which are zero. Most programs have a few dozen
// states and are run once, so what counts is making few allocations.
type slab[T any] []T // the parts taken so far, of the last allocation

const slabSize = 32

func (s *slab[T]) take(n int) []T {
	if cap(*s)-len(*s) < n {
		*s = make([]T, 0, n*slabSize)
	}
	from := len(*s)
	*s = (*s)[:from+n]
	return (*s)[from : from+n : from+n]
}

// reset takes back all the parts of the last allocation.
func (s *slab[T]) reset() {
	clear(*s)
	*s = (*s)[:0]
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
