package correspondence

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/lockstep-mm/lockstep/internal/limit"
	"github.com/lockstep-mm/lockstep/internal/text/words"
	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus"
)

// Verdict is what a search found.
type Verdict string

// The verdicts.
const (
	Holds     Verdict = "holds"     // of the programs tested; only a Proof says more
	Refuted   Verdict = "refuted"   // there is a counterexample
	Vacuous   Verdict = "vacuous"   // every program tested was trivial
	Undecided Verdict = "undecided" // no counterexample, but a limit was reached
	Stale     Verdict = "stale"     // the stored witness no longer refutes the claim
)

// Report is the result of a search.
type Report struct {
	Theorem Theorem
	Search  Search // with its defaults filled in
	Verdict Verdict
	Tally
	Largest        int             // the events of the largest program that the search decided
	Limit          string          // the first limit that was reached
	Unfinished     bool            // it was stopped with programs left that it had to test
	Counterexample *Counterexample // if the verdict is Refuted
	Proof          *Proof          // if the claim holds, and was proved as well
	Unproved       string          // why not, if a proof was tried

	stale    bool // the stored witness does not refute the claim
	barren   bool // the search ends after blankRun places, for want of programs
	ofSC     bool // the model is sc, so NonTrivial counts the programs of [Tally.OnlySC]
	position int  // of the counterexample in the search, from 1
	beyond   int  // the decided programs that a comparison derived, and that exceed Search.Size
	usual    int  // is Largest, but for those and the programs of [Tally.Large]

	failure *Failure // of the counterexample as it was found, unless it was recalled
	live    *live
}

// Counterexample is a program that refutes a claim.
type Counterexample struct {
	Program  *program.Program // shrunk
	Failure  *Failure
	Original *program.Program // as it was found
	Position int              // of Original, or of the program before its walk, from 1; 0 if Stored
	Stored   bool             // it is the theorem's witness, and no search found it
}

// decided gives r its verdict, and returns it.
func (r *Report) decided() *Report {
	// A shard, or a choice of given programs, may well have only trivial ones.
	mayBeTrivial := r.Theorem.Refuted || r.Search.Shards > 1 || (r.Search.On != nil && r.Programs > 0)
	vacuous := r.NonTrivial == 0 && !mayBeTrivial
	switch {
	case r.stale:
		r.Verdict = Stale
	case r.Counterexample != nil:
		r.Verdict = Refuted
	case vacuous && (r.Limit == "" || r.Limit == gaveUp):
		r.Verdict = Vacuous
	case r.Limit != "":
		r.Verdict = Undecided
	default:
		r.Verdict = Holds
	}
	return r
}

// Expected reports whether the verdict is the one that the theorem expects.
// Neither given programs nor one shard need refute a theorem that is expected
// to be refuted.
func (r *Report) Expected() bool {
	if r.Theorem.Refuted {
		partOfSearch := r.Search.On != nil || r.Search.Shards > 1
		return r.Verdict == Refuted || (r.Verdict == Holds && partOfSearch)
	}
	return r.Verdict == Holds
}

// Scope says in words what was tested.
func (r *Report) Scope() string {
	s := r.Search
	switch {
	case r.Programs == 0 && (r.stale || r.Counterexample != nil):
		return "the stored witness"
	case s.On != nil:
		return words.Count(r.Programs, "given program")
	case s.Exhaustive:
		return r.exhaustiveScope()
	}
	programs := words.Count(r.Programs, "program")
	if r.beyond > 0 && r.usual > 0 {
		return fmt.Sprintf("%s from seed %d, of up to %s but for %d of up to %d",
			programs, s.Seed, words.Count(r.usual, "event"), r.beyond, r.Largest)
	}
	if decided := r.Programs - r.Undecided - r.Counts[noFinishedRun]; decided > 0 {
		largest := cmp.Or(r.usual, r.Largest, s.Size) // a journal need not have kept sizes
		programs += " of up to " + words.Count(largest, "event")
	}
	return fmt.Sprintf("%s from seed %d", programs, s.Seed)
}

// walkNotes says what a search with walks tested beside its programs.
func (r *Report) walkNotes() (notes []string) {
	if r.Large > 0 {
		notes = append(notes, fmt.Sprintf("%d more of up to %d events", r.Large, r.LargeEvents))
	}
	if r.TooLarge > 0 {
		notes = append(notes, fmt.Sprintf("%d more too large to explore", r.TooLarge))
	}
	if r.Walks > 0 {
		notes = append(notes, words.Count(r.Walks, "walk")+" with "+words.Count(r.Steps, "step"))
	}
	if r.UndecidedWalks > 0 {
		notes = append(notes, words.Count(r.UndecidedWalks, "more walk")+" undecided")
	}
	return notes
}

