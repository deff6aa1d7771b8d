package program

// The thread subsystem: c, s --l--> c', s'. The rest of the command c is a
// program counter into the thread's unrolled code, and s is a slice of values.

// Status says whether a thread can go on and, if not, why.
type Status uint8

// The statuses, ordered so that an execution's is the greatest of its threads'.
const (
	Done    Status = iota // the command is skip
	Waiting               // at a lock, where it may stay for ever
	Cut                   // a loop has reached the bound
	Fault                 // an index is outside its array
	Running
)

// Code is a thread with its loops unrolled, so that no instruction runs twice.
// The thread starts at Entry.
type Code struct {
	Instrs []Instr
	Entry  int
}

// Instr is a statement and the instructions that may follow it. An If goes to
// Next when its condition holds, and to Else when not. Successors have lower
// indexes.
type Instr struct {
	*Stmt
	Next, Else int
	Arms       int // of an If: the least index in its two arms, which reach up to its own
}

// The two instructions that every Code begins with, and that have no step.
const (
	pcDone = iota
	pcCut
)

var halt = Instr{Stmt: new(Stmt)}

// MaxInstrs is the most instructions that a thread may have once unrolled.
const MaxInstrs = 4096

// Compile unrolls each thread of p. Every loop runs at most unroll times, and is
// cut if its condition then still holds. A semantics calls [Options.Compile].
func Compile(p *Program, unroll int) ([]Code, error) { return compile(p, loopRule{turns: unroll}) }

// Compile unrolls each thread of p by the loop rule. If Unroll is set, that cuts
// every loop. If not, a loop that counts to a constant runs in full, and any other
// is cut after [Options.Iterations], as are those too long for [MaxInstrs].
func (o Options) Compile(p *Program) ([]Code, error) { return compile(p, o.loopRule()) }

func compile(p *Program, rule loopRule) ([]Code, error) {
	codes := make([]Code, len(p.Threads))
	for i, t := range p.Threads {
		c := &codes[i]
		room := 2
		walk(t.Body, func(*Stmt) bool { room++; return true })
		c.Instrs = append(make([]Instr, 0, room), halt, halt)
		c.Entry = c.emit(rule.unroll(t), pcDone)
		if len(c.Instrs) > MaxInstrs {
			return nil, Undecided("thread %d has more than %d statements once its loops are unrolled", i, MaxInstrs)
		}
	}
	return codes, nil
}

// emit compiles an unrolled body to continue at next, and returns where it starts.
// It works from the last statement to the first, so that each one's successor is known.
func (c *Code) emit(body []Stmt, next int) int {
	for i := len(body) - 1; i >= 0 && len(c.Instrs) <= MaxInstrs; i-- {
		in := Instr{Stmt: &body[i], Next: next, Else: next}
		switch in.Command {
		case Skip: // needs no instruction
			continue
		case If:
			in.Arms = len(c.Instrs)
			in.Next = c.emit(body[i].Then, next)
			in.Else = c.emit(body[i].Else, next)
		case While: // has no iteration left
			in.Stmt = &Stmt{Command: If, Expr: in.Expr}
			in.Next, in.Arms = pcCut, len(c.Instrs)
		}
		next = len(c.Instrs)
		c.Instrs = append(c.Instrs, in)
	}
	return next
}

// Halted returns Done or Cut if the code ends at pc, and Running if not.
func (c *Code) Halted(pc int) Status {
	switch pc {
	case pcDone:
		return Done
	case pcCut:
		return Cut
	}
	return Running
}

// Status is the status of the thread at pc with the given store.
func (c *Code) Status(pc int, store []Value) Status {
	in := c.Instrs[pc]
	if in.Index != nil {
		if i := in.Index.Eval(store); i < 0 || i >= Value(in.Len) {
			return Fault
		}
	}
	if in.Command == Lock {
		return Waiting
	}
	return c.Halted(pc)
}

// Address is the location that the instruction accesses.
func (in Instr) Address(store []Value) Loc {
	if in.Index == nil {
		return in.Loc
	}
	return in.Loc + Loc(in.Index.Eval(store))
}

// Labels appends the labels of the instruction's steps, given that memory
// answers v if it reads. There is one, except that a lock has none unless v is
// 0, and that a weak CAS may also fail.
func (in Instr) Labels(out []Label, store []Value, v Value) []Label {
	l := Label{Kind: in.Kind(), Mode: in.Mode}
	if l.Kind != Silent {
		l.Tag = in.Tag
	}
	if in.Accesses() {
		l.Loc = in.Address(store)
	}
	switch in.Command {
	case Load:
		l.ValR = v
	case Store:
		l.ValW = in.Expr.Eval(store)
	case Fetch:
		l.ValR, l.ValW = v, in.Combine(v, in.Expr.Eval(store))
	case Exchange:
		l.ValR, l.ValW = v, in.Expr.Eval(store)
	case CAS:
		failure := Label{Kind: Read, Mode: in.FailMode, Failed: true, Tag: in.Tag, Loc: l.Loc, ValR: v}
		if v != in.Expected.Eval(store) {
			return append(out, failure)
		}
		if in.Weak {
			out = append(out, failure)
		}
		l.ValR, l.ValW = v, in.Expr.Eval(store)
	case Lock:
		if v != 0 {
			return out
		}
		l.ValW = 1
	}
	return append(out, l)
}

// Take makes the step labelled l. It updates store, and returns the next pc.
func (in Instr) Take(store []Value, l Label) int {
	set := func(r Reg, v Value) {
		if r != NoReg {
			store[r] = v
		}
	}
	switch in.Command {
	case Assign:
		set(in.Reg, in.Expr.Eval(store))
	case Load, Fetch, Exchange:
		set(in.Reg, l.ValR)
	case CAS:
		set(in.Old, l.ValR)
		set(in.Reg, truth(!l.Failed))
	case If:
		if in.Expr.Eval(store) == 0 {
			return in.Else
		}
	}
	return in.Next
}
