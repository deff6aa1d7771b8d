package fast

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/lockstep-mm/lockstep/declarative"
	"github.com/lockstep-mm/lockstep/declarative/graph"
	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
	"github.com/lockstep-mm/lockstep/internal/axioms/fast/implied"
	"github.com/lockstep-mm/lockstep/internal/limit"
	"github.com/lockstep-mm/lockstep/internal/suite"
	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus"
)

// looper writes random programs with loops, of which most wait and the others nearly do.
type looper struct{ *rand.Rand }

// fill picks one of the texts, and fills in each X with a location, each V with a value, and the modes.
func (g looper) fill(texts ...string) string {
	choices := map[rune][]string{
		'X': {"x", "x", "y"}, 'V': {"0", "1", "1", "2"}, 'R': {"a", "a", "b"},
		'<': {"", "", ".acq", ".acq", ".sc"}, '>': {"", "", ".rel", ".rel", ".sc"},
		'^': {"", ".acq", ".acq", ".acq_rel", ".sc"},
	}
	var out strings.Builder
	for _, c := range pick(g.Rand, texts) {
		if from := choices[c]; from != nil {
			out.WriteString(pick(g.Rand, from))
		} else {
			out.WriteRune(c)
		}
	}
	return strings.NewReplacer("swap", "XCHG", "cas", "CAS", "faa", "FAA").Replace(out.String())
}

func (g looper) plain() string {
	return g.fill("X> := V", "X> := V", "X> := 1", "X> := b", "b := X<", "b := faa^(X, 1)", "z.na := 1", "b := z.na",
		"if b = 1 { X> := V }", "fence", "lock(l)", "lock(l); X := V; unlock(l)", "X.na := V")
}

func (g looper) attempt() string {
	return g.fill("a := X<", "a := X<", "a := X<", "a := swap^(X, 1)", "a := swap^(X, V)", "a := cas^(X, V, V)",
		"a := faa^(X, V)", "a := X<; b := X<", "a := X<; if a = V { R := X< }", "fence.acq; a := X",
		"b := X<; a := cas^(X, b, b + 1)", "a := cas^(x, b, V)", "a := X.na", "a := X; R := a + b",
		"a := X<; if a != V { b := X }", "b := 0; a := cas^(X, b, V); a := b")
}

func (g looper) pause(depth int) string {
	if depth == 0 && g.IntN(8) == 0 {
		return g.loop(1)
	}
	return g.fill("skip", "skip", "skip", "skip", "skip", "fence", "fence.rel", "b := X<", "b := V", "b := b + 1",
		"X := V", "if a = 2 { X := V }", "b := z.na", "if b = 0 { b := X }")
}

func (g looper) loop(depth int) string {
	attempt, pause := g.attempt(), g.pause(depth)
	again := g.fill("a = 0", "a != 0", "a = V", "a != V", "a != b", "a = 0 || b = V", "a != V && b = 0")
	switch done := fmt.Sprint("d", depth); g.IntN(5) {
	case 0:
		return fmt.Sprintf("while %s { %s; %s }", again, pause, attempt)
	case 1:
		return fmt.Sprintf("%s := 0; while !%[1]s { %s; if %s { %s } else { %[1]s := 1 } }",
			done, attempt, again, pause)
	case 2:
		return fmt.Sprintf("%s; %s := 0; while !%[2]s && (%s) { %s; if b = 1 { %[2]s := 1 } else { %[1]s } }",
			attempt, done, again, pause)
	}
	return fmt.Sprintf("%s; while %s { %s; %[1]s }", attempt, again, pause)
}

func (g looper) thread(loops bool) string {
	parts := []string{"a := 0; b := 0"}
	for range g.IntN(3) {
		parts = append(parts, g.plain())
	}
	if loops {
		parts = slices.Insert(parts, 1+g.IntN(len(parts)), g.loop(0))
	} else {
		parts = append(parts, g.plain())
	}
	if g.IntN(12) == 0 { // as C writes a loop around a CAS; see program
		attempt := g.fill("a := cas^(x, b, b + V)")
		parts = append(parts, g.fill("b := x<"), fmt.Sprintf("%s; while !a { %[1]s }", attempt))
	}
	return "{ " + strings.Join(parts, "; ") + " }"
}