func (r *Report) exhaustiveScope() string {
	s := r.Search
	scope := fmt.Sprintf("%d programs of this class: %s", r.Programs, r.Theorem.Fragment.Class(s.Size))
	if r.Verdict == Holds && s.Shards <= 1 && (s.Programs == 0 || r.Programs < s.Programs) {
		scope = "all " + scope
	}
	if 0 < r.Largest && r.Largest < s.Size {
		scope += "; none had more than " + words.Count(r.Largest, "event")
	}
	return scope
}

// Replay is the command that repeats a search of a built-in theorem.
func (r *Report) Replay() string {
	command := fmt.Sprintf("lockstep check %s --seed %d --size %d", r.Theorem.Name, r.Search.Seed, r.Search.Size)
	if r.Search.Exhaustive {
		command = fmt.Sprintf("lockstep check %s --exhaustive --size %d", r.Theorem.Name, r.Search.Size)
	} else if programs := max(r.places(), r.position); programs > 0 {
		command += fmt.Sprintf(" --programs %d", programs)
	}
	if unroll := r.Search.Options.Unroll; unroll != 0 {
		command += fmt.Sprintf(" --unroll %d", unroll)
	}
	if states := r.Search.Options.MaxStates; states != 0 {
		command += fmt.Sprintf(" --max-states %d", states)
	}
	return command + limit.TimeoutFlag(r.Search.limits().Time)
}

// Summary is the verdict and the counts, on one line.
func (r *Report) Summary() string {
	verdict := string(r.Verdict)
	switch {
	case r.Theorem.Refuted && r.Verdict == Refuted:
		verdict += ", as expected"
	case r.Theorem.Refuted && r.Verdict == Holds && !r.Expected():
		verdict = "not refuted, though it should be"
	}
	notes := []string{r.Scope()}
	if r.Programs > 0 && r.Counterexample != nil && r.Counterexample.Stored {
		notes[0] = "by the stored witness; the search found no counterexample in " + r.Scope()
	}
	if r.Search.Shards > 1 {
		notes = append(notes, fmt.Sprintf("shard %d/%d", r.Search.Shard, r.Search.Shards))
	}
	if r.Programs > 0 {
		notes = append(notes, fmt.Sprintf("%d non-trivial", r.NonTrivial))
	}
	notes = append(notes, words.Counts(r.Counts)...)
	if r.Outside > 0 {
		notes = append(notes, fmt.Sprintf("%d more outside its fragment", r.Outside))
	}
	if r.Blank > 0 {
		notes = append(notes, words.Count(r.Blank, "more draw")+" gave no program")
	}
	if r.Undecided > 0 {
		notes = append(notes, fmt.Sprintf("%d undecided", r.Undecided))
	}
	notes = append(notes, r.walkNotes()...)
	if r.Limit != "" {
		notes = append(notes, strings.TrimPrefix(r.Limit, program.ErrUndecided.Error()+": "))
	}
	if r.Verdict == Vacuous && r.Programs > 0 && r.Theorem.NonTrivial != "" {
		notes = append(notes, "a program is non-trivial if "+r.nonTrivial())
	}
	if r.ofSC {
		notes = append(notes, "as the model is sc, a program is non-trivial if "+strongProgram)
	}
	if r.Proof != nil {
		notes = append(notes, "proved for graphs of every size")
	}
	return fmt.Sprintf("%s: %s (%s)", r.Theorem.Name, verdict, strings.Join(notes, "; "))
}

// String is the summary and, if there is one, the counterexample, the proof or the smallest undecided program.
func (r *Report) String() string {
	switch {
	case r.Counterexample != nil:
		return r.Summary() + "\n" + words.Indent(r.Counterexample.String())
	case r.Proof != nil:
		return r.Summary() + "\n" + words.Indent(r.Proof.String())
	case r.Verdict == Undecided && r.Smallest != nil:
		return r.Summary() + "\n" + words.Indent(r.Smallest.String())
	}
	return r.Summary()
}

// String prints the program, its target if it has one, and the evidence.
func (c *Counterexample) String() string {
	text := strings.TrimSpace(litmus.Format(c.Program))
	if c.Failure.Target != nil {
		text += "\nbecomes\n" + strings.TrimSpace(litmus.Format(c.Failure.Target))
	}
	return text + "\n" + c.Failure.Detail
}

// Test returns the counterexample as a litmus test. Its condition is the
// outcome that only one side allows, if the failure has one.
func (c *Counterexample) Test(name string) *litmus.Test {
	test := &litmus.Test{Name: name, Program: c.Program}
	if len(c.Failure.Vars) > 0 {
		test.Condition = litmus.Exists(c.Failure.Vars, c.Failure.Outcome)
	}
	return test
}
