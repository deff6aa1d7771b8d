// Package shrink has the moves that make a program simpler.
package shrink

import (
	"iter"
	"slices"

	"github.com/lockstep-mm/lockstep/internal/naming"
	"github.com/lockstep-mm/lockstep/program"
)

// Candidates yields the programs one move from p, the boldest moves first and
// renaming last. Every chain of moves ends. A fence may weaken to one of C11 or
// to one of the given barriers.
func Candidates(p *program.Program, barriers []program.Mode) iter.Seq[*program.Program] {
	return func(yield func(*program.Program) bool) {
		m := &mover{p: p, rank: rankOf(p), barriers: barriers, yield: yield}
		for _, s := range p.Stmts() {
			m.stmts = append(m.stmts, s)
		}
		for _, move := range []func(){
			m.dropThreads, m.dropLocations, m.dropHalves, m.dropStatements, m.flatten, m.mergeLocations,
			m.simplifyForms, m.simplifyCommands, m.simplifyExpressions, m.weakenModes, m.lowerConstants,
			m.dropPairs, m.shortenCycles, m.renumberValues, m.rename,
		} {
			move()
			if m.stopped {
				return
			}
		}
	}
}

// A mover offers edited copies of one program.
type mover struct {
	p        *program.Program
	stmts    []*program.Stmt // of p, in order
	rank     rank
	barriers []program.Mode
	yield    func(*program.Program) bool
	stopped  bool // whether yield has returned false
}

// try offers an edited copy of the program, if it is simpler. The edit gets
// the copy's statements in order, and removes one by making it a skip. What
// it puts in the Then of that skip takes the statement's place.
func (m *mover) try(edit func(q *program.Program, stmts []*program.Stmt)) {
	if m.stopped {
		return
	}
	q := m.p.Clone()
	stmts := make([]*program.Stmt, 0, len(m.stmts))
	for _, s := range q.Stmts() {
		stmts = append(stmts, s)
	}
	edit(q, stmts)
	for i := range q.Threads {
		q.Threads[i].Body = splice(q.Threads[i].Body)
	}
	naming.Prune(q)
	if rankOf(q).less(m.rank) {
		m.stopped = !m.yield(q)
	}
}

// replace offers the program with s in the place of statement i.
func (m *mover) replace(i int, s program.Stmt) {
	m.try(func(_ *program.Program, stmts []*program.Stmt) { *stmts[i] = s })
}

// change offers the program with statement i edited.
func (m *mover) change(i int, edit func(*program.Stmt)) {
	m.try(func(_ *program.Program, stmts []*program.Stmt) { edit(stmts[i]) })
}

// splice replaces each skip of body by the statements in its Then.
func splice(body []program.Stmt) []program.Stmt {
	var out []program.Stmt
	for _, s := range body {
		s.Then, s.Else = splice(s.Then), splice(s.Else)
		if s.Command == program.Skip {
			out = append(out, s.Then...)
		} else {
			out = append(out, s)
		}
	}
	return out
}

// rename offers canonical names: first with the threads in canonical order,
// and then as they stand, in case the failure depends on their order.
func (m *mover) rename() {
	sorted, asIs := m.p.Clone(), m.p.Clone()
	sortThreads(sorted)
	for _, q := range []*program.Program{sorted, asIs} {
		naming.Rename(q)
		if !m.stopped && Key(q) != Key(m.p) {
			m.stopped = !m.yield(q)
		}
	}
}

// sortThreads orders threads by their commands and modes, writers first. Among
// equals it prefers the one whose locations were met earliest. Constants play
// no part, so that renumbering them cannot undo it.
func sortThreads(p *program.Program) {
	var seen []program.Loc
	for i := range p.Threads {
		best := i
		bestKey, bestSeen := threadKey(p.Threads[i], slices.Clone(seen))
		for j := i + 1; j < len(p.Threads); j++ {
			key, seenWith := threadKey(p.Threads[j], slices.Clone(seen))
			if slices.Compare(key, bestKey) < 0 {
				best, bestKey, bestSeen = j, key, seenWith
			}
		}
		t := p.Threads[best]
		p.Threads = slices.Delete(p.Threads, best, best+1)
		p.Threads = slices.Insert(p.Threads, i, t)
		seen = bestSeen
	}
}

// threadKey returns what sortThreads compares, with locations numbered by their
// place in seen. It also returns seen with the new locations of t added.
func threadKey(t program.Thread, seen []program.Loc) ([]int, []program.Loc) {
	var commands, locs []int
	for s := range program.Walk(t.Body) {
		commands = append(commands, oneIf(s.Command != program.Store), int(s.Command), int(s.Mode))
		if s.Accesses() {
			if !slices.Contains(seen, s.Loc) {
				seen = append(seen, s.Loc)
			}
			locs = append(locs, slices.Index(seen, s.Loc))
		}
	}
	return slices.Concat(commands, []int{-1}, locs), seen
}
