package standin_test

import (
	"bufio"
	"context"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strings"
	"time"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/lockstep-mm/lockstep/correspondence/catalogue"
	"github.com/lockstep-mm/lockstep/program"
)

// state is that of an SC machine. It has a string that an unwary reader would cut in two.
type state struct {
	Memory  []int64
	Odd     string
	Pending int // only grows if the machine has a backlog
	Racy    bool
}

type question struct {
	Ask        string
	State      state
	Memory     []int64
	Loc        int
	Value      int64
	Data, Ctrl []int
}

var hellos = map[string]string{
	"future":   `{"protocol":2}`,
	"misspelt": `{"protocol":1,"dependences":true}`,
	"unfit":    `{"protocol":1,"modes":{"read":["rel"],"write":["rel"]}}`,
	"modes":    `{"protocol":1,"modes":{"read":["acq"],"write":["rel"],"update":["acq_rel"]}}`,
	"race":     `{"protocol":1,"race":true}`,
	"backlog":  `{"protocol":1,"backlog":true}`,
	"tags":     `{"protocol":1,"tags":true}`,
	"deps":     `{"protocol":1,"dependencies":true}`,
}

func machine(fault string, _ []string) {
	if fault == "sleep" {
		time.Sleep(time.Minute)
	}
	in := bufio.NewScanner(os.Stdin)
	in.Buffer(nil, 1<<24)
	in.Scan()
	if hellos[fault] == "" {
		hellos[fault] = `{"protocol":1}`
	}
	fmt.Println(hellos[fault])
	for in.Scan() {
		misbehave(fault)
		var batch struct {
			ID        int
			Questions []json.RawMessage
		}
		if err := json.Unmarshal(in.Bytes(), &batch); err != nil {
			panic(err)
		}
		var answers, asked []string
		for _, raw := range batch.Questions {
			var q question
			if err := json.Unmarshal(raw, &q); err != nil {
				panic(err)
			}
			answers, asked = append(answers, answer(fault, q)), append(asked, "asked "+string(raw))
		}
		note("batch %d\n%s", batch.ID, strings.Join(asked, "\n"))
		if fault == "short" {
			answers = answers[1:]
		}
		line := fmt.Sprintf(`{"id":%d,"answers":[%s]}`, batch.ID, strings.Join(answers, " , "))
		fmt.Println(line)
		if fault == "echo" {
			fmt.Println(line)
		}
	}
}

var spellings int

// String spells a state in two ways, by turns.
func (s state) String() string {
	memory, _ := json.Marshal(s.Memory)
	spellings++
	if spellings%2 == 0 {
		return fmt.Sprintf(`{"memory":%s,"odd":"\"],","pending":%d,"racy":%t}`, memory, s.Pending, s.Racy)
	}
	return fmt.Sprintf(`{ "racy": %t, "pending": %d, "odd": "\u0022],", "memory": %s }`, s.Racy, s.Pending, memory)
}

func answer(fault string, q question) string {
	switch fault {
	case "null-" + q.Ask:
		return "null"
	case "no-" + q.Ask:
		return "[]"
	case "float-" + q.Ask:
		return "[[0.5,1]]"
	}
	s, next := q.State, q.State
	if q.Ask == "write" || q.Ask == "update" {
		next.Memory = slices.Clone(s.Memory)
		next.Memory[q.Loc] = q.Value
		next.Racy = s.Racy || fault == "race" && s.Memory[q.Loc] != 0
	}
	switch {
	case q.Ask == "init":
		return state{Memory: q.Memory}.String()
	case q.Ask == "update" && fault == "peeks" && q.Value != 0:
		return fmt.Sprintf("[[%d,%v]]", q.Value, next)
	case q.Ask == "read" || q.Ask == "update":
		return fmt.Sprintf("[[%d,%v]]", s.Memory[q.Loc], next)
	case q.Ask == "final":
		memory, _ := json.Marshal(s.Memory)
		return string(memory)
	case q.Ask == "race" && s.Racy:
		return `[{"thread":0,"kind":"write","loc":0,"mode":"na","value":1},` +
			`{"thread":1,"kind":"write","loc":0,"value":2}]`
	case q.Ask == "race":
		return "null"
	case q.Ask == "backlog":
		return fmt.Sprint(s.Pending)
	case q.Ask == "silent" && fault != "backlog":
		return "[]"
	case q.Ask == "silent":
		next.Pending++
	}
	return fmt.Sprintf("[%v]", next)
}

