package algebra

import (
	"github.com/lockstep-mm/lockstep/declarative/graph"
	"github.com/lockstep-mm/lockstep/internal/axioms/bitrel"
	"github.com/lockstep-mm/lockstep/program"
)

// Primitive is a set or relation that is read straight off a graph.
type Primitive uint8

// The primitive sets, and from PO on the relations.
const (
	Nothing   Primitive = iota
	Events              // E
	Reads               // updates included
	Writes              // likewise
	Fences              //
	Initial             // the initial writes
	Failed              // the reads of CASes that failed
	Exclusive           // updates, and the halves of those that are split
	HasMode             // the events of Base.Mode
	OnArch              // every event if the program is for Base.Arch, and else none
	Wild                // the reads that return another value than their write's

	PO       // initial writes come before all other events
	SameLoc  // on reads and writes; reflexive
	Internal // same thread; reflexive; the initial writes are one thread
	Data
	Addr
	Ctrl
	RMW // from the read half of a split update to its write half
	RF
	MO
	Held
)

// Base is a primitive with its parameter.
type Base struct {
	Primitive Primitive
	Mode      program.Mode
	Arch      program.Arch
}

// NewLeaf returns the expression b.
func NewLeaf(b Base) *Expr {
	stage := StageLabels
	switch b.Primitive {
	case RF, Wild:
		stage = StageRF
	case MO, Held:
		stage = StageMO
	}
	return &Expr{Op: Leaf, Base: b, IsSet: b.Primitive < PO, Uses: 1 << stage}
}

// structure is a graph as a model sees it.
type structure struct {
	arch   program.Arch
	events []graph.Event
	origin []int // if updates are split, the event of the graph that each of events is part of
}

func (s *structure) half(e int) bool {
	return s.origin != nil && (e > 0 && s.origin[e-1] == s.origin[e] || e+1 < len(s.events) && s.origin[e+1] == s.origin[e])
}

func (s *structure) member(b Base, e int) bool {
	switch ev := &s.events[e]; b.Primitive {
	case Reads:
		return ev.Reads()
	case Writes:
		return ev.Writes()
	case Fences:
		return ev.Kind == program.Fence
	case Initial:
		return ev.Thread == graph.Init
	case Failed:
		return ev.Failed
	case Exclusive:
		return ev.Kind == program.Update || s.half(e)
	case HasMode:
		return ev.Mode == b.Mode
	case OnArch:
		return s.arch == b.Arch
	case Wild:
		return ev.From != graph.None && ev.ValR != s.events[ev.From].ValW
	}
	return b.Primitive == Events
}

// fill makes r the value of b.
func (s *structure) fill(b Base, r *bitrel.Rel) {
	events := s.events
	r.Reset(len(events))
	switch b.Primitive {
	case PO, Internal, Data, Addr, Ctrl, RMW:
		for start, end := 0, 0; start < len(events); start = end {
			for end < len(events) && events[end].Thread == events[start].Thread {
				end++
			}
			s.fillThread(b.Primitive, r, start, end)
		}
	case SameLoc:
		s.fillSameLoc(r)
	case RF:
		for e := range events {
			if w := events[e].From; w != graph.None {
				r.Add(w, e)
			}
		}
	case MO:
		s.fillMO(r)
	case Held:
		for a := range events {
			for b := 0; b < len(events) && events[a].Place != graph.None; b++ {
				if events[a].Place < events[b].Place {
					r.Add(a, b)
				}
			}
		}
	default:
		for e := range events {
			if s.member(b, e) {
				r.Add(e, e)
			}
		}
	}
}

// fillSameLoc gathers each location's accesses in the row of its initial write.
func (s *structure) fillSameLoc(r *bitrel.Rel) {
	for e := range s.events {
		if ev := &s.events[e]; ev.Kind != program.Fence {
			r.Add(int(ev.Loc), e)
		}
	}
	for e := range s.events {
		if ev := &s.events[e]; ev.Kind != program.Fence {
			copy(r.Row(e), r.Row(int(ev.Loc)))
		}
	}
}

// fillMO relates nothing to a write that has no timestamp yet.
func (s *structure) fillMO(r *bitrel.Rel) {
	// Each location's writes form a list, which its initial write begins.
	var room [256]int32
	next := append(room[:0], make([]int32, len(s.events))...)
	for b := range s.events {
		write := &s.events[b]
		if write.Timestamp <= 0 {
			continue
		}
		a := int(write.Loc)
		for ; ; a = int(next[a]) {
			if t := s.events[a].Timestamp; t < write.Timestamp {
				r.Add(a, b)
			} else if t > write.Timestamp {
				r.Add(b, a)
			}
			if next[a] == 0 {
				break
			}
		}
		next[a] = int32(b)
	}
}

func (s *structure) fillThread(p Primitive, r *bitrel.Rel, start, end int) {
	for e := start; e < end; e++ {
		switch ev := &s.events[e]; {
		case p == Internal:
			r.AddRange(e, start, end)
		case p == PO && ev.Thread == graph.Init:
			r.AddRange(e, end, len(s.events))
		case p == PO:
			r.AddRange(e, e+1, end)
		case p == RMW:
			if ev.Reads() && s.half(e) {
				r.Add(e, e+1)
			}
		case ev.Deps == nil || p == Data && ev.Reads() && s.half(e):
		default:
			for _, k := range [...][]int{ev.Deps.Data, ev.Deps.Addr, ev.Deps.Ctrl}[p-Data] {
				r.Add(s.position(start, k), e)
			}
		}
	}
}

// position is the index of event k of the thread that begins at start; of its
// read half, if it is split.
func (s *structure) position(start, k int) int {
	e := start + k
	for s.origin != nil && s.origin[e] < s.origin[start]+k {
		e++
	}
	return e
}

// split makes s the graph g with each update as an exclusive pair. The read
// keeps the acquiring part of the mode, and the write the releasing part.
func (s *structure) split(g *graph.Graph) {
	s.events, s.origin = s.events[:0], s.origin[:0]
	for e, ev := range g.Events {
		if ev.Kind == program.Update {
			read := ev
			read.Kind, read.Mode, read.Timestamp = program.Read, ev.Mode.ReadHalf(), graph.None
			s.events, s.origin = append(s.events, read), append(s.origin, e)
			ev.Kind, ev.Mode, ev.From = program.Write, writeHalf(ev.Mode), graph.None
		}
		s.events, s.origin = append(s.events, ev), append(s.origin, e)
	}
	for e := range s.events {
		if from := &s.events[e].From; *from != graph.None {
			w := *from
			for s.origin[w] != *from || !s.events[w].Writes() {
				w++
			}
			*from = w
		}
	}
}

func writeHalf(m program.Mode) program.Mode {
	switch m {
	case program.Acq:
		return program.Rlx
	case program.AcqRel:
		return program.Rel
	}
	return m
}
