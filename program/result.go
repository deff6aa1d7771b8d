package program

import (
	"cmp"
	"encoding/binary"
	"slices"
	"strings"
)

// Outcome is the final value of each of a result's Vars. Outcomes of the same
// Vars can be compared with == and <, and sort as their values do.
type Outcome string

// A small value takes one byte. Any other takes a marker and eight bytes.
const (
	smallest, largest = -31, 222
	markLow, markHigh = 0, 255
)

func appendValue(buf []byte, v Value) []byte {
	switch {
	case v < smallest:
		return binary.BigEndian.AppendUint64(append(buf, markLow), uint64(v))
	case v > largest:
		return binary.BigEndian.AppendUint64(append(buf, markHigh), uint64(v))
	}
	return append(buf, byte(v-smallest+1))
}

// OutcomeOf packs values into an Outcome.
func OutcomeOf(values ...Value) Outcome {
	var buf []byte
	for _, v := range values {
		buf = appendValue(buf, v)
	}
	return Outcome(buf)
}

// AppendValues appends the values that o holds.
func (o Outcome) AppendValues(values []Value) []Value {
	for i := 0; i < len(o); i++ {
		if o[i] != markLow && o[i] != markHigh {
			values = append(values, Value(o[i])+smallest-1)
			continue
		}
		values = append(values, Value(binary.BigEndian.Uint64([]byte(o[i+1:i+9]))))
		i += 8
	}
	return values
}

// Race names two conflicting events that nothing orders.
type Race struct{ A, B Step }

// Format prints r with p's names.
// The zero Race stands for one whose events are not known.
func (r Race) Format(p *Program) string {
	if r == (Race{}) {
		return "two events that the model does not name"
	}
	return r.A.Format(p) + " and " + r.B.Format(p)
}

func (r Race) compare(s Race) int { return cmp.Or(r.A.compare(s.A), r.B.compare(s.B)) }

func (s Step) compare(t Step) int {
	return cmp.Or(s.Thread-t.Thread, cmp.Compare(s.Loc, t.Loc), cmp.Compare(s.Kind, t.Kind),
		cmp.Compare(s.Mode, t.Mode), cmp.Compare(s.ValR, t.ValR), cmp.Compare(s.ValW, t.ValW))
}

// Result is everything that one semantics says about one program.
type Result struct {
	Program *Program
	Vars    []Var
	Bounded bool     // some run was, or may have been, cut at the loop bound, or see Backlogged
	Guessed bool     // some read was given values from [Options.Domain] only
	Race    *Race    // if set, the program is undefined
	Flags   []string // the flags that a .cat model or an assertion raised, in order

	// GuessedAnywhere is set along with Guessed by a semantics that cannot tell
	// which reads are on a data cycle, as a machine cannot. Its outcomes can be
	// compared with another's only if [Options.Values] restricts every read.
	GuessedAnywhere bool

	// Sampled means that some outcome may be wrongly allowed, because a promise
	// was certified for a sample of the values that memory might come to hold.
	// No outcome is missing on that account.
	Sampled bool

	// Backlogged is set along with Bounded if silent steps of a machine were cut.
	Backlogged bool

	// Awaited means that some loop was run as one that waits: its failed iterations
	// are not cut, and the counts leave them out. See [Options.UnrollWaits].
	Awaited bool
	// Deadlock, if set, shows that a thread can wait for ever. Only the fast engines
	// look for one, and only if [Options.Awaits].
	Deadlock *Deadlock

	counts     tally
	buf        []byte
	filter     func(stores [][]Value, memory []Value) bool
	assertions []Var // each thread's [FailedAssertion], if it has one
}

// AssertionFlag is among the flags of a result if an assertion fails in some run.
const AssertionFlag = "assertion-failed"

// NewResult returns a result with no outcomes yet.
func NewResult(p *Program, o Options) *Result {
	vars := o.Observe
	if vars == nil {
		vars = p.Vars()
	}
	r := &Result{Program: p, Vars: vars, filter: o.Filter}
	for i, t := range p.Threads {
		if reg := slices.Index(t.Registers, FailedAssertion); reg >= 0 {
			r.assertions = append(r.assertions, Var{i, reg})
		}
	}
	return r
}

