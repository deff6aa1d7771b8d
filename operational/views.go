package operational

import (
	"slices"

	"github.com/lockstep-mm/lockstep/operational/internal/timemap"
	"github.com/lockstep-mm/lockstep/program"
)

// View is a timestamp for each location.
type View []int

// bottom is ⊥.
func bottom(p *program.Program) View { return make(View, len(p.Locations)) }

// join is v ⊔ w.
func (v View) join(w View) View { return timemap.Join(v, w) }

// raise is v ⊔ [x ↦ t].
func (v View) raise(x program.Loc, t int) View { return timemap.Raise(v, x, t) }

// A viewer holds timestamps, which must follow their messages when a new
// message of x takes position t.
type viewer[V any] interface {
	sees(x program.Loc, t int) bool // whether it holds a timestamp of x from t on
	shift(x program.Loc, t int) V
}

func (v View) sees(x program.Loc, t int) bool { return timemap.Sees(v, x, t) }

func (v View) shift(x program.Loc, t int) View { return timemap.Shift(v, x, t) }

func (m Message) sees(x program.Loc, t int) bool { return m.View.sees(x, t) }

func (m Message) shift(x program.Loc, t int) Message {
	m.View = m.View.shift(x, t)
	return m
}

func (v ThreadView) sees(x program.Loc, t int) bool {
	sees := func(rel View) bool { return rel.sees(x, t) }
	return v.Cur.sees(x, t) || v.Acq.sees(x, t) || slices.ContainsFunc(v.Rel, sees)
}

func (v ThreadView) shift(x program.Loc, t int) ThreadView {
	return ThreadView{v.Cur.shift(x, t), v.Acq.shift(x, t), shiftEach(v.Rel, x, t)}
}

// shiftEach shifts every element, and copies the slice only if one changes.
func shiftEach[V viewer[V]](vs []V, x program.Loc, t int) []V {
	out, shared := vs, true
	for i, v := range vs {
		if !v.sees(x, t) {
			continue
		}
		if shared {
			out, shared = slices.Clone(vs), false
		}
		out[i] = v.shift(x, t)
	}
	return out
}
