package fast_test

import (
	"context"
	"fmt"

	"github.com/lockstep-mm/lockstep/declarative/graph"
	"github.com/lockstep-mm/lockstep/declarative/models"
	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
	"github.com/lockstep-mm/lockstep/internal/axioms/fast"
	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus"
)

func ExampleRun() {
	t, _ := litmus.Parse("LB.wm", []byte("test LB\nshared x, y\n{ a := x; y := 1 } || { b := y; x := 1 }"))
	strong, _ := fast.Run(context.Background(), (*algebra.Model)(models.RC11), t.Program, program.Options{})
	weak, _ := fast.Run(context.Background(), (*algebra.Model)(models.Cpp20), t.Program, program.Options{})
	for _, o := range weak.Beyond(strong) {
		fmt.Println(weak.Format(o))
	}
	// Output: 0:a=1 1:b=1 x=1 y=1
}

func ExampleExecutions() {
	t, _ := litmus.Parse("CoWR.wm", []byte("test CoWR\nshared x\n{ x := 1; a := x }"))
	show := func(x *graph.Execution) bool {
		fmt.Println(x.String())
		return true
	}
	err := fast.Executions(context.Background(), (*algebra.Model)(models.RC11), t.Program, program.Options{}, show)
	fmt.Println(err)
	// Output:
	// 0.0  W x 1        mo #1
	// 0.1  R x 1        rf from 0.0
	// <nil>
}
