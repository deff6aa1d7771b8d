package walk

import (
	"slices"

	"github.com/lockstep-mm/lockstep/internal/naming"
	"github.com/lockstep-mm/lockstep/program"
)

// Script is a program without branches, and a run of it, in one list. Deleting a move
// changes the two together.
type Script struct {
	Initial []program.Value // of each location
	Moves   []Move
}

// Move is a memory event of a thread, or a silent step that the storage takes for it.
type Move struct {
	Thread  int
	Storage bool
	Stmt    program.Stmt  // that makes the event; its operands are constants
	Label   program.Label // the event
	Back    int           // how many of the steps to choose from came after this one
}

// edited returns a copy of s with edit applied to each move.
func (s Script) edited(edit func(*Move)) Script {
	s = Script{slices.Clone(s.Initial), slices.Clone(s.Moves)}
	for n := range s.Moves {
		edit(&s.Moves[n])
	}
	return s
}

// used returns the threads that have an event, and the locations that are accessed, in order.
func (s Script) used() (threads []int, locations []program.Loc) {
	for _, m := range s.Moves {
		if !m.Storage {
			threads = append(threads, m.Thread)
		}
		if m.Stmt.Accesses() {
			locations = append(locations, m.Stmt.Loc)
		}
	}
	slices.Sort(threads)
	slices.Sort(locations)
	return slices.Compact(threads), slices.Compact(locations)
}

// compact returns s without the threads and locations that it does not use.
func (s Script) compact() Script {
	threads, locations := s.used()
	c := s.edited(func(m *Move) {
		m.Thread = slices.Index(threads, m.Thread)
		m.Stmt.Loc = program.Loc(max(slices.Index(locations, m.Stmt.Loc), 0))
	})
	c.Moves = slices.DeleteFunc(c.Moves, func(m Move) bool { return m.Thread < 0 })
	c.Initial = c.Initial[:0]
	for _, x := range locations {
		c.Initial = append(c.Initial, s.Initial[x])
	}
	return c
}

// Program is the program of a compact script. Each read has a register of its own.
func (s Script) Program() *program.Program {
	p := &program.Program{Threads: make([]program.Thread, 1)}
	for x, v := range s.Initial {
		p.Locations = append(p.Locations, program.Location{Name: naming.Location(x), Init: v})
	}
	for _, m := range s.Moves {
		for len(p.Threads) <= m.Thread {
			p.Threads = append(p.Threads, program.Thread{})
		}
		if !m.Storage {
			p.Threads[m.Thread].Body = append(p.Threads[m.Thread].Body, m.Stmt)
		}
	}
	registers := 0
	for i, stmt := range p.Stmts() {
		if stmt.Command == program.CAS {
			stmt.Old = program.NoReg
		}
		if t := &p.Threads[i]; stmt.Reads() && stmt.Command != program.Lock {
			stmt.Reg = program.Reg(len(t.Registers))
			t.Registers = append(t.Registers, naming.Register(registers))
			registers++
		}
	}
	return p
}
