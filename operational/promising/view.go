package promising

import (
	"strings"
	"unsafe"

	"github.com/lockstep-mm/lockstep/operational/internal/timemap"
	"github.com/lockstep-mm/lockstep/program"
)

// A timestamp is a message's position among those of its location, since only
// their order matters.
type timestamp = uint8

// TimeMap gives each location a timestamp, one byte each.
type TimeMap string

// bottom is ⊥.
func bottom(locations int) TimeMap { return TimeMap(strings.Repeat("\x00", locations)) }

// timestamps is m as a slice, without a copy. It is only for the package
// timemap, which never writes to its arguments.
func (m TimeMap) timestamps() []timestamp { return unsafe.Slice(unsafe.StringData(string(m)), len(m)) }

// asTimeMap is the converse, for a slice that nothing will write to.
func asTimeMap(m []timestamp) TimeMap { return TimeMap(unsafe.String(unsafe.SliceData(m), len(m))) }

// le reports whether m ⊑ n.
func (m TimeMap) le(n TimeMap) bool { return timemap.Below(m.timestamps(), n.timestamps()) }

// join is m ⊔ n.
func (m TimeMap) join(n TimeMap) TimeMap {
	return asTimeMap(timemap.Join(m.timestamps(), n.timestamps()))
}

// with is m[x ↦ ts].
func (m TimeMap) with(x program.Loc, ts timestamp) TimeMap {
	return asTimeMap(timemap.With(m.timestamps(), x, ts))
}

// raise is m ⊔ [x ↦ ts].
func (m TimeMap) raise(x program.Loc, ts timestamp) TimeMap {
	return asTimeMap(timemap.Raise(m.timestamps(), x, ts))
}

// View bounds plain reads by Pln, and all other accesses by Rlx. The zero View
// is the ⊥ of a message that releases nothing, and is below every other.
type View struct{ Pln, Rlx TimeMap }

// none reports whether v is the zero View.
func (v View) none() bool { return v.Rlx == "" }

// le reports whether v ⊑ w.
func (v View) le(w View) bool { return v.none() || !w.none() && v.Pln.le(w.Pln) && v.Rlx.le(w.Rlx) }

// join is v ⊔ w.
func (v View) join(w View) View {
	switch {
	case w.le(v):
		return v
	case v.le(w):
		return w
	}
	return View{v.Pln.join(w.Pln), v.Rlx.join(w.Rlx)}
}

// seesOtherThan reports whether v has seen a write to a location other than x.
func (v View) seesOtherThan(x program.Loc) bool {
	for y := range len(v.Rlx) {
		if y != int(x) && v.Rlx[y] > 0 {
			return true
		}
	}
	return false
}

// joinSingletonUR raises both Pln and Rlx to x@ts, so that every later access is
// bound by it. In the Coq development that is v ⊔ singleton_ur x ts.
func (v View) joinSingletonUR(x program.Loc, ts timestamp) View {
	rlx := v.Rlx.raise(x, ts)
	if v.Pln == v.Rlx {
		return View{rlx, rlx} // one allocation for both
	}
	return View{v.Pln.raise(x, ts), rlx}
}

// joinSingletonRW raises only Rlx, so that plain reads stay as free as they were.
// In the Coq development that is v ⊔ singleton_rw x ts.
func (v View) joinSingletonRW(x program.Loc, ts timestamp) View {
	return View{v.Pln, v.Rlx.raise(x, ts)}
}

// A shift renumbers the timestamps of a location to make room for a message at ts.
type shift struct {
	loc program.Loc
	ts  timestamp
}

// moves reports whether s changes v. Pln ⊑ Rlx, so Rlx decides.
func (s shift) moves(v View) bool { return timemap.Sees(v.Rlx.timestamps(), s.loc, s.ts) }

func (s shift) timeMap(m TimeMap) TimeMap {
	return asTimeMap(timemap.Shift(m.timestamps(), s.loc, s.ts))
}

func (s shift) view(v View) View {
	if !s.moves(v) {
		return v
	}
	rlx := s.timeMap(v.Rlx)
	if v.Pln == v.Rlx {
		return View{rlx, rlx}
	}
	return View{s.timeMap(v.Pln), rlx}
}

func (s shift) tview(v TView) TView {
	if !s.moves(v.Acq) && !s.moves(v.Cur) {
		return v
	}
	rel := make([]View, len(v.Rel))
	for x, r := range v.Rel {
		rel[x] = s.view(r)
	}
	return TView{rel, s.view(v.Cur), s.view(v.Acq)}
}
