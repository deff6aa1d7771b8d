package cli

// What a comparison with a command does not search.

import (
	"slices"

	"github.com/lockstep-mm/lockstep/correspondence/catalogue"
	"github.com/lockstep-mm/lockstep/generators"
	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus"
)

// A construct is a kind of statement, with a program that has it.
type construct struct {
	name, example string
	partOf        string // a construct that says more, if that is left out too
}

var constructs = []construct{
	{name: "XCHG", example: "shared x\n{ a := XCHG(x, 1) }"},
	{name: "CAS", example: "shared x\n{ a := CAS(x, 0, 1) }"},
	{name: "fetch-and-op", example: "shared x\n{ FAA(x, 1) }"},
	{name: "the result of a fetch-and-op", example: "shared x\n{ a := FAA(x, 1) }", partOf: "fetch-and-op"},
	{name: "fetch-and-and", example: "shared x\n{ FAND(x, 1) }", partOf: "fetch-and-op"},
	{name: "fetch-and-or", example: "shared x\n{ FOR(x, 1) }", partOf: "fetch-and-op"},
	{
		name: "a fetch-and-op before a read of its location", example: "shared x\n{ FAA(x, 1); a := x }",
		partOf: "fetch-and-op",
	},
	{name: "locks", example: "shared x\n{ lock(x) }"},
	{name: "fences", example: "shared x\n{ fence }"},
	{name: "arrays", example: "shared x[2]\n{ a := x[1] }"},
	{name: "address dependencies", example: "shared x, y\n{ a := x; b := y[a ^ a] }"},
}

// leftOut names the constructs that a side is tested on, but that searched lacks because the other is a command.
func (c *comparer) leftOut(searched generators.Fragment) (names []string) {
	var whole []generators.Fragment
	for i, side := range c.sides {
		if c.sides[1-i].isCommand {
			whole = append(whole, catalogue.Common(side.model, side.model))
		}
	}
	for _, k := range constructs {
		if slices.ContainsFunc(whole, k.isIn) && !k.isIn(searched) && !slices.Contains(names, k.partOf) {
			names = append(names, k.name)
		}
	}
	return names
}

// isIn reports whether f has the example, in the first of its modes.
func (k construct) isIn(f generators.Fragment) bool {
	test, err := litmus.Parse(k.name, []byte(k.example))
	if err != nil {
		panic(err)
	}
	modes := map[program.Kind][]program.Mode{
		program.Read: f.Reads, program.Update: f.Updates, program.Fence: f.Fences,
	}
	for _, s := range test.Program.Stmts() {
		if len(modes[s.Kind()]) == 0 || len(f.Reads) == 0 {
			return false
		}
		s.Mode = modes[s.Kind()][0]
		if s.Command == program.CAS {
			s.FailMode = f.Reads[0]
		}
	}
	return f.Contains(test.Program)
}
