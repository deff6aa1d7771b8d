package cycles

// What is known of a term before any derivation: the labels that it can relate, and its cost.

// impossible is the cost of a term that has no derivation of a usable length.
const impossible = 1 << 10

// estimate fills in forward, backward, cost and ends. Variables start empty and grow.
func (g *grammar) estimate() {
	for _, t := range g.terms {
		t.cost = impossible
	}
	for changed := true; changed; {
		changed = false
		for _, t := range g.terms {
			forward, cost := t.labelPairs(), min(t.leastCost(), impossible)
			changed = changed || forward != t.forward || cost != t.cost
			t.forward, t.cost = forward, cost
		}
	}
	for range 3 { // it is only a preference, so it need not settle
		for _, t := range g.terms {
			t.ends = t.strides()
		}
	}
	for _, t := range g.terms {
		t.backward = t.forward.inverse()
	}
}

// labelPairs works out t.forward from that of its operands.
func (t *term) labelPairs() (m matrix) {
	switch t.form {
	case local:
		for s := range t.table {
			m.combine(&t.table[s], either)
		}
		return m
	case edge:
		return t.forward
	}
	m = t.operands[0].forward
	switch t.form {
	case union:
		for _, operand := range t.operands[1:] {
			m.combine(&operand.forward, either)
		}
	case intersection:
		for _, operand := range t.operands[1:] {
			m.combine(&operand.forward, both)
		}
	case sequence:
		for _, operand := range t.operands[1:] {
			m = m.then(&operand.forward)
		}
	case product:
		m = square(m.image(anyLabel), t.operands[1].forward.image(anyLabel))
	case totalOrder:
		m = square(m.image(anyLabel), m.image(anyLabel))
	case inverse:
		m = m.inverse()
	case closure:
		for last := (matrix{}); last != m; {
			last = m
			twice := m.then(&m)
			m.combine(&twice, either)
		}
	case domain:
		inverse := m.inverse()
		m = identity(inverse.image(anyLabel))[identical]
	}
	return m
}

// leastCost works out t.cost from that of its operands.
func (t *term) leastCost() (cost int) {
	switch t.form {
	case local:
		if t.isSet {
			return 0
		}
		return 1
	case edge, totalOrder:
		return 1
	case inverse: // a step back, as to the write that a read reads, seldom takes another event
		cost = max(t.operands[0].cost-1, 0)
	case union:
		cost = impossible
		for _, operand := range t.operands {
			cost = min(cost, operand.cost)
		}
	case sequence, product:
		for _, operand := range t.operands {
			cost += operand.cost
		}
	case intersection:
		for _, operand := range t.operands {
			cost = max(cost, operand.cost)
		}
	default:
		cost = t.operands[0].cost
	}
	return cost
}
