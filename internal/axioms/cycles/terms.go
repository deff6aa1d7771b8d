package cycles

import (
	"cmp"
	"slices"

	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
)

// A term is an expression in a normal form, which hides most differences of spelling.
type term struct {
	form      shape
	operands  []*term
	table     *table            // of a local
	primitive algebra.Primitive // of an edge
	isSet     bool
	hash      uint64 // of its structure, and of the names of the variables in it

	// Events of labels a and b can be related only if forward has ⟨a, b⟩.
	forward, backward matrix
	cost              int // about the fewest edges that derive it
	ends              ends
	uses              []link // where it is an operand, or the expression of an axiom
	depth             int    // the fewest links from an axiom
}

type shape uint8

const (
	local        shape = iota // a table
	edge                      // rf, mo, rmw or a dependency
	union                     // of any number; at most one is local
	intersection              // of any number; only the last may be local
	sequence                  // of any number
	difference                // whose second operand is not local
	product                   // of sets that are not both local
	inverse
	closure // transitive
	domain
	totalOrder // on a set, containing a relation
	variable   // of a let rec; its operand is its definition
)

// A builder makes terms, and each only once.
type builder struct {
	terms  []*term // operands first, but for the definitions of variables
	byHash map[uint64]*term
}

func mix(hash, n uint64) uint64 {
	hash = (hash ^ n) * 0x9e3779b97f4a7c15
	return hash ^ hash>>29
}

// intern returns the term that equals t. t.hash comes with whatever its form and
// operands do not tell.
func (b *builder) intern(t *term) *term {
	t.hash = mix(t.hash, uint64(t.form)+1)
	for _, operand := range t.operands {
		t.hash = mix(t.hash, operand.hash)
	}
	if known := b.byHash[t.hash]; known != nil {
		return known
	}
	b.byHash[t.hash] = t
	b.terms = append(b.terms, t)
	return t
}

func (b *builder) local(t *table) *term {
	var hash uint64
	for s := range t {
		for _, row := range t[s] {
			hash = mix(hash+1, uint64(row))
		}
	}
	return b.intern(&term{form: local, table: t, hash: hash, isSet: t.isSet()})
}

func (b *builder) nothing() *term { return b.local(&table{}) }

func (t *term) isEmpty() bool { return t.form == local && *t.table == table{} }

// apply returns a term of a form that gives nothing if its first operand is empty.
func (b *builder) apply(f shape, operands ...*term) *term {
	if operands[0].isEmpty() {
		return operands[0]
	}
	isSet := f == domain || f == difference && operands[0].isSet
	return b.intern(&term{form: f, operands: operands, isSet: isSet})
}

// flatten lists the operands of l and r, each taken as a term of form f.
func flatten(f shape, l, r *term) (operands []*term) {
	const most = 64 // sequences that share operands would grow exponentially
	for _, t := range []*term{l, r} {
		if t.form == f && len(t.operands) < most {
			operands = append(operands, t.operands...)
		} else {
			operands = append(operands, t)
		}
	}
	return operands
}

// gather returns the union or the intersection of l and r.
func (b *builder) gather(f shape, l, r *term) *term {
	combine := either
	if f == intersection {
		combine = both
	}
	var operands []*term
	var merged *table
	for _, t := range flatten(f, l, r) {
		switch {
		case t.form != local:
			operands = append(operands, t)
		case merged == nil:
			merged = t.table
		default:
			merged = merged.combined(t.table, combine)
		}
	}
	slices.SortFunc(operands, func(s, t *term) int { return cmp.Compare(s.hash, t.hash) })
	operands = slices.Compact(operands)
	switch {
	case merged == nil:
	case *merged != table{}:
		operands = append(operands, b.local(merged))
	case f == intersection || operands == nil:
		return b.nothing()
	}
	if len(operands) == 1 {
		return operands[0]
	}
	isSet := l.isSet && r.isSet || f == intersection && (l.isSet || r.isSet)
	return b.intern(&term{form: f, operands: operands, isSet: isSet})
}

// sequence returns l; r. A local set is merged into a local neighbour.
func (b *builder) sequence(l, r *term) *term {
	var operands []*term
	for _, t := range flatten(sequence, l, r) {
		if n := len(operands) - 1; n >= 0 && t.form == local && operands[n].form == local {
			switch last := operands[n]; {
			case last.isSet:
				t, operands = b.local(t.table.between(last.table.members(), anyLabel)), operands[:n]
			case t.isSet:
				t, operands = b.local(last.table.between(anyLabel, t.table.members())), operands[:n]
			}
		}
		if t.isEmpty() {
			return t
		}
		operands = append(operands, t)
	}
	if len(operands) == 1 {
		return operands[0]
	}
	return b.intern(&term{form: sequence, operands: operands, isSet: l.isSet && r.isSet})
}
