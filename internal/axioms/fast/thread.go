package fast

import (
	"github.com/lockstep-mm/lockstep/internal/search/threads"
	"github.com/lockstep-mm/lockstep/program"
)

// thread has run all its silent steps.
type thread struct {
	position
	index int
	code  *program.Code
	ahead []threads.Ahead
	store []program.Value
	flow  *flow // nil if dependencies are not wanted
}

// position is where a thread stands.
type position struct {
	pc     int
	status program.Status // Running, or how the thread has ended
	reads  bool           // whether the next step does
	loc    program.Loc    // of the next step
	writes threads.Locs   // what the thread may still write
	passed int            // the writes that loc had when its read was last postponed, or 0
}

func (t *thread) silent(pc int) bool {
	command := t.code.Instrs[pc].Command
	return command == program.Assign || command == program.If
}

func (t *thread) moveTo(pc int) {
	t.position = position{pc: pc, status: t.code.Status(pc, t.store)}
	if t.status == program.Running || t.status == program.Waiting {
		in := t.code.Instrs[pc]
		t.status, t.reads, t.loc, t.writes = program.Running, in.Reads(), in.Address(t.store), t.ahead[pc].Writes
	}
}

// targets are the registers that in assigns, or NoReg.
func targets(in program.Instr) [2]program.Reg {
	switch in.Command {
	case program.Assign, program.Load, program.Fetch, program.Exchange:
		return [2]program.Reg{program.NoReg, in.Reg}
	case program.CAS:
		return [2]program.Reg{in.Old, in.Reg}
	}
	return [2]program.Reg{program.NoReg, program.NoReg}
}
