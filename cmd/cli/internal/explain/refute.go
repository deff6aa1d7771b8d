package explain

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/lockstep-mm/lockstep/declarative/graph"
	"github.com/lockstep-mm/lockstep/declarative/models"
	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
	"github.com/lockstep-mm/lockstep/internal/axioms/fast"
	"github.com/lockstep-mm/lockstep/program"
)

const (
	maxCandidates = 2_000_000 // that are looked at
	maxEffort     = 4_000_000 // that goes into finding cycles
	maxCases      = 8         // that are shown
	maxReasons    = 6         // that are shown for the orders of one case
)

const anyCandidate = "candidate execution"

// group is the candidates that fail for the same reason.
type group struct {
	*Case
	outcome  program.Outcome
	size     int
	coherent bool
}

// refuter sorts the candidates that were asked about by why they are inconsistent.
type refuter struct {
	*question
	judge
	groups         []*group
	byKey          map[string]*group
	byAxiom        map[string]int
	effort         map[bool]int // spent on coherent candidates, and on the others
	visited, found int
	consistent     int
}

// refute goes through every candidate or, if there are too many, the coherent ones.
func (q *question) refute() error {
	if q.model.Axioms == nil {
		return nil
	}
	j := newJudge(q.ctx, q.model.Axioms)
	defer j.Release()
	fresh := func() *refuter {
		return &refuter{question: q, judge: j, byKey: map[string]*group{}, byAxiom: map[string]int{}, effort: map[bool]int{}}
	}
	r, kind := fresh(), anyCandidate
	err := q.model.Axioms.Candidates(q.ctx, q.Test.Program, q.options, r.visit)
	if err == nil && r.visited > r.most() {
		coherent := fresh()
		if err = fast.Executions(q.ctx, (*algebra.Model)(models.COH), q.Test.Program, q.options, coherent.visit); coherent.found > 0 || r.found == 0 {
			q.note("There are over %d candidate executions, so only the coherent ones were looked at.", r.most())
			r, kind = coherent, "coherent candidate"
		}
	}
	r.report(kind, err == nil && r.visited <= r.most())
	return err
}

// most is the number of candidates that are looked at.
func (r *refuter) most() int { return min(maxCandidates, r.options.StateLimit()) }

func (r *refuter) visit(x *graph.Execution) bool {
	if r.visited++; r.visited > r.most() {
		return false
	}
	outcome, wanted := r.ends(x)
	if !wanted {
		return true
	}
	r.Load(&x.Graph)
	failing := r.failing(false)
	consistent := failing == nil && r.Consistent()
	if r.ctx.Err() != nil { // the search for an order may have given up
		return true
	}
	if r.found++; consistent {
		r.consistent++
		return true
	}
	if failing == nil {
		r.byAxiom["those on "+r.orders()[0].Name]++
	} else {
		r.byAxiom[failing[0].Name]++
	}
	coherent := models.COH.Consistent(&x.Graph)
	if r.effort[coherent] < maxEffort {
		c, tried := r.against(&x.Graph, failing)
		r.effort[coherent] += tried * cube(c.Graph)
		r.file(&group{Case: c, outcome: outcome, size: 1, coherent: coherent})
	}
	return true
}

// against makes the case against the loaded graph, which fails the given axioms
// or else those on total orders. It also returns how many cycles it looked for.
func (j judge) against(g *graph.Graph, failing []algebra.Axiom) (c *Case, tried int) {
	c = j.newCase("", g)
	if failing != nil {
		c.Reasons = []Reason{j.reason(failing[0])}
		var others []string
		for _, a := range failing[1:] {
			others = append(others, a.Name)
		}
		if others != nil {
			c.Notes = []string{"It also fails " + strings.Join(others, ", ") + "."}
		}
		return c, 1
	}
	reasons, all := j.whyNoOrder(c.Graph)
	c.Reasons = reasons[:min(len(reasons), maxReasons)]
	for _, r := range reasons {
		tried += r.Orders
	}
	switch {
	case tried == 0 && all:
		c.Notes = []string{"So the total order that the model needs does not exist."}
	case all:
		c.Notes = []string{fmt.Sprintf("No total order will do: every choice fails (%d in all).", tried)}
	default:
		c.Notes = []string{fmt.Sprintf("No total order will do. Only the first %d were explained.", tried)}
	}
	if more := len(reasons) - len(c.Reasons); more > 0 {
		c.Notes = append(c.Notes, fmt.Sprintf("Not shown: %s in which an order fails.", count(more, "more way")))
	}
	return c, tried + 1
}

// file adds one candidate to its group, which a coherent candidate stands for if it can.
func (r *refuter) file(g *group) {
	key := ""
	for _, reason := range g.Reasons {
		key += reason.key(g.Graph) + "\n"
	}
	switch old := r.byKey[key]; {
	case old == nil:
		r.byKey[key], r.groups = g, append(r.groups, g)
	case g.coherent && !old.coherent:
		g.size += old.size
		*old = *g
	default:
		old.size++
	}
}

// report puts the coherent candidates first, since the others fail in nearly every model.
func (r *refuter) report(kind string, complete bool) {
	r.summarise(kind, complete)
	rank := func(g *group) int {
		if g.coherent {
			return 0
		}
		return 1
	}
	slices.SortStableFunc(r.groups, func(a, b *group) int { return cmp.Compare(rank(a), rank(b)) })
	left := r.found - r.consistent
	for i, g := range r.groups[:min(len(r.groups), maxCases)] {
		title := fmt.Sprintf("Candidate %d", i+1)
		if r.found == 1 && complete && kind == anyCandidate {
			title = "The only candidate execution"
		}
		g.Title = titled(title, r.format(g.outcome))
		if left -= g.size; g.size > 1 {
			g.Notes = append(g.Notes, fmt.Sprintf("The same rules out %s.", count(g.size-1, "more candidate")))
		}
		r.Refuted = append(r.Refuted, g.Case)
	}
	if left > 0 {
		r.note("Not shown: %s.", count(left, "candidate"))
	}
}

func (r *refuter) summarise(kind string, complete bool) {
	if !complete {
		r.note("The list is not complete: it stops after %s.", count(min(r.visited, r.most()), kind))
	}
	var tally []string
	for _, name := range slices.Sorted(maps.Keys(r.byAxiom)) {
		tally = append(tally, fmt.Sprintf("%s: %d", name, r.byAxiom[name]))
	}
	switch {
	case r.consistent > 0:
		r.note("The semantics disagree: the axioms allow %s ending in this way.", count(r.consistent, "execution"))
	case r.found == 0 && complete && kind == anyCandidate:
		r.note("No %s ends in this way (of %d), whatever the axioms say.", kind, r.visited)
	case r.found == 0 && complete:
		r.note("None of those ends in this way: any candidate that does has a cycle of (po ∩ loc) ∪ rf ∪ mo ∪ rb.")
	case r.found == 0:
		r.note("No %s that ends in this way was found.", kind)
	case r.found > 1:
		r.note("%s end in this way, and each is inconsistent (%s).", count(r.found, kind), strings.Join(tally, ", "))
	}
}
