package waiting

// Whether an iteration that comes back has failed may depend on values: a swap writes
// back only if it finds what it writes. An engine tests that as it runs. But if it can be
// proved beforehand, the code is shorter, and has no cut that a cycle could hide.

import (
	"slices"

	"github.com/lockstep-mm/lockstep/program"
)

// proveCertain marks more loops as certain. It asks [program.Options.MayCut] about
// a probe: a program that is cut wherever an iteration comes back and has not failed.
func (f *finder) proveCertain(marked *program.Program) {
	doubtful := make([][]*Loop, len(marked.Threads))
	for i, s := range marked.Stmts() {
		if m := f.marks.of(s); m != nil && !m.Certain && !slices.Contains(doubtful[i], m.Loop) {
			doubtful[i] = append(doubtful[i], m.Loop)
		}
	}
	if f.Wild || slices.Concat(doubtful...) == nil {
		return
	}
	probed := marked.Clone()
	for i := range probed.Threads {
		t := &probed.Threads[i]
		t.Body = newProbe(f, t, doubtful[i]).block(t.Body)
	}
	if _, err := f.options.Compile(probed); err != nil { // MayCut would follow only a part of it
		return
	}
	cuts := f.options.MayCut(probed)
	for i, t := range probed.Threads {
		if !contains(t.Body, func(s *program.Stmt) bool { return slices.Contains(cuts, s) }) {
			for _, l := range doubtful[i] {
				l.Certain = true
			}
		}
	}
}

// shorten returns body with each certain loop ending at its first retry.
func (f *finder) shorten(body []program.Stmt) (short []program.Stmt) {
	for _, s := range body {
		m := f.retryIn(s.Then)
		s.Then, s.Else = f.shorten(s.Then), f.shorten(s.Else)
		if s.Command == program.While && m != nil && m.Certain {
			if f.marks.of(&s.Then[len(s.Then)-1]) != m {
				s.Then = append(s.Then, when(s.Expr)) // the test by which a break leaves, for its dependencies
			}
			s.Command = program.If
		}
		short = append(short, s)
		if m := f.marks.of(&s); m != nil && m.Retry && m.Certain {
			break
		}
	}
	return short
}

// retryIn returns the mark at which the loop with the given body comes back to its head, or nil.
func (f *finder) retryIn(body []program.Stmt) *Mark {
	for i := range body {
		s := &body[i]
		m := f.marks.of(s)
		if s.Command == program.If {
			m = f.retryIn(slices.Concat(s.Then, s.Else))
		}
		if m != nil && m.Retry {
			return m
		}
	}
	return nil
}

// probe adds to a thread the test that an engine makes at a mark.
type probe struct {
	*finder
	loops        []*Loop
	dirty        []program.Reg   // for each loop: whether the iteration has had an effect
	saved        [][]program.Reg // for each loop: its compared registers, as they were at the head
	old, operand program.Reg
}

func newProbe(f *finder, t *program.Thread, loops []*Loop) *probe {
	p := &probe{finder: f, loops: loops, saved: make([][]program.Reg, len(loops)), old: t.Temp(), operand: t.Temp()}
	for k, l := range loops {
		p.dirty = append(p.dirty, t.Temp())
		for range l.Compared {
			p.saved[k] = append(p.saved[k], t.Temp())
		}
	}
	return p
}

// block returns body with the tests, and with one turn of each waiting loop. It keeps the code after
// a retry: from that MayCut learns what a thread which goes on there may write for others to read.
func (p *probe) block(body []program.Stmt) (probed []program.Stmt) {
	for _, s := range body {
		if s.Command == program.While && p.retryIn(s.Then) != nil {
			s.Command = program.If
		}
		s.Then, s.Else = p.block(s.Then), p.block(s.Else)
		switch m := p.marks.of(&s); {
		case m != nil && !m.Certain:
			probed = append(probed, p.head(m)...)
		case s.Kind() != program.Silent:
			probed = append(probed, p.event(s)...)
		default:
			probed = append(probed, s)
		}
	}
	return probed
}

func (p *probe) head(m *Mark) []program.Stmt {
	k := slices.Index(p.loops, m.Loop)
	begin, goesOn := []program.Stmt{assign(p.dirty[k], program.Const(0))}, program.Use(p.dirty[k])
	for i, r := range m.Compared {
		begin = append(begin, assign(p.saved[k][i], program.Use(r)))
		goesOn = or(goesOn, program.Binary(program.OpNe, program.Use(p.saved[k][i]), program.Use(r)))
	}
	if m.Retry {
		return []program.Stmt{{Command: program.While, Expr: goesOn}}
	}
	return begin
}

// event returns s, with statements that note whether it has an effect.
func (p *probe) event(s program.Stmt) []program.Stmt {
	probed, effect := []program.Stmt{s}, program.Const(1)
	old, operand := program.Use(p.old), program.Use(p.operand)
	droppable := p.droppable.hasAll(p.labelsOf(&s))
	switch {
	case s.Command == program.CAS && p.droppable.has(failureOf(&s)) && s.Reg != program.NoReg:
		effect = program.Use(s.Reg)
	case droppable && (s.Command == program.Load || s.Command == program.Barrier):
		return probed
	case droppable && (s.Command == program.Exchange || s.Command == program.Fetch):
		result, written := s.Reg, operand
		if s.Command == program.Fetch {
			written = s.Combined(old, operand)
		}
		s.Reg = p.old
		probed = []program.Stmt{assign(p.operand, s.Expr), s, assign(result, old)}
		effect = program.Binary(program.OpNe, old, written)
	}
	for _, dirty := range p.dirty {
		probed = append(probed, assign(dirty, or(program.Use(dirty), effect)))
	}
	return probed
}

func or(a, b *program.Expr) *program.Expr { return program.Binary(program.OpOr, a, b) }
