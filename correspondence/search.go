package correspondence

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"time"

	"github.com/lockstep-mm/lockstep/internal/limit"
	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus"
)

// Search says which programs to test a theorem on. The zero value is the
// theorem's default, from seed 0. Unless time runs out, the result does not
// depend on Workers.
type Search struct {
	Seed     int64
	Programs int           // how many to generate; with For, no limit by default
	Size     int           // the most memory events in each; the first has just so many, unless there are walks
	For      time.Duration // if set, start no program after this long; a random one under way is seen through

	// Exhaustive tests every program of [generators.Fragment.Class] instead,
	// and On tests the given programs.
	Exhaustive bool
	On         []*program.Program

	// If Shards is over 1, only every Shards-th batch is run, starting with
	// the Shard-th, which counts from 1.
	Shard, Shards int

	// Timeout is the time for each program, 10 s by default. MaxMemory is the bytes by which the
	// heap may grow while a program runs, 512 MiB by default. A program that needs more is
	// undecided. Either may be [NoLimit]. Unless Timeout is set, the programs after such
	// a one get less time, and a random or exhaustive search gives up if many overrun.
	Timeout   time.Duration
	MaxMemory int64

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
	// Smallest is the smallest program that reached a limit. In an undecided [Report]
	// it is shrunk a little, unless it was given.
	Smallest *UndecidedProgram `json:"smallest_undecided,omitempty"`
	// OnlySC counts the programs that could show weak behaviour and showed none, up to the
	// first that shows some. A [Report] has them in NonTrivial if the model is sc, and never here.
	OnlySC int `json:"only_sc,omitempty"`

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
	t.Smallest = smaller(t.Smallest, u.Smallest)
	t.OnlySC += u.OnlySC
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
	// Only one with a counterexample can follow a batch that was left unfinished. But if
	// a search ends by itself with a limit in such a batch, it records all as far as they got.
	Record(Batch) error
}

// gaveUp is the limit of a search that [Report.opensBlank].
var gaveUp = program.Undecided("gave up, since the first %d random draws give no program", blankRun).Error()

// Search tests t, stops at the first counterexample, and shrinks it. A stored
// witness is tested first, and settles t unless s asks for particular programs.
// If ctx ends first, the verdict is [Undecided]. A search whose first 100 draws give
// no program ends there, and does not hold. An error means bad input, or a fault in the
// code under test. If a machine broke its contract or a function panicked, it has a shrunk program.
//
// A claim of [SameGraphs] or [FewerGraphs] that holds of the programs may then get a [Proof].
func (t Theorem) Search(ctx context.Context, s Search) (*Report, error) {
	r := t.newReport(s, s.budget())
	r.live.seeksSC.Store(t.NonTrivial == weakProgram && s.On == nil)
	if err := r.search(ctx); err != nil {
		return r, t.blame(ctx, err, s.Options, s.limits())
	}
	if found := r.Counterexample; t.Refuted && found != nil && found.Failure.Stuck {
		return r, fmt.Errorf("%s: this counterexample rests on a machine that is stuck:\n%s", t.Name, found)
	}
	r.creditSC(ctx)
	r.shrinkUndecided(ctx)
	if r.provable() {
		r.prove(ctx, func() (*Proof, error) { return t.proveGraphs(ctx) })
	}
	return r, nil
}

// newReport is the report of a search that has not begun.
func (t Theorem) newReport(s Search, b *limit.Budget) *Report {
	t.Fragment = watched(t.Fragment)
	return &Report{Theorem: t, Search: s, live: &live{budget: b}}
}

// search fills in r, and gives it its verdict.
func (r *Report) search(ctx context.Context) error {
	defer r.decided()
	return limit.Protect(func() error {
		askedForPrograms := r.Search.bounded()
		r.Search = r.Theorem.Defaults(r.Search)
		if r.Theorem.Witness != "" && r.Search.On == nil {
			if err := r.tryWitness(ctx); err != nil || !askedForPrograms || r.Counterexample == nil {
				return err
			}
		}
		r.barren = r.opensBlank(ctx)
		found, err := r.run(ctx)
		if r.barren && found == nil {
			r.Limit = cmp.Or(r.Limit, gaveUp)
		}
		if err != nil || found == nil {
			return err
		}
		return r.refute(ctx, found)
	})
}

// refute shrinks what a search found, and makes it the counterexample of r.
func (r *Report) refute(ctx context.Context, found *program.Program) error {
	t, o, l := r.Theorem, r.Search.Options, r.Search.limits()
	p, failure, err := t.shrink(ctx, found, o, l)
	if errors.Is(err, program.ErrUndecided) {
		// A counterexample stands, unshrunk, even if time has run out. One from a journal has to fail once more.
		failure, err = r.failure, nil
		if failure == nil {
			var f Finding
			f, err = t.Check(context.WithoutCancel(ctx), found, o)
			failure = f.Failure
		}
	}
	if err != nil {
		return errorIn(found, checking, err)
	}
	if failure == nil {
		return fmt.Errorf("%s: this counterexample did not fail a second time:\n%s", t.Name, litmus.Format(found))
	}
	r.Counterexample = &Counterexample{Program: p, Failure: failure, Original: found, Position: r.position}
	return nil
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
	f, err := r.spend(ctx, r.Theorem.Check, test.Program)
	switch {
	case errors.Is(err, program.ErrUndecided):
		r.Limit = err.Error()
		r.noteUndecided(test.Program, err)
		return nil
	case err != nil:
		r.stale = true
		return errorIn(test.Program, checking, err)
	case f.Failure != nil && r.Theorem.Applies(test.Program):
		p := test.Program
		r.Counterexample = &Counterexample{Program: p, Failure: f.Failure, Original: p, Stored: true}
	default:
		r.stale = true
	}
	return nil
}
