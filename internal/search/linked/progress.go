package linked

// Where the runs of an audited machine come to a dead end.

import (
	"fmt"

	"github.com/lockstep-mm/lockstep/internal/search/threads"
	"github.com/lockstep-mm/lockstep/program"
)

// progress keeps what a machine has been asked to do, and whether it ever could.
type progress struct {
	program *program.Program
	rules   attempts[rule]
	places  attempts[*threads.State]
	endings attempts[string] // by the key of the threads
	ending  []byte           // scratch space
}

// A rule is a label, less its location and its values.
type rule struct {
	kind   program.Kind
	mode   program.Mode
	failed bool
}

// reached notes that thread i has come to t, where it needs a step of the storage.
func (p *progress) reached(i int, t *threads.State) {
	step := program.Step{Thread: i, Label: program.Label{Kind: t.Kind(), Mode: t.Mode, Loc: t.At}}
	if !t.Reads() {
		step.Label = t.Steps(0)[0].Label
	}
	p.places.note(t, step, false)
}

// asked notes that a thread at t has asked for a step.
func (p *progress) asked(t *threads.State, step program.Step, taken bool) {
	p.rules.note(rule{step.Kind, step.Mode, step.Failed}, step, taken)
	p.places.note(t, step, taken)
}

// stopped notes that no thread of pool is running, and whether the storage is final.
func (p *progress) stopped(pool threads.Pool, final bool) {
	p.ending = pool.AppendKey(p.ending[:0])
	p.endings.note(string(p.ending), program.Step{}, final)
}

// DeadEnd says in words where runs have come to, in a whole search, and none has gone on.
// It is empty if there is no such place, or if the machine is trusted.
func (sys *System[M]) DeadEnd() string {
	if sys.audit == nil {
		return ""
	}
	p := &sys.audit.progress
	const missing = ", so a rule is missing or can never apply"
	if step, ok := p.rules.firstFailed(); ok {
		label := step.Format(p.program)
		if step.Failed {
			label += ", of a CAS that fails"
		}
		return "Step never takes a step like " + label + missing
	}
	if step, ok := p.places.firstFailed(); ok {
		label := step.Label.Format(p.program)
		if step.Reads() {
			label = "its read of " + p.program.Locations[step.Loc].Name
		}
		return fmt.Sprintf("Step never takes thread %d past %s%s", step.Thread, label, missing)
	}
	if _, ok := p.endings.firstFailed(); ok {
		return "Final never holds once the threads have ended, so it is wrong or a rule for silent steps is missing"
	}
	return ""
}

// attempts records, for each key, the first step that was tried and whether any succeeded.
type attempts[K comparable] struct {
	index map[K]int
	all   []attempt
}

type attempt struct {
	first     program.Step
	succeeded bool
}

func (a *attempts[K]) note(key K, step program.Step, succeeded bool) {
	if n, ok := a.index[key]; ok {
		a.all[n].succeeded = a.all[n].succeeded || succeeded
		return
	}
	if a.index == nil {
		a.index = map[K]int{}
	}
	a.index[key] = len(a.all)
	a.all = append(a.all, attempt{step, succeeded})
}

func (a *attempts[K]) firstFailed() (program.Step, bool) {
	for _, at := range a.all {
		if !at.succeeded {
			return at.first, true
		}
	}
	return program.Step{}, false
}
