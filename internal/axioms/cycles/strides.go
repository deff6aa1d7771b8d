package cycles

// In a cycle that has no shortcut, steps inside a thread and steps between threads mostly
// take turns. So a derivation notes how it came to each node, and prefers to go on the other way.

// strides is a set of kinds of step.
type strides uint8

const (
	within strides = 1 << iota // a thread
	across                     // threads, as rf and mo do in a loose graph
	still                      // no step at all
)

// ends are the steps that a derivation of a term may begin with, and end with.
type ends struct{ first, last strides }

// strides works out t.ends from that of its operands.
func (t *term) strides() ends {
	switch {
	case t.isSet:
		return ends{still, still}
	case t.form == local:
		return ends{t.table.strides(), t.table.strides()}
	case t.form == edge:
		return t.ends
	}
	e := t.operands[0].ends
	switch t.form {
	case union:
		for _, operand := range t.operands {
			e = ends{e.first | operand.ends.first, e.last | operand.ends.last}
		}
	case sequence:
		for _, operand := range t.operands[1:] {
			e = ends{e.first.or(operand.ends.first), operand.ends.last.or(e.last)}
		}
	case intersection:
		if s := t.operands[len(t.operands)-1].ends.first &^ still; s == within || s == across {
			e = ends{s, s}
		}
	case inverse:
		e = ends{e.last, e.first}
	case product, totalOrder:
		e = ends{within | across, within | across}
	}
	return e
}

// or is s, with next in the place of no step.
func (s strides) or(next strides) strides {
	if s&still == 0 {
		return s
	}
	return s&^still | next
}

func (t *table) strides() (s strides) {
	for situation := range situations {
		switch {
		case t[situation] == matrix{}:
		case situation < before:
			s |= across
		case situation < identical:
			s |= within
		default:
			s |= still
		}
	}
	return s
}

// note records that t leads from a to b.
func (d *derivation) note(t *term, a, b int) {
	if from := d.at(a); from.leaving == 0 && (t.ends.first == within || t.ends.first == across) {
		from.leaving = t.ends.first
	}
	if to := d.at(b); to.arriving == 0 && (t.ends.last == within || t.ends.last == across) {
		to.arriving = t.ends.last
	}
}

// repeats counts the ends at which t, from a to b, would take the same kind of step as its neighbour.
func (t *term) repeats(a, b *node) (n int) {
	if a.arriving == t.ends.first {
		n++
	}
	if b.leaving == t.ends.last {
		n++
	}
	return n
}
