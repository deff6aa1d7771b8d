package standin_test

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"regexp"
	"slices"
	"strings"
	"time"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/lockstep-mm/lockstep/correspondence/catalogue"
	"github.com/lockstep-mm/lockstep/internal/upcoming"
	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus"
)

// edits are faults of a log: a pattern, and what takes its place.
var edits = map[string][2]string{
	"twice":     {`(?s)^.*$`, "$0$0"},
	"foreign":   {`(Test|Observation) T`, "$1 U"},
	"truncated": {`(?s)Condition.*`, ""},
	"more":      {`States 4`, "States 5"},
	"fewer":     {`States 4`, "States 3"},
	"variable":  {`1:r0=\d; `, ""},
	"word":      {`1:r0=1`, "1:r0=one"},
	"symbol":    {`1:r0=1`, "1:r0=S8"},
	"flag":      {`Condition`, "Flag data-race\nCondition"},
	"mark":      {`^`, "\ufeff"},
	"array":     {`loc0\[0\]=(\d); loc0\[1\]=(\d);`, "loc0={$1, $2};"},
	"loop":      {`\nOk`, "\nLoop Ok"},
}

// tool answers by the model that its first argument names, and for the last file first.
func tool(fault string, args []string) {
	note("files %d", len(args)-1)
	misbehave(fault)
	m, _, err := catalogue.Lookup(args[0])
	if err != nil {
		panic(err)
	}
	s, _ := m.Semantics("")
	files := args[1:]
	switch many := len(files) > 1; {
	case many && fault == "drops":
		files = files[:len(files)-1]
	case many && fault == "crowded":
		misbehave("crash")
	case many && fault == "slow":
		time.Sleep(time.Minute)
	}
	for _, file := range slices.Backward(files) {
		test, err := litmus.ReadFile(file)
		if err != nil {
			panic(err)
		}
		if fault == "picky" && len(test.Program.Threads) == 3 {
			misbehave("crash")
		}
		if fault == "stutters" && len(test.Program.Threads) == 3 {
			fmt.Println("States 1")
		}
		if fault == "unlocked" {
			text, _ := os.ReadFile(file)
			test, _ = litmus.Parse(file, bytes.ReplaceAll(text, []byte("LOCK "), nil))
		}
		r, err := s.Run(context.Background(), test.Program, test.Options(program.Options{}))
		if err != nil {
			panic(err)
		}
		var log strings.Builder
		_ = test.Judge(r).WriteLog(&log)
		text := log.String()
		if edit, ok := edits[fault]; ok {
			text = regexp.MustCompile(edit[0]).ReplaceAllString(text, edit[1])
		}
		fmt.Printf("%sTime %s 0.01\nHash=0\n\n", text, test.Name)
	}
}

// together returns a context in which the programs are upcoming.
func together(ctx context.Context, texts ...string) context.Context {
	return upcoming.With(ctx, func(yield func(*program.Program, program.Options) bool) {
		for _, text := range texts {
			if !yield(parse(text), program.Options{}) {
				return
			}
		}
	})
}

const threeThreads, oneThread = "shared x\n{ x := 1 } || { x := 2 } || { a := x }", "shared x\n{ x := 1 }"

