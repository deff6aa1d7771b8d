package generators_test

import (
	"fmt"
	"strings"

	"github.com/leanovate/gopter"
	"github.com/leanovate/gopter/prop"

	"github.com/lockstep-mm/lockstep/generators"
	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus"
)

func ExampleFragment_Contains() {
	p := parse("shared x\n{ x.rel := 1 }")
	fmt.Println(generators.Plain.Contains(p), generators.C11.Contains(p))
	// Output: false true
}

func ExampleFragment_Nth() {
	largest := 0
	for i := range 1000 {
		largest = max(largest, generators.C11.Nth(42, i, 6).Size())
	}
	fmt.Println(largest)
	// Output: 6
}

func ExampleFragment_Gen() {
	short := prop.ForAll(func(p *program.Program) bool { return p.Size() <= 6 }, generators.Plain.Gen(6))
	fmt.Println(short.Check(gopter.DefaultTestParametersWithSeed(42)).Passed())
	// Output: true
}

func ExampleFragment_Exhaustive() {
	f := generators.Fragment{Reads: []program.Mode{program.Rlx}, Writes: []program.Mode{program.Rlx}}
	for p := range f.Exhaustive(2) {
		fmt.Println(litmus.Format(p))
	}
	// Output:
	// shared x
	// { x := 1; x := 2 }
	// shared x
	// { x := 1; a := x }
	// shared x
	// { a := x; x := 1 }
	// shared x
	// { x := 1 } || { x := 2 }
	// shared x
	// { x := 1 } || { a := x }
}

func ExampleFragment_Class() {
	class := generators.Fragment{Writes: []program.Mode{program.Rel}}.Class(3)
	fmt.Println(strings.ReplaceAll(class, "; ", ";\n"))
	// Output:
	// straight-line programs of at most 3 events in any number of threads, made of stores (rel);
	// each location starts at 0, is written, never gets the same value twice nor 0, and has two accesses or an XCHG;
	// once per renaming of threads, locations and values
}

func ExampleFragment_Shrink() {
	p := parse("shared data, flag\n{ data := 42; flag.sc := 7 } || { seen := flag.acq; if seen = 7 { got := data } }")
	releases := func(p *program.Program) bool {
		return p.Has(func(s *program.Stmt) bool { return s.Mode.Releases() })
	}
	fmt.Println(litmus.Format(generators.C11.Shrink(p, releases)))
	// Output:
	// shared x
	// { x.rel := 1 }
}
