package generators

import (
	"cmp"
	"fmt"
	"iter"
	"slices"
	"strings"

	"github.com/lockstep-mm/lockstep/program"
)

// Exhaustive yields every program of the class that [Fragment.Class] describes,
// once up to the renaming of threads, locations and values. The smallest come
// first, and the order is always the same. Shape plays no part.
func (f Fragment) Exhaustive(size int) iter.Seq[*program.Program] {
	return func(yield func(*program.Program) bool) {
		e := enumeration{f: &f, yield: yield}
		for _, k := range []program.Kind{program.Write, program.Read, program.Update, program.Fence} {
			for _, m := range distinct(f.modes(k)) {
				e.labels = append(e.labels, slot{kind: k, mode: m})
			}
		}
		for n := 1; n <= size; n++ {
			for threads := 1; threads <= n; threads++ {
				if !e.split(n, threads, n) {
					return
				}
			}
		}
	}
}

// Class describes exactly the programs that [Fragment.Exhaustive] yields.
func (f Fragment) Class(size int) string {
	var kinds []string
	for k := program.Read; k <= program.Fence; k++ {
		if !f.has(k) {
			continue
		}
		var modes []string
		for _, m := range distinct(f.modes(k)) {
			modes = append(modes, m.String())
		}
		kinds = append(kinds, fmt.Sprintf("%s (%s)", kindNames[k], strings.Join(modes, ", ")))
	}
	class := fmt.Sprintf("straight-line programs of at most %d events in any number of threads, made of %s; ",
		size, cmp.Or(strings.Join(kinds, ", "), "nothing"))
	class += "each location starts at 0, is written, never gets the same value twice nor 0, " +
		"and has two accesses or an XCHG"
	if f.has(program.Fence) {
		class += "; each fence stands directly between two accesses"
	}
	if len(f.Forms) > 0 {
		class += "; no statement has a tag or is exclusive"
	}
	if f.Admits != nil {
		class += "; of these, the ones that meet the fragment's own restriction"
	}
	return class + "; once per renaming of threads, locations and values"
}

var kindNames = [...]string{
	program.Read: "loads", program.Write: "stores", program.Update: "XCHGs", program.Fence: "fences",
}

func distinct(modes []program.Mode) []program.Mode {
	return slices.Compact(slices.Sorted(slices.Values(modes)))
}

// A slot is one event of an enumerated program.
type slot struct {
	kind program.Kind
	mode program.Mode
	loc  int
}

// An enumeration fills threads of falling length with events, numbering
// locations and values by first use. That leaves only the order of equally long
// threads free, and of those orders it keeps the one that gives the least program.
// As yield does, split, fill and emit return false to stop.
type enumeration struct {
	f       *Fragment
	yield   func(*program.Program) bool
	labels  []slot // each kind and mode, with no location yet
	threads [][]slot
}

// split tries each way to share n events among so many more threads, none with
// more than longest.
func (e *enumeration) split(n, threads, longest int) bool {
	if threads == 0 {
		if n > 0 {
			return true // events are left over
		}
		return e.fill(0, 0, 0)
	}
	for length := 1; length <= min(n, longest); length++ {
		e.threads = append(e.threads, make([]slot, length))
		more := e.split(n-length, threads-1, length)
		e.threads = e.threads[:len(e.threads)-1]
		if !more {
			return false
		}
	}
	return true
}

// fill tries every event from position i of thread t on, with locs locations in use.
func (e *enumeration) fill(t, i, locs int) bool {
	switch {
	case t == len(e.threads):
		return e.emit(locs)
	case i == len(e.threads[t]):
		return e.fill(t+1, 0, locs)
	}
	body := e.threads[t]
	betweenAccesses := i > 0 && i < len(body)-1 && body[i-1].kind != program.Fence
	for _, s := range e.labels {
		body[i] = s
		if s.kind != program.Fence {
			for x := range locs + 1 { // each location in use, and a new one
				body[i].loc = x
				if !e.fill(t, i+1, max(locs, x+1)) {
					return false
				}
			}
		} else if betweenAccesses {
			if !e.fill(t, i+1, locs) {
				return false
			}
		}
	}
	return true
}

// emit yields the program of the filled threads, if it is in the class.
func (e *enumeration) emit(locs int) bool {
	for x := range locs {
		if !e.matters(x) {
			return true
		}
	}
	if e.hasLesserOrder(0, 0, make([]int, 0, locs)) {
		return true
	}
	d := &draft{Fragment: e.f, locs: make([]location, locs)}
	for _, body := range e.threads {
		t := d.newThread(make([]program.Stmt, len(body))...)
		for i, ev := range body {
			s := &t.body[i]
			*s = program.Stmt{Command: commandOf[ev.kind], Mode: ev.mode, Loc: program.Loc(ev.loc)}
			d.assignOperands(t, s)
		}
	}
	p := d.program()
	if !e.f.Contains(p) {
		return true
	}
	return e.yield(p)
}

// matters reports whether x is written, and has two accesses or an update. An
// update counts by itself because some models order other accesses around it.
func (e *enumeration) matters(x int) bool {
	var count [program.Fence + 1]int
	for _, body := range e.threads {
		for _, s := range body {
			if s.loc == x {
				count[s.kind]++
			}
		}
	}
	return count[program.Update] > 0 || count[program.Write] > 0 && count[program.Write]+count[program.Read] > 1
}

// hasLesserOrder reports whether another order of the threads gives a lesser
// program. The first t places of that order are taken: by the threads whose bits
// are set in used, which spell the same as the first t threads do. seen lists
// their locations by first use.
func (e *enumeration) hasLesserOrder(t int, used uint64, seen []int) bool {
	if t == len(e.threads) {
		return false
	}
	for u, body := range e.threads {
		if used&(1<<u) != 0 || len(body) != len(e.threads[t]) {
			continue
		}
		order, seenNow := compareRenumbered(body, e.threads[t], seen)
		if order < 0 || order == 0 && e.hasLesserOrder(t+1, used|1<<u, seenNow) {
			return true
		}
	}
	return false
}

// compareRenumbered compares a, with its locations numbered by first use, to b.
// It returns seen with the locations that it met added.
func compareRenumbered(a, b []slot, seen []int) (int, []int) {
	for i, s := range a {
		if s.kind != program.Fence {
			if !slices.Contains(seen, s.loc) {
				seen = append(seen, s.loc)
			}
			s.loc = slices.Index(seen, s.loc)
		}
		// Kinds are compared in reverse, so that writers come before readers.
		order := cmp.Or(cmp.Compare(b[i].kind, s.kind), cmp.Compare(s.mode, b[i].mode), s.loc-b[i].loc)
		if order != 0 {
			return order, seen
		}
	}
	return 0, seen
}
