package program

// What is known of a thread's registers before it runs: constant propagation
// that keeps paths apart, since a break ties a loop's counter to its exit flag.

import (
	"cmp"
	"slices"
)

// A partial is a value, or else unknown, which stands for every value.
type partial struct {
	value Value
	known bool
}

var unknown partial

func exactly(v Value) partial { return partial{value: v, known: true} }

func (a partial) mayBeZero() bool { return !a.known || a.value == 0 }

func (a partial) mayBeNonZero() bool { return !a.known || a.value != 0 }

func (a partial) compare(b partial) int {
	return cmp.Or(cmp.Compare(truth(a.known), truth(b.known)), cmp.Compare(a.value, b.value))
}

// apply is [Op.Apply]. One known operand may settle it, as in i < 3 && a = 0.
func (op Op) apply(a, b partial) partial {
	switch {
	case a.known && b.known:
		return exactly(op.Apply(a.value, b.value))
	case (op == OpAnd || op == OpBitAnd || op == OpMul) && (a == exactly(0) || b == exactly(0)):
		return exactly(0)
	case op == OpOr && (!a.mayBeZero() || !b.mayBeZero()):
		return exactly(1)
	}
	return unknown
}

// A partialStore is what is known of each register on some paths. It is never changed.
type partialStore []partial

func (s partialStore) eval(e *Expr) partial {
	switch e.Op {
	case OpConst:
		return exactly(e.Value)
	case OpReg:
		return s[e.Reg]
	case OpNot:
		return OpEq.apply(s.eval(e.L), exactly(0))
	}
	return e.Op.apply(s.eval(e.L), s.eval(e.R))
}

// with is s[r ↦ v].
func (s partialStore) with(r Reg, v partial) partialStore {
	if r == NoReg || s[r] == v {
		return s
	}
	t := slices.Clone(s)
	t[r] = v
	return t
}

// stores cover every store that a thread can have at one point of its code.
// There are none if no run gets there.
type stores []partialStore

// maxStores is the most stores that are kept apart.
const maxStores = 64

func initialStores(t Thread) stores {
	return stores{slices.Repeat(partialStore{exactly(0)}, len(t.Registers))}
}

// split returns the stores in which a condition may hold, and those in which it may fail.
func (ss stores) split(condition *Expr) (holds, fails stores) {
	for _, s := range ss {
		v := s.eval(condition)
		if v.mayBeNonZero() {
			holds = append(holds, s)
		}
		if v.mayBeZero() {
			fails = append(fails, s)
		}
	}
	return holds, fails
}

// union returns stores that cover all those of the parts, in order. While they
// are too many, it forgets the register that has the most values.
func union(parts ...stores) stores {
	all := slices.Concat(parts...)
	for {
		slices.SortFunc(all, func(s, t partialStore) int { return slices.CompareFunc(s, t, partial.compare) })
		all = slices.CompactFunc(all, slices.Equal)
		if len(all) <= maxStores {
			return all
		}
		r := all.mostVaried()
		for i, s := range all {
			all[i] = s.with(r, unknown)
		}
	}
}

func (ss stores) mostVaried() Reg {
	best, most := NoReg, 0
	values := make([]partial, len(ss))
	for r := range ss[0] {
		for i, s := range ss {
			values[i] = s[r]
		}
		slices.SortFunc(values, partial.compare)
		if n := len(slices.Compact(values)); n > most {
			best, most = Reg(r), n
		}
	}
	return best
}

func (ss stores) equal(others stores) bool { return slices.EqualFunc(ss, others, slices.Equal) }
