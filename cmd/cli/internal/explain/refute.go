package explain

import (
	"cmp"
	"context"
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
	maxShown      = 56        // events in the cases, after which no more are shown

	// Most choices of rf may give no candidate, since the values do not fit the branches
	// taken. The enumerator polls after 256 choices in a small graph, so it may waste 260,000.
	idlePolls         = 1024
	candidatesPerPoll = 64 // that earn it another
)

// The kinds of candidate that a search goes through, as the notes call them.
const (
	anyCandidate      = "candidate execution"
	coherentCandidate = "coherent candidate"
	completion        = "completion" // of a bare graph
)

// group is the candidates that fail for the same reason. Its Case is one of them.
type group struct {
	*Case
	detail   string // what tells the case from other candidates, such as its outcome
	coherent bool   // whether the case is coherent
	size     int
}

// refuter sorts the candidates that end as asked by why they are inconsistent.
type refuter struct {
	*question
	judge
	kind    string // one of the kinds of candidate
	groups  []*group
	byKey   map[string]*group
	byAxiom map[string]int // how many candidates fail each axiom first

	bound      string // what the notes add if a candidate may be cut
	backlogged bool   // the verdict is that of a machine whose silent steps were cut
	outOfWork  bool
	anyWanted  bool // whether count met a candidate that ends as asked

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
func (q *question) refute(result *program.Result) error {
	if q.model.Axioms == nil {
		return nil
	}
	j := newJudge(q.ctx, q.model.Axioms)
	defer j.Release()
	r, err := q.searchCandidates(j)
	complete := err == nil && !r.stopped()
	// A loop bounds the candidates even if it cuts only inconsistent runs. A machine's backlog never does.
	if result.Bounded && !result.Backlogged || q.options.MayCut(q.Test.Program) != nil {
		r.bound = words.WithinBound
	}
	r.backlogged = result.Backlogged
	r.summarise(complete)
	r.showGroups("candidate", func(i int, outcome string) string {
		if r.found == 1 && complete && r.kind == anyCandidate {
			return titled("The only candidate execution"+r.bound, outcome)
		}
		return titled(fmt.Sprintf("Candidate %d", i+1), outcome)
	})
	return err
}

// searchCandidates returns the search whose findings are shown. It first counts the
// candidates, which is much quicker than to judge them.
func (q *question) searchCandidates(j judge) (*refuter, error) {
	census := newRefuter(q, j, anyCandidate)
	if err := census.eachCandidate(census.count); err != nil {
		return census, err
	}
	all := newRefuter(q, j, anyCandidate)
	if !census.stopped() {
		return all, all.eachCandidate(all.visit)
	}
	coherent := newRefuter(q, j, coherentCandidate)
	err := q.executions(q.onSameEvents(models.COH), coherent.visit)
	if err == nil && coherent.found == 0 && census.anyWanted {
		return all, all.eachCandidate(all.visit)
	}
	q.note("There are %s, so only the coherent ones were looked at.", census.tooMany())
	return coherent, err
}

// count is visit without the judging.
func (r *refuter) count(x *graph.Execution) bool {
	r.visited++
	if r.overLimit() {
		return false
	}
	if !r.anyWanted {
		_, r.anyWanted = r.outcome(x)
	}
	return true
}

// eachCandidate visits every candidate, unless that is too much work.
func (r *refuter) eachCandidate(visit func(*graph.Execution) bool) error {
	work := newMeter(r.ctx, func() int { return idlePolls + r.visited/candidatesPerPoll })
	defer work.stop()
	err := r.model.Axioms.Candidates(work, r.Test.Program, r.options, visit)
	if work.spent {
		r.outOfWork = true
		return nil
	}
	return err
}

// A meter is a context that ends once it has been polled more often than it allows.
// The enumerator polls at even steps, so that limits its work alike on every machine.
type meter struct {
	context.Context
	stop    context.CancelFunc
	allowed func() int
	polls   int
	spent   bool
}

func newMeter(ctx context.Context, allowed func() int) *meter {
	m := &meter{allowed: allowed}
	m.Context, m.stop = context.WithCancel(ctx)
	return m
}

func (m *meter) Err() error {
	m.polls++
	if m.polls > m.allowed() && m.Context.Err() == nil {
		m.spent = true
		m.stop()
	}
	return m.Context.Err()
}

// stopped reports whether the search gave up before the last candidate.
func (r *refuter) stopped() bool { return r.overLimit() || r.outOfWork }

// tooMany says why it did.
func (r *refuter) tooMany() string {
	if r.outOfWork {
		return "too many choices of rf to try"
	}
	return fmt.Sprintf("over %d candidate executions", r.limit())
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
	if outcome, wanted := r.outcome(x); wanted {
		r.sort(&x.Graph, func() string { return r.format(outcome) })
	}
	return true
}

// sort loads g and counts it. Unless it reports that g is consistent, it puts g in a group.
func (r *refuter) sort(g *graph.Graph, detail func() string) (consistent bool) {
	r.Load(g)
	failing := r.failingWithoutOrders()
	consistent = failing == nil && r.Consistent()
	if r.ctx.Err() != nil { // the search for an order may have given up
		return false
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
	coherent := models.COH.Consistent(g)
	effort := &r.incoherentEffort
	if coherent {
		effort = &r.coherentEffort
	}
	if *effort < maxEffort {
		c, searches := r.against(g, failing)
		*effort += searches * cycleEffort(c.Graph)
		r.add(&group{Case: c, detail: detail(), coherent: coherent, size: 1})
	}
	return false
}

// add merges g, a group of one, into the group with the same reasons. If a group
// has a coherent candidate, its case is the first of those or, where loops wait, the shortest.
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
	case g.coherent && !old.coherent,
		g.coherent == old.coherent && r.options.Awaits() && len(g.Graph.Events) < len(old.Graph.Events):
		g.size += old.size
		*old = *g
	default:
		old.size++
	}
}

