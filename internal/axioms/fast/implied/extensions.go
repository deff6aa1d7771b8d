package implied

// A model is extensible if a consistent graph stays so when a thread takes its next
// step as under SC: a read reads the mo-last write, and a write comes last in mo.
// Then the other threads can finish once one is cut, and a search finds that run.
//
// The proof sorts the events into a few roles, and follows which edges between roles
// the new event may add to each term. It takes for granted that no term to the right
// of a difference loses an edge, which holds if the model is proved prefix-closed.

import "github.com/lockstep-mm/lockstep/internal/axioms/algebra"

// roles are a set of the parts that an event can play.
type roles uint8

const (
	newEvent     roles = 1 << iota
	readHalf           // of the update whose write half is new
	ownLast            // the mo-last write to the new event's location, if of its thread
	foreignLast        // that write, if not
	ownOther           // any other event of its thread
	foreignOther       // any other event

	roleCount = 6
	lastWrite = ownLast | foreignLast
	others    = ownOther | foreignOther
	ownThread = readHalf | ownLast | ownOther
	oldEvents = readHalf | lastWrite | others
	allRoles  = oldEvents | newEvent
)

// links are a relation on roles, with a byte for each row.
type links uint64

func linking(from, to roles) (all links) {
	for i := range roleCount {
		if from>>i&1 != 0 {
			all |= links(to) << (8 * i)
		}
	}
	return all
}

func (a links) row(i int) roles { return roles(a >> (8 * i)) }

func (a links) inverse() (inverse links) {
	for i := range roleCount {
		inverse |= linking(a.row(i), 1<<i)
	}
	return inverse
}

func (a links) then(b links) (both links) {
	into := a.inverse()
	for i := range roleCount {
		both |= linking(into.row(i), b.row(i))
	}
	return both
}

func (a links) star() links {
	closure := a | sameRole
	for closure.then(closure) != closure {
		closure = closure.then(closure)
	}
	return closure
}

const sameRole links = 0x20_10_08_04_02_01

var (
	anyLink  = linking(allRoles, allRoles)
	amongOld = linking(oldEvents, oldEvents)
	intoNew  = linking(oldEvents, newEvent)
	selfLink = linking(newEvent, newEvent)
)

// extended says where a term has edges once the graph has the new event.
type extended struct {
	may   links // it has no others
	added links // those of them that may be new
	must  links // it has all these
}

// stableWith is a term that may have the given edges, and changes only at the new event.
func stableWith(may, must links) extended { return extended{may, may &^ amongOld, must} }

var (
	anyChange = extended{may: anyLink, added: anyLink}
	// endsInNew is a term that gains only edges from old events to the new one.
	endsInNew = stableWith(amongOld|intoNew, 0)
)

// extensible reports whether the model is, given that it is prefix-closed.
func (f *Facts) extensible() bool {
	all := make([]extended, len(f.all))
	for i, t := range f.all {
		l, r := operands(f, t, all)
		all[i] = operatorExtended(t, l, r)
		if t.Op == algebra.Order && all[i] == anyChange {
			return false
		}
	}
	for _, a := range f.axioms {
		added := all[a.term.ID].added
		if a.Test != algebra.Empty {
			added &= sameRole
		}
		if a.Role == algebra.Require && added != 0 {
			return false
		}
	}
	return true
}

// operatorExtended returns what holds of t, given what holds of its operands.
func operatorExtended(t *Term, l, r extended) extended {
	switch t.Op {
	case algebra.Identity:
		switch t.Classes {
		case 0:
			return extended{}
		case anyEvent:
			return stableWith(sameRole, selfLink)
		}
		return stableWith(sameRole, 0)
	case algebra.Leaf:
		return leafExtended(t.Primitive)
	case algebra.Union:
		return extended{l.may | r.may, l.added | r.added, l.must | r.must}
	case algebra.Inter:
		return extended{l.may & r.may, l.added&r.may | l.may&r.added, l.must & r.must}
	case algebra.Diff:
		return extended{l.may &^ r.must, l.added &^ r.must, l.must &^ r.may}
	case algebra.Seq:
		return extended{may: l.may.then(r.may), added: l.added.then(r.may) | l.may.then(r.added)}
	case algebra.Product:
		times := func(a, b links) links { return a.then(anyLink).then(b) }
		return extended{may: times(l.may, r.may), added: times(l.added, r.may) | times(l.may, r.added)}
	case algebra.Inverse:
		return extended{l.may.inverse(), l.added.inverse(), l.must.inverse()}
	case algebra.Plus:
		paths := l.may.star()
		return extended{l.may.then(paths), paths.then(l.added).then(paths), l.must}
	case algebra.Domain:
		return extended{may: l.may.then(anyLink) & sameRole, added: l.added.then(anyLink) & sameRole}
	case algebra.Order: // the new event goes last, if it may
		if l.added&^selfLink == 0 && r.added&^intoNew == 0 {
			return endsInNew
		}
	case algebra.Var: // by induction, which the Rec checks
		return endsInNew
	case algebra.Rec:
		if l.added&^intoNew == 0 {
			return endsInNew
		}
	}
	return anyChange
}

func leafExtended(p algebra.Primitive) extended {
	const oldWrites = lastWrite | others
	switch p {
	case algebra.PO:
		return stableWith(amongOld|intoNew, linking(ownThread, newEvent))
	case algebra.HasTag:
		return stableWith(sameRole, 0)
	case algebra.RMW:
		return stableWith(linking(others, oldWrites)|linking(readHalf, newEvent), 0)
	case algebra.RF:
		return stableWith(linking(oldWrites, oldWrites)|linking(lastWrite, readHalf|newEvent), 0)
	case algebra.MO:
		return stableWith(linking(others, oldWrites)|linking(oldWrites, newEvent), 0)
	case algebra.Internal:
		together := linking(ownThread|newEvent, ownThread|newEvent)
		return stableWith(amongOld|together, together)
	case algebra.Wild:
		return stableWith(sameRole&amongOld, 0)
	}
	if p.IsDependency() {
		return endsInNew
	}
	return stableWith(anyLink, 0)
}
