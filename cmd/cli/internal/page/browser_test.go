//go:build browser

package page_test

import (
	"context"
	"fmt"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/lockstep-mm/lockstep/cmd/cli/internal/explain"
	"github.com/lockstep-mm/lockstep/cmd/cli/internal/page"
	"github.com/lockstep-mm/lockstep/correspondence"
	"github.com/lockstep-mm/lockstep/correspondence/catalogue"
	"github.com/lockstep-mm/lockstep/correspondence/relations"
	"github.com/lockstep-mm/lockstep/declarative/graph"
	"github.com/lockstep-mm/lockstep/generators"
	"github.com/lockstep-mm/lockstep/internal/suite"
	"github.com/lockstep-mm/lockstep/operational"
	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus"
)

func TestPage(t *testing.T) { suite.Run(t, "page") }

type neverFinal struct{ operational.SC }

func (neverFinal) Final(operational.Memory) ([]program.Value, bool) { return nil, false }

type noReads struct{ operational.SC }

func (s noReads) Step(m operational.Memory, i int, l program.Label) []operational.Memory {
	if l.Kind == program.Read {
		return nil
	}
	return s.SC.Step(m, i, l)
}

// readsOne may read 1, whatever the memory holds.
type readsOne struct{ operational.SC }

func (readsOne) Values(m operational.Memory, x program.Loc) []program.Value {
	return slices.Compact([]program.Value{m[x], 1})
}

func (s readsOne) Step(m operational.Memory, i int, l program.Label) []operational.Memory {
	if l.Kind == program.Read && l.ValR == 1 {
		return []operational.Memory{m}
	}
	return s.SC.Step(m, i, l)
}

func withSC(m operational.Machine[operational.Memory]) correspondence.Theorem {
	wrong := relations.SC
	wrong.Machine = m
	return wrong.Theorem("wrong", generators.Plain)
}

var tab context.Context

var _ = BeforeSuite(func() {
	var path string
	for _, name := range []string{"google-chrome", "chromium-browser", "chromium"} {
		if found, err := exec.LookPath(name); err == nil {
			path = found
		}
	}
	Expect(path).NotTo(BeEmpty(), "these specs need chromium on PATH")
	options := []chromedp.ExecAllocatorOption{
		chromedp.ExecPath(path),
		chromedp.WindowSize(1280, 900),
		chromedp.Flag("no-sandbox", os.Geteuid() == 0),
	}
	flags := []string{
		"headless", "disable-gpu", "disable-quic", "no-first-run",
		"disable-background-networking", "disable-component-update", "disable-sync",
	}
	for _, flag := range flags {
		options = append(options, chromedp.Flag(flag, true))
	}
	ctx, stop := context.WithTimeout(context.Background(), 3*time.Minute)
	DeferCleanup(stop)
	ctx, stop = chromedp.NewExecAllocator(ctx, options...)
	DeferCleanup(stop)
	tab, stop = chromedp.NewContext(ctx)
	DeferCleanup(stop)
})

func must[T any](v T, err error) T {
	GinkgoHelper()
	Expect(err).NotTo(HaveOccurred())
	return v
}

func do(steps ...chromedp.Action[chromedp.Void]) {
	GinkgoHelper()
	Expect(chromedp.Do(tab, steps...)).To(Succeed())
}

func eval[T any](script string) T {
	GinkgoHelper()
	return must(chromedp.Run(tab, chromedp.Evaluate[T](script)))
}

func open(p *page.Page) {
	GinkgoHelper()
	f := must(os.Create(filepath.Join(GinkgoT().TempDir(), "page.html")))
	Expect(p.Write(f)).To(Succeed())
	Expect(f.Close()).To(Succeed())
	do(chromedp.Navigate((&url.URL{Scheme: "file", Path: f.Name()}).String()))
}

// shown is the text of each visible element that the selector matches.
func shown(selector string) []string {
	GinkgoHelper()
	matches := `[...document.querySelectorAll("` + selector + `")]`
	return eval[[]string](matches + `.filter(e => e.checkVisibility()).map(e => e.textContent.trim())`)
}

func click(selector string) { do(chromedp.Click(chromedp.CSS(selector))) }

func parse(text string) *litmus.Test { return must(litmus.Parse("T.wm", []byte("test T\n"+text))) }

func model(name string) *catalogue.MemoryModel {
	m, _, err := catalogue.Lookup(name)
	return must(m, err)
}

func explained(name string, t *litmus.Test) *page.Page {
	return page.Explanation(must(explain.Why(context.Background(), model(name), "", t, program.Options{})))
}

