package walk

import (
	"slices"

	"github.com/lockstep-mm/lockstep/program"
)

// Shrink offers simpler and simpler scripts to fails, and goes on from each that it
// accepts. It offers s itself first, and gives up if that does not fail. All that it
// offers are compact.
func Shrink(s Script, fails func(Script) bool) {
	k := &shrinker{fails: fails}
	if !k.try(s) {
		return
	}
	k.try(k.edited(asExchange))
	k.try(k.edited(asLoad))
	k.shorten()
	k.lowerValues()
	k.shorten()
	k.orderThreads()
}

// A shrinker holds the simplest script that has failed.
type shrinker struct {
	Script
	fails func(Script) bool
}

func (k *shrinker) try(s Script) bool {
	s = s.compact()
	failed := k.fails(s)
	if failed {
		k.Script = s
	}
	return failed
}

// asExchange makes an update one that writes the same, whatever it reads once others are deleted.
func asExchange(m *Move) {
	if m.Label.Kind == program.Update {
		m.Stmt = program.Stmt{
			Command: program.Exchange, Mode: m.Label.Mode, Loc: m.Stmt.Loc, Expr: program.Const(m.Label.ValW),
		}
	}
}

// asLoad makes a CAS that failed a load, which cannot come to succeed.
func asLoad(m *Move) {
	if m.Label.Failed {
		m.Stmt = program.Stmt{Command: program.Load, Mode: m.Label.Mode, Loc: m.Stmt.Loc}
		m.Label.Failed = false
	}
}

// shorten deletes and merges for as long as it can.
func (k *shrinker) shorten() {
	for k.deleteMoves() || k.mergeThreads() || k.mergeLocations() || k.takeLastSteps() {
	}
}

// deleteMoves deletes runs of moves, from half of them down to one.
func (k *shrinker) deleteMoves() (deleted bool) {
	for n := max(len(k.Moves)/2, 1); n > 0; n /= 2 {
		for end := len(k.Moves); end > 0; end = min(end-n, len(k.Moves)) {
			rest := slices.Concat(k.Moves[:max(end-n, 0)], k.Moves[end:])
			deleted = k.try(Script{k.Initial, rest}) || deleted
		}
	}
	return deleted
}

func (k *shrinker) mergeThreads() bool {
	threads, _ := k.used()
	return k.merge(len(threads), func(m *Move, from, to int) {
		if m.Thread == from {
			m.Thread = to
		}
	})
}

func (k *shrinker) mergeLocations() bool {
	return k.merge(len(k.Initial), func(m *Move, from, to int) {
		if m.Stmt.Loc == program.Loc(from) {
			m.Stmt.Loc = program.Loc(to)
		}
	})
}

// merge tries to put one of n threads or locations into an earlier one, by applying edit to each move.
func (k *shrinker) merge(n int, edit func(m *Move, from, to int)) bool {
	for from := range n {
		for to := range from {
			if k.try(k.edited(func(m *Move) { edit(m, from, to) })) {
				return true
			}
		}
	}
	return false
}

// takeLastSteps has moves choose the last of their steps, which deleting others does not disturb.
func (k *shrinker) takeLastSteps() (changed bool) {
	for n := range k.Moves {
		if k.Moves[n].Back > 0 {
			s := k.edited(func(*Move) {})
			s.Moves[n].Back = 0
			changed = k.try(s) || changed
		}
	}
	return changed
}

// lowerValues starts each location at 0 and writes 1 throughout or, failing that, 1, 2, 3 and so on.
func (k *shrinker) lowerValues() {
	_ = k.try(k.renumbered(1)) || k.try(k.renumbered(len(k.Moves)))
}

// renumbered returns s with the values of each location numbered as they come, from 0 up to most.
func (s Script) renumbered(most int) Script {
	met := make([][]program.Value, len(s.Initial))
	for x, v := range s.Initial {
		met[x] = []program.Value{v}
	}
	number := func(x program.Loc, v program.Value) program.Value {
		if !slices.Contains(met[x], v) {
			met[x] = append(met[x], v)
		}
		return program.Value(min(slices.Index(met[x], v), most))
	}
	s = s.edited(func(m *Move) {
		if m.Stmt.Reads() {
			m.Label.ValR = number(m.Stmt.Loc, m.Label.ValR)
		}
		for _, e := range m.Stmt.Exprs() {
			if *e != nil {
				*e = program.Const(number(m.Stmt.Loc, (*e).Value))
			}
		}
	})
	clear(s.Initial)
	return s
}

// orderThreads numbers the threads as they end. Some of a program's own walks run the
// threads in order, and so are likely to fail as the script does.
func (k *shrinker) orderThreads() {
	var order []int
	for _, m := range k.Moves {
		if !m.Storage {
			order = append(slices.DeleteFunc(order, func(i int) bool { return i == m.Thread }), m.Thread)
		}
	}
	if !slices.IsSorted(order) {
		k.try(k.edited(func(m *Move) { m.Thread = slices.Index(order, m.Thread) }))
	}
}
