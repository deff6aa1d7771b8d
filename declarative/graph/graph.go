// Package graph defines execution graphs: events, with the relations po, rf
// and mo between them.
package graph

import (
	"encoding/binary"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/lockstep-mm/lockstep/program"
)

const (
	// Init is the thread of an initial write.
	Init = -1
	// None stands for no event, and for no position in an order.
	None = -1
)

// Event is a label, its thread, and its edges.
type Event struct {
	program.Step
	From      int   // the write that it reads from, or None
	Timestamp int   // its position in its location's mo, or None
	Place     int   // its position in the order that an intermediate state holds, or None
	Deps      *Deps // nil if it depends on no read
	Flow      *Flow // nil unless a model or an instruction needs it

	// Computes marks a fetch-and-op that is no atomic instruction. A model that sees it as an
	// exclusive pair has a data edge from its read to its write. It is known wherever Deps are.
	Computes bool
}

// NewEvent returns an event with no edges yet.
func NewEvent(step program.Step) Event {
	return Event{Step: step, From: None, Timestamp: None, Place: None}
}

// Deps are the reads that an event depends on syntactically, as positions in
// its own thread. Ctrl reaches every event after a branch.
type Deps struct{ Data, Addr, Ctrl []int }

// Flow is what herd7 knows of an event's dependencies beyond its [Deps], in the
// same positions. Without one, Guard is taken to be Ctrl, and Operand to be Data.
type Flow struct {
	// Guard is Ctrl as C has it: only from the conditions of the ifs that the event is in.
	Guard []int
	// Operand is Data, less what only the expected value of a CAS depends on.
	Operand []int
	// Compared are the reads that decide whether a CAS writes, its own among them.
	Compared []int
	// Picked are Arm's pick dependencies: those that pass through the condition
	// of a CSEL, or the comparison of a CAS.
	Picked Deps
	// Carries says that an update computes what it writes from what it reads.
	Carries bool
	// Pair is the load-exclusive that a store-exclusive is paired with, or None.
	Pair int
}

// Graph is an execution graph ⟨E, po, rf⟩ with a modification order. Events[x] is
// the initial write of location x. Each thread's events follow in turn, in po.
type Graph struct {
	Program *program.Program
	Events  []Event
	// Version identifies the graph's labels and its rf, so that a model can reuse
	// its work on the previous candidate. Two graphs with the same non-zero Labels
	// have the same labels, and likewise for RF. Whoever edits a graph leaves it
	// zero, as Clone does.
	Version struct{ Labels, RF uint64 }
	// Names, unless it is nil, has what [Graph.Name] calls each event.
	Names []string
}

// New returns G₀, which has only the initial writes of p.
func New(p *program.Program) *Graph {
	g := &Graph{Program: p, Events: make([]Event, len(p.Locations))}
	for x, l := range p.Locations {
		label := program.Label{Kind: program.Write, Mode: program.NA, Loc: program.Loc(x), ValW: l.Init}
		g.Events[x] = NewEvent(program.Step{Thread: Init, Label: label})
		g.Events[x].Timestamp = 0
	}
	return g
}

// Clone returns a copy of g that can be edited freely.
func (g *Graph) Clone() *Graph {
	return &Graph{Program: g.Program, Events: slices.Clone(g.Events), Names: slices.Clone(g.Names)}
}

// Thread returns the indexes that thread i's events start at and end before.
func (g *Graph) Thread(i int) (start, end int) {
	for start < len(g.Events) && g.Events[start].Thread < i {
		start++
	}
	end = start
	for end < len(g.Events) && g.Events[end].Thread == i {
		end++
	}
	return start, end
}

// AppendMemory appends the final memory: the value of each location's mo-last write.
func (g *Graph) AppendMemory(memory []program.Value) []program.Value {
	for x := range g.Program.Locations {
		last := &g.Events[x]
		for e := range g.Events {
			if w := &g.Events[e]; w.Loc == last.Loc && w.Timestamp > last.Timestamp {
				last = w
			}
		}
		memory = append(memory, last.ValW)
	}
	return memory
}

