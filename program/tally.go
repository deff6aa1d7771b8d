package program

import (
	"hash/maphash"
	"strings"
)

// tally is a hash table that counts outcomes. It keeps them in the order of their
// arrival, which a search leaves nearly sorted. BenchmarkTally compares it with a map.
type tally struct {
	entries []entry
	slots   []uint32         // open addressing: 0, or 1 + an index of entries; the length is a power of two
	block   *strings.Builder // holds the newest outcomes end to end
}

type entry struct {
	outcome Outcome
	count   int
}

const (
	firstSlots           = 16
	firstBlock, maxBlock = 1 << 7, 1 << 16
)

var tallySeed = maphash.MakeSeed()

// find returns the slot that holds key, or else the free one for it.
func find[Key Outcome | []byte](t *tally, key Key, hash uint64) *uint32 {
	mask := uint64(len(t.slots) - 1)
	for at := hash; ; at++ {
		slot := &t.slots[at&mask]
		if *slot == 0 || string(t.entries[*slot-1].outcome) == string(key) {
			return slot
		}
	}
}

// of is the count of o.
func (t *tally) of(o Outcome) int {
	if t.slots == nil {
		return 0
	}
	slot := *find(t, o, maphash.String(tallySeed, string(o)))
	if slot == 0 {
		return 0
	}
	return t.entries[slot-1].count
}

// add adds n to the count of the outcome whose bytes are key.
func (t *tally) add(key []byte, n int) {
	if t.slots == nil {
		t.grow()
	}
	hash := maphash.Bytes(tallySeed, key)
	slot := find(t, key, hash)
	if *slot == 0 {
		if len(t.entries) == cap(t.entries) {
			t.grow()
			slot = find(t, key, hash)
		}
		t.entries = append(t.entries, entry{outcome: t.store(key)})
		*slot = uint32(len(t.entries))
	}
	t.entries[*slot-1].count += n
}

// grow doubles the room. The slots are never more than half full.
func (t *tally) grow() {
	t.slots = make([]uint32, max(firstSlots, 2*len(t.slots)))
	t.entries = append(make([]entry, 0, len(t.slots)/2), t.entries...)
	mask := uint64(len(t.slots) - 1)
	for i, e := range t.entries {
		at := maphash.String(tallySeed, string(e.outcome))
		for t.slots[at&mask] != 0 {
			at++
		}
		t.slots[at&mask] = uint32(i + 1)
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