// showGroups puts a case of each of the first groups in Refuted. The coherent
// ones come first, since the others fail in nearly every model. If not all groups
// fit, as with locks, those others are left out. noun is what a candidate is called.
func (r *refuter) showGroups(noun string, title func(i int, detail string) string) {
	rank := func(g *group) int {
		if g.coherent {
			return 0
		}
		return 1
	}
	slices.SortStableFunc(r.groups, func(a, b *group) int { return cmp.Compare(rank(a), rank(b)) })
	notShown := r.found - r.consistent
	shown := r.groups
	if len(shown) > maxCases {
		shown = shown[:maxCases]
		if i := slices.IndexFunc(shown, func(g *group) bool { return !g.coherent }); i > 0 {
			shown = shown[:i]
		}
	}
	events := 0
	for i, g := range shown {
		if events >= maxShown {
			break
		}
		events += len(g.Graph.Events) - len(g.Graph.Program.Locations)
		g.Title = title(i, g.detail)
		notShown -= g.size
		if g.size > 1 {
			g.Notes = append(g.Notes, fmt.Sprintf("The same rules out %s.", words.Count(g.size-1, "more "+noun)))
		}
		r.Refuted = append(r.Refuted, g.Case)
	}
	if notShown > 0 {
		r.note("Not shown: %s.", words.Count(notShown, noun))
	}
}

// summarise notes how many candidates were found, and which axioms they fail.
func (r *refuter) summarise(complete bool) {
	if !complete {
		r.note("The list is not complete: it stops after %s.", words.Count(min(r.visited, r.limit()), r.kind))
	}
	switch {
	case r.consistent > 0 && r.backlogged:
		r.note("The axioms allow %s ending in this way, and so may the machine with a larger --unroll.",
			words.Count(r.consistent, "execution"))
	case r.consistent > 0:
		allowed := words.Count(r.consistent, "execution")
		r.note("The semantics disagree: the axioms allow %s ending in this way.", allowed)
	case r.found == 0 && complete && r.kind == anyCandidate:
		r.note("No %s ends in this way%s (of %d), whatever the axioms say.", r.kind, r.bound, r.visited)
	case r.found == 0 && complete:
		r.note("None of those ends in this way%s: any candidate that does has a cycle of (po ∩ loc) ∪ rf ∪ mo ∪ rb.",
			r.bound)
	case r.found == 0:
		r.note("No %s that ends in this way was found.", r.kind)
	case r.found > 1:
		found := words.Count(r.found, r.kind)
		r.note("%s end in this way%s, and each is inconsistent (%s).", found, r.bound, r.tally())
	}
}

// tally says how many candidates fail each axiom first.
func (r *refuter) tally() string {
	var counts []string
	for _, name := range slices.Sorted(maps.Keys(r.byAxiom)) {
		counts = append(counts, fmt.Sprintf("%s: %d", name, r.byAxiom[name]))
	}
	return strings.Join(counts, ", ")
}
