package lts_test

// The checker against the definition, written as plainly as it can be.

import (
	"context"
	"maps"
	"math/rand/v2"
	"slices"
	"strconv"

	"github.com/leanovate/gopter/prop"
	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/lockstep-mm/lockstep/internal/search/lts"
	"github.com/lockstep-mm/lockstep/internal/suite"
	"github.com/lockstep-mm/lockstep/program"
)

// closure adds to a set of states all that the allowed steps lead to.
func closure(p process, set []string, allowed func(program.Step) bool) []string {
	for i := 0; i < len(set); i++ {
		for _, e := range p.edges[set[i]] {
			if allowed(e.Step) && !slices.Contains(set, e.To) {
				set = append(set, e.To)
			}
		}
	}
	return set
}

func reachable(p process) []string {
	return closure(p, []string{"0"}, func(program.Step) bool { return true })
}

func silent(step program.Step) bool { return step.Kind == program.Silent }

// answers is the states t with s ⇒ t, by the given step.
func answers(p process, s string, step program.Step) []string {
	before := closure(p, []string{s}, silent)
	if silent(step) {
		return before
	}
	var after []string
	for _, from := range before {
		for _, e := range p.edges[from] {
			if e.Step == step {
				after = append(after, e.To)
			}
		}
	}
	return closure(p, after, silent)
}

// follows reports whether state t of q matches all that state s of p can do.
func follows(p, q process, s, t string, related func(s, t string) bool) bool {
	for _, e := range p.edges[s] {
		if !slices.ContainsFunc(answers(q, t, e.Step), func(to string) bool { return related(e.To, to) }) {
			return false
		}
	}
	want, terminal := p.results[s]
	endsAlike := func(to string) bool {
		result, ok := q.results[to]
		return ok && result == want
	}
	return !terminal || slices.ContainsFunc(answers(q, t, actions["τ"]), endsAlike)
}

// A question is whether r is a simulation.
type question struct {
	a, b   process
	r      relation // between reachable states of one group
	oneWay bool
}

func (q question) matches(pair [2]string) bool {
	forth := func(a, b string) bool { return q.r[[2]string{a, b}] }
	back := func(b, a string) bool { return forth(a, b) }
	return follows(q.a, q.b, pair[0], pair[1], forth) && (q.oneWay || follows(q.b, q.a, pair[1], pair[0], back))
}

// greatest is the greatest part of r all of whose pairs match.
func (q question) greatest() relation {
	q.r = maps.Clone(q.r)
	for size := -1; size != len(q.r); {
		size = len(q.r)
		maps.DeleteFunc(q.r, func(pair [2]string, _ bool) bool { return !q.matches(pair) })
	}
	return q.r
}

func (q question) simulation() simulation {
	sim := between(q.a, q.b, q.r)
	sim.OneWay = q.oneWay
	return sim
}

var initial = [2]string{"0", "0"}

func drawProcess(r *rand.Rand) process {
	size := 1 + r.IntN(5)
	state := func() string { return strconv.Itoa(r.IntN(size)) }
	p := parse("0")
	for range r.IntN(3 * size) {
		from, step := state(), actions[[]string{"τ", "a", "b"}[r.IntN(3)]]
		p.edges[from] = append(p.edges[from], lts.Edge[string]{Step: step, To: state()})
	}
	for range r.IntN(3) {
		p.results[state()] = program.Value(r.IntN(2))
	}
	p.groups = map[string]string{}
	if r.IntN(4) == 0 {
		p.groups[state()] = "other"
	}
	return p
}