var _ = Describe("exec:", func() {
	It("asks many questions at a time", func() {
		outcomes(machineWith("none"), "shared x, y, z\n{ x := 1; y := 1; z := 1 } || { y := 2; z := 2; a := x } || "+
			"{ z := 3; x := 3; b := y }")
		Expect(len(noted("asked"))).To(BeNumerically(">", 10*len(noted("batch"))))
	})

	It("agrees with sc, and asks each question once", func() {
		agree("sc", machineWith("none"), 120)
		asked := noted("asked")
		Expect(slices.Compact(slices.Sorted(slices.Values(asked)))).To(HaveLen(len(asked)))
	})

	It("is told the tags if it asks", func() {
		const tagged = "shared x\n{ x := 1; fence'w.r; a := x.acq'pc }"
		Expect(outcomes(machineWith("tags"), tagged)).To(Equal(outcomes("sc", tagged)))
		Expect(noted("asked")).To(ContainElements(
			HaveSuffix(`"mode":"rlx","tag":"w.r"}`), HaveSuffix(`"loc":0,"tag":"pc"}`)))
	})

	It("is then compared on the tags of the other side", func() {
		tagsWith := func(fault string) (tags []string) {
			for _, f := range catalogue.Common(lookup("riscv"), lookup(machineWith(fault))).Forms {
				tags = append(tags, f.Tag.String())
			}
			return tags
		}
		Expect(tagsWith("tags")).To(And(ContainElements("w.r", "tso"), Not(ContainElement(""))))
		Expect(tagsWith("none")).To(BeEmpty())
	})

	It("otherwise goes by modes, and gets no relaxed fence", func() {
		outcomes(machineWith("none"), "shared x\n{ fence.rlx; fence'dmb.ish }")
		Expect(noted("asked")).To(ContainElement(HaveSuffix(`"mode":"sc"}`)))
		Expect(noted("asked")).NotTo(ContainElement(MatchRegexp(`tag|rlx`)))
	})

	DescribeTable("refuses what it cannot be told", func(ctx SpecContext, fault, code, message string) {
		Expect(run(ctx, lookup(machineWith(fault)), "shared x\n"+code)).Error().To(mention(message))
	},
		Entry(nil, "none", "{ fence'w.r }", `no fence.rlx'w.r, since its first line lacks "tags":true`),
		Entry(nil, "tags", "{ a := LDX(x) }", "an exclusive access"),
		Entry(nil, "deps", "{ a := x; if'pick a { b := 1 } }", "the dependencies of a select"),
	)

	It("shrinks a difference", func() {
		r, err := compare("tso", machineWith("none"), 500)
		Expect(err).NotTo(HaveOccurred())
		Expect(r.Counterexample.Program.Size()).To(Equal(4))
	})

	It("shrinks the program on which it has no rule", func() {
		_, err := compare("sc", machineWith("null-fence"), 500)
		Expect(err).To(mention("want a list of states", "{ fence }"))
	})

	It("runs the Python machine that the manual shows", func() {
		const docs = "../../../../docs/"
		code, err := os.ReadFile(docs + "tso.py")
		Expect(err).NotTo(HaveOccurred())
		Expect(os.ReadFile(docs + "external.md")).To(ContainSubstring("```python\n" + string(code) + "```"))
		if _, err := exec.LookPath("python3"); err != nil {
			Skip("there is no python3")
		}
		agree("tso", "exec:python3 "+docs+"tso.py", 150)
	})

	It("takes two spellings for one state, and keeps all 64 bits", func(ctx SpecContext) {
		const text = "shared x, y\n{ x := 9223372036854775807; a := FAA(x, 2) } || { y := -9007199254740993 }"
		r, err := run(ctx, lookup(machineWith("none")), text)
		Expect(err).NotTo(HaveOccurred())
		Expect(r.Outcomes()).To(Equal(outcomes("sc", text)))
		Expect(r.Count(r.Outcomes()[0])).To(Equal(1))
	})

	It("gives a run to an outcome", func(ctx SpecContext) {
		anything := func(program.Outcome) bool { return true }
		frames, err := lookup(machineWith("none")).Trace(ctx, parse(storeBuffering), program.Options{}, anything)
		Expect(err).NotTo(HaveOccurred())
		Expect(fmt.Sprint(frames[len(frames)-1].Machine)).To(ContainSubstring(`"memory":[1,1]`))
	})

	It("searches the modes that a machine names, and refuses others", func(ctx SpecContext) {
		m := lookup(machineWith("modes"))
		f := catalogue.Common(lookup("rc11"), m)
		Expect(f.Reads).To(ConsistOf(program.Acq))
		Expect(f.Fences).To(BeEmpty())
		Expect(f.Contains(parse("shared l\n{ lock(l) }"))).To(BeFalse())
		Expect(run(ctx, m, storeBuffering)).Error().To(mention("has no write of mode rlx"))
		Expect(run(ctx, m, "shared x\n{ x.rel := 1 }")).Error().NotTo(HaveOccurred())
		Expect(noted("asked")).To(ContainElement(HaveSuffix(`"thread":0,"loc":0,"mode":"rel","value":1}`)))
	})

	It("hears of races", func(ctx SpecContext) {
		m := lookup(machineWith("race"))
		Expect(run(ctx, m, storeBuffering)).To(HaveField("Race", BeNil()))
		r, err := run(ctx, m, "shared x\n{ x := 1 } || { x := 2 }")
		Expect(err).NotTo(HaveOccurred())
		Expect(r.Race.Format(r.Program)).To(Equal("0: W.na x 1 and 1: W x 2"))
	})

	It("cuts a backlog", func(ctx SpecContext) {
		Expect(run(ctx, lookup(machineWith("backlog")), storeBuffering)).To(HaveField("Bounded", true))
	})

	It("keeps CAS and locks from a tool, if it sees dependencies", func() {
		tool := lookup(toolWith("tso", "none"))
		for fault, given := range map[string]bool{"none": true, "deps": false} {
			f := catalogue.Common(lookup(machineWith(fault)), tool)
			Expect([]bool{f.Locks, f.Contains(parse("shared x\n{ a := CAS(x, 0, 1) }"))}).To(HaveEach(given))
		}
	})

	It("tells of dependencies", func() {
		outcomes(machineWith("deps"), "shared x, y\n{ fence; a := x; b := x; if a = 0 { y := b } }")
		Expect(noted("asked")).To(ContainElement(HaveSuffix(`"value":0,"addr":[],"data":[2],"ctrl":[1]}`)))
	})

	DescribeTable("refuses a first line", func(fault, message string) {
		_, _, err := catalogue.Lookup(machineWith(fault))
		Expect(err).To(mention(message))
	},
		Entry(nil, "future", "it speaks protocol 2"),
		Entry(nil, "misspelt", `unknown field "dependences"`),
		Entry(nil, "unfit", `its "read" cannot have the mode rel`),
	)

	DescribeTable("names a fault", func(fault string, parts ...string) {
		_, err := run(context.Background(), lookup(machineWith(fault)), "shared x\n{ a := FAA(x, 1); fence; b := x }")
		Expect(err).To(mention(parts...))
		Expect(len(err.Error())).To(BeNumerically("<", 1000))
	},
		Entry(nil, "crash", "exit status 7", "my last words"),
		Entry(nil, "quit", "it ended before it had answered"),
		Entry(nil, "nonsense", "hello, world", "my last words"),
		Entry(nil, "flood", "a line of over 64 MiB"),
		Entry(nil, "short", "0 answers to 1 question"),
		Entry(nil, "echo", `want a line {"id":2`),
		Entry(nil, "null-fence", `"ask":"fence"`, "want a list of states"),
		Entry(nil, "float-read", "64-bit integer"),
		Entry(nil, "no-final", "as many values as locations"),
		Entry(nil, "no-fence", "stuck", "a rule is missing"),
		Entry(nil, "no-read", "stuck", "a rule is missing"),
		Entry(nil, "null-final", "stuck", "Final never holds"),
		Entry(nil, "peeks", "may add to what can be read"),
	)
})
