// Package promising is the machine of Kang, Hur, Lahav, Vafeiadis and Dreyer, "A
// Promising Semantics for Relaxed-Memory Concurrency" (POPL 2017). A thread may
// promise a write before it gets there, so long as it can always show that,
// running alone, it would make the write in every future memory.
//
// The rules are in tview.go, memory.go, thread.go and configuration.go, after
// the files of the paper's Coq development. docs/internals/promising.md says how
// their infinite choices are made finite.
package promising

import (
	"context"
	"fmt"

	"github.com/lockstep-mm/lockstep/program"
)

// Machine is the promising machine, or a variant of it. The zero value is the paper's.
type Machine struct {
	NoPromises bool // no thread ever promises
	Certify    Certification
	Rules      *Rules // nil means [StandardRules]
	NoPruning  bool   // [Machine.Run] and [Machine.Trace] also take the steps that no outcome needs
}

// Certification says when a thread must show that it can fulfil its promises.
type Certification uint8

// The paper's choice, and then four that are wrong.
const (
	EachMachineStep Certification = iota // after some steps of one thread, for every future memory
	EachThreadStep                       // after every single step, which forbids too much
	InCurrentMemory                      // as EachMachineStep, but for no other memory
	OnPromising                          // only when it makes or changes a promise
	Never                                // it may promise any value of the domain
)

// Admits returns an error that names the first thing in p that the model lacks.
func (Machine) Admits(p *program.Program) error {
	for i, s := range p.Stmts() {
		switch {
		case s.Accesses() && (s.Mode == program.SC || s.Command == program.CAS && s.FailMode == program.SC):
			return fmt.Errorf("promising has no SC accesses, and thread %d makes one to %s", i, p.Locations[s.Loc].Name)
		case s.Kind() != program.Silent && s.Mode > program.SC:
			return fmt.Errorf("promising has no hardware barriers, and thread %d has fence.%s", i, s.Mode)
		}
	}
	return nil
}

// Run returns the outcomes of p. Its counts are of final states. The result is
// Sampled if it has an outcome that it lacks when no sample is trusted.
//
// [program.Options.Values] only takes runs away: a certification still faces every value.
func (m Machine) Run(ctx context.Context, p *program.Program, o program.Options) (*program.Result, error) {
	b, err := bracketed(ctx, m, p, o, func(s *search) (*program.Result, error) {
		s.prunes = !m.NoPruning
		return s.outcomes(s)
	})
	if err != nil {
		return nil, err
	}
	b.upper.Sampled = b.upper.Len() > b.lower.Len()
	return b.upper, nil
}
