package correspondence_test

import (
	"context"
	"fmt"
	"strings"

	. "github.com/lockstep-mm/lockstep/correspondence"
	"github.com/lockstep-mm/lockstep/correspondence/catalogue"
	"github.com/lockstep-mm/lockstep/correspondence/matchers"
	"github.com/lockstep-mm/lockstep/correspondence/relations"
	"github.com/lockstep-mm/lockstep/declarative/models"
	"github.com/lockstep-mm/lockstep/generators"
	"github.com/lockstep-mm/lockstep/intermediate"
	"github.com/lockstep-mm/lockstep/operational"
	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus"
)

func parse(text string) *program.Program {
	test, err := litmus.Parse("test.wm", []byte(text))
	if err != nil {
		panic(err)
	}
	return test.Program
}

func ExampleSameOutcomes() {
	theorem := SameOutcomes("ra three ways", generators.Plain,
		Reference(models.RA), Operational("ra", operational.RA{}), Intermediate("ra", intermediate.RA))
	report, _ := theorem.Search(context.Background(), Search{Seed: 1, Programs: 100})
	fmt.Println(report.Verdict, "on", report.Scope())
	// Output: holds on 100 programs of up to 6 events from seed 1
}

func ExampleTheorem_Shrink() {
	java, coherent := Declarative(models.JavaPlain), Declarative(models.StrongCOH)
	theorem := SameOutcomes("java is coherent", generators.Plain, java, coherent)
	p := parse("shared x, y\n{ y := 7; x := 5 } || { a := x; fence; b := x; y := b }")
	small, failure, _ := theorem.Shrink(context.Background(), p, program.Options{})
	fmt.Println(small.Size(), "events:", failure.Kind)
	// Output: 3 events: allowed by java-plain@declarative, not by strong-coh@declarative
}

func ExampleBisimulation_Check() {
	wrong := relations.TSO
	wrong.Machine = operational.TSO{Locked: true}
	p := parse("shared x, y\n{ x := 1; a := CAS(y, 1, 2) }")
	divergence, _ := wrong.Check(context.Background(), p, program.Options{})
	fmt.Println(strings.ReplaceAll(divergence.Summary(p), ", ", ",\n"))
	// Output:
	// the intermediate semantics takes step 0: R y 0,
	// and the nearest answer of the machine breaks clause "memory" and clause "buffers"
}

func ExampleRefinement_Check() {
	rc11 := Declarative(models.RC11)
	source := parse("shared x, y\n{ x := 1; y.rel := 1 } || { a := y.acq; b := x }")
	target := parse("shared x, y\n{ y.rel := 1; x := 1 } || { a := y.acq; b := x }")
	failure, _ := Refinement{Source: rc11, Target: rc11}.Check(context.Background(), source, target, program.Options{})
	fmt.Println(failure.Detail)
	// Output:
	// allowed by the target under rc11@declarative, forbidden by the source under rc11@declarative:
	//   1:a=1 1:b=0 x=1 y=1
}

func ExampleCompare() {
	sc, tso := Declarative(models.SC), Declarative(models.TSO)
	report, _ := Compare(context.Background(), generators.Plain, sc, tso, Search{Seed: 1})
	fmt.Println(report.Counterexample.Program.Size(), "events, allowed by", report.Counterexample.Failure.Allows)
	// Output: 4 events, allowed by tso@declarative
}

func Example_catalogue() {
	theorems, _ := catalogue.Select("tso/determ*", "ra/steps")
	for _, t := range theorems {
		report, _ := t.Search(context.Background(), Search{})
		fmt.Println(t.Name, report.Verdict, report.Expected())
	}
	// Output:
	// ra/steps holds true
	// tso/deterministic refuted true
}

func Example_matchers() {
	sb := "shared x, y\n{ x := 1; a := y } || { y := 1; b := x }\nexists a = 0 /\\ b = 0"
	// In a spec: Expect(sb).To(matchers.BeAllowedBy(tso))
	fmt.Println(matchers.BeAllowedBy(Declarative(models.TSO)).Match(sb))
	fmt.Println(matchers.Hold(Search{}).Match(relations.RA.Theorem("ra", generators.Plain)))
	// Output:
	// true <nil>
	// true <nil>
}