var _ = Describe("log:", func() {
	var scratch string
	BeforeEach(func() {
		scratch = GinkgoT().TempDir()
		GinkgoT().Setenv("TMPDIR", scratch)
	})
	AfterEach(func() { Eventually(os.ReadDir, soon).WithArguments(scratch).Should(BeEmpty()) })

	DescribeTable("agrees with the model that the tool runs, on many files at once", func(model string) {
		agree(model, toolWith(model, "none"), 64)
		Expect(len(noted("files"))).To(BeNumerically("<=", 32))
	}, Entry(nil, "rc11"), Entry(nil, "tso"), Entry(nil, "power"), Entry(nil, "armv8"), Entry(nil, "riscv"))

	It("shrinks a difference", func() {
		r, err := compare("tso", toolWith("sc", "none"), 500)
		Expect(err).NotTo(HaveOccurred())
		Expect(r.Counterexample.Program.Size()).To(Equal(4))
	})

	It("finds that a tool of X86 ignores LOCK", func() {
		r, err := compare("tso", toolWith("tso", "unlocked"), 100)
		Expect(err).NotTo(HaveOccurred())
		Expect(r.Counterexample).NotTo(BeNil())
		Expect(r.Counterexample.Program.Size()).To(Equal(2))
	})

	It("takes the modes of the other side, less what its dialect cannot express", func() {
		ra, armv8, tool := lookup("ra"), lookup("armv8"), lookup(toolWith("sc", "none"))
		Expect(catalogue.Common(tool, ra).Reads).To(ConsistOf(program.Rlx))
		Expect(catalogue.Common(tool, tool).Reads).To(HaveLen(4))
		Expect(catalogue.Common(ra, tool).Contains(parse("shared x\n{ x := 4294967296 }"))).To(BeFalse())
		cas := parse("shared x\n{ a := CAS(x, 0, 1) }")
		Expect(catalogue.Common(ra, tool).Contains(cas)).To(BeTrue())
		Expect(catalogue.Common(lookup("c11-dep"), tool).Contains(cas)).To(BeFalse())
		Expect(catalogue.Common(armv8, tool).Fences).To(ConsistOf(program.SC))
		tool, err := tool.Against(armv8)
		Expect(err).NotTo(HaveOccurred())
		Expect(catalogue.Common(armv8, tool)).To(And(
			HaveField("Fences", HaveLen(4)), HaveField("Updates", HaveLen(4)), HaveField("Locks", true)))
		Expect(catalogue.Common(armv8, tool).Contains(cas)).To(BeTrue())
		Expect(lookup("riscv").Dialect()).To(Equal(program.RISCV))
	})

	DescribeTable("has the whole result", func(ctx SpecContext, model, text string) {
		want, err := run(ctx, lookup(model), text)
		Expect(err).NotTo(HaveOccurred())
		got, err := run(ctx, lookup(toolWith(model, "none")), text)
		Expect(err).NotTo(HaveOccurred())
		Expect(got.Outcomes()).To(Equal(want.Outcomes()))
		Expect(got.Bounded).To(Equal(want.Bounded))
		Expect(got.Flags).To(Equal(want.Flags))
		Expect(got.Race == nil).To(Equal(want.Race == nil))
	},
		Entry("of a cut loop", "rc11", "shared x, y\n{ x := 1 } || { while a = 0 { a := x; n := n + 1 }; y := n }"),
		Entry("of a counted loop", "rc11", "shared x\n{ while n < 5 { n := n + 1; x := n } } || { a := x }"),
		Entry("of branches that are partly known", "rc11", "shared x\n{ x := 1 } || "+
			"{ a := x; k := 1; if a { b := 1; k := 2 } else { b := 1 }\n"+
			"if k = 1 { c := 1 }; if b { b := x }; if b { d := 1 } }"),
		Entry("of a deadlock", "rc11", "shared l\n{ lock(l) } || { lock(l) }"),
		Entry("of a lock", "rc11", "shared l, x\n{ lock(l); x.na := 1; unlock(l) } || { lock(l); a := x.na }"),
		Entry("of a race", "rc11", "shared x\n{ x.na := 1 } || { a := x.na }"),
		Entry("of arrays and keywords", "rc11",
			"shared int, t[2] = {1, 5}\n{ int := 1 } || { for := int; b := t[for] }"),
		Entry("of PPC", "power", "arch PPC\nshared x, y\n{ x := 3; fence.lwsync; y := 1 } || "+
			"{ a := y; b := x[a ^ a]; if !(b > a) { c := 7 - b * 2 } else { c := b & -2 } }"),
		Entry("of a lock and a CAS in assembly", "armv8",
			"arch AArch64\nshared l, x\n{ lock(l); a := CAS(x, 0, 1); unlock(l) } || { lock(l); x := 2; unlock(l) }"),
		Entry("of a branch on what a select has picked", "armv8", "arch AArch64\nshared x, y\n"+
			"{ a := x; if'pick a { k := 1 } else { k := 1 }; if k { }; y := 1 } || { b := y; fence; x := 1 }"),
		Entry("of a CAS in a loop in RISCV", "riscv",
			"arch RISCV\nshared x\n{ while !a { a := CAS(x, 1, 2) } } || { x := 1 }"),
		Entry("of pointers", "riscv", "arch RISCV\nshared x, y = 3, p = &y\n{ p := &x } || { q := p; a := at(q) }"),
		Entry("of an assertion", "tso", "arch X86\nshared x\n{ x := 1 } || { a := x; assert a = 1 }"),
	)

	DescribeTable("reads", func(ctx SpecContext, fault string, is OmegaMatcher) {
		Expect(run(ctx, lookup(toolWith("tso", fault)), storeBuffering)).To(is)
	},
		Entry("a flag for a race", "flag", HaveField("Race", Not(BeNil()))),
		Entry("a log that has a byte order mark", "mark", HaveField("Race", BeNil())),
		Entry("a loop that the tool has cut", "loop", HaveField("Bounded", true)),
	)

	It("reads a whole array", func() {
		const text = "shared t[2]\n{ t[0] := 1 } || { a := t[0]; t[1] := a + 2 }"
		Expect(outcomes(toolWith("sc", "array"), text)).To(Equal(outcomes("sc", text)))
	})

	It("leaves a race undecided if a filter may rule it out", func(ctx SpecContext) {
		test, err := litmus.Parse("test", []byte(storeBuffering+"\nfilter a = 1"))
		Expect(err).NotTo(HaveOccurred())
		_, err = lookup(toolWith("tso", "flag")).Machine.Run(ctx, test.Program, test.Options(program.Options{}))
		Expect(err).To(MatchError(program.ErrUndecided))
	})

	It("leaves a symbolic value undecided", func(ctx SpecContext) {
		Expect(run(ctx, lookup(toolWith("tso", "symbol")), storeBuffering)).Error().To(MatchError(program.ErrUndecided))
	})

	DescribeTable("refuses a program", func(ctx SpecContext, text, message string) {
		Expect(run(ctx, lookup(toolWith("sc", "none")), text)).Error().To(mention(message))
	},
		Entry(nil, "shared x\n{ fence.lwsync }", "C litmus cannot express"),
		Entry(nil, "shared l\n{ lock(l) } || { a := l.na }", "also accessed non-atomically"),
		Entry(nil, "arch X86\nshared x\n{ a := CAS(x, 0, 1) }", "X86 litmus cannot express a CAS"),
		Entry(nil, "arch X86\nshared x\n{ a := FAA(x, 1) }", "a fetch-and-op that has a result"),
	)

	DescribeTable("names a fault", func(fault string, parts ...string) {
		Expect(run(context.Background(), lookup(toolWith("tso", fault)), storeBuffering)).Error().To(mention(parts...))
	},
		Entry(nil, "crash", "exit status 7", "my last words"),
		Entry(nil, "quit", "its log lacks the test T1"),
		Entry(nil, "nonsense", "not herd7's log", "hello, world", "my last words"),
		Entry(nil, "flood", "over 64 MiB"),
		Entry(nil, "twice", "the test T1 twice"),
		Entry(nil, "foreign", `"U1", which it was not given`),
		Entry(nil, "truncated", `want "Observation T1", but the log ends`),
		Entry(nil, "more", "want state 5 of 5"),
		Entry(nil, "fewer", `after "States 3"`),
		Entry(nil, "variable", "lacks 1:r0"),
		Entry(nil, "word", "1:r0=one, which is no integer"),
	)

	DescribeTable("does not excuse a fault that only a batch has", func(fault string, runs int, message string) {
		batch, m := together(context.Background(), storeBuffering, oneThread), lookup(toolWith("sc", fault))
		_, _ = run(batch, m, storeBuffering) // on a busy machine, this is answered alone
		Eventually(func() int { return len(noted("files")) }, soon).Should(BeNumerically(">=", runs))
		Eventually(os.ReadDir, soon).WithArguments(scratch).Should(BeEmpty())
		Expect(run(batch, m, oneThread)).Error().To(mention(message))
	}, Entry(nil, "drops", 1, "it has 1 of the 2"), Entry(nil, "crowded", 3, "exit status 7"))

	DescribeTable("blames a fault on the file that causes it", func(ctx SpecContext, fault, message string) {
		batch, picky := together(ctx, storeBuffering, threeThreads, oneThread), lookup(toolWith("sc", fault))
		Expect(run(batch, picky, storeBuffering)).Error().NotTo(HaveOccurred())
		Expect(run(batch, picky, threeThreads)).Error().To(mention(message))
		Expect(run(batch, picky, oneThread)).Error().NotTo(HaveOccurred())
	}, Entry(nil, "picky", "exit status 7"), Entry(nil, "stutters", "belongs to no test"))

	It("does not keep a program waiting for a slow batch", func() {
		ctx, cancel := context.WithCancel(context.Background())
		defer cancel()
		batch := together(ctx, storeBuffering, oneThread)
		Expect(run(batch, lookup(toolWith("sc", "slow")), storeBuffering)).Error().NotTo(HaveOccurred())
		Expect(noted("files")).To(ConsistOf("2", "1"))
	})
})

