package cycles

import (
	"cmp"
	"math/rand/v2"

	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
)

// A derivation turns terms into a sketch, choosing at random. It never turns back:
// a method that meets a contradiction returns false, and the draw is lost.
type derivation struct {
	sketch
	*grammar
	r *rand.Rand

	fuel    int    // how many more terms it may visit
	thrift  int    // an operand of a union is 2^thrift times less likely for each edge that it costs
	rhythm  int    // and 2^rhythm times for each step that is of the same kind as its neighbour
	terse   bool   // an inner closure seldom takes a second step, as suits closures within closures
	simple  set    // the labels to keep to where there is a choice; none if any will do
	assumed []pair // of total orders, still to be forced
}

// violate sketches a violation of the axiom that path starts at, in about size events.
func (d *derivation) violate(path route, size int) bool {
	d.nodes, d.facts, d.assumed = d.nodes[:0], d.facts[:0], d.assumed[:0]
	d.fuel = 40 + 12*size
	d.thrift, d.rhythm = byWeight(d.r, []int{2, 2, 2, 1, 1}), byWeight(d.r, []int{0: 1, 3: 2, 5: 2})
	d.terse = d.language.rich() && !oneIn(d.r, 3)
	d.simple = 0
	if d.language.rich() && !oneIn(d.r, 4) {
		d.simple = d.noUpdates
	}
	return d.witness(path) && d.forceOrders()
}

// witness adds a cycle or a pair of the axiom that path starts at.
func (d *derivation) witness(path route) bool {
	t, a := path[0].to, d.fresh(anyLabel)
	switch path[0].axiom.Test {
	case algebra.Acyclic:
		return d.cycle(t, a, path[1:])
	case algebra.Irreflexive:
		if t.form == closure && d.language.rich() {
			return d.cycle(t.operands[0], a, path[1:].into(0))
		}
		return d.relate(t, a, a, path[1:])
	}
	return d.relate(t, a, d.fresh(anyLabel), path[1:])
}

// relate makes t relate a to b, by way of path.
func (d *derivation) relate(t *term, a, b int, path route) bool {
	d.fuel--
	if d.fuel < 0 || !d.fit(t, a, b) {
		return false
	}
	d.note(t, a, b)
	switch t.form {
	case local:
		return d.place(t.table, a, b, path != nil)
	case edge:
		return d.connect(t.primitive, a, b)
	case union:
		i := d.choose(t, a, b, path)
		return i != none && d.relate(t.operands[i], a, b, path.into(i))
	case intersection:
		for i, operand := range t.operands {
			if !d.relate(operand, a, b, path.into(i)) {
				return false
			}
		}
		return true
	case sequence:
		return d.chain(t.operands, a, b, path)
	case difference:
		return d.relate(t.operands[0], a, b, path.into(0)) && d.avoid(t.operands[1], a, b, path.into(1))
	case product:
		return d.relate(t.operands[0], a, a, path.into(0)) && d.relate(t.operands[1], b, b, path.into(1))
	case inverse:
		return d.relate(t.operands[0], b, a, path.into(0))
	case closure:
		if d.terse {
			return d.walk(t.operands[0], a, b, path.into(0), terseLengths)
		}
		return d.walk(t.operands[0], a, b, path.into(0), pathLengths)
	case domain:
		return d.unify(a, b) && d.relate(t.operands[0], a, d.fresh(anyLabel), path.into(0))
	case totalOrder:
		return d.assume(t, a, b, path)
	}
	d.thrift += 2 // or a definition such as r = s ∪ r; r might seldom end
	related := d.relate(t.operands[0], a, b, path.into(0))
	d.thrift -= 2
	return related
}

// fit leaves a and b the labels that t can relate.
func (d *derivation) fit(t *term, a, b int) bool {
	return d.narrow(b, t.forward.image(d.at(a).labels)) && d.narrow(a, t.backward.image(d.at(b).labels))
}

// choose returns an operand of a union that may relate a to b, or none.
func (d *derivation) choose(t *term, a, b int, path route) int {
	if len(path) > 0 {
		return path[0].operand
	}
	from, to := d.at(a), d.at(b)
	return weighted(d.r, len(t.operands), func(i int) int {
		operand := t.operands[i]
		if operand.forward.image(from.labels)&to.labels == 0 {
			return 0
		}
		doubts := d.thrift*(operand.cost-t.cost) + d.rhythm*operand.repeats(from, to)
		if d.simple != 0 && operand.forward.image(d.simplest(from.labels))&d.simplest(to.labels) == 0 {
			doubts += 5
		}
		return 1 << max(16-doubts, 0)
	})
}

// simplest returns the simple ones of labels, or all if none is. An update fits
// nearly every step, but brings order of its own that hides what a draw is aimed at.
func (d *derivation) simplest(labels set) set { return cmp.Or(labels&d.simple, labels) }