func (g looper) program() (*program.Program, program.Options) {
	threads := []string{g.thread(true), g.thread(g.IntN(2) == 0)}
	if g.IntN(5) == 0 {
		threads = append(threads, g.thread(false))
	}
	p := parse(g.fill("shared x, y, z, l\n", "shared x = 1, y, z, l\n") + strings.Join(threads, " || "))
	weak, refreshes := g.IntN(4) == 0, g.IntN(3) > 0
	for _, s := range p.Stmts() {
		if s.Command == program.CAS {
			s.Weak = weak
			if refreshes && s.Expected.Op == program.OpReg {
				s.Old = s.Expected.Reg
			}
		}
	}
	var o program.Options
	if g.IntN(2) == 0 {
		o.Observe = slices.DeleteFunc(p.Vars(), func(v program.Var) bool { return v.Thread >= 0 && g.IntN(2) == 0 })
	}
	return p, o
}

// spinsForEver reports whether a thread of x that has not finished can neither finish nor
// change the final memory. It knows nothing of marks: it runs the thread's plain code, unrolled far.
func spinsForEver(x *graph.Execution, thread int, code *program.Code) (spins, finished bool) {
	store, memory := make([]program.Value, len(x.Stores[thread])), x.AppendMemory(nil)
	e, end := x.Thread(thread)
	pc := code.Entry
	for code.Halted(pc) == program.Running {
		in, l := code.Instrs[pc], program.Label{}
		switch {
		case in.Kind() == program.Silent:
		case e < end:
			l = x.Events[e].Label
			e++
		default:
			steps := in.Labels(nil, store, memory[in.Address(store)])
			if steps == nil {
				return true, false // the lock is held
			}
			l = steps[len(steps)-1]
			if l.Kind == program.Write || l.Kind == program.Update && l.ValR != l.ValW {
				return false, false
			}
			e++
		}
		pc = in.Take(store, l)
	}
	return code.Halted(pc) == program.Cut, code.Halted(pc) == program.Done && e == end
}

// hangs reports whether some threads of x spin for ever, and all others have finished.
func hangs(x *graph.Execution, codes []program.Code) (some bool) {
	for i := range codes {
		spins, finished := spinsForEver(x, i, &codes[i])
		if !spins && !finished {
			return false
		}
		some = some || spins
	}
	return some
}

// graphOf is the execution that d describes.
func graphOf(p *program.Program, d *program.Deadlock) *graph.Execution {
	x := &graph.Execution{Graph: graph.Graph{Program: p}}
	for e, step := range d.Steps {
		ev := graph.NewEvent(step)
		ev.From, ev.Timestamp = d.From[e], d.Timestamps[e]
		x.Events = append(x.Events, ev)
	}
	for _, t := range p.Threads {
		x.Stores = append(x.Stores, make([]program.Value, len(t.Registers)))
	}
	return x
}

// maxPaths is the most paths for which the solver or the reference is tried. They list all before they search.
const maxPaths = 4000

// paths estimates in how many ways each thread can take a path through its code.
func paths(codes []program.Code) float64 {
	all := 1.0
	for _, code := range codes {
		from := make([]float64, len(code.Instrs))
		for pc, in := range code.Instrs {
			switch {
			case code.Halted(pc) != program.Running:
				from[pc] = 1
			case in.Command == program.If, in.Command == program.CAS:
				from[pc] = from[in.Next] + from[in.Else]
			default:
				from[pc] = from[in.Next]
			}
		}
		all *= from[code.Entry]
	}
	return all
}

// briefly returns the result of j, or nil if that takes long.
func briefly(j *job) *program.Result {
	GinkgoHelper()
	if j.engine == implied.Symbolic && paths(j.codes) > maxPaths {
		return nil
	}
	ctx := &limit.Patience{Context: background, Left: 100} // unlike the budget, it bounds the search for values too
	r, err := j.run(&search{ctx: ctx, share: share{budget: 1 << 13}})
	if errors.Is(err, errLong) || errors.Is(err, program.ErrUndecided) {
		return nil
	}
	Expect(err).NotTo(HaveOccurred())
	return r
}

// unrolled runs p with plain unrolling, and reports whether it hangs. It uses the reference enumerator
// if that is affordable, and else the engines, which other specs hold to it. It returns nil if p is too large.
func unrolled(m *declarative.Model, p *program.Program, o program.Options, far []program.Code) (*program.Result, bool) {
	GinkgoHelper()
	o.UnrollWaits = true
	j, err := newJob((*algebra.Model)(m), p, o)
	Expect(err).NotTo(HaveOccurred())
	r := briefly(j)
	if r == nil {
		return nil, false
	}
	if paths(j.codes) <= maxPaths {
		if reference, err := m.Run(&limit.Patience{Context: background, Left: 10}, p, o); err == nil {
			r = reference
		}
	}
	hung := false
	Expect(Executions(background, (*algebra.Model)(m), p, o, func(x *graph.Execution) bool {
		hung = x.Status != program.Done && hangs(x, far)
		return !hung
	})).To(Succeed())
	return r, hung
}

