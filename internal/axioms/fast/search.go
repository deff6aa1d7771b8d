package fast

import (
	"context"
	"errors"

	"github.com/lockstep-mm/lockstep/declarative/graph"
	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
	"github.com/lockstep-mm/lockstep/internal/search/lts"
	"github.com/lockstep-mm/lockstep/program"
)

// search is what both engines do at the nodes and leaves of their trees.
type search struct {
	*job
	ctx   context.Context
	visit func(*graph.Execution) bool // if nil, executions go into result
	share

	loader  loader
	checker *algebra.Checker
	result  *program.Result
	err     error // why the search has stopped

	depth    int
	steps    int     // nodes entered
	checks   int     // graphs checked
	rejected int     // complete graphs that failed
	levels   []level // by depth
}

// loader is an engine, as the search sees it.
type loader interface {
	load()              // puts the graph as it stands into the checker
	passed()            // is told that the graph is consistent
	isConsistent() bool // reports whether that is known with no check
}

// errEnough stops a search whose visitor wants no more.
var errEnough = errors.New("stopped by the visitor")

// failure returns the error that the search ends with, if any.
func (s *search) failure() error {
	if s.err == nil || errors.Is(s.err, errEnough) {
		return lts.Interrupted(s.ctx)
	}
	return s.err
}

// level is what the search has seen so far of the nodes at one depth. It decides
// whether partial graphs are checked there.
type level struct {
	subtrees, work  int // the subtrees searched, and what they took
	checked, pruned int // the partial graphs checked, and those that failed
}

const (
	checkCost    = 16   // of checking a graph, in steps
	pruneAfter   = 8    // partial graphs are checked once more complete ones than this have failed
	stepsPerPoll = 1024 // how often a search looks at its context and its budget
	loadsPerPoll = 16
)

// checkPays reports whether a check is expected to save twice what it costs. It
// saves the work of an average subtree, as often as checks here have pruned one.
func (l *level) checkPays() bool {
	return float64(l.pruned+1)*float64(l.work) > 2*checkCost*float64(l.checked+1)*float64(l.subtrees)
}

// work is the effort so far, in steps.
func (s *search) work() int { return s.steps + checkCost*s.checks }

// nodeKind says whether a node has a graph that could be checked.
type nodeKind uint8

const (
	noGraph nodeKind = iota
	partialGraph
)

// enter reports whether the subtree of the current node is to be searched. If
// so, leave must follow.
func (s *search) enter(kind nodeKind) bool {
	s.steps++
	if s.steps%stepsPerPoll == 0 {
		s.poll()
	}
	if s.err != nil {
		return false
	}
	if !s.claimNode() {
		return false
	}
	if s.plan.Prune != nil {
		if s.depth == len(s.levels) {
			s.levels = append(s.levels, level{})
		}
		l := &s.levels[s.depth]
		if kind == partialGraph && s.mayPrune() && l.checkPays() && !s.loader.isConsistent() {
			l.checked++
			if !s.satisfies(s.plan.Prune) {
				l.pruned++
				return false
			}
		}
	}
	s.depth++
	return true
}

// mayPrune reports whether partial graphs may be checked here. Above the split
// they may not, because all workers must see the same tree.
func (s *search) mayPrune() bool { return s.rejected > pruneAfter && s.depth+1 >= s.split }

// leave ends the subtree that was entered when the work done was start.
func (s *search) leave(start int) {
	s.depth--
	if s.plan.Prune != nil {
		l := &s.levels[s.depth]
		l.subtrees++
		l.work += s.work() - start
	}
}

// poll stops the search if its context is done or its budget is spent.
func (s *search) poll() {
	if s.err == nil {
		s.err = lts.Interrupted(s.ctx)
	}
	if s.err == nil && s.budget > 0 && s.work() > s.budget {
		s.err = errLong
	}
}

// load puts the graph into the checker. A check may be slow, so it polls too.
func (s *search) load() {
	s.checks++
	if s.checks%loadsPerPoll == 0 || s.plan.Ordered {
		s.poll()
	}
	s.loader.load()
}

// satisfies reports whether the graph meets the axioms with the given indexes.
func (s *search) satisfies(axioms []int) bool {
	s.load()
	for _, i := range axioms {
		if !s.checker.Holds(i) {
			return false
		}
	}
	return true
}

// consistent reports whether the complete graph is consistent.
func (s *search) consistent() bool {
	if s.loader.isConsistent() {
		if s.plan.Report {
			s.load()
		}
		return true
	}
	if !s.satisfies(s.plan.Check) {
		return false
	}
	s.loader.passed()
	return !s.plan.Ordered || s.checker.Orders(algebra.SatisfyingChoices, func() bool { return true })
}

// judge is like consistent, and counts the graphs that fail.
func (s *search) judge() bool {
	if s.plan.Trivial() {
		return true
	}
	ok := s.consistent()
	if !ok {
		s.rejected++
	}
	return ok
}

// deliver hands a consistent execution to the visitor.
func (s *search) deliver(x *graph.Execution) {
	if !s.visit(x) {
		s.err = errEnough
	} else if s.err == nil {
		s.err = lts.Interrupted(s.ctx)
	}
}

// record counts an execution that judge has just passed. It looks only at how x ends, not at its graph.
func (s *search) record(x *graph.Execution, memory []program.Value) {
	if s.plan.Report || s.plan.Ordered {
		s.checker.Report(s.result, x, memory)
	}
	s.result.Guessed = s.result.Guessed || x.Guessed
	if err := s.result.Record(x.Status, x.Stores, memory); err != nil {
		s.err = err
	} else if err := s.checkLimit(s.result); err != nil {
		s.err = err
	}
}

// checkLimit returns an error if r has more outcomes than may be stored.
func (j *job) checkLimit(r *program.Result) error {
	if limit := j.options.StateLimit(); r.Len() > limit {
		return program.Undecided("more than %d outcomes", limit)
	}
	return nil
}
