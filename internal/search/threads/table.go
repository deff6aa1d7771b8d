package threads

import (
	"slices"

	"github.com/lockstep-mm/lockstep/program"
)

// table holds the states of all the threads of one program. Most programs have
// a few dozen and are run once, so what counts is making few allocations.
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

// slab hands out parts of larger allocations.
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
func (t *thread) intern(pc int, store []program.Value) *State {
	bucket := t.bucket(pc, store)
	for s := *bucket; s != nil; s = s.next {
		if s.thread == t && s.PC == pc && slices.Equal(s.Store, store) {
			return s
		}
	}
	s := &t.states.take(1)[0]
	s.Instr, s.PC, s.Store, s.Status = t.code.Instrs[pc], pc, t.values.take(len(store)), t.code.Status(pc, store)
	copy(s.Store, store)
	if s.Accesses() {
		s.At = s.Address(store)
	}
	s.id, s.thread, s.next, *bucket = t.count, t, *bucket, s
	t.count++
	t.size++
	if t.size > 2*len(t.buckets) {
		t.grow()
	}
	return s
}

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
			bucket, next := t.bucket(s.PC, s.Store), s.next
			s.next, *bucket = *bucket, s
			s = next
		}
	}
}
