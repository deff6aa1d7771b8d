package litmus

import (
	"slices"

	"github.com/lockstep-mm/lockstep/program"
)

// Condition is a claim about a program's outcomes.
type Condition struct {
	Quantifier Quantifier
	Prop       *Prop
}

// Quantifier says in how many outcomes a proposition is claimed to hold.
type Quantifier string

// The quantifiers, as files spell them.
const (
	Some Quantifier = "exists"
	None Quantifier = "~exists"
	All  Quantifier = "forall"
)

// Prop is a proposition about one outcome.
type Prop struct {
	Op         Connective
	Var, Other program.Var
	Value      program.Value
	Args       []*Prop
}

// Connective is the operator at the root of a [Prop].
type Connective uint8

// The connectives, from the one that binds loosest.
const (
	Or      Connective = iota // of Args; false if there are none
	And                       // of Args; true if there are none
	Implies                   // Args[0] => Args[1]
	Not                       // ~Args[0]
	Equals                    // Var = Value
	Same                      // Var = Other
)

// Exists returns the condition that names the outcome o of vars.
func Exists(vars []program.Var, o program.Outcome) *Condition {
	all := &Prop{Op: And}
	for i, v := range o.AppendValues(nil) {
		all.Args = append(all.Args, &Prop{Op: Equals, Var: vars[i], Value: v})
	}
	return &Condition{Some, all}
}

// Satisfies reports whether the outcome o of vars passes the filter and
// satisfies the condition's proposition. vars must include what they name.
func (t *Test) Satisfies(vars []program.Var, o program.Outcome) bool {
	values := o.AppendValues(nil)
	return t.Filter.compile(vars)(values) && t.prop().compile(vars)(values)
}

// predicate is a proposition over the values of some list of variables.
type predicate func([]program.Value) bool

// compile returns p as a predicate over the values of vars. A nil p is true.
func (p *Prop) compile(vars []program.Var) predicate {
	if p == nil {
		return func([]program.Value) bool { return true }
	}
	args := make([]predicate, len(p.Args))
	for i, arg := range p.Args {
		args[i] = arg.compile(vars)
	}
	switch p.Op {
	case Equals:
		i := column(vars, p.Var)
		return func(values []program.Value) bool { return values[i] == p.Value }
	case Same:
		i, j := column(vars, p.Var), column(vars, p.Other)
		return func(values []program.Value) bool { return values[i] == values[j] }
	case Not:
		return func(values []program.Value) bool { return !args[0](values) }
	case Implies:
		return func(values []program.Value) bool { return !args[0](values) || args[1](values) }
	case Or:
		return anyOf(args)
	}
	return allOf(args)
}

func anyOf(args []predicate) predicate {
	return func(values []program.Value) bool {
		for _, arg := range args {
			if arg(values) {
				return true
			}
		}
		return false
	}
}

func allOf(args []predicate) predicate {
	return func(values []program.Value) bool {
		for _, arg := range args {
			if !arg(values) {
				return false
			}
		}
		return true
	}
}

// column returns the position of v in vars, and so of its value in an outcome.
func column(vars []program.Var, v program.Var) int {
	i := slices.Index(vars, v)
	if i < 0 {
		panic("litmus: the outcome lacks a variable that the test names; explore with Test.Options")
	}
	return i
}

// atoms calls f on each equation in p, left to right. p may be nil.
func (p *Prop) atoms(f func(*Prop)) {
	if p == nil {
		return
	}
	if p.Op == Equals || p.Op == Same {
		f(p)
		return
	}
	for _, arg := range p.Args {
		arg.atoms(f)
	}
}

// appendVars appends the variables that p names, with repeats.
func (p *Prop) appendVars(vars []program.Var) []program.Var {
	p.atoms(func(atom *Prop) {
		vars = append(vars, atom.Var)
		if atom.Op == Same {
			vars = append(vars, atom.Other)
		}
	})
	return vars
}
