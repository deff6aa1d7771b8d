package correspondence

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"time"

	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus"
)

// Search says which programs to test a theorem on. The zero value is the
// theorem's default, from seed 0. Unless For ends it, the result does not
// depend on Workers.
type Search struct {
	Seed     int64
	Programs int           // how many to generate; with For, no limit by default
	Size     int           // the most memory events in each; the first has just so many, unless there are walks
	For      time.Duration // if set, stop after this long

	// Exhaustive tests every program of [generators.Fragment.Class] instead,
	// and On tests the given programs.
	Exhaustive bool
	On         []*program.Program

	// If Shards is over 1, only every Shards-th batch is run, starting with
	// the Shard-th, which counts from 1.
	Shard, Shards int

	Options program.Options
	Workers int     // 0 means one for each core
	Journal Journal // may be nil
}

// bounded reports whether s says where to stop, and does not leave that to the theorem.
func (s Search) bounded() bool { return s.Programs != 0 || s.For != 0 || s.Exhaustive || s.On != nil }

// Tally counts programs, and the walks of a [Bisimulation.Theorem].
type Tally struct {
	Programs   int            `json:"programs"` // all that were checked, the undecided too
	NonTrivial int            `json:"nontrivial"`
	Undecided  int            `json:"undecided,omitempty"`
	Outside    int            `json:"outside,omitempty"` // given, but not in the fragment, so not checked
	Blank      int            `json:"blank,omitempty"`   // places at which the generator had no program to give
	Counts     map[string]int `json:"counts,omitempty"`  // of [Finding.Counts]
	// Limits says why each undecided program of [Search.On] was so, by its index.
	Limits map[int]string `json:"limits,omitempty"`

	// A search with walks adds some programs of over eight events, which are not among Programs.
	// Large counts those that were decided, and TooLarge the others, of which nothing is claimed.
	Large       int `json:"large,omitempty"`
	TooLarge    int `json:"too_large,omitempty"`
	LargeEvents int `json:"large_events,omitempty"` // of the largest that was decided
	// Walks counts the walks, and Steps the steps that they matched and took. A walk that
	// reached a limit is counted in UndecidedWalks alone.
	Walks          int `json:"walks,omitempty"`
	Steps          int `json:"steps,omitempty"`
	UndecidedWalks int `json:"undecided_walks,omitempty"`
}

// Add adds the counts of u to t.
func (t *Tally) Add(u Tally) {
	t.Programs += u.Programs
	t.NonTrivial += u.NonTrivial
	t.Undecided += u.Undecided
	t.Outside += u.Outside
	t.Blank += u.Blank
	t.Large += u.Large
	t.TooLarge += u.TooLarge
	t.LargeEvents = max(t.LargeEvents, u.LargeEvents)
	t.Walks += u.Walks
	t.Steps += u.Steps
	t.UndecidedWalks += u.UndecidedWalks
	for name, n := range u.Counts {
		t.count(name, n)
	}
	for i, cause := range u.Limits {
		t.limit(i, cause)
	}
}

// places counts the places of the search that t covers.
func (t *Tally) places() int { return t.Programs + t.Outside + t.Blank }

func (t *Tally) limit(i int, cause string) {
	if t.Limits == nil {
		t.Limits = map[int]string{}
	}
	t.Limits[i] = cause
}

// countProgram counts a program with the given finding.
func (t *Tally) countProgram(f Finding) {
	t.Programs++
	if f.NonTrivial {
		t.NonTrivial++
	}
	for _, name := range f.Counts {
		t.count(name, 1)
	}
}

func (t *Tally) count(name string, n int) {
	if t.Counts == nil {
		t.Counts = map[string]int{}
	}
	t.Counts[name] += n
}

