package threads

// Where po ∪ rf may have a cycle, a cut can hide itself. In
//
//	{ a := x; while i < 3 * a { i := i + 1 }; y := 1 } || { b := y; x := b }
//
// the first thread is cut only if it reads 1, and it can read 1 only if it is not
// cut, and writes y. No execution has a cut, and yet one is lost.
//
// Take an execution that some thread's cut would shorten. If the events that lead
// to one of its cuts, by po ∪ rf, include none past a cut, they make a run that is
// cut, and a search finds it. If not, a cycle of po ∪ rf goes through a cut.

import (
	"slices"

	"github.com/lockstep-mm/lockstep/program"
)

// MayHideCut reports whether a coherent execution of p may have a cycle of po ∪ rf
// through a point where its thread would be cut. It errs towards yes.
func MayHideCut(p *program.Program, o program.Options) bool {
	cuts := o.MayCut(p)
	if cuts == nil {
		return false
	}
	var reads, writes []access
	var places []place
	for i, t := range p.Threads {
		for k := range t.Body {
			here := place{thread: i, index: k}
			if slices.Contains(cuts, &t.Body[k]) {
				places = append(places, here)
			}
			for s := range program.Walk(t.Body[k : k+1]) {
				if s.Reads() {
					reads = append(reads, access{s, here})
				}
				if s.Writes() {
					writes = append(writes, access{s, here})
				}
			}
		}
	}
	return slices.ContainsFunc(places, func(cut place) bool { return onCycle(cut, reads, writes) })
}

// A place is an outermost statement of a thread. What it contains may run in any order.
type place struct{ thread, index int }

func (a place) mayPrecede(b place) bool { return a.thread == b.thread && a.index <= b.index }

type access struct {
	*program.Stmt
	place
}

func overlap(a, b *program.Stmt) bool { return a.Reaches(b.Loc) || b.Reaches(a.Loc) }

func mayChangeLocation(a, b *program.Stmt) bool { return a.Loc != b.Loc || max(a.Len, b.Len) > 1 }

// onCycle reports whether a path may lead from a write after the cut, by rf between
// threads and po within them, to a read before it. Coherence rules out a cycle
// within one location, so the path must move to another, or end at another.
func onCycle(cut place, reads, writes []access) bool {
	var atWrite, atRead paths
	for _, w := range writes {
		if cut.mayPrecede(w.place) {
			atWrite.add(path{last: w})
		}
	}
	for len(atWrite.fresh) > 0 {
		for _, from := range atWrite.take() {
			for _, r := range reads {
				if r.thread != from.last.thread && overlap(r.Stmt, from.last.Stmt) {
					atRead.add(from.to(r))
				}
			}
		}
		for _, from := range atRead.take() {
			if from.moved && from.last.mayPrecede(cut) {
				return true
			}
			for _, w := range writes {
				if from.last.mayPrecede(w.place) {
					atWrite.add(from.to(w))
				}
			}
		}
	}
	return false
}

// A path is known by where it ends, and by whether it has changed location.
type path struct {
	last  access
	moved bool
}

func (p path) to(next access) path {
	return path{last: next, moved: p.moved || mayChangeLocation(p.last.Stmt, next.Stmt)}
}

// paths is a work list that takes each path once.
type paths struct {
	fresh []path
	seen  map[path]bool
}

func (ps *paths) add(p path) {
	if ps.seen == nil {
		ps.seen = map[path]bool{}
	}
	if !ps.seen[p] {
		ps.seen[p] = true
		ps.fresh = append(ps.fresh, p)
	}
}

func (ps *paths) take() []path {
	fresh := ps.fresh
	ps.fresh = nil
	return fresh
}
