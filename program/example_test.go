package program_test

import (
	"fmt"

	"github.com/lockstep-mm/lockstep/program"
)

// increment is { a := x; x := a + 1 }.
var increment = &program.Program{
	Locations: []program.Location{{Name: "x"}},
	Threads: []program.Thread{{Registers: []string{"a"}, Body: []program.Stmt{
		{Command: program.Load, Reg: 0, Loc: 0},
		{Command: program.Store, Loc: 0, Expr: program.Binary(program.OpAdd, program.Use(0), program.Const(1))},
	}}},
}

// A thread steps through its code, here with a memory that answers 41.
func ExampleCompile() {
	codes, _ := program.Options{}.Compile(increment)
	code := codes[0]
	store := make([]program.Value, 1)
	for pc := code.Entry; code.Status(pc, store) == program.Running; {
		label := code.Instrs[pc].Labels(nil, store, 41)[0]
		fmt.Println(label.Format(increment))
		pc = code.Instrs[pc].Take(store, label)
	}
	// Output:
	// R x 41
	// W x 42
}

func ExampleResult() {
	result := program.NewResult(increment, program.Options{})
	_ = result.Record(program.Done, [][]program.Value{{0}}, []program.Value{1})
	for _, outcome := range result.Outcomes() {
		fmt.Println(result.Format(outcome))
	}
	// Output: 0:a=0 x=1
}
