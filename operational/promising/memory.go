package promising

import (
	"slices"

	"github.com/lockstep-mm/lockstep/program"
)

// message is ⟨x : val @ (from, to], released⟩, where x and to are its place in memory.
type message struct {
	val      program.Value
	released View
	promiser int32 // the thread that has yet to fulfil it, or nobody
	glued    bool  // from is the previous message's to, so nothing fits between them
	unknown  bool  // a message of a future memory, which might as well hold any other value
}

// nobody stands in place of a thread's number.
const nobody = -1

// memory holds a cell for each location: its messages, in order. It is never changed.
type memory [][]message

func initialMemory(values []program.Value) memory {
	mem := make(memory, len(values))
	for x, v := range values {
		mem[x] = []message{{val: v, promiser: nobody}}
	}
	return mem
}

// opKind is how a message gets its place.
type opKind uint8

const (
	opAdd   opKind = iota // in a gap
	opSplit               // in the front of one of the thread's promises
	opLower               // instead of one of its promises, with the same value and no greater view
)

// slot is a place for a message: the timestamp that it will have, and how.
type slot struct {
	ts timestamp
	op opKind
}

// slots appends the places in which thread id can put a message at x@ts.
func (mem memory) slots(out []slot, id int32, x program.Loc, ts timestamp) []slot {
	cell := mem[x]
	if int(ts) == len(cell) {
		return append(out, slot{ts, opAdd})
	}
	if !cell[ts].glued {
		out = append(out, slot{ts, opAdd})
	}
	if cell[ts].promiser == id {
		out = append(out, slot{ts, opSplit}, slot{ts, opLower})
	}
	return out
}

// add puts m in the gap below x@ts, or last.
func (mem memory) add(x program.Loc, ts timestamp, m message) memory {
	next := slices.Clone(mem)
	if int(ts) < len(mem[x]) {
		next.renumber(shift{x, ts})
	}
	next[x] = slices.Concat(next[x][:ts], []message{m}, next[x][ts:])
	return next
}

// split gives m the front of the interval of x@ts.
func (mem memory) split(x program.Loc, ts timestamp, m message) memory {
	m.glued = mem[x][ts].glued
	next := mem.add(x, ts, m)
	next[x][ts+1].glued = true
	return next
}

// lower replaces x@ts by m, if m has its value and releases no more.
func (mem memory) lower(x program.Loc, ts timestamp, m message) (memory, bool) {
	old := mem[x][ts]
	if m.val != old.val || !m.released.le(old.released) {
		return nil, false
	}
	m.glued = m.glued || old.glued
	return mem.with(x, ts, m), true
}

// op puts m in the slot. The view of m is in the timestamps of the result.
func (mem memory) op(x program.Loc, at slot, m message) (memory, bool) {
	switch at.op {
	case opAdd:
		return mem.add(x, at.ts, m), true
	case opSplit:
		return mem.split(x, at.ts, m), true
	}
	return mem.lower(x, at.ts, m)
}

// nonsynch lowers the promises of thread id to x until they release nothing.
func (mem memory) nonsynch(id int32, x program.Loc) memory {
	for ts, m := range mem[x] {
		if m.promiser == id && !m.released.none() {
			m.released = View{}
			mem = mem.with(x, timestamp(ts), m)
		}
	}
	return mem
}

// glue closes the gap below x@ts.
func (mem memory) glue(x program.Loc, ts timestamp) memory {
	m := mem[x][ts]
	m.glued = true
	return mem.with(x, ts, m)
}

// with replaces x@ts by m.
func (mem memory) with(x program.Loc, ts timestamp, m message) memory {
	next := slices.Clone(mem)
	next[x] = slices.Clone(mem[x])
	next[x][ts] = m
	return next
}

// renumber shifts the views in mem, in place. mem must be a fresh copy; the cells
// that it shares with the original are copied before they change.
func (mem memory) renumber(s shift) {
	for x, cell := range mem {
		if slices.ContainsFunc(cell, func(m message) bool { return s.moves(m.released) }) {
			mem[x] = slices.Clone(cell)
			for ts := range cell {
				mem[x][ts].released = s.view(cell[ts].released)
			}
		}
	}
}

// maxTimeMap is the timestamp of each location's last message.
func (mem memory) maxTimeMap() TimeMap {
	m := make([]byte, len(mem))
	for x, cell := range mem {
		m[x] = timestamp(len(cell) - 1)
	}
	return TimeMap(m)
}

// closedViews lists the views that a message at x@ts can release. Those in which
// Pln lags behind Rlx are listed only if the program has plain reads.
func (mem memory) closedViews(x program.Loc, ts timestamp, plainReads bool) []View {
	own := bottom(len(mem)).with(x, ts)
	views := []View{{own, own}}
	for y := range program.Loc(len(mem)) {
		if y == x {
			continue
		}
		for _, v := range views { // those so far, which have y at 0
			for rlx := 1; rlx < len(mem[y]); rlx++ {
				lowest := rlx
				if plainReads {
					lowest = 0
				}
				for pln := rlx; pln >= lowest; pln-- {
					views = append(views, View{v.Pln.with(y, timestamp(pln)), v.Rlx.with(y, timestamp(rlx))})
				}
			}
		}
	}
	return views
}
