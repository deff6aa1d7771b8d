// Package waiting finds the loops of a program that only wait, and compiles
// them so that an engine need run just their last iteration.
//
// Such a loop has a head: a point to which each iteration comes back. An iteration
// has failed if it comes back with the registers that matter unchanged, and each of its
// events may be dropped. The code has a [Mark] at each copy of the head, where an engine
// tests that, and stops the thread if so. Any other iteration is unrolled and cut as usual.
package waiting

import (
	"slices"

	"github.com/lockstep-mm/lockstep/program"
)

// Model is what the search for waiting loops has to know of a memory model.
type Model struct {
	// MayDrop reports whether a graph stays consistent, and keeps its races and flags, when it loses events
	// that the loops of a program make with such labels. An update among them writes back what it read.
	MayDrop func(*program.Program, []program.Label) bool
	// MayRelabel reports the same of giving a read of the first label the second.
	MayRelabel func(from, to program.Label) bool

	Deps          bool // it looks at dependencies
	Guards        bool // even at those of a register on the ifs in which it was assigned
	FencedUpdates bool // an SC update comes with SC fences
	Wild          bool // a read of the program may return what no write wrote
}

// Mark stands at the head of a waiting loop, where an iteration begins.
type Mark struct {
	*Loop
	Retry bool // whether an iteration ends here too
}

// Loop is a loop in which an iteration may fail.
type Loop struct {
	Index    int           // among those of its thread
	Compared []program.Reg // the registers that matter, and that an iteration of droppable events may change
	// Certain says that every iteration which comes back has failed. The code then ends at the Retry.
	Certain bool
}

// Unchanged reports whether two stores at the head of l lead to the same.
func (l *Loop) Unchanged(before, after []program.Value) bool {
	return !slices.ContainsFunc(l.Compared, func(r program.Reg) bool { return before[r] != after[r] })
}

// Program is a program with marks in its waiting loops.
type Program struct {
	// Marked has an assignment to no register for each mark. Its whiles are the loops that may be cut.
	Marked *program.Program
	Codes  []program.Code
	Marks  [][]*Mark // by thread and instruction; nil where there is none
	Loops  int       // the most that one thread has

	droppable labels
}

// Stop is where a thread waits.
type Stop struct {
	Thread  int
	PC      int // of a lock, or of the mark at which the failed iteration began
	Repeats int // the events of that iteration
}

// MayDrop reports whether a failed iteration may have an event like l. An update must also write back.
func (w *Program) MayDrop(l program.Label) bool { return w.droppable.has(l) }

// Futile reports whether a failed iteration may have the event l.
func (w *Program) Futile(l program.Label) bool {
	return (l.Kind != program.Update || l.ValR == l.ValW) && w.MayDrop(l)
}

// Find returns p with its waiting loops marked. It returns nil if there are none, or if the code is too long.
func Find(m Model, p *program.Program, o program.Options) *Program {
	f := finder{Model: m, options: o, source: p}
	f.markAll() // to learn the labels that failed iterations may have
	if len(f.marks) == 0 {
		return nil
	}
	f.droppable = f.mostDroppable()
	f.decided = true
	marked := f.markAll()
	if len(f.marks) == 0 {
		return nil
	}
	f.proveCertain(marked)
	for i := range marked.Threads {
		marked.Threads[i].Body = f.shorten(marked.Threads[i].Body)
	}
	codes, err := o.Compile(marked)
	if err != nil {
		return nil
	}
	w := &Program{Marked: marked, Codes: codes, droppable: f.droppable}
	for i := range codes {
		w.Marks = append(w.Marks, w.locate(&codes[i], f.marks))
	}
	return w
}

// locate returns the marks of c by instruction, and ends c at each that is sure to stop its thread.
func (w *Program) locate(c *program.Code, marks marks) []*Mark {
	cut := 0
	for c.Halted(cut) != program.Cut {
		cut++
	}
	located := make([]*Mark, len(c.Instrs))
	for pc := range c.Instrs {
		in := &c.Instrs[pc]
		if m := marks.of(in.Stmt); m != nil {
			located[pc] = m
			w.Loops = max(w.Loops, m.Index+1)
			if m.Retry && m.Certain {
				in.Next, in.Else = cut, cut
			}
		}
	}
	return located
}

// marks are known by the expressions of their statements, which unrolling does not copy.
type marks map[*program.Expr]*Mark

// add returns a statement that stands for m, and does nothing.
func (ms marks) add(m Mark) program.Stmt {
	s := assign(program.NoReg, program.Const(0))
	ms[s.Expr] = &m
	return s
}

// of returns the mark that s stands for, or nil.
func (ms marks) of(s *program.Stmt) *Mark { return ms[s.Expr] }

func assign(r program.Reg, e *program.Expr) program.Stmt {
	return program.Stmt{Command: program.Assign, Reg: r, Expr: e}
}

func when(condition *program.Expr, then ...program.Stmt) program.Stmt {
	return program.Stmt{Command: program.If, Expr: condition, Then: then}
}
