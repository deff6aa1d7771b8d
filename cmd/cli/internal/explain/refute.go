package explain

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/lockstep-mm/lockstep/declarative/graph"
	"github.com/lockstep-mm/lockstep/declarative/models"
	"github.com/lockstep-mm/lockstep/internal/text/words"
	"github.com/lockstep-mm/lockstep/program"
)

const (
	maxCandidates = 2_000_000 // that are looked at
	maxCases      = 8         // that are shown
)

// The kinds of candidate that a search goes through, as the notes call them.
const (
	anyCandidate      = "candidate execution"
	coherentCandidate = "coherent candidate"
)

// group is the candidates that fail for the same reason. Its Case is one of them.
type group struct {
	*Case
	outcome  program.Outcome // of the case
	coherent bool            // whether the case is coherent
	size     int
}

// refuter sorts the candidates that end as asked by why they are inconsistent.
type refuter struct {
	*question
	judge
	kind    string // anyCandidate or coherentCandidate
	groups  []*group
	byKey   map[string]*group
	byAxiom map[string]int // how many candidates fail each axiom first

	visited    int // candidates, however they end
	found      int // those of them that end as asked
	consistent int // those of them that the axioms allow: none, unless the semantics disagree

	// Each has its own maxEffort, so that the many incoherent candidates cannot use it all.
	coherentEffort, incoherentEffort int
}

func newRefuter(q *question, j judge, kind string) *refuter {
	return &refuter{question: q, judge: j, kind: kind, byKey: map[string]*group{}, byAxiom: map[string]int{}}
}

// refute sets Refuted. It goes through every candidate or, if there are too many, the coherent ones.
func (q *question) refute() error {
	if q.model.Axioms == nil {
		return nil
	}
	j := newJudge(q.ctx, q.model.Axioms)
	defer j.Release()
	r := newRefuter(q, j, anyCandidate)
	err := q.model.Axioms.Candidates(q.ctx, q.Test.Program, q.options, r.visit)
	if err == nil && r.overLimit() {
		coherent := newRefuter(q, j, coherentCandidate)
		err = q.executions(models.COH, coherent.visit)
		if coherent.found > 0 || r.found == 0 {
			q.note("There are over %d candidate executions, so only the coherent ones were looked at.", r.limit())
			r = coherent
		}
	}
	complete := err == nil && !r.overLimit()
	r.summarise(complete)
	r.showGroups(complete)
	return err
}

// limit is the number of candidates that are looked at.
func (r *refuter) limit() int { return min(maxCandidates, r.options.StateLimit()) }

func (r *refuter) overLimit() bool { return r.visited > r.limit() }

// visit counts x and, if it ends as asked, says why it is inconsistent. It reports whether to go on.
func (r *refuter) visit(x *graph.Execution) bool {
	r.visited++
	if r.overLimit() {
		return false
	}
	outcome, wanted := r.outcome(x)
	if !wanted {
		return true
	}
	r.Load(&x.Graph)
	failing := r.failingWithoutOrders()
	consistent := failing == nil && r.Consistent()
	if r.ctx.Err() != nil { // the search for an order may have given up
		return true
	}
	r.found++
	if consistent {
		r.consistent++
		return true
	}
	if failing == nil {
		r.byAxiom["those on "+r.orders()[0].Name]++
	} else {
		r.byAxiom[failing[0].Name]++
	}
	coherent := models.COH.Consistent(&x.Graph)
	effort := &r.incoherentEffort
	if coherent {
		effort = &r.coherentEffort
	}
	if *effort < maxEffort {
		c, searches := r.against(&x.Graph, failing)
		*effort += searches * cycleEffort(c.Graph)
		r.add(&group{Case: c, outcome: outcome, coherent: coherent, size: 1})
	}
	return true
}

// add merges g, a group of one, into the group with the same reasons. If a group
// has a coherent candidate, its case is the first of those.
func (r *refuter) add(g *group) {
	key := ""
	for _, reason := range g.Reasons {
		key += reason.key(g.Graph) + "\n"
	}
	old := r.byKey[key]
	switch {
	case old == nil:
		r.byKey[key] = g
		r.groups = append(r.groups, g)
	case g.coherent && !old.coherent:
		g.size += old.size
		*old = *g
	default:
		old.size++
	}
}

// showGroups puts a case of each of the first groups in Refuted. The coherent
// ones come first, since the others fail in nearly every model.
func (r *refuter) showGroups(complete bool) {
	rank := func(g *group) int {
		if g.coherent {
			return 0
		}
		return 1
	}
	slices.SortStableFunc(r.groups, func(a, b *group) int { return cmp.Compare(rank(a), rank(b)) })
	notShown := r.found - r.consistent
	for i, g := range r.groups[:min(len(r.groups), maxCases)] {
		title := fmt.Sprintf("Candidate %d", i+1)
		if r.found == 1 && complete && r.kind == anyCandidate {
			title = "The only candidate execution"
		}
		g.Title = titled(title, r.format(g.outcome))
		notShown -= g.size
		if g.size > 1 {
			g.Notes = append(g.Notes, fmt.Sprintf("The same rules out %s.", words.Count(g.size-1, "more candidate")))
		}
		r.Refuted = append(r.Refuted, g.Case)
	}
	if notShown > 0 {
		r.note("Not shown: %s.", words.Count(notShown, "candidate"))
	}
}

// summarise notes how many candidates were found, and which axioms they fail.
func (r *refuter) summarise(complete bool) {
	if !complete {
		r.note("The list is not complete: it stops after %s.", words.Count(min(r.visited, r.limit()), r.kind))
	}
	var tally []string
	for _, name := range slices.Sorted(maps.Keys(r.byAxiom)) {
		tally = append(tally, fmt.Sprintf("%s: %d", name, r.byAxiom[name]))
	}
	switch {
	case r.consistent > 0:
		allowed := words.Count(r.consistent, "execution")
		r.note("The semantics disagree: the axioms allow %s ending in this way.", allowed)
	case r.found == 0 && complete && r.kind == anyCandidate:
		r.note("No %s ends in this way (of %d), whatever the axioms say.", r.kind, r.visited)
	case r.found == 0 && complete:
		r.note("None of those ends in this way: any candidate that does has a cycle of (po ∩ loc) ∪ rf ∪ mo ∪ rb.")
	case r.found == 0:
		r.note("No %s that ends in this way was found.", r.kind)
	case r.found > 1:
		found := words.Count(r.found, r.kind)
		r.note("%s end in this way, and each is inconsistent (%s).", found, strings.Join(tally, ", "))
	}
}
