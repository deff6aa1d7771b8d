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
	States             []map[string]program.Value
	Observation        string
	Undefined          bool
	Positive, Negative *int
}

func answerOf(test *litmus.Test, s correspondence.Semantics) (answer, error) {
	result, err := s.Run(context.Background(), test.Program, test.Options(program.Options{}))
	if err != nil {
		return answer{}, fmt.Errorf("%s: %w", s.Name, err)
	}
	v := test.Judge(result)
	a := answer{Observation: v.Observation, Undefined: v.Undefined, Positive: &v.Positive, Negative: &v.Negative}
	return a, json.Unmarshal(v.StatesJSON(), &a.States)
}

// states are printed with their keys in order, so they compare as text.
func (a answer) states() (all []string) {
	for _, state := range a.States {
		all = append(all, fmt.Sprint(state))
	}
	slices.Sort(all)
	return all
}

// matches returns how the answer of s differs. For an undefined program, that is the whole answer.
func (a answer) matches(test *litmus.Test, s correspondence.Semantics, counts bool) error {
	switch got, err := answerOf(test, s); {
	case err != nil:
		return err
	case got.Undefined != a.Undefined:
		return fmt.Errorf("%s: undefined is %t", s.Name, got.Undefined)
	case got.Undefined:
	case !slices.Equal(got.states(), a.states()):
		return fmt.Errorf("%s: states %v, not %v", s.Name, got.states(), a.states())
	case got.Observation != a.Observation:
		return fmt.Errorf("%s: %s, not %s", s.Name, got.Observation, a.Observation)
	case counts && a.Positive != nil && (*got.Positive != *a.Positive || *got.Negative != *a.Negative):
		return fmt.Errorf("%s: counts %d and %d, not %d and %d", s.Name, *got.Positive, *got.Negative, *a.Positive, *a.Negative)
	}
	return nil
}