// checked is the page of a search for each theorem, on the one program in text.
func checked(text string, theorems ...correspondence.Theorem) *page.Page {
	var reports []page.Report
	for _, t := range theorems {
		search := correspondence.Search{On: []*program.Program{parse(text).Program}}
		reports = append(reports, page.Report{Report: must(t.Search(context.Background(), search))})
	}
	return page.Reports(func(p *program.Program, f *correspondence.Failure, o program.Options) ([]explain.Side, error) {
		return explain.Sides(context.Background(), nil, p, f, o)
	}, reports...)
}

func same(a, b string) correspondence.Theorem {
	first, second := must(model(a).Semantics("")), must(model(b).Semantics(""))
	return correspondence.SameOutcomes(a+" = "+b, generators.Plain, first, second)
}

const sb = "shared x, y\n{ x := 1; a := y } || { y := 1; b := x }\nexists a = 0 /\\ b = 0"

// ring is store buffering among so many threads.
func ring(threads int) string {
	var locations, bodies, zeros []string
	for i := range threads {
		locations = append(locations, fmt.Sprint("x", i))
		bodies = append(bodies, fmt.Sprintf("{ x%d := 1; a%[1]d := x%d }", i, (i+1)%threads))
		zeros = append(zeros, fmt.Sprintf("a%d = 0", i))
	}
	return fmt.Sprintf("shared %s\n%s\nexists %s",
		strings.Join(locations, ", "), strings.Join(bodies, " || "), strings.Join(zeros, ` /\ `))
}

func resize(width int) { do(chromedp.EmulateViewport(int64(width), 900)) }

// cutOff lists what must be scrolled sideways to be seen, and the pictures that draw beyond their edges.
const cutOff = `[...document.querySelectorAll("html, body :not(svg *)")].filter(e => e.checkVisibility()).filter(e => {
	if (e.tagName != "svg") return e.clientWidth > 0 && e.scrollWidth > e.clientWidth + 1;
	const ink = e.getBBox(), paper = e.viewBox.baseVal;
	return ink.width > paper.width + 1 || ink.height > paper.height + 1;
}).map(e => e.tagName + "." + e.classList)`

// scale is that of the first picture.
const scale = `(e => e.clientWidth / e.viewBox.baseVal.width)(document.querySelector("svg"))`