// Batch is the result of a stretch of consecutive programs. Which programs a
// batch holds depends only on the theorem and the search.
type Batch struct {
	Index int `json:"batch"`
	Tally
	// Largest is the events of the largest of its Programs that was decided.
	Largest int `json:"largest,omitempty"`
	// Limit is why its first undecided program was so.
	Limit string `json:"limit,omitempty"`
	// Counterexample is the program at which it stopped, unshrunk, as .wm text.
	Counterexample string `json:"counterexample,omitempty"`
	// Last, in a recalled batch, ends the search after it.
	Last bool `json:"last,omitempty"`
}

// Journal lets a search be watched and resumed. Each method is called in
// the order of the batches, but the two may be called at the same time.
type Journal interface {
	// Recall returns a batch that is not to be run, because it has been.
	Recall(index int) (Batch, bool)
	// Record receives each batch that is run to its end or to a counterexample.
	// Only one with a counterexample can follow a batch that was left unfinished.
	Record(Batch) error
}

// gaveUp is the limit of a search that [Report.opensBlank].
var gaveUp = program.Undecided("gave up, since the first %d random draws give no program", blankRun).Error()

// Search tests t, stops at the first counterexample, and shrinks it. A stored
// witness is tested first, and settles t unless s asks for particular programs.
// If ctx ends first, the verdict is [Undecided]. A search whose first 100 draws give
// no program ends there, and does not hold. An error means bad input.
//
// A claim of [SameGraphs] or [FewerGraphs] that holds of the programs may then get a [Proof].
func (t Theorem) Search(ctx context.Context, s Search) (*Report, error) {
	r, err := t.search(ctx, s)
	if err == nil && r.provable() {
		r.noteProof(t.proveGraphs(ctx))
	}
	return r, err
}

func (t Theorem) search(ctx context.Context, s Search) (*Report, error) {
	askedForPrograms := s.bounded()
	s = t.Defaults(s)
	r := &Report{Theorem: t, Search: s}
	if t.Witness != "" && s.On == nil {
		if err := r.tryWitness(ctx); err != nil || !askedForPrograms || r.Counterexample == nil {
			return r.decided(), err
		}
	}
	r.barren = r.opensBlank(ctx)
	found, err := r.run(ctx)
	if r.barren && found == nil {
		r.Limit = cmp.Or(r.Limit, gaveUp)
	}
	if err != nil || found == nil {
		return r.decided(), err
	}
	p, failure, err := t.Shrink(ctx, found, s.Options)
	if errors.Is(err, program.ErrUndecided) {
		// A counterexample stands even if ctx has ended: check it once more, unshrunk.
		var f Finding
		f, err = t.Check(context.WithoutCancel(ctx), found, s.Options)
		failure = f.Failure
	}
	if err == nil && failure == nil {
		err = fmt.Errorf("%s: this counterexample did not fail a second time:\n%s", t.Name, litmus.Format(found))
	}
	if err != nil {
		return r.decided(), err
	}
	r.Counterexample = &Counterexample{Program: p, Failure: failure, Original: found, Position: r.position}
	return r.decided(), nil
}

// Defaults returns s with the size, workers and programs that t gives it.
func (t Theorem) Defaults(s Search) Search {
	s.Size = cmp.Or(s.Size, t.DefaultSize())
	s.Workers = cmp.Or(s.Workers, runtime.GOMAXPROCS(0))
	if !s.bounded() {
		s.Programs = t.DefaultPrograms()
	}
	return s
}

// tryWitness tests the theorem's stored witness, and notes what it shows.
func (r *Report) tryWitness(ctx context.Context) error {
	test, err := litmus.Parse(r.Theorem.Name, []byte(r.Theorem.Witness))
	if err != nil {
		return err
	}
	f, err := r.Theorem.Check(ctx, test.Program, r.Search.Options)
	switch {
	case errors.Is(err, program.ErrUndecided):
		r.Limit = err.Error()
		return nil
	case f.Failure != nil && r.Theorem.Applies(test.Program):
		p := test.Program
		r.Counterexample = &Counterexample{Program: p, Failure: f.Failure, Original: p, Stored: true}
	default:
		r.stale = true
	}
	return err
}