// awaitsRightly holds each way of running p with waiting loops to plain
// unrolling. It returns the result, or nil if p is too large.
func awaitsRightly(m *declarative.Model, p *program.Program, o program.Options) *program.Result {
	GinkgoHelper()
	far, err := program.Compile(p, 7)
	if err != nil {
		return nil
	}
	plain, hung := unrolled(m, p, o, far)
	if plain == nil {
		return nil
	}
	where := func() string { return fmt.Sprintf("%s, %+v:\n%s", m.Name(), o, litmus.Format(p)) }
	inner := (*algebra.Model)(m)
	o.Workers = 2
	j, err := newJob(inner, p, o)
	Expect(err).NotTo(HaveOccurred())
	r := briefly(j)
	if r == nil {
		return nil
	}

	Expect(plain.Beyond(r)).To(BeEmpty(), where)
	Expect(plain.Race != nil && r.Race == nil).To(BeFalse(), where)
	Expect(r.Flags).To(ContainElements(plain.Flags), where)
	further := o // a loop whose iterations do not all fail may get one more
	further.UnrollUncounted = o.Iterations() + 1
	if more, _ := unrolled(m, p, further, far); more != nil {
		Expect(r.Beyond(more)).To(BeEmpty(), where)
		Expect(more.Race == nil && r.Race != nil).To(BeFalse(), where)
		Expect(more.Flags).To(ContainElements(r.Flags), where)
		if !r.Bounded {
			Expect(more.Beyond(r)).To(BeEmpty(), where)
			Expect(more.Race != nil).To(Equal(r.Race != nil), where)
		}
	}
	if hung && !r.Bounded && implied.Extends(inner, p) {
		Expect(r.Deadlock).NotTo(BeNil(), where)
	}
	if r.Deadlock != nil {
		x := graphOf(p, r.Deadlock)
		Expect(hangs(x, far)).To(BeTrue(), where)
		Expect(m.Consistent(&x.Graph)).To(BeTrue(), where)
	}

	all := func(r *program.Result, err error) string {
		Expect(err).NotTo(HaveOccurred(), where)
		return fmt.Sprint(summary(r, nil), r.Awaited, r.Deadlock)
	}
	Expect(all(j.runSplit(background, 3))).To(Equal(all(r, nil)), where)

	// The other ways build other graphs that end in failed iterations. These may show other races and deadlocks.
	gist := func(r *program.Result) string {
		plain := *r
		plain.Race, plain.Guessed = nil, false
		return fmt.Sprint(summary(&plain, nil), r.Race != nil, r.Deadlock != nil)
	}
	for _, engine := range []implied.Engine{j.engine, implied.Symbolic} {
		for _, lazy := range []bool{j.lazy, false} {
			k := *j
			k.engine, k.lazy, k.plan = engine, lazy, j.facts.Plan(engine, j.facts.ClassesOf(j.codes))
			if other := briefly(&k); other != nil {
				Expect(gist(other)).To(Equal(gist(r)), func() string { return fmt.Sprintln(engine, lazy, where()) })
			}
		}
	}
	return r
}

var _ = Describe("Loops that wait, in random programs,", func() {
	var g looper
	BeforeEach(func() {
		g = looper{rand.New(rand.NewPCG(uint64(GinkgoRandomSeed()), uint64(CurrentSpecReport().LineNumber())))}
	})
	try := func(n int, model func() *declarative.Model) (exact, mixed, deadlocks int) {
		tooLarge := 0
		for range n * *suite.Depth {
			p, o := g.program()
			switch r := awaitsRightly(model(), p, o); {
			case r == nil:
				tooLarge++
			case !r.Awaited:
			case r.Bounded:
				mixed++
			case r.Deadlock != nil:
				deadlocks++
			default:
				exact++
			}
		}
		GinkgoWriter.Println("exact:", exact, "mixed:", mixed, "deadlocks:", deadlocks, "too large:", tooLarge)
		return exact, mixed, deadlocks
	}

	It("give what plain unrolling does under each model, and deadlock just if they hang", func() {
		exact, _, deadlocks := try(200, func() *declarative.Model { return pick(g.Rand, allModels) })
		Expect(exact).To(BeNumerically(">", 0))
		Expect(deadlocks).To(BeNumerically(">", 0))
	})

	It("do so when an axiom is changed", func() {
		exact, mixed, deadlocks := try(40, func() *declarative.Model { return mutant(g.Rand) })
		Expect(exact+mixed+deadlocks).To(BeNumerically(">", 0), "no loop that waits was compared")
	})
})
