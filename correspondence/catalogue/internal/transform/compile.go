package transform

import (
	"math/rand/v2"
	"slices"

	"github.com/lockstep-mm/lockstep/program"
)

// Transformation is m as the transformation that has one target.
func (m Mapping) Transformation() Transformation {
	return Transformation{
		Apply: func(p *program.Program) []*program.Program { return []*program.Program{m.Compile(p)} },
		Shape: plantUpdate,
	}
}

// plantUpdate now and then makes a dependency from a load to a store pass
// through an update, which is where mappings differ from one another.
func plantUpdate(p *program.Program, r *rand.Rand) *program.Program {
	loads := slices.DeleteFunc(sites(p, load()), func(at site) bool {
		return at.stmt().Reg == program.NoReg || at.at == len(*at.body)-1 || (*at.body)[at.at+1].Command != program.Store
	})
	if len(loads) == 0 || r.IntN(4) > 0 {
		return p
	}
	at := oneOf(r, loads...)
	update := program.Stmt{Command: program.Fetch, Op: program.OpAdd, Loc: newLocation(p), Expr: program.Use(at.stmt().Reg)}
	update.Reg = newRegister(p, at.thread)
	at.at++
	write := *at.stmt()
	write.Expr = program.Binary(program.OpAdd, program.Use(update.Reg), write.Expr)
	at.replace(oneOf(r, update, oneOf(r, variants(update)...)), write)
	return p
}

// Compile returns the hardware's program for p. Hardware barriers stay as they are.
func (m Mapping) Compile(p *program.Program) *program.Program {
	q := p.Clone()
	for i := range q.Threads {
		t := &q.Threads[i]
		t.Body = m.compile(t, t.Body)
	}
	return q
}

func (m Mapping) compile(t *program.Thread, body block) (out block) {
	for _, s := range body {
		if s.Kind() == program.Silent || s.Mode > sc {
			s.Then, s.Else = m.compile(t, s.Then), m.compile(t, s.Else)
			out = append(out, s)
			continue
		}
		if s.Command == program.CAS {
			s.SetMode(join(s.Mode, s.FailMode))
		}
		code, ok := [...]Row{program.Read: m.Load, program.Write: m.Store, program.Update: m.Update, program.Fence: m.Fence}[s.Kind()][s.Mode]
		if !ok && s.Accesses() {
			code = []Instr{Access}
		}
		out = append(out, emit(t, s, code)...)
	}
	return out
}

// join is the weakest mode that is as strong as both.
func join(m, n program.Mode) program.Mode {
	switch {
	case m == n || n.Below(m):
		return m
	case m.Below(n):
		return n
	}
	return acqRel
}

var barriers = [...]program.Mode{Sync: sc, LwSync: program.LwSync, ISync: program.ISync, DmbLd: program.DmbLd}

// emit spells out the code for s.
func emit(t *program.Thread, s program.Stmt, code []Instr) (out block) {
	// A CAS compares and branches, whatever its mode.
	if s.Command == program.CAS && !slices.Contains(code, Branch) && !slices.Contains(code, Retry) {
		code = slices.Insert(slices.Clone(code), 1+max(slices.Index(code, Access), slices.Index(code, AcqRel)), Branch)
	}
	if s.Reads() && s.Command != program.Lock && s.Reg == program.NoReg {
		s.Reg = t.Temp()
	}
	awaited := program.Use(s.Reg)
	if slices.Contains(code, Retry) && registers(s.Expr) != nil {
		operand := t.Temp() // since the update may overwrite a register of its operand
		out, awaited = assign(operand, s.Expr), program.Binary(program.OpBitOr, awaited, program.Use(operand))
	}
	for _, in := range code {
		switch {
		case in == Access:
			s.SetMode(rlx)
			out = append(out, s)
		case in == AcqRel:
			if s.Mode == sc {
				s.SetMode([...]program.Mode{program.Read: acq, program.Write: rel, program.Update: acqRel}[s.Kind()])
			}
			out = append(out, s)
		case in > Retry:
			out = append(out, fence(barriers[in]))
		case s.Command != program.Lock:
			out = append(out, program.Stmt{Command: program.If, Expr: awaited})
		case in == Retry: // a lock has no register to branch on
			out = append(out, fence(program.LwSync))
		default:
			out = append(out, fence(program.DmbLd))
		}
	}
	return out
}
