package lts

// What the definition asks of one related pair, for a caller that follows a single
// run. Nothing is kept from one pair to the next.

import (
	"cmp"
	"context"
	"errors"

	"github.com/lockstep-mm/lockstep/program"
)

// AnswerLimits are the most states of each side to search for the answer to one step.
type AnswerLimits struct{ Left, Right int }

// Advance answers some of the steps from a related pair: left and right, which
// should be all that the two sides have with the labels in question. It returns
// related pairs that the answers lead to, or else a mismatch, which has no trace.
//
// Those pairs are among the ones that [Simulation.Check] would go on to: each answer
// of at most one step and, for a step that has none, one longer answer.
func (sim Simulation[A, B]) Advance(
	ctx context.Context, from Pair[A, B], left []Edge[A], right []Edge[B], limits AnswerLimits,
) ([]Pair[A, B], *Mismatch[A, B], error) {
	v := &advance[A, B]{Simulation: sim}
	left, right = v.answerShortly(from, left, right)

	// The left side answers first, as its states are the cheaper. If it has too many,
	// the right side may still show a mismatch.
	var m *Mismatch[A, B]
	var errLeft, errRight error
	for ; len(right) > 0 && m == nil && errLeft == nil; right = right[1:] {
		r := right[0]
		with := func(to A) Pair[A, B] { return Pair[A, B]{r.Step, to, r.To} }
		m, errLeft = firstAnswer(ctx, v, Right, weakStep[A]{sys: sim.A, from: from.A, step: r.Step}, limits.Left, with)
	}
	for ; len(left) > 0 && m == nil && errRight == nil; left = left[1:] {
		l := left[0]
		with := func(to B) Pair[A, B] { return Pair[A, B]{l.Step, l.To, to} }
		m, errRight = firstAnswer(ctx, v, Left, weakStep[B]{sys: sim.B, from: from.B, step: l.Step}, limits.Right, with)
	}
	if m != nil && v.undefined == nil {
		m, err := sim.firm(ctx, from, m)
		return nil, m, err
	}
	if err := cmp.Or(v.undefined, errLeft, errRight); err != nil {
		return nil, nil, err
	}
	return v.next, nil, nil
}

// An advance collects the related pairs that answers lead to from one pair.
type advance[A, B any] struct {
	Simulation[A, B]
	next      []Pair[A, B]
	undefined error // the first that Related gave
}

// admit reports whether p is related, and if so keeps it.
func (v *advance[A, B]) admit(p Pair[A, B]) bool {
	related, err := v.Related(p.A, p.B)
	v.undefined = cmp.Or(v.undefined, err)
	if related {
		v.next = append(v.next, p)
	}
	return related
}

// answerShortly admits each answer of at most one step, and returns the steps that still need one.
func (v *advance[A, B]) answerShortly(
	from Pair[A, B], left []Edge[A], right []Edge[B],
) (openLeft []Edge[A], openRight []Edge[B]) {
	matchedRight := make([]bool, len(right))
	for j, r := range right {
		matchedRight[j] = v.OneWay || r.Kind == program.Silent && v.admit(Pair[A, B]{r.Step, from.A, r.To})
	}
	for _, l := range left {
		matched := l.Kind == program.Silent && v.admit(Pair[A, B]{l.Step, l.To, from.B})
		for j, r := range right {
			if l.Step == r.Step && v.admit(Pair[A, B]{l.Step, l.To, r.To}) {
				matched, matchedRight[j] = true, true
			}
		}
		if !matched {
			openLeft = append(openLeft, l)
		}
	}
	for j, r := range right {
		if !matchedRight[j] {
			openRight = append(openRight, r)
		}
	}
	return openLeft, openRight
}

// errAnswered ends the search for an answer.
var errAnswered = errors.New("answered")

// comparedAnswers is among how many unrelated answers a mismatch has the nearest.
const comparedAnswers = 100

// firstAnswer looks among the other side's answers to mover's step until one is related,
// and returns a mismatch if none is. with pairs a state of the other side with the one
// that mover has reached.
//
// It first tries the silent steps of the step's own thread alone. As a rule they are
// enough, and those of many threads have too many orders.
func firstAnswer[A, B, S any](
	ctx context.Context, v *advance[A, B], mover Side, answers weakStep[S], limit int, with func(S) Pair[A, B],
) (*Mismatch[A, B], error) {
	var unrelated []Pair[A, B]
	try := func(w weakState[S]) error {
		switch {
		case !w.taken:
		case v.admit(with(w.state)):
			return errAnswered
		case len(unrelated) < comparedAnswers:
			unrelated = append(unrelated, with(w.state))
		}
		return nil
	}
	for _, alone := range [...]bool{true, false} {
		answers.alone = alone
		err := Explore(ctx, answers, limit, try)
		if errors.Is(err, errAnswered) {
			return nil, nil
		}
		if err != nil {
			return nil, err
		}
	}
	return v.nearest(mover, with(answers.from), unrelated), nil
}

// nearest is the mismatch of a step whose answers are all unrelated. In unanswered,
// only mover has taken the step.
func (sim Simulation[A, B]) nearest(mover Side, unanswered Pair[A, B], unrelated []Pair[A, B]) *Mismatch[A, B] {
	m := &Mismatch[A, B]{Mover: mover, After: unanswered}
	for _, p := range unrelated {
		if broken := sim.Broken(p.A, p.B); m.Broken == nil || len(broken) < len(m.Broken) {
			m.After, m.Broken = p, broken
		}
	}
	return m
}

// Ends returns a mismatch if one side of a related pair is terminal, and the other
// cannot end in the same way. It has no trace.
func (sim Simulation[A, B]) Ends(ctx context.Context, at Pair[A, B], limits AnswerLimits) (*Mismatch[A, B], error) {
	mover := Left
	ending, err := unmatchedEnding(ctx, limits.Right, sim.A, at.A, sim.B, at.B)
	if ending == nil && err == nil && !sim.OneWay {
		mover = Right
		ending, err = unmatchedEnding(ctx, limits.Left, sim.B, at.B, sim.A, at.A)
	}
	if ending == nil {
		return nil, err
	}
	return sim.firm(ctx, at, &Mismatch[A, B]{Mover: mover, After: Pair[A, B]{A: at.A, B: at.B}, Ending: ending})
}

// Starts returns the initial pair, and a mismatch if it is not related.
func (sim Simulation[A, B]) Starts() (Pair[A, B], *Mismatch[A, B], error) {
	start := Pair[A, B]{A: sim.A.Initial(), B: sim.B.Initial()}
	related, err := sim.Related(start.A, start.B)
	if related || err != nil {
		return start, nil, err
	}
	return start, &Mismatch[A, B]{After: start, Broken: sim.Broken(start.A, start.B)}, nil
}
