package promising_test

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"

	"github.com/leanovate/gopter/prop"
	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/lockstep-mm/lockstep/internal/suite"
	"github.com/lockstep-mm/lockstep/internal/tweak"
	"github.com/lockstep-mm/lockstep/operational/promising"
	"github.com/lockstep-mm/lockstep/program"
)

// A sketch is a program with holes: _ is an event or nothing, and ?r, ?w and ?u are
// the modes of a read, a write and an update.
var sketches = []string{
	"{ _ _ _ } || { _ _ _ } || { _ _ _ } || { _ _ }",
	"{ _ a := x?r; _ y?w := 1; _ } || { _ b := y?r; _ x?w := b; _ } || { _ _ }",
	"{ _ a := x?r; _ y?w := 1 } || { b := y?r; _ z?w := b } || { c := z?r; _ x?w := c; _ } || { _ }",
	"{ a := x; _ x?w := 1; _ } || { b := x?r; _ y?w := b } || { c := y?r; _ x?w := c + 1 }",
	"{ _ a := FAA?u(x, 1); _ b := FAA?u(y, 1); _ } || { _ c := FAA?u(y, 1); d := FAA?u(x, c) } || { _ _ }",
	"{ a := x; _ b := FAA?u(y, 1); _ c := FAA?u(y, 1) } || { _ d := y?r; x?w := d; _ } || { _ }",
	"{ a := x?r; if a { _ b := z?r; y?w := b } else { y?w := 1 } } || { c := y; _ z?w := c } || { _ x := 1; _ }",
	"{ _ x := 1; a := XCHG?u(x, 3); y := a = 1 || a = 5 } || { c := y; _ if c = 1 { x := 5 }; _ }",
	"{ a := z; if a = 1 { b := FAA?u(x, 1) } else { x?w := 2 } } || { y := x; _ } || " +
		"{ c := y; if c = 2 { x := 1; _ z := 1 } }",
	"{ z := 1; fence.rel; a := x; if a = 1 { d := w; y.na := 1 } else { y := 1 }; _ } || { b := y; x := b; _ } || " +
		"{ _ e := y.acq; c := z; w.rel := 1 }",
	"{ z := 1; fence.rel; a := x; if a = 2 { y.na := 1 } else { y := 1 } } || { b := y; x := b; _ } || " +
		"{ e := FAA.acq(y, 1); c := z; _ }",
	"{ _ x := 1; fence; a := y?r; _ } || { _ y := 1; fence; b := x?r } || { _ _ }",
	"{ w := 1; x.na := 1; fence; x.na := 1; _ } || { x := 2; a := x; z := a; _ } || " +
		"{ d := z; fence; e := w; f := x; g := x }",
	"{ a := x.na; if a = 1 { fence; b := z; c := FAA(w, 1); y.na := c + 1 } else { y.na := 1 } } || " +
		"{ d := y; x.rel := d; _ fence; z := 1 } || { _ }",
	"{ a := x.na; if a = 1 { w.rel := 1; b := z; c := FAA(l, 1); y.na := c + 1 } else { y.na := 1 } } || " +
		"{ d := y; x.rel := d; _ } || { e := w; z.rel := e; _ }",
	"{ a := x; b := XCHG(z, a); if b * b != 49 { y := 1 } } || { _ x := y; _ } || { _ }",
	"{ _ lock(l); _ lock(l); x := 2 } || { a := x?r; _ t[a] := 1; assert a = 0 } || { x := 1; _ _ }",
	"{ _ a := x; while a = 0 { _ a := x?r }; y?w := 1 } || { _ b := y; x?w := b + 1; _ }",
	"{ a := 0; while a != 2 { y?w := a + 1; _ a := x } } || { b := y; _ x?w := b } || { _ }",
	"{ _ a := x; lock(l); y?w := 1; _ unlock(l) } || { b := y; _ x?w := b } || { lock(l); _ }",
	"{ a := x; _ t[a] := 1 } || { b := t[1]; _ x?w := b } || { _ t[0] := 1; _ }",
}

