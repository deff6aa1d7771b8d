package proof

// The automaton of what the hypotheses forbid. It is Glushkov's: a position is one
// occurrence of an edge in an expression, and the event between two edges picks which
// position may follow which.

import (
	"maps"
	"slices"

	. "github.com/lockstep-mm/lockstep/internal/axioms/proof/normal"
)

// maxPositions bounds an automaton. What does not fit is left out, which loses only proofs.
const maxPositions = 1024

// An automaton reads paths of a graph. A run of it shows that a pair of events is in a term.
type automaton struct {
	*Algebra
	*budget
	possible Grid // the atoms that the hypotheses allow
	// modular reads each inner closure as a letter, with a rule for it. That is far
	// less work, but misses a path that is in a closure only across two parts of the goal.
	modular bool

	positions []position
	links     []link
	letters   map[*Term][]int // the positions of each term that is read as one edge
	whole     map[*Term]language
	rules     []rule
	empty     []language // no pair is in these
	acyclic   []language // these are transitive and irreflexive
}

// A position reads one edge: any pair that has an atom of grid, or else one of a letter.
type position struct {
	grid *Grid
	// The classes that the edge's two events can have in some run.
	enters, leaves Classes
}

// A link lets position to follow position from, at an event of the given classes.
type link struct {
	from, to int
	at       Classes
	wraps    bool
}

// A language is the paths of a term, as the positions at which their runs start and end.
type language struct {
	reflexive   Classes // the events for which the path of no edges will do
	first, last []end
}

// An end is a position, and the classes that the event at that end of a path may have.
type end struct {
	position int
	at       Classes
}

// A rule says when a pair is in a term that is not regular, and so is read as one edge.
type rule struct {
	term   *Term
	all    []language // the pair is in each of these,
	within Relation   // in this, unless it is nil,
	unless *Term      // and known not to be in this, unless it is nil
}

func newAutomaton(algebra *Algebra, possible Grid, modular bool, b *budget) *automaton {
	return &automaton{
		Algebra: algebra, budget: b, possible: possible, modular: modular,
		letters: map[*Term][]int{}, whole: map[*Term]language{},
	}
}

// forbidCycles adds the hypothesis that t is irreflexive.
func (a *automaton) forbidCycles(t *Term) {
	l := a.unfold(t)
	a.link(l.last, l.first, true)
	a.empty = append(a.empty, language{reflexive: l.reflexive})
	if t.Op == Plus {
		a.acyclic = append(a.acyclic, l)
	}
}

// forbidPairs adds the hypothesis that t is empty.
func (a *automaton) forbidPairs(t *Term) { a.empty = append(a.empty, a.languageOf(t)) }

// languageOf returns a language for t that is no part of another.
func (a *automaton) languageOf(t *Term) language {
	l, ok := a.whole[t]
	if !ok {
		l = a.expose(a.build(t))
		a.whole[t] = l
	}
	return l
}

// expose returns l, and notes that its runs are of use by themselves.
func (a *automaton) expose(l language) language {
	for _, e := range l.first {
		a.positions[e.position].enters |= e.at
	}
	for _, e := range l.last {
		a.positions[e.position].leaves |= e.at
	}
	return l
}

// build adds positions for t. Each path of the result is in t.
func (a *automaton) build(t *Term) (l language) {
	// A term may have far more parts, unfolded, than it has positions.
	a.spend(buildWork)
	if len(a.positions) >= maxPositions || a.exhausted() {
		return language{}
	}
	switch t.Op {
	case Flat:
		return a.flat(t.Relation)
	case Union:
		for _, part := range t.Operands {
			l = l.or(a.build(part))
		}
		return l
	case Seq:
		l.reflexive = a.All()
		for _, step := range t.Operands {
			l = a.then(l, a.build(step))
		}
		return l
	case Plus:
		if !a.modular {
			return a.unfold(t)
		}
	}
	return a.letter(t)
}

// unfold is build, but never reads a closure t as a letter.
func (a *automaton) unfold(t *Term) language {
	if t.Op == Plus {
		return a.plus(a.build(t.Operands[0]))
	}
	return a.build(t)
}

func (l language) or(m language) language {
	return language{l.reflexive | m.reflexive, slices.Concat(l.first, m.first), slices.Concat(l.last, m.last)}
}

func (a *automaton) then(l, m language) language {
	a.link(l.last, m.first, false)
	return language{
		reflexive: l.reflexive & m.reflexive,
		first:     slices.Concat(l.first, narrowed(m.first, l.reflexive)),
		last:      slices.Concat(m.last, narrowed(l.last, m.reflexive)),
	}
}

func (a *automaton) plus(l language) language {
	a.link(l.last, l.first, false)
	return l
}

func narrowed(ends []end, to Classes) (kept []end) {
	for _, e := range ends {
		if e.at&to != 0 {
			kept = append(kept, end{e.position, e.at & to})
		}
	}
	return kept
}

