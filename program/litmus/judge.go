package litmus

import (
	"cmp"
	"slices"

	"github.com/lockstep-mm/lockstep/program"
)

// Verdict is what a test's condition makes of a result.
type Verdict struct {
	Vars   []program.Var     // the variables shown, in herd7's order
	States []program.Outcome // the outcomes of Vars that pass the filter, in order

	// Positive and Negative count the executions that satisfy the condition's
	// proposition and those that do not.
	Positive, Negative int
	Observation        string // "Never", "Sometimes" or "Always"
	Ok                 bool   // whether the condition holds

	Undefined bool // some execution has a race
	Bounded   bool // some run was cut at the loop bound

	test  *Test
	flags []string
}

// Judge applies the filter and the condition to r, whose Vars must include
// those that [Test.Options] observes.
func (t *Test) Judge(r *program.Result) Verdict {
	v := Verdict{Vars: t.shown(), Undefined: r.Race != nil, Bounded: r.Bounded, test: t, flags: r.Flags}
	passes, holds := t.Filter.compile(r.Vars), t.prop().compile(r.Vars)
	v.States = make([]program.Outcome, 0, r.Len())
	var values []program.Value
	for o, count := range r.Counts() {
		values = o.AppendValues(values[:0])
		if !passes(values) {
			continue
		}
		if holds(values) {
			v.Positive += count
		} else {
			v.Negative += count
		}
		v.States = append(v.States, o)
	}
	if !slices.Equal(v.Vars, r.Vars) {
		v.States = project(v.States, r.Vars, v.Vars)
	}
	sortAddresses(t.Program, v.States)
	switch {
	case v.Positive == 0:
		v.Observation = "Never"
	case v.Negative == 0:
		v.Observation = "Always"
	default:
		v.Observation = "Sometimes"
	}
	switch t.quantifier() {
	case Some:
		v.Ok = v.Positive > 0
	case None:
		v.Ok = v.Positive == 0
	case All:
		v.Ok = v.Negative == 0
	}
	return v
}

// quantifier takes a missing condition for "forall true", as herd7 does.
func (t *Test) quantifier() Quantifier {
	if t.Condition == nil {
		return All
	}
	return t.Condition.Quantifier
}

// project cuts outcomes of the variables from down to the variables to, in
// place. It returns them in order and without repeats.
func project(outcomes []program.Outcome, from, to []program.Var) []program.Outcome {
	columns := make([]int, len(to))
	for i, v := range to {
		columns[i] = column(from, v)
	}
	var values []program.Value
	kept := make([]program.Value, len(to))
	for n, o := range outcomes {
		values = o.AppendValues(values[:0])
		for i, c := range columns {
			kept[i] = values[c]
		}
		outcomes[n] = program.OutcomeOf(kept...)
	}
	slices.Sort(outcomes)
	return slices.Compact(outcomes)
}

// sortAddresses puts states that hold addresses in herd7's order: those come after the numbers, by name.
func sortAddresses(p *program.Program, states []program.Outcome) {
	if !slices.ContainsFunc(p.Locations, func(l program.Location) bool { return l.Pointed }) {
		return
	}
	name := func(v program.Value) string {
		if _, _, isAddress := p.Pointee(v); isAddress {
			return p.Show(v)
		}
		return ""
	}
	byName := func(a, b program.Value) int { return cmp.Or(cmp.Compare(name(a), name(b)), cmp.Compare(a, b)) }
	var left, right []program.Value
	slices.SortFunc(states, func(a, b program.Outcome) int {
		left, right = a.AppendValues(left[:0]), b.AppendValues(right[:0])
		return slices.CompareFunc(left, right, byName)
	})
}
