package cycles

// A matrix relates labels, or events: row a is the successors of a.
type matrix [width]set

// square is a × b.
func square(a, b set) (m matrix) {
	for i := range a.all {
		m[i] = b
	}
	return m
}

// image is the successors of the members of s.
func (m *matrix) image(s set) (image set) {
	for ; s != 0; s &= s - 1 {
		image |= m[s.first()]
	}
	return image
}

func (m *matrix) inverse() (inverse matrix) {
	for a, row := range m {
		for b := range row.all {
			inverse[b] |= only(a)
		}
	}
	return inverse
}

// covers reports whether m has each pair of n that is in from × to.
func (m *matrix) covers(n *matrix, from, to set) bool {
	for ; from != 0; from &= from - 1 {
		if n[from.first()]&to&^m[from.first()] != 0 {
			return false
		}
	}
	return true
}

// then is m; n.
func (m *matrix) then(n *matrix) (both matrix) {
	for a, row := range m {
		both[a] = n.image(row)
	}
	return both
}

// combine replaces each row of m by f of it and the same row of n.
func (m *matrix) combine(n *matrix, f func(a, b set) set) {
	for a := range m {
		m[a] = f(m[a], n[a])
	}
}

func either(a, b set) set  { return a | b }
func both(a, b set) set    { return a & b }
func without(a, b set) set { return a &^ b }

// link adds the pair ⟨a, b⟩ to the transitive relation m, and keeps it transitive.
func (m *matrix) link(a, b int) {
	gain := m[b] | only(b)
	for c, row := range m {
		if c == a || row.has(a) {
			m[c] |= gain
		}
	}
}

// order is link for a strict order. It refuses a pair that would close a cycle.
func (m *matrix) order(a, b int) bool {
	if a == b || m[b].has(a) {
		return false
	}
	if !m[a].has(b) {
		m.link(a, b)
	}
	return true
}

// A situation is how one event stands to another.
type situation int

// Each but the last has a twin, such as before+oneLocation, for two accesses of one location.
const (
	apart       situation = 0 // in different threads
	before      situation = 2 // in po
	after       situation = 4
	identical   situation = 6
	oneLocation situation = 1
	situations            = identical + 1
)

// A table is a relation that depends only on the labels and the situation of two events,
// as any made of sets, id, po, int and loc without a path does. All spellings of it give
// one table. It relates an initial write to no other event.
type table [situations]matrix

// everything is E × E.
func (a *alphabet) everything() *table {
	var t table
	events := a.where(func(l label) bool { return l.role != initial })
	accesses := events & a.where(label.located)
	for s := apart; s < identical; s += 2 {
		t[s], t[s+oneLocation] = square(events, events), square(accesses, accesses)
	}
	for i := range a.labels {
		t[identical][i] = only(i)
	}
	return &t
}

// in returns the part of t in the given situations.
func (t *table) in(some ...situation) *table {
	var part table
	for _, s := range some {
		part[s] = t[s]
	}
	return &part
}

// identity is [s].
func identity(s set) *table {
	var t table
	for i := range s.all {
		t[identical][i] = only(i)
	}
	return &t
}

// members returns the labels of the events that t relates to themselves.
func (t *table) members() set { return t[identical].image(anyLabel) }

// isSet reports whether t relates no event to another.
func (t *table) isSet() bool { return *t == table{identical: t[identical]} }

func (t *table) combined(u *table, f func(a, b set) set) *table {
	result := *t
	for s := range result {
		result[s].combine(&u[s], f)
	}
	return &result
}

// between is [a]; t; [b].
func (t *table) between(a, b set) *table {
	result, allowed := *t, square(a, b)
	for s := range result {
		result[s].combine(&allowed, both)
	}
	return &result
}

func (t *table) inverse() *table {
	var inverse table
	for s := range t {
		inverse[s] = t[s].inverse()
	}
	for _, twin := range []situation{0, oneLocation} {
		inverse[before+twin], inverse[after+twin] = inverse[after+twin], inverse[before+twin]
	}
	return &inverse
}