// drawQuestion draws a relation within two pairs of the greatest simulation,
// since one drawn blindly nearly always fails at once.
func drawQuestion(r *rand.Rand) question {
	q := question{a: drawProcess(r), b: drawProcess(r), r: relation{}, oneWay: r.IntN(2) == 0}
	if r.IntN(2) == 0 {
		q.b = q.a
	}
	var all [][2]string
	for _, s := range reachable(q.a) {
		for _, t := range reachable(q.b) {
			if q.a.groups[s] == q.b.groups[t] {
				all = append(all, [2]string{s, t})
				q.r[[2]string{s, t}] = true
			}
		}
	}
	q.r = q.greatest()
	for range min(r.IntN(3), len(all)) {
		if pair := all[r.IntN(len(all))]; q.r[pair] {
			delete(q.r, pair)
		} else {
			q.r[pair] = true
		}
	}
	return q
}

// isRun reports whether p can take the run from its initial state.
func isRun(p process, run []lts.Edge[string]) bool {
	for i, e := range run[1:] {
		if !slices.Contains(p.edges[run[i].To], e) {
			return false
		}
	}
	return run[0].To == "0"
}

// isEvidence reports whether m leads to a related pair that does not match.
func (q question) isEvidence(m *mismatch) bool {
	if len(m.Trace) == 0 {
		return !q.r[initial]
	}
	last := m.Trace[len(m.Trace)-1]
	if pair := [2]string{last.A, last.B}; !q.r[pair] || q.matches(pair) {
		return false
	}
	if m.RunA != nil {
		return isRun(q.a, m.RunA) && m.RunA[len(m.RunA)-1].To == last.A &&
			isRun(q.b, m.RunB) && m.RunB[len(m.RunB)-1].To == last.B
	}
	for i, to := range m.Trace[1:] {
		from := m.Trace[i]
		inStep := slices.Contains(answers(q.a, from.A, to.Step), to.A) &&
			slices.Contains(answers(q.b, from.B, to.Step), to.B)
		if !inStep || !q.r[[2]string{to.A, to.B}] {
			return false
		}
	}
	return m.Trace[0].A == "0" && m.Trace[0].B == "0"
}

var _ = Describe("on random systems", func() {
	const cases = 3000

	It("a relation passes exactly if it is its own greatest simulation, or fails with evidence", func() {
		var passed, failedTogether, failedApart int
		suite.Holds(prop.ForAll(func(q question) bool {
			m := check(q.simulation())
			switch {
			case m == nil:
				passed++
				return q.r[initial] && maps.Equal(q.greatest(), q.r)
			case m.RunA == nil:
				failedTogether++
			default:
				failedApart++
			}
			return q.isEvidence(m)
		}, suite.Drawn(drawQuestion)), cases)
		Expect([]int{passed, failedTogether, failedApart}).To(HaveEach(BeNumerically(">", 10)))
	})

	It("an advance from a related pair fails exactly if it does not match, and otherwise follows answers", func() {
		ctx, limits := context.Background(), lts.AnswerLimits{Left: roomy, Right: roomy}
		var failed, followed int
		suite.Holds(prop.ForAll(func(q question) bool {
			sim := q.simulation()
			for pair := range q.r {
				at := lts.Pair[string, string]{A: pair[0], B: pair[1]}
				next, m, err := sim.Advance(ctx, at, q.a.edges[at.A], q.b.edges[at.B], limits)
				ending, endErr := sim.Ends(ctx, at, limits)
				if err != nil || endErr != nil || q.matches(pair) != (m == nil && ending == nil) {
					return false
				}
				if m != nil {
					failed++
				}
				for _, to := range next {
					followed++
					if !q.r[[2]string{to.A, to.B}] || !slices.Contains(answers(q.a, at.A, to.Step), to.A) ||
						!slices.Contains(answers(q.b, at.B, to.Step), to.B) {
						return false
					}
				}
			}
			return true
		}, suite.Drawn(drawQuestion)), cases)
		Expect([]int{failed, followed}).To(HaveEach(BeNumerically(">", 10)))
	})

	It("a relation that passes the weaker check contains a simulation", func() {
		suite.Holds(prop.ForAll(func(q question) bool {
			if m := check(together(q.simulation())); m != nil {
				return m.RunA == nil && q.isEvidence(m)
			}
			return q.greatest()[initial]
		}, suite.Drawn(drawQuestion)), cases)
	})
})
