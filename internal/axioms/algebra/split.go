package algebra

import (
	"github.com/lockstep-mm/lockstep/declarative/graph"
	"github.com/lockstep-mm/lockstep/program"
)

// split makes s the graph g with each update as an exclusive pair. The read
// keeps the acquiring part of the mode, and the write the releasing part.
func (s *structure) split(g *graph.Graph) {
	s.events = s.events[:0]
	s.origin = s.origin[:0]
	for e, ev := range g.Events {
		if ev.Kind == program.Update {
			read := ev
			read.Kind = program.Read
			read.Mode = ev.Mode.ReadHalf()
			read.Timestamp = graph.None
			s.events = append(s.events, read)
			s.origin = append(s.origin, e)

			ev.Kind = program.Write
			ev.Mode = WriteHalf(ev.Mode)
			ev.From = graph.None
		}
		s.events = append(s.events, ev)
		s.origin = append(s.origin, e)
	}
	for e := range s.events {
		if ev := &s.events[e]; ev.From != graph.None {
			ev.From = s.indexOfWrite(ev.From)
		}
	}
}

// WriteHalf is m without its acquiring part.
func WriteHalf(m program.Mode) program.Mode {
	switch m {
	case program.Acq:
		return program.Rlx
	case program.AcqRel:
		return program.Rel
	}
	return m
}

func (s *structure) isReadHalf(e int) bool {
	return e+1 < len(s.origin) && s.origin[e+1] == s.origin[e]
}

func (s *structure) isWriteHalf(e int) bool { return e > 0 && s.isReadHalf(e-1) }

// indexOfWrite is the index of the graph's write w, or of its write half.
func (s *structure) indexOfWrite(w int) int {
	e := w
	for s.origin[e] != w || !s.events[e].Writes() {
		e++
	}
	return e
}

// indexInThread is the index of the graph's k-th event in the thread that begins
// at start, or of its read half.
func (s *structure) indexInThread(start, k int) int {
	e := start + k
	for s.origin != nil && s.origin[e] < s.origin[start]+k {
		e++
	}
	return e
}