var _ = Describe("A command", func() {
	DescribeTable("is refused", func(spec, message string) {
		_, _, err := catalogue.Lookup(spec)
		Expect(err).To(mention(message))
	},
		Entry(nil, "exec:", "a command must follow the colon"),
		Entry(nil, "exec:python3 'a.py", "the quote ' is not closed"),
		Entry(nil, "exec:no-such-program", "cannot start no-such-program"),
		Entry(nil, "log:no-such-program {}", "cannot start no-such-program"),
		Entry(nil, "log:herd7 -cat mine.cat", "needs one {}"),
		Entry(nil, "log:herd7 {} {}", "needs one {}"),
	)

	It("is never started by an expect line", func(ctx SpecContext) {
		_, err := litmus.Parse("t.wm", []byte(storeBuffering+"\nexpect allowed exec:evil"))
		Expect(err).To(mention("t.wm:3:16", "never starts a command"))
		// The name of a .cat file is joined to that of the test's folder, which may spell a command.
		test := &litmus.Test{Program: parse(storeBuffering)}
		evil := toolWith("sc", "none")
		for file, name := range map[string]string{"t.wm": evil, evil + " /t.wm": "m.cat"} {
			err = catalogue.Verify(ctx, file, test, litmus.Expect{Verdict: "allowed", Name: name}, program.Options{})
			Expect(err).To(mention("never starts one"))
		}
		Expect(diary).NotTo(BeAnExistingFile())
	})
})
