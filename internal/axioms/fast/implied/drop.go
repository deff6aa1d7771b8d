package implied

// Dropping a failed iteration of a waiting loop takes a graph G to a graph G′. The events
// of the iteration go, whoever read its write-back reads that one's source instead, and
// dependencies may shrink. The proof drops one write-back at a time, with any reads and fences.

import (
	"slices"

	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
	"github.com/lockstep-mm/lockstep/program"
)

// MayDrop reports whether the axioms of m were shown to let failed iterations be dropped
// from the graphs of p: a consistent graph then stays consistent, and loses no race and no
// flag. In particular, no race involves an event of a failed iteration.
//
// failed has the labels that such events may have, as the statements in the loops of p give
// them. Their locations and values are ignored. An update among them writes back the value
// that it read, and no store-exclusive is paired with a load-exclusive among them.
func MayDrop(m *algebra.Model, p *program.Program, failed []program.Label) bool {
	if len(failed) == 0 {
		return true
	}
	f := For(m, p)
	ks, ok := kindsOf(m, p, failed)
	if !ok {
		return false
	}
	key := ks.key()
	f.mutex.RLock()
	may, known := f.drops[key]
	f.mutex.RUnlock()
	if known {
		return may
	}
	may = f.mayDrop(m, ks)

	f.mutex.Lock()
	defer f.mutex.Unlock()
	if f.drops == nil || len(f.drops) == maxPlans {
		f.drops = map[string]bool{}
	}
	f.drops[key] = may
	return may
}

func (f *Facts) mayDrop(m *algebra.Model, ks kinds) bool {
	others := slices.DeleteFunc(slices.Clone(ks), kind.isWriteBack)
	if len(others) == len(ks) {
		return f.survives(m, ks)
	}
	// Only if it directly follows its source in mo does a write-back leave memory as it was.
	// One between two exclusives would keep them from being paired.
	return f.Coherent && !f.exclusives && !slices.ContainsFunc(ks, func(k kind) bool {
		return k.isWriteBack() && !f.survives(m, append(slices.Clip(others), k))
	})
}

// survives reports whether each axiom of m survives the dropping of those kinds
// that are marked for it. At most one of them is a write-back.
func (f *Facts) survives(m *algebra.Model, ks kinds) bool {
	if f.exclusivePairs {
		ks = ks.split()
	}
	if len(ks) > maxKinds {
		return false
	}
	d := newDrop(m, f.scope, ks)
	for _, t := range d.all {
		if t.Op == algebra.Order && !d.keepsOrder(t) {
			return false
		}
	}
	return !slices.ContainsFunc(d.axioms, func(a axiom) bool { return !d.keepsVerdict(a) })
}

// keepsVerdict reports whether G′ meets a if G must, and has each race or flag that a finds in G.
func (d *drop) keepsVerdict(a axiom) bool {
	if !a.mustKeepPassing() {
		return d.change(a.term).losses.Empty()
	}
	return d.tight(a.term).gains.Empty() || a.Test != algebra.Empty && d.gainsNoLoop(a.term)
}

// gainsNoLoop reports whether G would fail a required axiom if t gained an edge from an event to itself.
func (d *drop) gainsNoLoop(t *Term) bool {
	var forbidden []*Term
	for _, a := range d.axioms {
		if a.Role == algebra.Require && !a.Negated {
			forbidden = append(forbidden, d.rotations(a.term)...)
		}
	}
	return d.simulates(forbidden, d.rotations(t))
}

// rotations returns terms that have a loop just if t does: its alternatives, in which
// a last step along rf⁻¹ comes first, so that the step which follows it can be seen.
func (d *drop) rotations(t *Term) []*Term {
	all := alternatives(t)
	for i, a := range all {
		if a.Op == algebra.Seq && a.R.Op == algebra.Inverse {
			all[i] = d.apply(algebra.Seq, a.R, a.L)
		}
	}
	return all
}

// alternatives lists the terms whose union t is, each once.
func alternatives(t *Term) (all []*Term) {
	seen := map[*Term]bool{}
	var visit func(*Term)
	visit = func(t *Term) {
		switch {
		case seen[t]:
		case t.Op == algebra.Union:
			visit(t.L)
			visit(t.R)
		default:
			all = append(all, t)
		}
		seen[t] = true
	}
	visit(t)
	return all
}
