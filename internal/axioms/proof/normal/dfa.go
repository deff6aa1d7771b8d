package normal

// Finite automata over numbered terminals.

import "slices"

const silent = -1 // the terminal of a move that reads nothing

type move struct{ from, terminal, to int }

type nfa struct {
	states int
	moves  []move
}

// A dfa starts in state 0. The empty one accepts nothing.
type dfa []dfaState

type dfaState struct {
	accepts bool
	next    []int // by terminal
}

func (s dfaState) equal(t dfaState) bool {
	return s.accepts == t.accepts && slices.Equal(s.next, t.next)
}
func (d dfa) equal(e dfa) bool { return slices.EqualFunc(d, e, dfaState.equal) }

func (n *nfa) newState() int {
	n.states++
	return n.states - 1
}

func (n *nfa) add(from, terminal, to int) { n.moves = append(n.moves, move{from, terminal, to}) }

// embed adds the words of d between two states.
func (n *nfa) embed(d dfa, from, to int) {
	first := n.states
	n.states += len(d)
	for s, state := range d {
		if s == 0 {
			n.add(from, silent, first)
		}
		for terminal, t := range state.next {
			n.add(first+s, terminal, first+t)
		}
		if state.accepts {
			n.add(first+s, silent, to)
		}
	}
}

// after returns the states that the terminal leads to from the given ones, and then silent moves.
func (n *nfa) after(states []int, terminal int) (reached []int) {
	for _, m := range n.moves {
		if m.terminal == terminal && slices.Contains(states, m.from) && !slices.Contains(reached, m.to) {
			reached = append(reached, m.to)
		}
	}
	return n.silently(reached)
}

func (n *nfa) silently(states []int) []int {
	for i := 0; i < len(states); i++ {
		for _, m := range n.moves {
			if m.terminal == silent && m.from == states[i] && !slices.Contains(states, m.to) {
				states = append(states, m.to)
			}
		}
	}
	slices.Sort(states)
	return states
}

// maxSubsets bounds the subset construction.
const maxSubsets = 256

// minimal returns the smallest dfa for the words that lead from start to end, unless that is too
// much work. Automata of one language come out equal.
func (n *nfa) minimal(start, end, terminals int) (d dfa, ok bool) {
	subsets := [][]int{n.silently([]int{start})}
	for s := 0; s < len(subsets); s++ {
		if s == maxSubsets {
			return nil, false
		}
		state := dfaState{accepts: slices.Contains(subsets[s], end)}
		for terminal := range terminals {
			reached := n.after(subsets[s], terminal)
			t := slices.IndexFunc(subsets, func(subset []int) bool { return slices.Equal(subset, reached) })
			if t < 0 {
				t, subsets = len(subsets), append(subsets, reached)
			}
			state.next = append(state.next, t)
		}
		d = append(d, state)
	}
	return d.merged(), true
}

// merged is d with one state for those that accept the same words, by Moore's refinement.
// The states of d are numbered breadth first, and so then are those of the result.
func (d dfa) merged() dfa {
	block := make([]int, len(d))
	for {
		var quotient dfa
		finer := make([]int, len(d))
		for s, state := range d {
			image := dfaState{accepts: state.accepts}
			for _, t := range state.next {
				image.next = append(image.next, block[t])
			}
			if finer[s] = slices.IndexFunc(quotient, image.equal); finer[s] < 0 {
				finer[s], quotient = len(quotient), append(quotient, image)
			}
		}
		if slices.Equal(finer, block) {
			return quotient
		}
		block = finer
	}
}
