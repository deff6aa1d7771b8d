package generators

import (
	"github.com/lockstep-mm/lockstep/internal/pick"
	"github.com/lockstep-mm/lockstep/program"
)

// random draws n events with no plan, and adds locks, branches and loops.
// Threads tend to write before they read and to change location, which is
// where weak behaviour comes from.
func (d *draft) random(n int) {
	sections := 0
	if d.Locks && n >= 3 && d.chance(15) {
		sections = 1 + d.IntN(min(n/3+1, (n-1)/2))
		n -= 2 * sections
	}
	locations := pick.Weighted(d.Rand, []int{1: 4, 2: when(n > 2, 10), 3: when(n > 4, 4), 4: when(n > 8, 3)})
	for range locations {
		d.newLoc()
	}
	threads := pick.Weighted(d.Rand, []int{
		1: 1,
		2: when(n > 1, 24),
		3: when(n > 2, 2*n),
		4: when(n > 5, n/2),
		5: when(n > 9, n/2),
	})
	for i := range threads {
		d.randomThread((n + i) / threads)
	}
	d.criticalSections(sections)
	d.promoteToUpdates(pick.OneOf(d.Rand, 0, 15, 30, 60))
	d.assignModes()
	d.assignValues(40)
	d.assignDependencies(30)
	for d.chance(45) {
		d.decorate()
	}
}

// randomThread adds a thread of n events.
func (d *draft) randomThread(n int) {
	t := d.newThread()
	x := d.IntN(len(d.locs))
	for i := range n {
		betweenAccesses := i > 0 && i < n-1 && t.body[i-1].Command != program.Barrier
		if d.has(program.Fence) && d.chance(3+when(betweenAccesses, 30)) {
			t.body = append(t.body, program.Stmt{Command: program.Barrier})
			continue
		}
		kind := program.Read
		if d.chance(40 + when(2*i < n, 25)) {
			kind = program.Write
		}
		t.body = append(t.body, d.access(kind, program.Loc(x)))
		if len(d.locs) > 1 && d.chance(75) {
			x = (x + 1 + d.IntN(len(d.locs)-1)) % len(d.locs)
		}
	}
}

// criticalSections puts n stretches of code, in different threads as far as
// they go, under locks. Most share one lock.
func (d *draft) criticalSections(n int) {
	var l program.Loc
	first := d.IntN(len(d.threads))
	for i := range n {
		if i == 0 || i >= len(d.threads) || d.chance(15) {
			l = d.newLock()
		}
		t := &d.threads[(first+i)%len(d.threads)]
		from := d.IntN(len(t.body))
		to := from + 1 + d.IntN(len(t.body)-from)
		t.insert(to, unlock(l))
		t.insert(from, lock(l))
	}
}
