package program

import (
	"cmp"
	"hash/maphash"
	"iter"
	"slices"
	"strings"
)

// tally counts outcomes, and keeps them in the order of their arrival. A depth-first search
// often gives them sorted, and for as long as it does, the list is all that is needed. The
// first one out of order brings a hash table. BenchmarkTally compares both with a map.
type tally struct {
	entries []entry
	// slots is nil while entries are sorted. It is open-addressed, and its length is a power
	// of two. A slot is 0, or has 1 + an index of entries in the bits below that power, and
	// bits of the entry's hash above them, so that a probe seldom has to look at an entry.
	slots []uint32
	block *strings.Builder // holds the newest outcomes end to end
}

type entry struct {
	outcome Outcome
	count   int
}

func (e entry) compare(o Outcome) int { return cmp.Compare(e.outcome, o) }

const (
	firstEntries         = 8 // a power of two
	firstBlock, maxBlock = 1 << 7, 1 << 16
)

var tallySeed = maphash.MakeSeed()

// Counts yields the outcomes in order, each with its [Result.Count].
func (r *Result) Counts() iter.Seq2[Outcome, int] {
	return func(yield func(Outcome, int) bool) {
		for _, e := range r.counts.sorted() {
			if !yield(e.outcome, e.count) {
				return
			}
		}
	}
}

// sorted returns the entries in the order of their outcomes. They are not to be changed.
func (t *tally) sorted() []entry {
	if t.slots == nil {
		return t.entries
	}
	entries := slices.Clone(t.entries)
	slices.SortFunc(entries, func(a, b entry) int { return a.compare(b.outcome) })
	return entries
}

// of is the count of o.
func (t *tally) of(o Outcome) int {
	var e *entry
	if t.slots != nil {
		e = find(t, o, maphash.String(tallySeed, string(o)))
	} else if i, found := slices.BinarySearchFunc(t.entries, o, entry.compare); found {
		e = &t.entries[i]
	}
	if e == nil {
		return 0
	}
	return e.count
}

// add adds n to the count of the outcome whose bytes are key.
func (t *tally) add(key []byte, n int) {
	if t.slots == nil {
		switch last := len(t.entries) - 1; {
		case last < 0 || string(t.entries[last].outcome) < string(key):
			t.push(key, n)
			return
		case string(t.entries[last].outcome) == string(key):
			t.entries[last].count += n
			return
		}
		t.index()
	}
	hash := maphash.Bytes(tallySeed, key)
	if e := find(t, key, hash); e != nil {
		e.count += n
		return
	}
	t.push(key, n)
	if 2*len(t.entries) > len(t.slots) {
		t.index()
	} else {
		t.enter(len(t.entries)-1, hash)
	}
}

// push appends an entry. It doubles the room, where append would copy a long list more often.
func (t *tally) push(key []byte, n int) {
	if len(t.entries) == cap(t.entries) {
		t.entries = append(make([]entry, 0, max(firstEntries, 2*len(t.entries))), t.entries...)
	}
	t.entries = append(t.entries, entry{t.store(key), n})
}

// find looks key up in the slots, and returns its entry or nil.
func find[Key Outcome | []byte](t *tally, key Key, hash uint64) *entry {
	mask := uint32(len(t.slots) - 1)
	for at := uint32(hash >> 32); t.slots[at&mask] != 0; at++ {
		if slot := t.slots[at&mask]; slot&^mask == uint32(hash)&^mask {
			if e := &t.entries[slot&mask-1]; string(e.outcome) == string(key) {
				return e
			}
		}
	}
	return nil
}

// enter gives entry i a slot.
func (t *tally) enter(i int, hash uint64) {
	mask, at := uint32(len(t.slots)-1), uint32(hash>>32)
	for t.slots[at&mask] != 0 {
		at++
	}
	t.slots[at&mask] = uint32(hash)&^mask | uint32(i+1)
}

// index makes the slots anew, so that they are at most half full until entries has to grow.
func (t *tally) index() {
	t.slots = make([]uint32, 2*cap(t.entries))
	for i, e := range t.entries {
		t.enter(i, maphash.String(tallySeed, string(e.outcome)))
	}
}

// store returns a copy of key, which shares its allocation with other outcomes.
func (t *tally) store(key []byte) Outcome {
	if t.block == nil || t.block.Cap()-t.block.Len() < len(key) {
		size := min(max(firstBlock, len(key)*len(t.entries)), maxBlock) // room for as many again
		t.block = new(strings.Builder)
		t.block.Grow(max(size, len(key)))
	}
	t.block.Write(key)
	return Outcome(t.block.String()[t.block.Len()-len(key):])
}
