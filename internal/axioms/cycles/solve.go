package cycles

// From a sketch to an execution. Nodes share a thread or a location only if they must.

import (
	"slices"

	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
)

// A solution gives each node of a sketch its label and its event.
type solution struct {
	*derivation
	labelOf, eventOf []int // by node; the event of an initial write is none
}

// solve returns an execution of at most size events that meets the sketch, or nil.
func (s *solution) solve(size int) execution {
	if !s.chooseLabels() {
		return nil
	}
	owners := s.numberEvents(min(size, width))
	if len(owners) == 0 || !s.arrange(owners) || !s.meetsTables() {
		return nil
	}
	x := make(execution, len(owners))
	for _, n := range owners {
		l := s.labels[s.labelOf[n]]
		e := event{kind: l.kind, mode: l.mode, form: l.form, failed: l.role == failedCAS, source: unsettled}
		e.thread, e.location = s.class(sameThread, n), s.class(sameLocation, n)
		if source := s.nodes[n].source; source != none {
			e.source = s.event(source)
		}
		x[s.eventOf[n]] = e
	}
	var mo matrix
	for _, f := range s.facts {
		a, b := s.event(f.a), s.event(f.b)
		switch how := slices.Index(dependencies[:], f.primitive); {
		case f.primitive == algebra.MO:
			if a != none && !mo.order(a, b) {
				return nil
			}
		case how >= 0:
			if a == b {
				return nil
			}
			x[b].dependsOn[how] |= only(a)
		}
	}
	x.complete(s.r, &mo)
	return x
}

func (s *solution) label(n int) int { return s.labelOf[s.class(sameEvent, n)] }
func (s *solution) event(n int) int { return s.eventOf[s.class(sameEvent, n)] }

// chooseLabels gives each node a weakest label, with exceptions in some draws.
func (s *solution) chooseLabels() bool {
	s.labelOf = append(s.labelOf[:0], make([]int, len(s.nodes))...)
	varied := oneIn(s.r, 3)
	var plain set // in the kernel, a rule may matter only for plain accesses, since others cover the rest
	if s.language.rich() && s.model.Habits().Spinlocks && oneIn(s.r, 4) {
		plain = s.nonAtomic &^ only(initialLabel)
	}
	for n, known := range s.nodes {
		if s.class(sameEvent, n) != n || s.isWriteHalf(n) {
			continue
		}
		labels := known.labels & (only(len(s.labels)) - 1)
		if known.partner != none {
			labels &= s.at(known.partner).labels >> 1
		}
		switch atomic := labels &^ s.nonAtomic; {
		case labels == 0:
			return false
		case labels == only(initialLabel) || labels.has(initialLabel) && known.source == none && !oneIn(s.r, 16):
			s.labelOf[n] = initialLabel
		case labels&plain != 0 && !oneIn(s.r, 3):
			s.labelOf[n] = member(s.r, labels&plain)
		case varied && atomic != 0 && oneIn(s.r, 4):
			s.labelOf[n] = member(s.r, atomic)
		default:
			s.labelOf[n] = member(s.r, s.weakest(labels&^only(initialLabel)))
		}
		if known.partner != none {
			s.labelOf[s.class(sameEvent, known.partner)] = s.labelOf[n] + 1
		}
	}
	return true
}

// isWriteHalf reports whether n is the second of two nodes that make one update.
func (s *solution) isWriteHalf(n int) bool {
	known := s.at(n)
	return known.partner != none && s.labels[known.labels.first()].role == writeHalf
}

// numberEvents fills in eventOf. It returns a node for each event, or nil if there are over size.
func (s *solution) numberEvents(size int) (owners []int) {
	s.eventOf = append(s.eventOf[:0], make([]int, len(s.nodes))...)
	owners = make([]int, 0, size)
	for n, known := range s.nodes {
		switch {
		case s.class(sameEvent, n) != n || s.isWriteHalf(n):
		case s.labelOf[n] == initialLabel:
			s.eventOf[n] = none
		case len(owners) == size:
			return nil
		default:
			s.eventOf[n] = len(owners)
			if known.partner != none {
				s.eventOf[s.class(sameEvent, known.partner)] = len(owners)
			}
			owners = append(owners, n)
		}
	}
	return owners
}

// arrange numbers the events again, in an order that agrees with po.
func (s *solution) arrange(owners []int) bool {
	var po matrix
	for _, f := range s.facts {
		if f.table != nil || f.primitive == algebra.MO {
			continue
		}
		a, b := s.event(f.a), s.event(f.b)
		withinUpdate := a == b && s.label(f.a)+1 == s.label(f.b)
		if !withinUpdate && !po.order(a, b) {
			return false
		}
	}
	// Where po is open, it follows mo and rf.
	follow := func(a, b int) {
		if s.shares(sameThread, a, b) && s.event(a) != none && s.event(b) != none {
			po.order(s.event(a), s.event(b))
		}
	}
	for _, f := range s.facts {
		if f.primitive == algebra.MO {
			follow(f.a, f.b)
		}
	}
	for n, known := range s.nodes {
		if known.source != none {
			follow(known.source, n)
		}
	}
	position := linearise(s.r, &po, only(len(owners))-1)
	for n, e := range s.eventOf {
		if e != none {
			s.eventOf[n] = position[e]
		}
	}
	return true
}

// meetsTables reports whether each pair that a table relates ended up in one of its entries.
func (s *solution) meetsTables() bool {
	for _, f := range s.facts {
		if f.table != nil && !f.table[s.situation(f.a, f.b)][s.label(f.a)].has(s.label(f.b)) {
			return false
		}
	}
	return true
}

func (s *solution) situation(a, b int) situation {
	var position situation
	switch {
	case s.shares(sameEvent, a, b):
		return identical
	case !s.shares(sameThread, a, b):
		position = apart
	case s.event(a) < s.event(b) || s.event(a) == s.event(b) && s.label(a) < s.label(b):
		position = before
	default:
		position = after
	}
	if s.shares(sameLocation, a, b) && s.labels[s.label(a)].located() {
		position += oneLocation
	}
	return position
}
