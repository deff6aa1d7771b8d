package generators

import (
	"slices"

	"github.com/lockstep-mm/lockstep/program"
)

// In a causality cycle each thread writes only if it has read what the one before it
// writes. Under SC none of those writes runs, so the program has no race whatever its
// modes. A model that lets the cycle justify itself runs them all.

// causality makes a causality cycle of n events, which are at least four.
func (d *draft) causality(n int) {
	threads := 2 + d.IntN(min(n/2, 4)-1)
	spare := n - 2*threads
	var cycle []edge
	for range threads {
		inside := po
		if spare > 0 && d.has(program.Fence) && d.chance(fencePercent[byCausality]) {
			inside = fenced
			spare--
		}
		cycle = append(cycle, inside, rf)
	}
	d.layOut(cycle)
	for range spare {
		d.grow()
	}
	d.promoteToUpdates(d.drawUpdatePercent())
	d.assignModes()
	d.assignValues(0)
	for i := range d.threads {
		d.guardByFirstRead(&d.threads[i])
	}
}

// guardByFirstRead makes the rest of t run only if its first read sees a write, or is a CAS that succeeds.
func (d *draft) guardByFirstRead(t *thread) {
	at := slices.IndexFunc(t.body, func(s program.Stmt) bool { return isOrdinaryAccess(&s) && s.Reads() })
	if at < 0 || at == len(t.body)-1 {
		return
	}
	rest := program.Stmt{Command: program.If, Expr: program.Use(t.body[at].Reg), Then: t.body[at+1:]}
	t.body = append(slices.Clip(t.body[:at+1]), rest)
}
