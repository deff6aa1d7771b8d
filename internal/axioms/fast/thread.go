package fast

import (
	"github.com/lockstep-mm/lockstep/internal/search/threads"
	"github.com/lockstep-mm/lockstep/program"
)

// thread is the builder's state of one thread. Silent steps are taken at once,
// so it stands before an event, or has ended.
type thread struct {
	position
	index int
	code  *program.Code
	ahead []threads.Ahead
	store []program.Value
	flow  *flow  // nil if dependencies are not wanted
	heads *heads // nil if the code has no marks
}

// position is where a thread stands.
type position struct {
	pc     int
	status program.Status // Running, or how the thread has ended
	reads  bool           // whether the next step reads
	loc    program.Loc    // of the next step
	writes threads.Locs   // what the thread may still write
	passed int            // how many writes loc had when its read was last postponed, or 0
	woken  int            // how many writes loc had when one was found to be worth reading, or 0
	waited bool           // whether it has passed a mark, if the job is lazy
	head   int            // the first mark since which it has made only fences that may be dropped, or noHead
}

// noHead is the index of an instruction that halts, and so is no mark.
const noHead = 0

// start takes the silent steps before the first event or mark. They need not go through
// flow, since nothing has been read yet.
func (t *thread) start() {
	pc := t.code.Entry
	for t.silent(pc) && t.markAt(pc) == nil {
		pc = t.code.Instrs[pc].Take(t.store, program.Label{})
	}
	t.moveTo(pc)
}

func (t *thread) silent(pc int) bool {
	command := t.code.Instrs[pc].Command
	return command == program.Assign || command == program.If
}

func (t *thread) moveTo(pc int) {
	t.position = position{pc: pc, status: t.code.Status(pc, t.store), head: t.head, waited: t.waited}
	if t.status == program.Running || t.status == program.Waiting {
		in := t.code.Instrs[pc]
		t.status = program.Running // at a lock too: builder.read chooses whether it waits for ever
		t.reads = in.Reads()
		t.loc = in.Address(t.store)
		t.writes = t.ahead[pc].Writes
	}
}

// targets are the registers that in assigns, or NoReg: that for the value which
// a CAS read, and that on the left of :=.
func targets(in program.Instr) (old, result program.Reg) {
	switch in.Command {
	case program.Assign, program.Load, program.Fetch, program.Exchange:
		return program.NoReg, in.Reg
	case program.CAS:
		return in.Old, in.Reg
	}
	return program.NoReg, program.NoReg
}

// get is the value of r, or 0 for NoReg.
func (t *thread) get(r program.Reg) program.Value {
	if r == program.NoReg {
		return 0
	}
	return t.store[r]
}

func (t *thread) set(r program.Reg, v program.Value) {
	if r != program.NoReg {
		t.store[r] = v
	}
}