func (a *automaton) link(last, first []end, wraps bool) {
	a.spend(linkWork * len(last) * len(first))
	if a.exhausted() {
		return
	}
	for _, from := range last {
		for _, to := range narrowed(first, from.at) {
			a.links = append(a.links, link{from.position, to.position, to.at, wraps})
			a.positions[from.position].leaves |= to.at
			a.positions[to.position].enters |= to.at
		}
	}
}

// edge adds a position that reads from an event of from to one of to.
func (a *automaton) edge(from Classes, grid *Grid, to Classes) language {
	i := len(a.positions)
	a.positions = append(a.positions, position{grid: grid})
	return language{first: []end{{i, from}}, last: []end{{i, to}}}
}

// transitive are the relations r for which the automaton reads r⁺ where a term has r:
// po, eco and po∣loc.
var transitive = []Atoms{Before, Feeds | Earlier, Before &^ Elsewhere}

func (a *automaton) flat(r Relation) language {
	l := language{reflexive: r.Reflexive()}
	allowed := func(x, y int) Atoms { return a.possible[a.KindOf(x)][a.KindOf(y)] &^ Same }
	rest := a.Tabulate(func(x, y int) Atoms { return r[x][y] & allowed(x, y) })
	for _, atoms := range transitive {
		inR := func(x, y int) bool { return atoms&allowed(x, y)&^r[x][y] == 0 }
		for _, b := range Rectangles(a.All(), a.All(), inR) {
			b.Atoms = atoms
			if remove(rest, b) {
				l = l.or(a.chain(b))
			}
		}
	}
	return l.or(a.edges(rest))
}

// remove takes b out of r, and reports whether that changed it.
func remove(r Relation, b Box) (changed bool) {
	for x := range b.From.Each() {
		for y := range b.To.Each() {
			changed = changed || r[x][y]&b.Atoms != 0
			r[x][y] &^= b.Atoms
		}
	}
	return changed
}

// chain reads one or more edges with the atoms of b, whatever the events in between.
func (a *automaton) chain(b Box) language {
	var grid Grid
	for x, y := range kindPairs {
		grid[x][y] = b.Atoms
	}
	l := a.plus(a.edge(a.All(), &grid, a.All()))
	return language{first: narrowed(l.first, b.From), last: narrowed(l.last, b.To)}
}

func kindPairs(yield func(x, y Kind) bool) {
	for n := range Kinds * Kinds {
		if !yield(n/Kinds, n%Kinds) {
			return
		}
	}
}

// edges reads r as single edges. Boxes share a position if they agree on the classes of each kind.
func (a *automaton) edges(r Relation) (l language) {
	type merged struct {
		from, to Classes
		grid     *Grid
	}
	var all []merged
	agree := func(have, want Classes, k Kind) bool { return have&a.Of(k) == 0 || have&a.Of(k) == want }
	for x, y := range kindPairs {
		for _, b := range a.Boxes(r, x, y) {
			i := slices.IndexFunc(all, func(m merged) bool { return agree(m.from, b.From, x) && agree(m.to, b.To, y) })
			if i < 0 {
				i, all = len(all), append(all, merged{grid: new(Grid)})
			}
			all[i].from |= b.From
			all[i].to |= b.To
			all[i].grid[x][y] |= b.Atoms
		}
	}
	for _, m := range all {
		l = l.or(a.edge(m.from, m.grid, m.to))
	}
	return l
}

// letter reads t as one edge.
func (a *automaton) letter(t *Term) language {
	isNew := a.letters[t] == nil
	a.letters[t] = append(a.letters[t], len(a.positions))
	l := a.edge(a.All(), nil, a.All())
	if isNew {
		a.addRule(t)
	}
	switch {
	case t.Op == Order:
		return a.plus(l.or(a.build(t.Operands[1])))
	case t.Op == Plus:
		return a.plus(l)
	case t.ReachesOn():
		return a.then(l, a.chain(Box{From: a.All(), To: a.All(), Atoms: Before}).or(language{reflexive: a.All()}))
	}
	return l
}

func (a *automaton) addRule(t *Term) {
	r := rule{term: t}
	switch t.Op {
	case Inter:
		for _, operand := range t.Operands {
			if operand.Op == Flat {
				r.within = operand.Relation
			} else {
				r.all = append(r.all, a.languageOf(operand))
			}
		}
	case Diff:
		r.all, r.unless = []language{a.languageOf(t.Operands[0])}, t.Operands[1]
	case Plus:
		r.all = []language{a.expose(a.unfold(t))}
	default:
		return
	}
	a.rules = append(a.rules, r)
}

// sortedLetters lists the letters in the order of their first positions.
func (a *automaton) sortedLetters() []*Term {
	byPosition := func(s, t *Term) int { return a.letters[s][0] - a.letters[t][0] }
	return slices.SortedFunc(maps.Keys(a.letters), byPosition)
}
