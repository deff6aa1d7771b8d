package promising_test

import (
	"context"
	"fmt"

	"github.com/lockstep-mm/lockstep/operational/promising"
	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus"
)

func parse(text string) *program.Program {
	test, err := litmus.Parse("example.wm", []byte("test example\n"+text))
	if err != nil {
		panic(err)
	}
	return test.Program
}

func list(r *program.Result, err error) {
	if err != nil {
		fmt.Println(err)
		return
	}
	for _, o := range r.Outcomes() {
		fmt.Println(r.Format(o))
	}
}

func ExampleMachine_Run() {
	fake := parse("shared x, y\n{ a := x; y := a + 1 - a } || { b := y; x := b }")
	list(promising.Machine{}.Run(context.Background(), fake, program.Options{}))
	// Output:
	// 0:a=0 1:b=0 x=0 y=1
	// 0:a=0 1:b=1 x=1 y=1
	// 0:a=1 1:b=1 x=1 y=1
}

func ExampleReference() {
	thinAir := parse("shared x, y\n{ a := x; y := a } || { b := y; x := b }")
	list(promising.Reference(context.Background(), thinAir, program.Options{Values: []program.Value{0, 1}}))
	// Output: 0:a=0 1:b=0 x=0 y=0
}

func ExampleMachine_Admits() {
	fmt.Println(promising.Machine{}.Admits(parse("shared x\n{ x.sc := 1 }")))
	// Output: promising has no SC accesses, and thread 0 makes one to x
}

func ExampleMachine_Trace() {
	lb := parse("shared x, y\n{ a := x; y := 1 } || { b := y; x := b }")
	run, _ := promising.Machine{}.Trace(context.Background(), lb, program.Options{},
		func(o program.Outcome) bool { return o == program.OutcomeOf(1, 1, 1, 1) })
	for _, move := range run[1:] {
		fmt.Printf("%d: %s\n", move.Thread, move.Text)
	}
	for _, section := range run[3].State {
		fmt.Println(section.Title, section.Lines)
	}
	// Output:
	// 0: promise y:1@1
	// 1: R y 1, from y@1
	// 1: W x 1, adding x@1
	// 0: R x 1, from x@1
	// 0: W y 1, fulfilling y@1
	// registers [0: a=0 1: b=1]
	// messages [x:0@0 x:1@1 [x@1] y:0@0 y:1@1 [y@1]]
	// views [0: cur [] 1: cur [x@1 y@1]]
	// promises [0: y:1@1]
}

// Certifying in the current memory alone lets another thread's update take
// what a promise relied on.
func ExampleMachine_Stuck() {
	p := parse("shared y, z\n{ a := FAA(z, 1); y := a + 1 } || { b := FAA(z, 1); c := y }")
	run, _ := promising.Machine{Certify: promising.InCurrentMemory}.Stuck(context.Background(), p, program.Options{})
	for _, move := range run[1:] {
		fmt.Printf("%d: %s\n", move.Thread, move.Text)
	}
	// Output:
	// 0: promise y:1@1
	// 1: U z 0→1, adding z@1
}

func ExampleMachine_Races() {
	mp := parse("shared x, y\n{ x := 1; y.rel := 1 } || { a := y.acq; if a = 1 { b := x } }")
	races, _ := promising.Machine{NoPromises: true}.Races(context.Background(), mp, program.Options{})
	for _, race := range races {
		fmt.Println(mp.Locations[race.A.Loc].Name, race.A.Mode, race.B.Mode)
	}
	// Output: y rel acq
}

// If any read may take any message, a thread can miss its own write.
func ExampleStandardRules() {
	rules := promising.StandardRules()
	rules.Readable = func(promising.TView, promising.Access) bool { return true }
	p := parse("shared x\n{ x := 1; a := x }")
	list(promising.Machine{Rules: rules}.Run(context.Background(), p, program.Options{}))
	// Output:
	// 0:a=0 x=1
	// 0:a=1 x=1
}
