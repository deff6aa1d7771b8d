package promising

import (
	"cmp"
	"context"

	"github.com/lockstep-mm/lockstep/internal/search/lts"
	"github.com/lockstep-mm/lockstep/internal/search/threads"
	"github.com/lockstep-mm/lockstep/internal/tweak"
	"github.com/lockstep-mm/lockstep/operational/promising/internal/bitvec"
	"github.com/lockstep-mm/lockstep/program"
)

// maxWrites keeps a location's timestamps in a byte, with a future message in every gap.
const maxWrites = 126

// search is the transition system of one machine on one program, with the
// reductions that docs/internals/promising.md argues for.
type search struct {
	Machine
	ctx     context.Context
	program *program.Program
	options program.Options
	tweak   tweak.Tweak
	initial *configuration
	aheads  [][]ahead // by thread and instruction

	prunes        bool // states may be left out, so long as no outcome is
	doubtsSamples bool // a thread that certifies for a sample of values only is inconsistent

	released   threads.Locs // the locations whose messages may release a view of another
	plainReads bool         // the program has a plain read
	contended  threads.Locs // the locations that two threads write
	inexact    threads.Locs // the locations at which a promise may differ from the write that fulfils it

	bounded bool // a run was cut, or a promise was refused that a longer run might have fulfilled
	sampled bool // some certification rested on a sample of values

	certified map[string]bool    // what consistent has answered, by thread key
	offers    map[string][]offer // what offersOf has answered, by thread key
	solver    *bitvec.Solver     // made when first needed
	key       []byte             // scratch space for threadKey
	soloSteps int                // the steps made by threads that run alone
	err       error              // set when time or states run out; later answers are not to be trusted
}

func (m Machine) newSearch(ctx context.Context, p *program.Program, o program.Options) (*search, error) {
	if err := m.Admits(p); err != nil {
		return nil, err
	}
	// A certification may read anything, so it is Steps that holds real reads to o.Values.
	ofThreads := o
	if tweak.Of(ctx) != tweak.HoldCertification {
		ofThreads.Values = nil
	}
	pool, err := threads.Start(p, ofThreads)
	if err != nil {
		return nil, err
	}
	m.Rules = cmp.Or(m.Rules, standard)
	s := &search{
		Machine:    m,
		ctx:        ctx,
		program:    p,
		options:    o,
		tweak:      tweak.Of(ctx),
		initial:    initialConfiguration(p, pool),
		certified:  map[string]bool{},
		offers:     map[string][]offer{},
		plainReads: p.Has(func(s *program.Stmt) bool { return s.Reads() && s.Mode == program.NA }),
	}
	writes := 0
	var written threads.Locs
	for i, state := range pool {
		aheads := lookAhead(state.Code(), p.Threads[i].Body, len(p.Locations), m.Rules)
		s.aheads = append(s.aheads, aheads)
		writes += aheads[state.PC].MaxWrites
		s.released |= aheads[state.PC].released
		s.contended |= written & aheads[state.PC].Writes
		written |= aheads[state.PC].Writes
	}
	for i := range s.initial.locals {
		s.inexact |= s.ahead(&s.initial.locals[i]).inexact(s.released)
	}
	if writes > maxWrites {
		const format = "a run may make %d writes, and the promising machine has timestamps for %d"
		return nil, program.Undecided(format, writes, maxWrites)
	}
	return s, nil
}

var standard = StandardRules()

func (s *search) ahead(l *local) *ahead { return &s.aheads[l.id][l.state.PC] }

// listsFutures reports whether a future memory holds only [program.Options.Values].
func (s *search) listsFutures() bool {
	return s.tweak == tweak.HoldCertification && s.options.Values != nil
}

func (s *search) Initial() *configuration { return s.initial }

// Steps yields the thread steps from c. Inside a machine step, only the mover has any.
func (s *search) Steps(c *configuration, yield func(program.Step, *configuration)) {
	take := func(e event, t thread) bool {
		if e.Reads() && !s.options.Readable(e.ValR) {
			return false
		}
		if next := s.step(c, e, t); next != nil {
			yield(program.Step{Thread: int(t.id), Label: e.Label}, next)
		}
		return false
	}
	movers, promise := s.schedule(c)
	for _, l := range movers {
		t := thread{l, c.sc, c.mem}
		if !c.promising {
			s.Rules.programSteps(t, take)
		}
		if promise {
			s.promiseSteps(c, t, take)
		}
	}
}

// step is the configuration that a thread step leads to, or nil if the machine
// does not allow it.
func (s *search) step(c *configuration, e event, t thread) *configuration {
	s.noteCut(t)
	switch {
	case t.promises == 0:
		return c.after(e, t)
	case s.Certify == Never || s.Certify == OnPromising && !e.promised:
		if s.prunes && s.doomed(t) {
			return nil
		}
		return c.after(e, t)
	case s.doomed(t) || s.needlessSplit(e, t):
		return nil
	case s.consistent(t):
		return c.after(e, t)
	case s.Certify == EachThreadStep || e.promised && !s.morePromisesMayHelp(t):
		return nil
	}
	return c.midStep(e, t)
}

// noteCut makes the search bounded if t is at the loop bound, and might fulfil its
// promises beyond it.
func (s *search) noteCut(t thread) {
	s.bounded = s.bounded || t.state.Status == program.Cut && !s.doomed(t)
}

// countSoloStep counts a step of a thread that runs alone. Every so often it
// checks the limits, and sets s.err if time or states have run out.
func (s *search) countSoloStep() {
	s.soloSteps++
	if s.soloSteps%1024 == 0 && s.err == nil {
		s.err = lts.Within(s.ctx, len(s.certified)+len(s.offers), s.options.StateLimit())
	}
}

// explore visits each configuration of sys that lies between machine steps.
func (s *search) explore(sys lts.System[*configuration], visit func(*configuration) error) error {
	err := lts.Explore(s.ctx, sys, s.options.StateLimit(), func(c *configuration) error {
		if s.err != nil || c.mover != nobody {
			return s.err
		}
		return visit(c)
	})
	return cmp.Or(err, s.err)
}

// outcomes explores sys, which is s or its reference explorer, and records the final states.
func (s *search) outcomes(sys lts.System[*configuration]) (*program.Result, error) {
	r := program.NewResult(s.program, s.options)
	if err := s.explore(sys, func(c *configuration) error { return c.record(r) }); err != nil {
		return nil, err
	}
	r.Bounded = r.Bounded || s.bounded
	return r, nil
}
