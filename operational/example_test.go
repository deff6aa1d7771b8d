package operational_test

import (
	"context"
	"fmt"
	"log"

	"github.com/lockstep-mm/lockstep/operational"
	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus"
)

func storeBuffering() *program.Program {
	test, err := litmus.Parse("SB.wm", []byte("test SB\nshared x, y\n{ x := 1; a := y } || { y := 1; b := x }"))
	if err != nil {
		log.Fatal(err)
	}
	return test.Program
}

func ExampleRun() {
	result, err := operational.Run(context.Background(), operational.TSO{}, storeBuffering(), program.Options{})
	if err != nil {
		log.Fatal(err)
	}
	for _, outcome := range result.Outcomes() {
		fmt.Println(result.Format(outcome))
	}
	// Output:
	// 0:a=0 1:b=0 x=1 y=1
	// 0:a=0 1:b=1 x=1 y=1
	// 0:a=1 1:b=0 x=1 y=1
	// 0:a=1 1:b=1 x=1 y=1
}

// unfenced is TSO with fences that do nothing.
type unfenced struct{ operational.TSO }

func (u unfenced) Step(m operational.TSOState, i int, l program.Label) []operational.TSOState {
	if l.Kind == program.Fence {
		return []operational.TSOState{m}
	}
	return u.TSO.Step(m, i, l)
}

// The changed rule has no rival that TSO's lacks, so those of TSO still serve.
func ExampleReduce() {
	machine := operational.Reduce(unfenced{})
	result, err := operational.Run(context.Background(), machine, storeBuffering(), program.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Len(), "outcomes")
	// Output: 4 outcomes
}

func ExampleShow() {
	p := storeBuffering()
	ra := operational.RA{}
	const x, y = 0, 1
	m := ra.Init(p)
	m = ra.Step(m, 0, program.Label{Kind: program.Write, Loc: x, ValW: 5})[0]
	m = ra.Step(m, 0, program.Label{Kind: program.Update, Loc: y, ValR: 0, ValW: 1})[0]
	m = ra.Step(m, 1, program.Label{Kind: program.Write, Loc: x, ValW: 7})[0] // in the first gap
	for _, section := range operational.Show(ra, p, m) {
		fmt.Println(section.Title)
		for _, line := range section.Lines {
			fmt.Println(" ", line)
		}
	}
	// Output:
	// messages
	//   ⟨x:0@0 ⊥⟩ ⟨x:7@1 [x@1]⟩ ⟨x:5@2 [x@2]⟩
	//   ⟨y:0@0 ⊥⟩–⟨y:1@1 [x@2 y@1]⟩
	// views
	//   0: [x@2 y@1]
	//   1: [x@1]
	// SC view
	//   ⊥
}