// avoid deals with the t of a difference. A loose graph has few edges, so it is enough to
// add none. But if path leads into t, the pair is put in t after all: the result is a graph
// that t alone saves, and that a model with a smaller t rejects.
func (d *derivation) avoid(t *term, a, b int, path route) bool {
	if path != nil {
		return d.relate(t, a, b, path)
	}
	if t.form == totalOrder {
		return d.relate(t, b, a, nil)
	}
	if t.form == union {
		for _, operand := range t.operands {
			if operand.form == totalOrder {
				return d.relate(operand, b, a, nil)
			}
		}
	}
	return true
}

// chain makes the sequence of steps relate a to b. The step that path leads into goes
// first, while the labels are still open.
func (d *derivation) chain(steps []*term, a, b int, path route) bool {
	var buf [16]int
	stops := append(buf[:0], a)
	for i, step := range steps {
		if step.isSet {
			stops = append(stops, stops[i])
		} else {
			stops = append(stops, d.fresh(anyLabel))
		}
	}
	if !d.unify(b, stops[len(steps)]) || !d.fitAll(steps, stops) {
		return false
	}
	first := none
	if len(path) > 0 {
		first = path[0].operand
		if !d.relate(steps[first], stops[first], stops[first+1], path[1:]) || !d.fitAll(steps, stops) {
			return false
		}
	}
	for i, step := range steps {
		if i != first && !d.relate(step, stops[i], stops[i+1], nil) {
			return false
		}
	}
	return true
}

// fitAll narrows the labels of the stops of a chain, forwards and then backwards.
func (d *derivation) fitAll(steps []*term, stops []int) bool {
	for i, step := range steps {
		if !d.narrow(stops[i+1], step.forward.image(d.at(stops[i]).labels)) {
			return false
		}
	}
	for i := len(steps) - 1; i >= 0; i-- {
		if !d.narrow(stops[i], steps[i].backward.image(d.at(stops[i+1]).labels)) {
			return false
		}
	}
	return true
}

// lengths says how long walks are. One in rarity is a stretch that is repeated: a ring of
// six threads is then as likely as one thread of it, and not that to the power of six.
type lengths struct {
	steps, stretch, times []int // the weight of each number
	rarity                int
}

var (
	cycleLengths = lengths{
		steps:   []int{1: 2, 2: 6, 3: 6, 4: 10, 5: 8, 6: 5, 7: 2, 8: 1},
		stretch: []int{1: 2, 2: 4, 3: 4, 4: 1},
		times:   []int{2: 12, 3: 4, 4: 2, 5: 1, 6: 2, 7: 1, 8: 1},
		rarity:  3,
	}
	pathLengths = lengths{
		steps:   []int{1: 12, 2: 5, 3: 4, 4: 1, 5: 1},
		stretch: []int{1: 2, 2: 2, 3: 1},
		times:   []int{2: 4, 3: 3, 4: 2, 5: 2, 6: 2, 7: 1, 8: 1},
		rarity:  12,
	}
	terseLengths = lengths{steps: []int{1: 16, 2: 2, 3: 1}, stretch: []int{1: 1}, times: []int{2: 1, 3: 1}, rarity: 64}
)

// walk makes t⁺ relate a to b. One of its steps goes by way of path.
func (d *derivation) walk(t *term, a, b int, path route, l lengths) bool {
	if !oneIn(d.r, l.rarity) {
		return d.steps(t, byWeight(d.r, l.steps), a, b, path)
	}
	from, assumed := d.mark(), len(d.assumed)
	joint := d.at(a).labels & d.at(b).labels
	if joint == 0 || oneIn(d.r, 2) {
		joint = anyLabel
	}
	start, end := d.fresh(joint), d.fresh(joint)
	if !d.steps(t, byWeight(d.r, l.stretch), start, end, path) {
		return false
	}
	to, pairs := d.mark(), d.assumed[assumed:]
	var buf [8]int
	offsets := append(buf[:0], 0)
	for range byWeight(d.r, l.times) - 1 {
		offset := d.repeat(from, to)
		offsets = append(offsets, offset)
		for _, p := range pairs {
			d.assumed = append(d.assumed, pair{p.order, p.a + offset, p.b + offset})
		}
		d.fuel -= to.nodes - from.nodes
	}
	for _, offset := range offsets {
		if !d.unify(a, start+offset) {
			return false
		}
		a = end + offset
	}
	return d.fuel >= 0 && d.unify(a, b)
}

// steps makes tⁿ relate a to b.
func (d *derivation) steps(t *term, n, a, b int, path route) bool {
	var buf [8]*term
	steps := buf[:n]
	for i := range steps {
		steps[i] = t
	}
	if path != nil {
		path = append(route{{operand: d.r.IntN(n)}}, path...)
	}
	return d.chain(steps, a, b, path)
}