var holes = regexp.MustCompile(`\b_\b|\?[rwu]`)

// fillSketch draws a sketch, and fills its holes.
func fillSketch(r *rand.Rand) string {
	oneOf := func(texts ...string) string { return texts[r.IntN(len(texts))] }
	registers := 0
	fill := func(hole string) string {
		switch hole {
		case "?r":
			return oneOf("", "", "", "", ".acq", ".na")
		case "?w":
			return oneOf("", "", "", "", ".rel", ".na")
		case "?u":
			return oneOf("", "", "", ".acq", ".rel")
		}
		if r.IntN(5) < 3 {
			return "skip;"
		}
		registers++
		event := oneOf("R := L?r;", "R := L?r;", "L?w := 1;", "L?w := 2;", "R := FAA?u(L, 1);", "R := CAS?u(L, 1, 2);",
			"fence"+oneOf("", "", ".rel", ".acq")+";")
		register, location := fmt.Sprintf("r%d", registers), oneOf("x", "y", "z", "w")
		return strings.NewReplacer("R", register, "L", location).Replace(event)
	}
	text := oneOf(sketches...)
	for holes.MatchString(text) {
		text = holes.ReplaceAllStringFunc(text, fill)
	}
	return "shared x, y, z, w, l, t[2]\n" + text
}

// schedulingError says how the search with the tweak t differs from one that lets every
// thread move. It is an error if that one needs more than so many states.
func schedulingError(m promising.Machine, t tweak.Tweak, p *program.Program, states int) (string, error) {
	run := func(t tweak.Tweak, unroll int) (*program.Result, error) {
		return m.Run(tweak.With(context.Background(), t), p, program.Options{Unroll: unroll, MaxStates: states})
	}
	want, wantErr := run(tweak.Unscheduled, 1)
	if errors.Is(wantErr, program.ErrUndecided) {
		return "", wantErr
	}
	got, err := run(t, 1)
	switch {
	case errors.Is(err, program.ErrFault) && errors.Is(wantErr, program.ErrFault):
		return "", nil
	case err != nil || wantErr != nil:
		return fmt.Sprintf("its error is %v, not %v", err, wantErr), nil
	case len(want.Beyond(got)) > 0:
		return "it loses " + want.Format(want.Beyond(got)[0]), nil
	case len(got.Beyond(want)) > 0:
		return "it gains " + got.Format(got.Beyond(want)[0]), nil
	case slices.ContainsFunc(want.Outcomes(), func(o program.Outcome) bool { return got.Count(o) != want.Count(o) }):
		return "it counts other final states", nil
	case !slices.Equal(got.Flags, want.Flags) || got.Sampled != want.Sampled || got.Bounded && !want.Bounded:
		return "it is marked differently", nil
	case want.Bounded && !got.Bounded:
		longer, err := run(tweak.Unscheduled, 3)
		if err == nil && len(longer.Beyond(got)) > 0 {
			return "it is not bounded, and lacks " + longer.Format(longer.Beyond(got)[0]), nil
		}
		return "", err
	}
	return "", nil
}