// AppendKey appends bytes that identify g's events, rf and mo among the graphs
// of one program. No key is a prefix of another.
func (g *Graph) AppendKey(buf []byte) []byte {
	buf = binary.AppendUvarint(buf, uint64(len(g.Events)))
	for e := len(g.Program.Locations); e < len(g.Events); e++ {
		ev := &g.Events[e]
		tag := byte(ev.Kind)<<5 | byte(ev.Mode)<<1
		if ev.Failed {
			tag |= 1
		}
		buf = append(buf, tag)
		if ev.Exclusive || ev.Tag != program.NoTag {
			buf[len(buf)-1] |= 1<<5 - 2 // no mode has all four bits
			buf = binary.AppendUvarint(append(buf, byte(ev.Mode)), uint64(ev.Tag))
			buf = strconv.AppendBool(buf, ev.Exclusive)
		}
		threadAndLoc := ev.Thread*(len(g.Program.Locations)+1) + int(ev.Loc)
		buf = binary.AppendUvarint(buf, uint64(threadAndLoc))
		if ev.Reads() {
			buf = binary.AppendUvarint(buf, uint64(ev.From+1))
			buf = binary.AppendVarint(buf, ev.ValR)
		}
		if ev.Writes() {
			buf = binary.AppendUvarint(buf, uint64(ev.Timestamp+1))
			buf = binary.AppendVarint(buf, ev.ValW)
		}
	}
	return buf
}

// AppendOrderedKey is like AppendKey, but also identifies the order of the
// events by [Event.Place].
func (g *Graph) AppendOrderedKey(buf []byte) []byte {
	buf = g.AppendKey(buf)
	for e := len(g.Program.Locations); e < len(g.Events); e++ {
		buf = binary.AppendUvarint(buf, uint64(g.Events[e].Place+1))
	}
	return buf
}

// Name names event e. Without Names, that is "init x", or its thread and position, as in "1.0".
func (g *Graph) Name(e int) string {
	if g.Names != nil {
		return g.Names[e]
	}
	ev := g.Events[e]
	if ev.Thread == Init {
		return "init " + g.Program.Locations[ev.Loc].Name
	}
	start, _ := g.Thread(ev.Thread)
	return fmt.Sprintf("%d.%d", ev.Thread, e-start)
}

// String lists the events but the initial ones, a line each, with their edges.
func (g *Graph) String() string {
	width, nameWidth := 12, 0
	for e := len(g.Program.Locations); e < len(g.Events); e++ {
		width = max(width, utf8.RuneCountInString(g.Events[e].Label.Format(g.Program)))
		if g.Names != nil {
			nameWidth = max(nameWidth, utf8.RuneCountInString(g.Names[e]))
		}
	}
	var lines []string
	for e := len(g.Program.Locations); e < len(g.Events); e++ {
		ev := g.Events[e]
		line := fmt.Sprintf("%-*s  %-*s", nameWidth, g.Name(e), width, ev.Label.Format(g.Program))
		if ev.From != None {
			line += " rf from " + g.Name(ev.From)
		}
		if ev.Timestamp != None {
			line += fmt.Sprintf(" mo #%d", ev.Timestamp)
		}
		if ev.Place != None {
			line += fmt.Sprintf(" order #%d", ev.Place)
		}
		if ev.Writes() && ev.Timestamp == None {
			line += " unplaced"
		}
		lines = append(lines, strings.TrimRight(line, " "))
	}
	if lines == nil {
		return "only the initial writes"
	}
	return strings.Join(lines, "\n")
}

// Execution is a graph of a program, with how its threads end.
type Execution struct {
	Graph
	Status  program.Status    // it has an outcome only if this is Done
	Stores  [][]program.Value // each thread's final registers
	Guessed bool              // some value comes out of thin air, from [program.Options.Domain]

	// Deadlock is not nil if each thread that has not finished waits for ever.
	// Only the fast engines set it, and only if [program.Options.Awaits].
	Deadlock *program.Deadlock
}
