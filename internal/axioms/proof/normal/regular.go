package normal

// From "let rec" to a regular expression, where there is one. The equations are read as a
// grammar, whose terminals are their largest parts without a variable.

import "slices"

// Beyond these limits, the variables are left as letters.
const (
	maxRounds = 6
	maxStates = 12
	maxSize   = 400 // of the equations, in operators, variables and terminals
)

type grammar struct {
	*Algebra
	terminals []*Term
	size      int
	backward  bool // words are read from their ends
}

func hasVariable(t *Term) bool {
	return t.Mentions(func(part *Term) bool { return part.Op == variable })
}

// regular returns the least solution of the equations with these right sides, or nil.
func (a *Algebra) regular(bodies []*Term) []*Term {
	g := &grammar{Algebra: a}
	if slices.ContainsFunc(bodies, func(body *Term) bool { return !g.collect(body) }) {
		return nil
	}
	slices.SortFunc(g.terminals, byID)
	solution := g.solve(bodies)
	if solution == nil {
		g.backward = true
		solution = g.solve(bodies)
	}
	return solution
}

// solve goes in rounds. In each, every variable but the first of a sequence is held at its value
// of the round before. That system is left-linear, so its solution is regular, and it lies within
// the least solution. A round that changes nothing has therefore reached it.
func (g *grammar) solve(bodies []*Term) []*Term {
	values := make([]dfa, len(bodies))
	for range maxRounds {
		n := nfa{states: len(bodies) + 1} // a state for each variable, and the start
		start := len(bodies)
		for i, body := range bodies {
			g.addPaths(&n, body, start, i, values, true)
		}
		next := make([]dfa, len(bodies))
		for i := range next {
			d, ok := n.minimal(start, i, len(g.terminals))
			if !ok || len(d) > maxStates {
				return nil
			}
			next[i] = d
		}
		if slices.EqualFunc(values, next, dfa.equal) {
			solution := make([]*Term, len(values))
			for i, d := range values {
				solution[i] = g.expression(d)
			}
			return solution
		}
		values = next
	}
	return nil
}

// alternatives returns the parts of a union, with those that have no variable as one.
func (g *grammar) alternatives(t *Term) []*Term {
	open := slices.DeleteFunc(slices.Clone(t.Operands), func(part *Term) bool { return !hasVariable(part) })
	return append(open, g.Union(slices.DeleteFunc(slices.Clone(t.Operands), hasVariable)...))
}

// collect notes the terminals of t, and reports whether its variables are only under ∪, ; and ⁺.
func (g *grammar) collect(t *Term) bool {
	parts := t.Operands
	g.size++
	switch {
	case g.size > maxSize:
		return false
	case !hasVariable(t):
		if t != g.None && t != g.ID && !slices.Contains(g.terminals, t) {
			g.terminals = append(g.terminals, t)
		}
		return true
	case t.Op == Union:
		parts = g.alternatives(t)
	case t.Op != Seq && t.Op != Plus && t.Op != variable:
		return false
	}
	return !slices.ContainsFunc(parts, func(part *Term) bool { return !g.collect(part) })
}

// inOrder returns the steps of a sequence in the order in which they are read.
func (g *grammar) inOrder(steps ...*Term) []*Term {
	steps = slices.Clone(steps)
	if g.backward {
		slices.Reverse(steps)
	}
	return steps
}

// addPaths adds the words of t between two states. If t is leading, a variable at its
// start is that variable's own state. Any other variable has its value.
func (g *grammar) addPaths(n *nfa, t *Term, from, to int, values []dfa, leading bool) {
	switch {
	case t == g.None:
	case t == g.ID:
		n.add(from, silent, to)
	case !hasVariable(t):
		n.add(from, slices.Index(g.terminals, t), to)
	case t.Op == variable && leading:
		n.add(t.Index, silent, to)
	case t.Op == variable:
		n.embed(values[t.Index], from, to)
	case t.Op == Union:
		for _, part := range g.alternatives(t) {
			g.addPaths(n, part, from, to, values, leading)
		}
	case t.Op == Seq:
		for i, step := range g.inOrder(t.Operands...) {
			next := n.newState()
			g.addPaths(n, step, from, next, values, leading && i == 0)
			from = next
		}
		n.add(from, silent, to)
	case t.Op == Plus:
		before, after := n.newState(), n.newState()
		n.add(from, silent, before)
		g.addPaths(n, t.Operands[0], before, after, values, false)
		n.add(after, silent, before)
		n.add(after, silent, to)
	}
}

// expression returns the language of d as a term, by eliminating its states from the last to the first.
func (g *grammar) expression(d dfa) *Term {
	then := func(r, s *Term) *Term { return g.Seq(g.inOrder(r, s)...) }
	accept := len(d)
	paths := make([][]*Term, len(d))
	for s, state := range d {
		paths[s] = slices.Repeat([]*Term{g.None}, len(d)+1)
		for terminal, t := range state.next {
			paths[s][t] = g.Union(paths[s][t], g.terminals[terminal])
		}
		if state.accepts {
			paths[s][accept] = g.ID
		}
	}
	for gone := len(d) - 1; gone > 0; gone-- {
		for s := range gone {
			onward := then(paths[s][gone], g.Star(paths[gone][gone]))
			for t := range paths[s] {
				if t < gone || t == accept {
					paths[s][t] = g.Union(paths[s][t], then(onward, paths[gone][t]))
				}
			}
		}
	}
	return then(g.Star(paths[0][0]), paths[0][accept])
}