var _ = Describe("choosing which threads move", func() {
	DescribeTable("changes no outcome, and no count of final states",
		func(m promising.Machine, programs int) {
			var tested, undecided int
			suite.Holds(prop.ForAll(func(text string) string {
				difference, err := schedulingError(m, tweak.None, parse(text), 10_000)
				tested++
				if err != nil {
					Expect(err).To(MatchError(program.ErrUndecided))
					undecided++
				}
				return difference
			}, suite.Drawn(fillSketch)), programs)
			AddReportEntry("programs", fmt.Sprintf("%d, of which %d were undecided", tested, undecided),
				ReportEntryVisibilityFailureOrVerbose)
			Expect(undecided).To(BeNumerically("<", tested/4))
		},
		Entry("with promises", promising.Machine{}, 150),
		Entry("without promises", promising.Machine{NoPromises: true}, 150),
	)

	DescribeTable("loses the outcome of a regression case by a mistake",
		func(mistake tweak.Tweak, name string) {
			p := stored(name).Program
			Expect(schedulingError(promising.Machine{}, tweak.None, p, 0)).To(BeEmpty())
			Expect(schedulingError(promising.Machine{}, mistake, p, 0)).To(HavePrefix("it loses"))
		},
		Entry("a group ignores SC fences", tweak.GroupAcrossFences, "rules/later-thread-fences-first"),
		Entry("a promise may be lowered", tweak.ScheduleInexact, "rules/update-after-lowering"),
		Entry("a cycle ignores SC fences", tweak.NoCycleThroughFences, "rules/promise-before-fenced-store"),
		Entry("a read does not wait", tweak.ReadAtOnce, "scale/FAA+one-location"),
		Entry("the next write fulfils", tweak.FulfilAtOnce, "rules/promise-before-fenced-store"),
	)

	DescribeTable("keeps a final state that only an inexact promise gives",
		func(text string, states int) {
			p := parse("shared x, y, z, w = 1\n" + text)
			r, counted := outcomes(p, program.Options{}), 0
			for _, o := range r.Outcomes() {
				counted += r.Count(o)
			}
			Expect(counted).To(Equal(states))
			Expect(schedulingError(promising.Machine{}, tweak.ScheduleInexact, p, 0)).
				To(Equal("it counts other final states"))
		},
		Entry("a store is glued to an update", "{ a := FAA(x, 1); x := 3 } || { b := x }", 6),
		Entry("an update passes on a view that is lowered later",
			"{ z := 1; fence.rel; a := x; if a { y.na := 1 } else { y := 1 } } || { FAA(y, 1) } || { x := 1 }", 5),
		Entry("even when only one kind of write is left",
			"{ z := 1; fence.rel; a := w; if a { x.rel := 1; y.na := 1 } else { y := 1 } } || "+
				"{ b := x; if b { FAA(y, 1) } }", 4),
	)

	It("lets every thread promise under other rules, which may allow a cycle on one location", func() {
		rules := promising.StandardRules()
		rules.Writable = func(promising.TView, promising.Access) bool { return true }
		p := parse("shared x\n{ a := x; x := 1 } || { b := x; x := b }")
		r, err := promising.Machine{Rules: rules}.Run(context.Background(), p, program.Options{})
		Expect(err).NotTo(HaveOccurred())
		Expect(promised(r)).To(BeTrue())
	})

	// Each passes this limit if every thread may move.
	DescribeTable("keeps the search small",
		func(p *program.Program, outcomes int) {
			r, err := promising.Machine{}.Run(context.Background(), p, program.Options{MaxStates: 20_000})
			Expect(err).NotTo(HaveOccurred())
			Expect(r.Len()).To(Equal(outcomes))
		},
		Entry("any of seven threads may read 1", ring(7, "1"), 1<<7),
		Entry("no value comes out of thin air", ring(7, "a"), 1),
		Entry("a thread that copies passes on only what it read", ring(7, "1", "a"), 3*3*3*2),
		Entry("eight updates come in any order that keeps each thread's", updates(4, "xx"), 8*7*6*5*4*3*2/16),
		Entry("the updates of two locations come in any two orders", updates(4, "xy"), 24*24),
		Entry("even if that makes a cycle", updates(4, "xy", "yx"), 24*24),
	)

	It("keeps apart locations that are 64 apart", func() {
		r := outcomes(parse("shared t[65]\n{ a := t[0]; t[64] := 1 } || { b := t[64]; t[0] := b }"), program.Options{})
		Expect(promised(r)).To(BeTrue())
	})
})
