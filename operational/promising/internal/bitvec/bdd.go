package bitvec

import "slices"

// A bit is a Boolean function of the bits of the unknowns: the index of a node in
// a reduced ordered binary decision diagram. Equal functions have equal indexes.
type bit int32

const (
	zero bit = iota
	one
)

// A level is one bit of one unknown. Levels are ordered by significance first,
// so that the diagram of a sum or a comparison needs to remember only a carry.
type level int64

const (
	width     = 64
	leafLevel = level(-1)
)

func levelOf(unknown, position int) level { return level(position)<<32 | level(unknown) }

func (l level) unknown() int  { return int(l & (1<<32 - 1)) }
func (l level) position() int { return int(l >> 32) }

// A node is "if level then high else low". Its children have lower levels.
type node struct {
	level     level
	low, high bit
}

// diagram holds the nodes of all the bits of one solver.
type diagram struct {
	nodes   []node
	indexes map[node]bit
	choices map[[3]bit]bit // what choose has answered
	fuel    int            // the steps that choose may still take; below 0 its answers mean nothing
}

func newDiagram() diagram {
	leaf := node{level: leafLevel}
	return diagram{nodes: []node{zero: leaf, one: leaf}, indexes: map[node]bit{}, choices: map[[3]bit]bit{}}
}

func (d *diagram) intern(n node) bit {
	if n.low == n.high {
		return n.low
	}
	b, known := d.indexes[n]
	if !known {
		b = bit(len(d.nodes))
		d.nodes = append(d.nodes, n)
		d.indexes[n] = b
	}
	return b
}

// choose is "if f then g else h".
func (d *diagram) choose(f, g, h bit) bit {
	switch {
	case f == one || g == h:
		return g
	case f == zero:
		return h
	case g == one && h == zero:
		return f
	}
	if b, known := d.choices[[3]bit{f, g, h}]; known {
		return b
	}
	d.fuel--
	if d.fuel < 0 {
		return zero
	}
	top := max(d.nodes[f].level, d.nodes[g].level, d.nodes[h].level)
	f0, f1 := d.cofactors(f, top)
	g0, g1 := d.cofactors(g, top)
	h0, h1 := d.cofactors(h, top)
	b := d.intern(node{top, d.choose(f0, g0, h0), d.choose(f1, g1, h1)})
	if d.fuel >= 0 {
		d.choices[[3]bit{f, g, h}] = b
	}
	return b
}

// cofactors are what b becomes when the level top, which is not below its own, is 0 and 1.
func (d *diagram) cofactors(b bit, top level) (low, high bit) {
	if n := d.nodes[b]; n.level == top {
		return n.low, n.high
	}
	return b, b
}

// dependOnMore reports whether the bits together depend on more than n levels.
func (d *diagram) dependOnMore(bits []bit, n int) bool {
	seen, levels := map[bit]bool{zero: true, one: true}, map[level]bool{}
	for queue := slices.Clone(bits); len(queue) > 0 && len(levels) <= n; queue = queue[1:] {
		if b := queue[0]; !seen[b] {
			seen[b], levels[d.nodes[b].level] = true, true
			queue = append(queue, d.nodes[b].low, d.nodes[b].high)
		}
	}
	return len(levels) > n
}

func (d *diagram) not(a bit) bit    { return d.choose(a, zero, one) }
func (d *diagram) and(a, b bit) bit { return d.choose(a, b, zero) }
func (d *diagram) or(a, b bit) bit  { return d.choose(a, one, b) }
func (d *diagram) xor(a, b bit) bit { return d.choose(a, d.not(b), b) }
