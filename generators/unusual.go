package generators

import (
	"slices"

	"github.com/lockstep-mm/lockstep/internal/pick"
	"github.com/lockstep-mm/lockstep/program"
)

// The other generators write what a programmer would: locks in pairs, a CAS that
// fails in the read half of its mode, results that are kept. A claim covers all of
// its fragment, so an unusual program is one of theirs with twists, which between
// them lead to every form of statement. Most get one or two, which leave a cycle
// or a publication standing.

// unusual makes a program of at most n events, and twists it.
func (d *draft) unusual(n int) {
	strays := pick.Weighted(d.Rand, []int{0: 70, 1: when(d.Locks && n > 1, 24), 2: when(d.Locks && n > 3, 6)})
	d.usual(n - strays)
	for range strays {
		d.addStrayLock()
	}
	const many = 3
	twists := pick.Weighted(d.Rand, []int{0: when(strays > 0, 40), 1: 35, 2: 25, many: 40})
	if twists == many {
		twists = 2 * n
	}
	for range twists {
		d.twist()
	}
}

func (d *draft) twist() {
	const (
		redraw = iota
		silent
		branch
		loop
		contend
	)
	weights := []int{
		redraw: 70, silent: 10, branch: when(d.Branches, 12), loop: when(d.Loops, 10),
		contend: when(d.has(program.Update), 3),
	}
	switch pick.Weighted(d.Rand, weights) {
	case redraw:
		if events := d.places(isEvent); len(events) > 0 {
			at := pick.OneOf(d.Rand, events...)
			d.redraw(at, d.commandLike(at.stmt()))
		}
	case silent:
		d.addSilent(d.anyPlace())
	case branch:
		d.wrapInBranch(d.anyPlace())
	case loop:
		d.wrapInLoop(d.anyPlace())
	case contend:
		d.contend()
	}
}

// addStrayLock adds a lock or an unlock that has no partner. Its location is a new
// one, which may start held, or any that is in use.
func (d *draft) addStrayLock() {
	l := program.Loc(d.IntN(len(d.locs)))
	if d.chance(60) {
		l = d.newLock()
		d.locs[l].init = program.Value(pick.Weighted(d.Rand, []int{0: 55, 1: 40, 2: 5}))
	}
	s := pick.OneOf(d.Rand, lock(l), lock(l), unlock(l))
	s.Mode = pick.OneOf(d.Rand, d.modesOf(&s)...)
	at := d.anyPlace()
	at.index += d.IntN(2)
	at.replace(0, s)
}

// addSilent adds a skip or an assignment.
func (d *draft) addSilent(at place) {
	s := program.Stmt{Command: program.Skip}
	if d.chance(60) {
		s = program.Stmt{Command: program.Assign, Expr: d.anyExpression(at), Reg: d.anyTarget(at.thread)}
	}
	at.replace(0, s)
}

// stretch returns some statements from at on, and now and then none.
func (d *draft) stretch(at place) []program.Stmt {
	if d.chance(15) {
		return nil
	}
	rest := (*at.block)[at.index:]
	return slices.Clone(rest[:1+d.IntN(len(rest))])
}

// wrapInBranch splits a stretch of code between two arms, of which either may be empty.
func (d *draft) wrapInBranch(at place) {
	code := d.stretch(at)
	split := d.IntN(len(code) + 1)
	then, otherwise := slices.Clip(code[:split]), code[split:]
	at.replace(len(code), program.Stmt{Command: program.If, Expr: d.anyExpression(at), Then: then, Else: otherwise})
}

// wrapInLoop repeats a stretch of code: up to four times, or until a register
// that it assigns is not 0, or while any expression holds.
func (d *draft) wrapInLoop(at place) {
	code := d.stretch(at)
	assigned := targets(code)
	const counted, until, anyCondition = 0, 1, 2
	switch pick.Weighted(d.Rand, []int{counted: 5, until: when(len(assigned) > 0, 5), anyCondition: 2}) {
	case counted:
		i := at.thread.newReg()
		reset := program.Stmt{Command: program.Assign, Reg: i, Expr: program.Const(0)}
		at.replace(len(code), reset, countedLoop(i, pick.OneOf[program.Value](d.Rand, 0, 1, 2, 3, 3, 3, 4), code...))
	case until:
		unset := program.Not(program.Use(pick.OneOf(d.Rand, assigned...)))
		at.replace(len(code), program.Stmt{Command: program.While, Expr: unset, Then: code})
	case anyCondition:
		at.replace(len(code), program.Stmt{Command: program.While, Expr: d.anyExpression(at), Then: code})
	}
}

// contend turns four or five events into updates of one location.
func (d *draft) contend() {
	events := d.places(isEvent)
	d.Shuffle(len(events), func(i, j int) { events[i], events[j] = events[j], events[i] })
	x := d.newLoc()
	for _, at := range events[:min(len(events), pick.OneOf(d.Rand, 4, 4, 5))] {
		*at.stmt() = program.Stmt{Command: program.Exchange, Loc: x, Reg: at.thread.newReg()}
		d.redraw(at, d.commandLike(at.stmt()))
	}
}
