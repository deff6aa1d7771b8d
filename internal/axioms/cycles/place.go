package cycles

// How a derivation meets a table.

import "github.com/lockstep-mm/lockstep/internal/axioms/algebra"

// place puts a and b in a situation, and leaves them labels, that t relates. It asks for
// as little as it can. But if t is what the derivation is aimed at, it takes any one entry
// of t, since that may be all that another model's table lacks.
func (d *derivation) place(t *table, a, b int, aimed bool) bool {
	s := d.situate(t, a, b, aimed)
	if s == none {
		return false
	}
	if s == identical {
		if !d.unify(a, b) || !d.narrow(a, t.members()) {
			return false
		}
		return !aimed || oneIn(d.r, 2) || d.narrow(a, only(member(d.r, d.at(a).labels)))
	}
	from, to := d.rectangle(&t[s], d.at(a).labels, d.at(b).labels)
	if aimed && oneIn(d.r, 2) {
		from = only(member(d.r, from))
	}
	if aimed && oneIn(d.r, 2) {
		to = only(member(d.r, to))
	}
	d.narrow(a, from)
	d.narrow(b, to)
	d.facts = append(d.facts, fact{a: a, b: b, table: t})

	if s&oneLocation != 0 {
		d.join(sameLocation, a, b)
	}
	switch twin := s & oneLocation; {
	case s-twin == apart:
	case t[before+twin] == t[after+twin]:
		d.join(sameThread, a, b)
	case s-twin == before:
		return d.connect(algebra.PO, a, b)
	default:
		return d.connect(algebra.PO, b, a)
	}
	return true
}

// situate chooses a situation in which t can relate a to b, or none.
func (d *derivation) situate(t *table, a, b int, aimed bool) situation {
	if d.shares(sameEvent, a, b) {
		return identical
	}
	from, to := d.at(a).labels, d.at(b).labels
	oneThread, located := d.shares(sameThread, a, b), d.shares(sameLocation, a, b)
	var possible set
	for s := range situations {
		excluded := s < before && oneThread || s < identical && s&oneLocation == 0 && located
		if !excluded && t[s].image(from)&to != 0 {
			possible |= only(int(s))
		}
	}
	if possible == 0 {
		return none
	}
	if aimed && oneIn(d.r, 2) {
		return situation(member(d.r, possible))
	}
	// A situation is of no use if a looser one relates the same labels.
	useful := possible
	for s := range possible.all {
		for looser := range (looserThan[s] & possible).all {
			if t[looser].covers(&t[s], from, to) {
				useful &^= only(s)
			}
		}
	}
	const twins = set(3) // a situation and its twin
	if possible&(twins<<apart) != 0 || possible&(twins<<before) != 0 && possible&(twins<<after) != 0 {
		useful &^= only(int(identical))
	}
	return situation(member(d.r, useful))
}

// looserThan lists for each situation those that bring less into a graph.
var looserThan = [situations]set{
	apart + oneLocation:  1 << apart,
	before:               1 << apart,
	after:                1 << apart,
	before + oneLocation: 1<<apart | 1<<(apart+oneLocation) | 1<<before,
	after + oneLocation:  1<<apart | 1<<(apart+oneLocation) | 1<<after,
}

// rectangle returns parts of from and to whose product is in m, and which cannot grow.
// m must relate some member of from to one of to.
func (d *derivation) rectangle(m *matrix, from, to set) (rows, columns set) {
	for l := range from.all {
		if m[l]&to == 0 {
			from &^= only(l)
		}
	}
	columns = m[member(d.r, d.simplest(from))] & to
	for l := range from.all {
		if m[l]&columns == columns {
			rows |= only(l)
		}
	}
	return rows, columns
}
