package main

// What only one architecture has: tags, exclusives and selects. And what the generators
// make little of: arrays, and operators on the way of a dependency.

import (
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/lockstep-mm/lockstep/internal/pick"
	. "github.com/lockstep-mm/lockstep/program"
)

type decorator struct {
	*rand.Rand
	arch   Arch
	thread *Thread
}

// decorate turns some statements of p into their relatives on its architecture.
func decorate(p *Program, r *rand.Rand) {
	if p.Arch != "" && r.IntN(5) == 0 {
		intoArray(p)
	}
	for i := range p.Threads {
		d := decorator{r, p.Arch, &p.Threads[i]}
		d.thread.Body = d.block(d.thread.Body)
	}
}

// intoArray makes the locations of p the cells of one array, over which each index ranges.
func intoArray(p *Program) {
	for x := range p.Locations {
		p.Locations[x].Name = fmt.Sprintf("t[%d]", x)
	}
	for _, s := range p.Stmts() {
		if s.Index != nil && s.Loc > 0 {
			s.Index = Binary(OpAdd, s.Index, Const(Value(s.Loc)))
		}
		if s.Index != nil {
			s.Loc, s.Len = 0, len(p.Locations)
		}
	}
}

// computed is e, with an operator on the way from each register. It leaves small numbers as they are.
func (d decorator) computed(e *Expr) *Expr {
	return e.Map(func(leaf *Expr) *Expr {
		if leaf.Op == OpConst {
			return leaf
		}
		truth := Binary(pick.OneOf(d.Rand, OpEq, OpNe, OpLt, OpGe, OpAnd, OpOr), leaf, Const(Value(d.IntN(3))))
		return pick.OneOf(d.Rand,
			Binary(OpSigned, leaf, Const(8)),
			Binary(OpSub, Binary(OpMul, leaf, Const(3)), Binary(OpShl, leaf, Const(1))),
			Binary(OpBitAnd, leaf, Const(0x7fff_ffff)),
			Binary(OpAdd, leaf, Binary(OpMul, truth, Const(0))))
	})
}

func (d decorator) chance(percent int) bool { return d.IntN(100) < percent }

func (d decorator) block(body []Stmt) (out []Stmt) {
	for _, s := range body {
		s.Then, s.Else = d.block(s.Then), d.block(s.Else)
		if d.arch != "" && d.chance(15) {
			s.Expr = d.computed(s.Expr)
		}
		if d.arch == AArch64 && s.Accesses() {
			out = append(out, d.selects(&s)...)
		}
		exclusives := d.arch != X86 && d.arch != ""
		if exclusives && (s.Command == Exchange || s.Command == Fetch) && d.chance(35) {
			out = append(out, d.pair(s)...)
			continue
		}
		s.Exclusive = exclusives && s.Command == Load && d.chance(4)
		d.retag(&s)
		out = append(out, s)
	}
	return out
}

// selects may put a select in the way of a dependency of s, and returns it.
func (d decorator) selects(s *Stmt) (before []Stmt) {
	for _, e := range s.Exprs() {
		var used []*Expr
		(*e).Leaves(func(leaf *Expr) { used = append(used, leaf) })
		i := slices.IndexFunc(used, func(leaf *Expr) bool { return leaf.Op == OpReg })
		if i < 0 || !d.chance(40) {
			continue
		}
		chosen := d.thread.Temp()
		arm := func(v *Expr) []Stmt { return []Stmt{{Command: Assign, Reg: chosen, Expr: v}} }
		// If the register is 0, the value only picks by it.
		atZero := (*e).Map(func(leaf *Expr) *Expr {
			if *leaf == *used[i] {
				return Const(0)
			}
			return leaf
		})
		if (*e).Op == OpXor && *(*e).L == *(*e).R {
			*e = atZero
		}
		before = append(before, Stmt{Command: If, Tag: Pick, Expr: used[i], Then: arm(*e), Else: arm(atZero)})
		*e = Use(chosen)
	}
	return before
}

// pair is the update s as exclusive accesses, of which the store may fail.
func (d decorator) pair(s Stmt) []Stmt {
	old, status := d.thread.Temp(), Reg(len(d.thread.Registers))
	d.thread.Registers = append(d.thread.Registers, "failed"+d.thread.Registers[old])
	load := Stmt{Command: Load, Exclusive: true, Mode: s.Mode.ReadHalf(), Reg: old}
	load.Loc, load.Index, load.Len = s.Loc, s.Index, s.Len
	store := load
	store.Command, store.Mode, store.Reg, store.Expr = Store, Rlx, status, s.Expr
	if s.Mode.Releases() {
		store.Mode = Rel
	}
	if s.Command == Fetch {
		store.Expr = s.Combined(Use(old), s.Expr)
	}
	pair := []Stmt{load, store}
	if s.Reg != NoReg {
		pair = append(pair, Stmt{Command: Assign, Reg: s.Reg, Expr: Use(old)})
	}
	if d.chance(40) {
		pair = append(pair, Stmt{Command: If, Expr: Use(status)})
	}
	return pair
}

var riscvFences = []string{"r.r", "r.w", "r.rw", "w.r", "w.w", "w.rw", "rw.r", "rw.w", "tso", "tso", "i"}

var armBarriers = map[Mode][]string{
	SC:    {"dmb.ish", "dmb.osh", "dsb.sy", "dsb.ish", "dmb.nsh"},
	DmbLd: {"dmb.ishld", "dsb.ld", "dsb.ishld"},
	DmbSt: {"dmb.ishst", "dsb.st", "dsb.oshst"},
}

func (d decorator) retag(s *Stmt) {
	isUpdate := s.Kind() == Update && s.Command != Lock
	switch {
	case d.arch == X86 && s.Command == Fetch:
		s.Reg = NoReg // herd7 has no XADD
	case d.arch == PPC && (s.Command == Lock || s.Command == Unlock):
		s.Mode = Rlx
	case d.arch == RISCV && s.Command == Barrier && d.chance(85):
		s.Mode = Rlx
		s.Tag = TagNamed(pick.OneOf(d.Rand, riscvFences...))
	case d.arch == RISCV && (s.Command == Load || s.Command == Store) && s.Mode != Rlx && d.chance(15):
		s.Mode = SC
	case d.arch != AArch64:
	case s.Command == Barrier && s.Mode != ISync && d.chance(50):
		s.Tag = TagNamed(pick.OneOf(d.Rand, armBarriers[s.Mode]...))
		s.Mode = s.Tag.FenceMode()
	case s.Command == Load && s.Mode == Acq && !s.Exclusive && d.chance(40):
		s.Tag = AcquirePC
	case isUpdate && s.Command != CAS && !s.Mode.Acquires() && d.chance(25):
		s.Tag, s.Reg = NoReturn, NoReg
	case isUpdate && d.chance(60):
		s.Tag = AMO
	}
}
