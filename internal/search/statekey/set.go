package statekey

import (
	"bytes"
	"encoding/binary"
	"hash/maphash"
	"sync"
)

// Set is a set of keys, numbered from 0 as they come. It keeps them whole, so a hash collision
// loses nothing, and end to end in a few blocks, so the collector has no pointers to follow.
// BenchmarkSet compares it with a map.
type Set struct {
	slots  []slot // open addressing; the length is a power of two
	blocks [][]byte
	n      int
}

// slot locates a key, which stands in a block between its length and its number.
type slot struct {
	hash          uint32 // never 0, except in a free slot
	block, offset uint32
}

const (
	firstSlots = 256
	firstBlock = 1 << 14
	keptBlock  = 1 << 18 // the largest that is reused
	maxBlock   = 1 << 24
)

var (
	seed = maphash.MakeSeed()
	sets = sync.Pool{New: func() any {
		return &Set{slots: make([]slot, firstSlots), blocks: [][]byte{make([]byte, 0, firstBlock)}}
	}}
)

// NewSet returns an empty set.
func NewSet() *Set { return sets.Get().(*Set) }

// Release lets a later [NewSet] reuse the memory of s, if s is still small.
func (s *Set) Release() {
	block := s.blocks[len(s.blocks)-1]
	if cap(block) > keptBlock {
		return
	}
	if 8*s.n < len(s.slots) { // the next search is likely to be of the same size, and the slots must be cleared
		s.slots = s.slots[:max(len(s.slots)/2, firstSlots)]
	}
	clear(s.slots)
	clear(s.blocks)
	s.blocks = append(s.blocks[:0], block[:0])
	s.n = 0
	sets.Put(s)
}

// Len is the number of keys.
func (s *Set) Len() int { return s.n }

// find returns the hash of key, and its slot or else the free one where it belongs.
func (s *Set) find(key []byte) (hash, i uint32) {
	hash = max(uint32(maphash.Bytes(seed, key)), 1)
	mask := uint32(len(s.slots) - 1)
	for i = hash & mask; s.slots[i].hash != 0; i = (i + 1) & mask {
		if s.slots[i].hash == hash && s.holds(s.slots[i], key) {
			break
		}
	}
	return hash, i
}

// Has reports whether key is in the set.
func (s *Set) Has(key []byte) bool {
	_, i := s.find(key)
	return s.slots[i].hash != 0
}

// Add puts a copy of key in the set, and reports whether it is new.
func (s *Set) Add(key []byte) bool {
	hash, i := s.find(key)
	if s.slots[i].hash != 0 {
		return false
	}
	s.put(i, hash, key)
	return true
}

// Number is Add, and also returns how many keys came before this one.
func (s *Set) Number(key []byte) (n int, isNew bool) {
	hash, i := s.find(key)
	if s.slots[i].hash != 0 {
		_, rest := s.entry(s.slots[i])
		number, _ := binary.Uvarint(rest)
		return int(number), false
	}
	s.put(i, hash, key)
	return s.n - 1, true
}

// put gives the free slot i to key.
func (s *Set) put(i, hash uint32, key []byte) {
	s.slots[i] = s.store(hash, key)
	s.n++
	if 4*s.n > 3*len(s.slots) {
		s.grow()
	}
}

func (s *Set) holds(at slot, key []byte) bool {
	stored, _ := s.entry(at)
	return bytes.Equal(stored, key)
}

// entry returns the key of a slot, and what follows it.
func (s *Set) entry(at slot) (key, rest []byte) {
	rest = s.blocks[at.block][at.offset:]
	size, n := binary.Uvarint(rest)
	return rest[n:][:size], rest[n:][size:]
}

// store copies key to the last block, or to a new one if that is full.
func (s *Set) store(hash uint32, key []byte) slot {
	last := len(s.blocks) - 1
	need := len(key) + 2*binary.MaxVarintLen32
	if b := s.blocks[last]; len(b)+need > cap(b) {
		s.blocks = append(s.blocks, make([]byte, 0, max(need, min(2*cap(b), maxBlock))))
		last++
	}
	b := s.blocks[last]
	s.blocks[last] = binary.AppendUvarint(append(binary.AppendUvarint(b, uint64(len(key))), key...), uint64(s.n))
	return slot{hash, uint32(last), uint32(len(b))}
}

func (s *Set) grow() {
	slots := make([]slot, 2*len(s.slots))
	mask := uint32(len(slots) - 1)
	for _, at := range s.slots {
		if at.hash == 0 {
			continue
		}
		i := at.hash & mask
		for slots[i].hash != 0 {
			i = (i + 1) & mask
		}
		slots[i] = at
	}
	s.slots = slots
}
