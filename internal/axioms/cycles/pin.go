package cycles

// An outcome shows rf, since values are distinct, but of mo only the last writes. So a
// model that forbids a graph may still allow its outcome, with another mo.

import (
	"slices"

	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
	"github.com/lockstep-mm/lockstep/internal/form"
	"github.com/lockstep-mm/lockstep/program"
)

// pin returns x, or x with more reads, such that strict forbids its outcome and lax
// allows it. It returns nil if it finds none of at most size events.
func (w *worker) pin(x execution, strict, lax *algebra.Model, size int) execution {
	const mostObservers = 4
	for range mostObservers + 1 {
		other := w.lookalike(x, strict)
		if other == nil {
			return x
		}
		first, second := swapped(x, other)
		var next execution
		for _, observe := range []observer{byUpdate, byReads, byOwnRead} {
			y, z := observe(x, first, second, &w.language), observe(other, first, second, &w.language)
			if y != nil && y.size() <= size && len(y) <= width &&
				w.ask(lax, y) == allowed && w.ask(strict, y) == forbidden && w.ask(strict, z) == forbidden {
				next = y
				break
			}
		}
		if next == nil {
			return nil
		}
		x = next
	}
	return nil
}

// lookalike returns an execution with the outcome of x that m does not forbid, or nil.
// It tries only so many.
func (w *worker) lookalike(x execution, m *algebra.Model) execution {
	var hidden []int // the writes that are not last
	for e := range x {
		if x[e].writes() && x.earlierWrites(e).len()+1 < x.writesTo(x[e].location).len() {
			hidden = append(hidden, e)
		}
	}
	y, tries := slices.Clone(x), 200
	var permute func(rest []int) bool
	permute = func(rest []int) bool {
		if len(rest) == 0 {
			tries--
			v := w.ask(m, y)
			return v == allowed || v == racy
		}
		for _, e := range rest {
			if a, b := &y[rest[0]], &y[e]; a.location == b.location && tries > 0 {
				a.rank, b.rank = b.rank, a.rank
				if permute(rest[1:]) {
					return true
				}
				a.rank, b.rank = b.rank, a.rank
			}
		}
		return false
	}
	if permute(hidden) && !slices.Equal(x, y) {
		return y
	}
	return nil
}

// swapped returns two writes that are neighbours in the mo of x, and the other way round in y.
func swapped(x, y execution) (first, second int) {
	for e := range x {
		if x[e].writes() {
			if before := x.predecessor(e); before != none && y[before].rank > y[e].rank {
				first, second = before, e
			}
		}
	}
	return first, second
}

// An observer returns a copy of x whose outcome shows that first is before second in mo, or nil.
type observer func(x execution, first, second int, l *Language) execution

// byUpdate makes second an update that reads first.
func byUpdate(x execution, first, second int, l *Language) execution {
	if x[second].kind != program.Write || form.Special(x[second].form) ||
		!slices.Contains(l.modes(program.Update), x[second].mode) {
		return nil
	}
	y := slices.Clone(x)
	y[second].kind, y[second].source = program.Update, first
	return y
}

// byReads adds a thread that reads one and then the other.
func byReads(x execution, first, second int, l *Language) execution {
	modes := slices.DeleteFunc(l.modes(program.Read), func(m program.Mode) bool { return m == program.NA })
	if len(modes) == 0 {
		return nil
	}
	read := event{kind: program.Read, mode: modes[0], thread: -len(x), location: x[first].location}
	y := append(slices.Clone(x), read, read)
	y[len(x)].source, y[len(x)+1].source = first, second
	return y
}

// byOwnRead has the thread of first end by reading second. That serves a
// model in which two reads need not agree with mo.
func byOwnRead(x execution, first, second int, l *Language) execution {
	y := byReads(x, second, second, l)
	if y == nil {
		return nil
	}
	y[len(x)].thread = x[first].thread
	return y[:len(x)+1]
}