var _ = Describe("The page", func() {
	It("steps through the machine beside the growing graph", func() {
		open(explained("tso", parse(sb)))
		Expect(shown(".listing pre")).To(ConsistOf(sb))
		Expect(shown(".position")).To(ConsistOf("Step 0 of 6"))
		Expect(shown(".frame .node .label")).To(ConsistOf("W x 0", "W y 0"))

		click(".next")
		Expect(shown(".changed")).To(ConsistOf("0: ⟨x, 1⟩"))
		Expect(shown(".node.new .label")).To(ConsistOf("W x 1"))
		Expect(shown(".clauses li")).To(ConsistOf("✓ threads", "✓ memory", "✓ buffers", "✓ consistent"))

		do(chromedp.KeyEvent(kb.ArrowRight))
		Expect(shown(".node.new .label")).To(ConsistOf("R y 0"))
		click(".back")
		Expect(shown(".step[aria-current=true]")).To(ConsistOf("0: W x 1"))
		click(".step:nth-child(4)")
		Expect(shown(".position")).To(ConsistOf("Step 3 of 6"))
	})

	It("stops at both ends", func() {
		open(explained("tso", parse(sb)))
		presses := []struct{ key, step string }{
			{kb.ArrowLeft, "0"}, {kb.End, "6"}, {kb.ArrowRight, "6"}, {kb.ArrowLeft, "5"}, {kb.Home, "0"},
		}
		for _, press := range presses {
			do(chromedp.KeyEvent(press.key))
			Expect(shown(".position")).To(ConsistOf("Step " + press.step + " of 6"))
			Expect(shown(".frame")).To(HaveLen(1))
		}
	})

	It("keeps the graph still", func() {
		const corner = `JSON.stringify(document.querySelector(".frame:not([hidden]) .event").getBoundingClientRect())`
		open(explained("ra", parse(sb)))
		first := eval[string](corner)
		for range 4 {
			do(chromedp.KeyEvent(kb.ArrowRight))
			Expect(eval[string](corner)).To(Equal(first))
		}
	})

	It("shows messages, views and promises", func() {
		open(explained("promising", parse("shared x, y\n{ a := x; y := 1 } || { b := y; x := b }\nexists a = 1")))
		click(".next")
		Expect(shown("dt")).To(ContainElements("messages", "views", "promises"))
		Expect(shown(".changed")).To(ContainElement("0: y:1@1"))
	})

	It("opens a failure at the step that has no match", func() {
		nothingWaits := correspondence.Relation[operational.TSOState]{{
			Name:  "nothing waits",
			Holds: func(m operational.TSOState, _ *graph.Graph) bool { return len(m.Buffers[0]) == 0 },
		}}
		wrong := relations.TSO
		wrong.Relation = append(nothingWaits, wrong.Relation...)
		open(checked(sb, wrong.Theorem("wrong", generators.Plain)))
		Expect(shown(".step.unmatched[aria-current=true]")).To(ConsistOf("0: W x 1"))
		Expect(shown(".fault")).To(ConsistOf(ContainSubstring(`breaks clause "nothing waits"`)))
		Expect(shown(".broken")).To(ConsistOf("✗ nothing waits"))
		do(chromedp.KeyEvent(kb.ArrowLeft))
		Expect(shown(".fault, .broken")).To(BeEmpty())
	})

	DescribeTable("marks no clause where a step has no answer", func(wrong correspondence.Theorem) {
		open(checked(sb, wrong))
		Expect(shown(".fault")).To(ConsistOf(ContainSubstring("has no such step")))
		Expect(shown(".clauses li")).To(BeEmpty())
		Expect(shown(".unanswered")).To(ConsistOf(HavePrefix("Not checked")))
		do(chromedp.KeyEvent(kb.ArrowLeft))
		Expect(shown(".holds")).To(ContainElement("✓ threads"))
		Expect(shown(".broken, .unanswered")).To(BeEmpty())
	},
		Entry("from the machine", withSC(noReads{})),
		Entry("from the graph", withSC(readsOne{})),
		Entry("from another machine", func() correspondence.Theorem {
			wrong := relations.SCByTSO
			wrong.Left = readsOne{}
			return wrong.Theorem("wrong", generators.Plain)
		}()),
	)

	DescribeTable("cuts nothing off", func(threads int) {
		t := parse(ring(threads))
		t.Name = strings.Repeat("LongName", 12)
		DeferCleanup(resize, 1280)
		for _, name := range []string{"tso", "sc"} { // a run, and a cycle
			open(explained(name, t))
			do(chromedp.KeyEvent(kb.End))
			for _, width := range []int{1400, 800, 390} {
				resize(width)
				Expect(shown(".image")).NotTo(BeEmpty())
				Expect(eval[[]string](cutOff)).To(BeEmpty(), "%s at %d pixels", name, width)
			}
		}
	}, Entry(nil, 2), Entry(nil, 4), Entry(nil, 6))

	It("keeps a graph of four threads legible and beside the machine, at 1,400 pixels", func() {
		open(explained("tso", parse(ring(4))))
		DeferCleanup(resize, 1280)
		resize(1400)
		Expect(eval[float64](scale)).To(BeNumerically(">=", 0.75))
		top := eval[[]int](`[".machine", ".image"].map(s => document.querySelector(s).offsetTop)`)
		Expect(top[1]).To(Equal(top[0]))
	})

	It("shows a shrunk picture at full size on a click", func() {
		open(explained("tso", parse(ring(4))))
		DeferCleanup(resize, 1280)
		resize(600)
		Expect(eval[float64](scale)).To(BeNumerically("<", 0.75))
		click(".frame:not([hidden]) .shrunk svg")
		Expect(eval[float64](scale)).To(Equal(1.0))
	})

	It("shows how each side gets to a pair that is not reached together", func() {
		wrong := relations.TSO
		wrong.Relation = wrong.Relation[1:] // without "memory"
		open(checked("shared x\n{ x := 1; a := x } || { x := 2 }", wrong.Theorem("wrong", generators.Plain)))
		Expect(shown(".fault")).To(ConsistOf(ContainSubstring("not reached together")))
		Expect(shown(".step")[0]).To(Equal("the related pair"))
		Expect(shown("h3")).To(HaveExactElements(HavePrefix("How the machine"), HavePrefix("How the intermediate")))
		Expect(shown(".side .position")).To(HaveExactElements("Step 4 of 4", "Step 4 of 4"))
		Expect(shown(".side .clauses")).To(BeEmpty())
	})

	It("shows two machines side by side, under their names", func() {
		wrong := relations.SCByTSO
		wrong.BothWays = true
		open(checked(sb, wrong.Theorem("wrong", generators.Plain)))
		Expect(shown(".machine h4")).To(HaveExactElements("sc", "tso"))
		Expect(shown(".changed")).To(HaveExactElements(HaveSuffix("=1"), HaveSuffix(", 1⟩")))
		Expect(shown(".broken")).To(HaveExactElements("✗ memory", "✗ empty buffers"))
		const tops = `[...document.querySelectorAll(".frame:not([hidden]) .machine")].map(e => e.offsetTop)`
		top := eval[[]int](tops)
		Expect(top).To(HaveExactElements(top[0], top[0]))
	})

	It("shows how each of two machines gets to a pair that is not reached together", func() {
		wrong := relations.SCByTSO
		wrong.Relation = wrong.Relation[1:]
		open(checked("shared x\n{ x := 1 } || { x := 2 }", wrong.Theorem("wrong", generators.Plain)))
		Expect(shown("h3")).To(HaveExactElements(HavePrefix("How sc gets"), HavePrefix("How tso gets")))
	})

	It("shows a pair to which no trace was found", func() {
		wrong := relations.TSO
		wrong.Relation = wrong.Relation[1:]
		theorem := wrong.Theorem("wrong", generators.Plain)
		check := theorem.Check
		theorem.Check = func(
			ctx context.Context, p *program.Program, o program.Options,
		) (correspondence.Finding, error) {
			f, err := check(ctx, p, o)
			if f.Failure != nil {
				d := f.Failure.Divergence
				d.MachineRun, d.GraphRun, d.Untraced = nil, nil, program.Undecided("time ran out")
			}
			return f, err
		}
		open(checked("shared x\n{ x := 1; a := x } || { x := 2 }", theorem))
		Expect(shown("p")).To(ContainElement("No trace to the related pair was found (undecided: time ran out)."))
		Expect(shown(".fault")).To(HaveLen(1))
		Expect(shown(".step")[0]).To(Equal("the related pair"))
		Expect(shown("h3")).To(BeEmpty())
	})

	It("opens a failure at the final state that has no match", func() {
		wrong := relations.SC
		wrong.Machine = neverFinal{}
		open(checked(sb, wrong.Theorem("wrong", generators.Plain)))
		Expect(shown(".fault")).To(ConsistOf(ContainSubstring("and the machine cannot end")))
		Expect(shown(".step.unmatched")).To(ConsistOf("start")) // it shrinks to no step at all
		Expect(shown(".broken")).To(BeEmpty())
	})

	It("shows both sides of a difference", func() {
		open(checked(sb, same("sc", "tso")))
		Expect(shown("h3")).To(HaveExactElements("Allowed by tso@declarative", "Forbidden by sc@declarative"))
		Expect(shown(".reason")).To(ConsistOf(ContainSubstring("Cycle: po; rb; po; rb")))
		Expect(shown(".node.blamed")).To(HaveLen(4))
	})

	It("shows the source and the target of a refinement", func() {
		sc := must(model("sc").Semantics(""))
		swapStatements := func(p *program.Program) []*program.Program {
			q := p.Clone()
			body := q.Threads[0].Body
			if len(body) == 2 {
				body[0], body[1] = body[1], body[0]
			}
			return []*program.Program{q}
		}
		swap := correspondence.Refinement{Source: sc, Target: sc, Transform: swapStatements}
		open(checked(sb, swap.Theorem("swap", generators.Plain)))
		Expect(shown(".listing h4")).To(ContainElements("Source", "Target"))
		Expect(shown("h3")).To(HaveExactElements(
			HavePrefix("Allowed by the target"),
			HavePrefix("Forbidden by the source"),
		))
	})

	It("says what was searched, and gives the keys to the run last used", func() {
		open(checked(sb, same("tso", "ra"), same("sc", "tso"), same("sc", "ra")))
		Expect(shown("h2")).To(HaveExactElements("sc = tso: refuted", "sc = ra: refuted", "tso = ra: holds"))
		Expect(shown(".note")).To(ContainElement(HavePrefix("No counterexample was found among 1 given program")))
		do(chromedp.KeyEvent(kb.ArrowRight))
		click("body > section:nth-of-type(2) .next")
		do(chromedp.KeyEvent(kb.ArrowRight))
		Expect(shown(".position")).To(HaveExactElements("Step 1 of 6", "Step 2 of 4"))
	})

	It("keeps names as text, and loads nothing", func() {
		const name = `</script></title></svg><script>window.ran=1</script><img src=x>"'&lt;\`
		t := parse(sb)
		t.Name, t.Program.Locations[0].Name, t.Program.Threads[0].Registers[0] = name, name, name
		open(explained("tso", t))
		click(".next")
		Expect(eval[string](`document.title`)).To(HavePrefix(name))
		Expect(shown(".node.new .label")).To(ConsistOf("W " + name + " 1"))
		Expect(shown(".changed")).To(ConsistOf("0: ⟨" + name + ", 1⟩"))
		Expect(eval[bool](`"ran" in window`)).To(BeFalse())
		const links = `document.querySelectorAll("[src], [href]").length`
		const loads = `performance.getEntriesByType("resource").length`
		Expect(eval[int](links + " + " + loads)).To(BeZero())
	})
})