// Filtered reports whether [Options.Filter] is set.
func (r *Result) Filtered() bool { return r.filter != nil }

// Heeds reports whether the races and flags of a run that ends so count: see [Options.Filter].
func (r *Result) Heeds(status Status, stores [][]Value, memory []Value) bool {
	return r.filter == nil || status == Done && r.filter(stores, memory)
}

// Record takes in one execution in which no thread is Running. It has an
// outcome only if the status is Done. A Fault gives [ErrFault].
func (r *Result) Record(status Status, stores [][]Value, memory []Value) error {
	for _, v := range r.assertions {
		if stores[v.Thread][v.Index] != 0 && r.Heeds(status, stores, memory) {
			r.RecordFlag(AssertionFlag)
		}
	}
	switch status {
	case Fault:
		return ErrFault
	case Cut:
		r.Bounded = true
	case Done:
		buf := r.buf[:0]
		for _, v := range r.Vars {
			if v.Thread == Shared {
				buf = appendValue(buf, memory[v.Index])
			} else {
				buf = appendValue(buf, stores[v.Thread][v.Index])
			}
		}
		r.buf = buf
		r.counts.add(buf, 1)
	}
	return nil
}

// RecordRace makes the program undefined. The least race is the one kept, so
// that the order of exploration does not show.
func (r *Result) RecordRace(race Race) {
	if race.B.Thread < race.A.Thread {
		race.A, race.B = race.B, race.A
	}
	if r.Race == nil || race.compare(*r.Race) < 0 {
		r.Race = new(race)
	}
}

// RecordFlag notes that an execution raised the named flag.
func (r *Result) RecordFlag(name string) {
	if i, found := slices.BinarySearch(r.Flags, name); !found {
		r.Flags = slices.Insert(r.Flags, i, name)
	}
}

// Merge adds the executions of s, which must have the same Vars.
func (r *Result) Merge(s *Result) {
	for _, e := range s.counts.entries {
		r.buf = append(r.buf[:0], e.outcome...)
		r.counts.add(r.buf, e.count)
	}
	r.Bounded = r.Bounded || s.Bounded
	r.Backlogged = r.Backlogged || s.Backlogged
	r.Guessed = r.Guessed || s.Guessed
	r.GuessedAnywhere = r.GuessedAnywhere || s.GuessedAnywhere
	r.Sampled = r.Sampled || s.Sampled
	r.Awaited = r.Awaited || s.Awaited
	if s.Deadlock != nil {
		r.RecordDeadlock(s.Deadlock)
	}
	if s.Race != nil {
		r.RecordRace(*s.Race)
	}
	for _, name := range s.Flags {
		r.RecordFlag(name)
	}
}

// Conclusive returns [ErrNoRunFinished] if r says nothing about its program: runs
// were cut, none finished, and none has a race. Deadlock alone is an answer.
func (r *Result) Conclusive() error {
	if r.Bounded && r.Len() == 0 && r.Race == nil {
		return ErrNoRunFinished
	}
	return nil
}

// Len is the number of outcomes.
func (r *Result) Len() int { return len(r.counts.entries) }

// Count is the number of executions, or of a machine's final states, that end in o.
func (r *Result) Count(o Outcome) int { return r.counts.of(o) }

// Outcomes returns the outcomes in order.
func (r *Result) Outcomes() []Outcome { return r.Beyond(&Result{}) }

// Beyond returns, in order, the outcomes of r that s lacks.
func (r *Result) Beyond(s *Result) []Outcome {
	extra := make([]Outcome, 0, max(0, r.Len()-s.Len()))
	for _, e := range r.counts.entries {
		if s.Count(e.outcome) == 0 {
			extra = append(extra, e.outcome)
		}
	}
	slices.Sort(extra)
	return extra
}

// Format prints o with the program's names: "0:a=1 x=2".
func (r *Result) Format(o Outcome) string {
	parts := make([]string, len(r.Vars))
	for i, v := range o.AppendValues(nil) {
		parts[i] = r.Program.Name(r.Vars[i]) + "=" + r.Program.Show(v)
	}
	return strings.Join(parts, " ")
}
