package litmus_test

import (
	"io"
	"strings"
	"testing"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus"
)

var _ = Describe("a verdict", func() {
	// The outcomes (b, a, x) are (0, 0, 1), (0, 1, 1) twice, and (1, 1, 1).
	const text = "test T\nshared x { x := 1 } || { b := x; a := x }\n"
	result := func(test *litmus.Test) *program.Result {
		r := program.NewResult(test.Program, program.Options{})
		for _, store := range [][]program.Value{{0, 0}, {0, 1}, {0, 1}, {1, 1}} {
			Expect(r.Record(program.Done, [][]program.Value{nil, store}, []program.Value{1})).To(Succeed())
		}
		return r
	}
	log := func(v litmus.Verdict) string {
		var out strings.Builder
		Expect(v.WriteLog(&out)).To(Succeed())
		return out.String()
	}

	DescribeTable("counts executions",
		func(clauses, observation string, positive, negative int, ok bool, states string) {
			test := parse(text + clauses)
			v := test.Judge(result(test))
			Expect(v).To(And(HaveField("Observation", observation), HaveField("Positive", positive),
				HaveField("Negative", negative), HaveField("Ok", ok)))
			Expect(string(v.StatesJSON())).To(Equal(states))
		},
		Entry("for exists", "exists a = 1", "Sometimes", 3, 1, true, `[{"1:a":0},{"1:a":1}]`),
		Entry("for ~exists", "~exists a = 1", "Sometimes", 3, 1, false, `[{"1:a":0},{"1:a":1}]`),
		Entry("for forall", "forall x = 1", "Always", 4, 0, true, `[{"x":1}]`),
		Entry("that never occur", "exists x ≠ 1", "Never", 0, 4, false, `[{"x":1}]`),
		Entry("past a filter", "filter b = 0 forall a = 1", "Sometimes", 2, 1, false, `[{"1:a":0},{"1:a":1}]`),
		Entry("when none passes", "filter false locations [x]", "Never", 0, 0, true, `[]`),
		Entry("with no variable shown", "locations []", "Always", 4, 0, true, `[{}]`),
		Entry("with a chain of equalities", "exists a = b = 0", "Sometimes", 1, 3, true,
			`[{"1:a":0,"1:b":0},{"1:a":1,"1:b":0},{"1:a":1,"1:b":1}]`),
		Entry("with two variables compared", "exists a = x", "Sometimes", 3, 1, true,
			`[{"1:a":0,"x":1},{"1:a":1,"x":1}]`),
		Entry("with an implication", "forall x = 1 => false \\/ ~x = 1 /\\ true", "Never", 0, 4, false, `[{"x":1}]`),
	)

	It("is logged as herd7 does", func() {
		test := parse(text + "locations [x]\n~exists b = 1 /\\ (a = 0 \\/ x != 1)")
		r := result(test)
		Expect(log(test.Judge(r))).To(Equal(`Test T Forbidden
States 3
1:a=0; 1:b=0; [x]=1;
1:a=1; 1:b=0; [x]=1;
1:a=1; 1:b=1; [x]=1;
Ok
Witnesses
Positive: 4 Negative: 0
Condition ~exists (1:b=1 /\ (1:a=0 \/ not ([x]=1)))
Observation T Never 0 4
`))
		r.Bounded = true
		r.Race = new(program.Race)
		r.Flags = []string{"odd"}
		Expect(log(test.Judge(r))).To(ContainSubstring(`Loop Undef
Witnesses
Positive: 4 Negative: 0
Flag *undef*
Flag odd
`))
	})

	It("needs only what the options observe", func() {
		test := parse(text + "locations [x] filter b = 7 exists x = -1")
		o := test.Options(program.Options{Unroll: 3, Constants: []program.Value{2}})
		Expect(o.Filter).NotTo(BeNil())
		o.Filter = nil
		Expect(o).To(Equal(program.Options{
			Unroll: 3, Constants: []program.Value{-1, 2, 7},
			Observe: []program.Var{{Thread: 1, Index: 0}, {Thread: program.Shared, Index: 0}},
		}))
	})

	It("agrees with Satisfies on the condition that names one outcome", func() {
		test := parse(text)
		r := result(test)
		for _, named := range r.Outcomes() {
			test.Condition = litmus.Exists(r.Vars, named)
			Expect(test.Judge(r).Positive).To(Equal(r.Count(named)))
			for _, o := range r.Outcomes() {
				Expect(test.Satisfies(r.Vars, o)).To(Equal(o == named))
			}
		}
	})
})

var _ = It("States that are printed from the one before keep their own values, short or long", func() {
	const text = "shared x\n{ x := -1; x := 1; x := 2; x := 10 } || { a := x; b := a & 3 }\nlocations [a; b]"
	Expect(states(text)).To(Equal(
		`[{"1:a":-1,"1:b":3},{"1:a":0,"1:b":0},{"1:a":1,"1:b":1},{"1:a":2,"1:b":2},{"1:a":10,"1:b":2}]`))
})

// BenchmarkJudge judges and logs 65,536 states of 16 registers.
func BenchmarkJudge(b *testing.B) {
	thread := program.Thread{Registers: strings.Split("abcdefghijklmnop", "")}
	test := &litmus.Test{Program: &program.Program{Threads: []program.Thread{thread}}}
	r := program.NewResult(test.Program, program.Options{})
	store := make([]program.Value, 16)
	for n := range program.Value(1 << 16) {
		for i := range store {
			store[i] = n >> i & 1
		}
		_ = r.Record(program.Done, [][]program.Value{store}, nil)
	}
	test.Condition = litmus.Exists(r.Vars, r.Outcomes()[0])
	for b.Loop() {
		_ = test.Judge(r).WriteLog(io.Discard)
	}
}
