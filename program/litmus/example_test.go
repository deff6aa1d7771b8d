package litmus_test

import (
	"context"
	"fmt"
	"os"
	"path/filepath"

	"github.com/lockstep-mm/lockstep/operational"
	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus"
)

const messagePassing = `test MP
shared x, y
{ x := 42; y.rel := 1 } ∥ { a := y.acq; if a = 1 { b := x } }
exists a = 1 ∧ b = 0
expect forbidden sc, ra
`

func ExampleParse() {
	test, _ := litmus.Parse("MP.wm", []byte(messagePassing))
	fmt.Println(test.Name, len(test.Program.Threads), test.Expects[1].Name)

	_, err := litmus.Parse("bad.wm", []byte("shared x\n{ a := x.acquir }"))
	fmt.Println(err)
	// Output:
	// MP 2 ra
	// bad.wm:2:10: unknown memory order "acquir"; did you mean "acq"?
}

func ExampleTest_WM() {
	test, _ := litmus.Parse("MP.wm", []byte(messagePassing))
	fmt.Print(test.WM())
	// Output:
	// test MP
	// shared x, y
	//
	// { x := 42; y.rel := 1 } || { a := y.acq; if a = 1 { b := x } }
	//
	// exists a = 1 /\ b = 0
	// expect forbidden sc, ra
}

func ExampleTest_C() {
	test, _ := litmus.Parse("W.wm", []byte("shared x { x.rel := 1 } forall x = 1"))
	text, _ := test.C()
	fmt.Print(text)
	// Output:
	// C W
	// { [x] = 0; }
	//
	// P0 (int* x) {
	//   atomic_store_explicit(x, 1, memory_order_release);
	// }
	//
	// forall ([x]=1)
}

func ExampleFormat() {
	test, _ := litmus.Parse("SB.litmus", []byte(`X86 SB
{ }
 P0          | P1          ;
 MOV [x],$1  | MOV [y],$1  ;
 MOV EAX,[y] | MOV EAX,[x] ;`))
	fmt.Println(litmus.Format(test.Program))
	// Output:
	// arch X86
	// shared x, y
	// { x := 1; EAX := y } || { y := 1; EAX := x }
}

func ExampleTest_Judge() {
	test, _ := litmus.Parse("MP.wm", []byte(messagePassing))
	options := test.Options(program.Options{})
	result, _ := operational.Run(context.Background(), operational.SC{}, test.Program, options)
	verdict := test.Judge(result)
	fmt.Println(verdict.Observation, string(verdict.StatesJSON()))
	// Output: Never [{"1:a":0,"1:b":0},{"1:a":1,"1:b":42}]
}

func ExampleExists() {
	test, _ := litmus.Parse("R.wm", []byte("shared x { a := x }"))
	vars := test.Program.Vars()
	test.Condition = litmus.Exists(vars, program.OutcomeOf(1, 0))
	fmt.Println(test.Satisfies(vars, program.OutcomeOf(1, 0)), test.Satisfies(vars, program.OutcomeOf(0, 0)))
	// Output: true false
}

func ExampleFiles() {
	dir, _ := os.MkdirTemp("", "tests")
	defer func() { _ = os.RemoveAll(dir) }()
	_ = os.WriteFile(filepath.Join(dir, "MP.wm"), []byte(messagePassing), 0o600)

	for _, file := range litmus.Files([]string{dir}) {
		test, err := litmus.ReadFile(file.Path)
		fmt.Println(test.Name, err)
	}
	// Output: MP <nil>
}
