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

	engine  interface{ load() } // puts the graph as it stands into checker
	checker *algebra.Checker
	result  *program.Result
	err     error // why the search has stopped

	depth    int
	steps    int // nodes entered
	checks   int // graphs checked
	rejected int // complete graphs that failed
	levels   []level
}

// errEnough stops a search whose visitor wants no more.
var errEnough = errors.New("stopped by the visitor")

func (s *search) failure() error {
	if s.err == nil || errors.Is(s.err, errEnough) {
		return lts.Interrupted(s.ctx)
	}
	return s.err
}

// level is the experience of the nodes at one depth.
type level struct {
	left, work    int // the subtrees searched, and what they took
	tried, pruned int // the partial graphs checked, and those that failed
}

const (
	checkCost = 16 // of checking a graph, in steps
	patience  = 8  // the complete graphs that must fail before partial ones are checked
)

// pays reports whether a check is expected to save more than it costs.
func (l *level) pays() bool {
	return float64(l.pruned+1)*float64(l.work) > 2*checkCost*float64(l.tried+1)*float64(l.left)
}

func (s *search) work() int { return s.steps + checkCost*s.checks }

// enter reports whether the subtree of the current node is to be searched. If
// so, leave must follow. With partial set, the node has a graph to check.
func (s *search) enter(partial bool) bool {
	if s.steps++; s.steps%1024 == 0 {
		s.poll()
	}
	if s.err != nil || !s.ownsNode() {
		return false
	}
	if s.plan.Prune != nil {
		if s.depth == len(s.levels) {
			s.levels = append(s.levels, level{})
		}
		// Above the split all workers must see the same tree.
		if l := &s.levels[s.depth]; partial && s.rejected > patience && s.depth+1 >= s.split && l.pays() {
			if l.tried++; !s.satisfies(s.plan.Prune) {
				l.pruned++
				return false
			}
		}
	}
	s.depth++
	return true
}

// leave ends the subtree that was entered when the work done was start.
func (s *search) leave(start int) {
	if s.depth--; s.plan.Prune != nil {
		l := &s.levels[s.depth]
		l.left, l.work = l.left+1, l.work+s.work()-start
	}
}

func (s *search) poll() {
	if s.err == nil {
		s.err = lts.Interrupted(s.ctx)
	}
	if s.err == nil && s.budget > 0 && s.work() > s.budget {
		s.err = errLong
	}
}

// load makes ready to check the graph. That may be slow, so it looks at the time too.
func (s *search) load() {
	if s.checks++; s.checks%16 == 0 || s.plan.Ordered {
		s.poll()
	}
	s.engine.load()
}

func (s *search) satisfies(axioms []int) bool {
	s.load()
	for _, i := range axioms {
		if !s.checker.Holds(i) {
			return false
		}
	}
	return true
}

// consistent reports whether the graph, which is complete, is.
func (s *search) consistent() bool {
	return s.satisfies(s.plan.Check) && (!s.plan.Ordered || s.checker.Orders(true, func() bool { return true }))
}

// judge is like consistent, and also records the graph's races and flags.
func (s *search) judge() bool {
	var ok bool
	switch {
	case s.plan.Trivial():
		return true
	case s.plan.Ordered:
		s.load()
		ok = s.checker.Judge(s.result)
	default:
		if ok = s.satisfies(s.plan.Check); ok && s.plan.Report && s.visit == nil {
			s.checker.Report(s.result)
		}
	}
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

// record counts a consistent execution, of which only the ending is looked at.
func (s *search) record(x *graph.Execution, memory []program.Value) {
	s.result.Guessed = s.result.Guessed || x.Guessed
	if err := s.result.Record(x.Status, x.Stores, memory); err != nil {
		s.err = err
	} else if err := s.fits(s.result); err != nil {
		s.err = err
	}
}

func (j *job) fits(r *program.Result) error {
	if limit := j.options.StateLimit(); r.Len() > limit {
		return program.Undecided("more than %d outcomes", limit)
	}
	return nil
}
