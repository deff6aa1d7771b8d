package syntax_test

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/leanovate/gopter/prop"
	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/lockstep-mm/lockstep/internal/pick"
	"github.com/lockstep-mm/lockstep/internal/suite"
	"github.com/lockstep-mm/lockstep/operational"
	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus"
	"github.com/lockstep-mm/lockstep/program/litmus/internal/syntax"
)

func TestSyntax(t *testing.T) { suite.Run(t, "syntax") }

// bothWays reads a .wm program, and returns it with its casts and without the idle ones.
func bothWays(text string) (with, without *program.Program) {
	GinkgoHelper()
	test, err := litmus.Parse("t", []byte(text))
	Expect(err).NotTo(HaveOccurred(), text)
	b := syntax.Builder{Program: test.Program.Clone()}
	b.DropIdleCasts()
	return test.Program, b.Program
}

// castful draws a program whose values stay near the ends of small types.
func castful(r *rand.Rand) string {
	var expr func(depth int) string
	cast := func(e string) string { return pick.OneOf(r, "i8", "u8", "i16", "u32", "i32") + "(" + e + ")" }
	expr = func(depth int) string {
		switch n := r.IntN(8); {
		case n < 2 || depth == 0 && n < 5:
			return pick.OneOf(r, "a", "b")
		case n < 4 || depth == 0:
			return fmt.Sprint(pick.OneOf(r, 1, 1, 2, 3, -1, 60, 127, -128, 255, math.MaxInt32, math.MinInt64))
		case n == 4:
			return cast(expr(depth - 1))
		}
		op := pick.OneOf(r, strings.Fields("+ + + - - * / % & | ^ << >> <")...)
		return "(" + expr(depth-1) + " " + op + " " + expr(depth-1) + ")"
	}
	step := func() string {
		x, a := pick.OneOf(r, "x", "y"), pick.OneOf(r, "a", "b")
		return pick.OneOf(r, a+" := "+x, x+" := "+cast(expr(2)), a+" := "+cast(expr(2)),
			a+" := FETCH("+x+", "+expr(0)+", "+cast("old + arg")+")", "b, a := CAS("+x+", a, "+cast(expr(1))+")")
	}
	thread := func() string {
		middle := pick.OneOf(r, step(), "if a { "+step()+" } else { "+step()+" }",
			"while i < 3 { "+step()+"; i := i + 1 }")
		return "{ a := 0; b := 0; " + step() + "; " + middle + "; " + step() + " }"
	}
	return fmt.Sprintf("shared x = %d, y\n%s || %s", pick.OneOf(r, 0, 1, 125, 254), thread(), thread())
}

var _ = Describe("DropIdleCasts", func() {
	DescribeTable("leaves",
		func(text, want string) {
			_, without := bothWays("shared x, y = 250\n" + text)
			Expect(litmus.Format(without)).To(HaveSuffix(want))
		},
		Entry("none in a counter", "{ while 1 { FETCH(x, 1, i32(old + arg)) } }", "{ while 1 { FAA(x, 1) } }"),
		Entry("none in a few sums", "{ a := x; b := y; x := i32(a + b); a := i32(a) }", "x := a + b }"),
		Entry("one that two updates reach", "{ FAA(y, 3) } || { FETCH(y, 3, u8(old + arg)) }", "u8(old + arg)) }"),
		Entry("one below zero", "{ a := x; b := u32(a - 1) }", "b := u32(a - 1) }"),
		Entry("one in a loop that doubles", "{ a := 1; while a { a := i32(a + a) } }", "a := i32(a + a) } }"),
	)

	It("changes no outcome", Label("property"), func() {
		dropped := 0
		outcomes := func(p *program.Program) []program.Outcome {
			result, err := operational.Run(context.Background(), operational.SC{}, p, program.Options{})
			Expect(err).NotTo(HaveOccurred())
			return result.Outcomes()
		}
		suite.Holds(prop.ForAll(func(text string) bool {
			with, without := bothWays(text)
			if litmus.Format(with) != litmus.Format(without) {
				dropped++
			}
			same, _ := Equal(outcomes(with)).Match(outcomes(without))
			return same
		}, suite.Drawn(castful)), 400)
		Expect(dropped).To(BeNumerically(">", 100))
	})
})
