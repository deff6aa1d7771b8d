package main

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"

	"github.com/lockstep-mm/lockstep/correspondence"
	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus"
)

// answer is one line of an expected.jsonl.
type answer struct {
	File, Model        string
	States             []map[string]json.RawMessage // nil if they are not to be compared
	Flags              []string                     // likewise
	Observation        string
	Undefined          bool
	Positive, Negative *int // the counts of executions, or nil if they are not to be compared
}

// answerOf runs test in s.
func answerOf(test *litmus.Test, s correspondence.Semantics) (answer, error) {
	result, err := s.Run(context.Background(), test.Program, test.Options(program.Options{}))
	if err != nil {
		return answer{}, fmt.Errorf("%s: %w", s.Name, err)
	}
	v := test.Judge(result)
	a := answer{
		Observation: v.Observation, Undefined: v.Undefined, Flags: result.Flags,
		Positive: &v.Positive, Negative: &v.Negative,
	}
	err = json.Unmarshal(v.StatesJSON(), &a.States)
	return a, err
}

// states returns the states as sorted texts. fmt prints a map with its keys in order,
// so equal states give equal texts.
func (a answer) states() (all []string) {
	for _, state := range a.States {
		all = append(all, fmt.Sprintf("%s", state))
	}
	slices.Sort(all)
	return all
}

// withoutCounts returns a for a semantics that has no executions to count.
func (a answer) withoutCounts() answer {
	a.Positive, a.Negative = nil, nil
	return a
}

// verify runs test in s, and returns an error if the answer is not a.
func (a answer) verify(test *litmus.Test, s correspondence.Semantics) error {
	got, err := answerOf(test, s)
	if err != nil {
		return err
	}
	switch {
	case got.Undefined != a.Undefined:
		return fmt.Errorf("%s: undefined is %t", s.Name, got.Undefined)
	case got.Undefined:
		return nil // the outcomes of an undefined program need not agree
	case a.States != nil && !slices.Equal(got.states(), a.states()):
		return fmt.Errorf("%s: states %v, not %v", s.Name, got.states(), a.states())
	case a.Flags != nil && !slices.Equal(got.Flags, slices.Sorted(slices.Values(a.Flags))):
		return fmt.Errorf("%s: flags %v, not %v", s.Name, got.Flags, a.Flags)
	case got.Observation != a.Observation:
		return fmt.Errorf("%s: %s, not %s", s.Name, got.Observation, a.Observation)
	case a.Positive != nil && (*got.Positive != *a.Positive || *got.Negative != *a.Negative):
		return fmt.Errorf("%s: counts %d and %d, not %d and %d",
			s.Name, *got.Positive, *got.Negative, *a.Positive, *a.Negative)
	}
	return nil
}
