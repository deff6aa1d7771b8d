package operational_test

import (
	"context"
	"fmt"
	"log"
	"slices"

	"github.com/lockstep-mm/lockstep/operational"
	"github.com/lockstep-mm/lockstep/program"
)

// OneMemory is sequential consistency. Its state is the value of each location.
type OneMemory struct{}

type State = []program.Value

func (OneMemory) Init(p *program.Program) State { return p.InitialMemory() }

func (OneMemory) Step(m State, _ int, l program.Label) []State {
	if l.Kind == program.Silent || l.Reads() && m[l.Loc] != l.ValR {
		return nil // there is no such step
	}
	if l.Writes() {
		m = slices.Clone(m)
		m[l.Loc] = l.ValW
	}
	return []State{m}
}

func (OneMemory) Values(m State, x program.Loc) []program.Value { return []program.Value{m[x]} }

func (OneMemory) Final(m State) ([]program.Value, bool) { return m, true }

func ExampleMachine() {
	result, err := operational.Run(context.Background(), OneMemory{}, storeBuffering(), program.Options{})
	if err != nil {
		log.Fatal(err)
	}
	for _, outcome := range result.Outcomes() {
		fmt.Println(result.Format(outcome))
	}
	// Output:
	// 0:a=0 1:b=1 x=1 y=1
	// 0:a=1 1:b=0 x=1 y=1
	// 0:a=1 1:b=1 x=1 y=1
}
