package generators

import (
	"math/rand/v2"
	"slices"

	"github.com/lockstep-mm/lockstep/internal/naming"
	"github.com/lockstep-mm/lockstep/internal/pick"
	"github.com/lockstep-mm/lockstep/program"
)

// A draft is a program under construction. The random and the cycle-based
// generators lay out its accesses, and then share the passes that give them
// modes, values, dependencies and control flow.
type draft struct {
	*Fragment
	*rand.Rand
	threads []thread
	locs    []location
	plan    plan // of a cycle
	spare   int  // of a publication: how many more events it may have
}

type thread struct {
	body []program.Stmt
	regs int // how many registers it has
}

type location struct {
	init program.Value
	last program.Value // the values written to it are 1 to last
	lock bool
	srcu bool // it is an object of SRCU
}

func (d *draft) newLoc() program.Loc {
	d.locs = append(d.locs, location{})
	return program.Loc(len(d.locs) - 1)
}

func (d *draft) newLock() program.Loc {
	l := d.newLoc()
	d.locs[l].lock = true
	return l
}

func (d *draft) newThread(body ...program.Stmt) *thread {
	d.threads = append(d.threads, thread{body: body})
	return d.lastThread()
}

func (d *draft) lastThread() *thread { return &d.threads[len(d.threads)-1] }

func (t *thread) newReg() program.Reg {
	t.regs++
	return program.Reg(t.regs - 1)
}

func (t *thread) insert(i int, s ...program.Stmt) { t.body = slices.Insert(t.body, i, s...) }

// freshValue returns a value that nothing has written to x yet.
func (d *draft) freshValue(x program.Loc) *program.Expr {
	d.locs[x].last++
	return program.Const(d.locs[x].last)
}

// likelyValue returns a value that x may well hold, most often a written one.
func (d *draft) likelyValue(x program.Loc) *program.Expr {
	if l := d.locs[x]; l.last > 0 && d.chance(80) {
		return program.Const(1 + d.Int64N(l.last))
	}
	return program.Const(d.locs[x].init)
}

// access returns a statement of kind k on x, or of the nearest kind that the
// fragment has. Its mode, register and value are left for later.
func (d *draft) access(k program.Kind, x program.Loc) program.Stmt {
	for _, kind := range [...]program.Kind{k, program.Update, program.Write, program.Read, program.Fence} {
		if d.has(kind) {
			return program.Stmt{Command: commandOf[kind], Loc: x}
		}
	}
	if d.Locks {
		return pick.OneOf(d.Rand, lock(x), unlock(x))
	}
	return program.Stmt{}
}

var commandOf = [...]program.Command{
	program.Read: program.Load, program.Write: program.Store,
	program.Update: program.Exchange, program.Fence: program.Barrier,
}

func lock(l program.Loc) program.Stmt {
	return program.Stmt{Command: program.Lock, Mode: program.Acq, Loc: l, Reg: program.NoReg}
}

func unlock(l program.Loc) program.Stmt {
	return program.Stmt{Command: program.Unlock, Mode: program.Rel, Loc: l}
}

func isEvent(s *program.Stmt) bool { return s.Kind() != program.Silent }
func isLoop(s *program.Stmt) bool  { return s.Command == program.While }

// isOrdinaryAccess reports whether s is an access other than a lock or an unlock.
func isOrdinaryAccess(s *program.Stmt) bool {
	return s.Accesses() && s.Command != program.Lock && s.Command != program.Unlock
}

// isOrdinaryEvent reports whether s is such an access, or a fence.
func isOrdinaryEvent(s *program.Stmt) bool {
	return isOrdinaryAccess(s) || s.Command == program.Barrier
}

// eachStmt calls f on every statement, nested ones too.
func (d *draft) eachStmt(f func(*thread, *program.Stmt)) {
	for i := range d.threads {
		for s := range program.Walk(d.threads[i].body) {
			f(&d.threads[i], s)
		}
	}
}

// chooseStmt returns the place of a random top-level statement that satisfies ok,
// or a nil thread if there is none.
func (d *draft) chooseStmt(ok func(*program.Stmt) bool) (t *thread, at int) {
	seen := 0
	for i := range d.threads {
		for j := range d.threads[i].body {
			if !ok(&d.threads[i].body[j]) {
				continue
			}
			seen++
			if d.IntN(seen) == 0 { // which gives each of those seen the same chance
				t, at = &d.threads[i], j
			}
		}
	}
	return t, at
}

// program returns the finished program, with canonical names.
func (d *draft) program() *program.Program {
	p := &program.Program{Arch: d.Arch, Locations: make([]program.Location, len(d.locs))}
	for x, l := range d.locs {
		p.Locations[x].Init = l.init
	}
	for _, t := range d.threads {
		p.Threads = append(p.Threads, program.Thread{Registers: make([]string, t.regs), Body: t.body})
	}
	naming.Rename(p)
	return p
}
