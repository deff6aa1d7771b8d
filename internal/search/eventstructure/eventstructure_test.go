package eventstructure_test

import (
	"context"
	"fmt"
	"slices"
	"testing"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/lockstep-mm/lockstep/internal/search/eventstructure"
	"github.com/lockstep-mm/lockstep/internal/suite"
	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus"
)

func TestEventStructure(t *testing.T) { suite.Run(t, "eventstructure") }

// loadBuffering is the structure of LB, with the given end to its first thread.
func loadBuffering(end string, o program.Options) (*eventstructure.Structure, error) {
	test, err := litmus.Parse("lb.wm", []byte("shared x, y\n{ a := x; "+end+" } || { b := y; x := b }"))
	if err != nil {
		return nil, err
	}
	o.Values = []program.Value{0, 1}
	return eventstructure.Build(context.Background(), test.Program, o)
}

func ExampleBuild() {
	s, _ := loadBuffering("if a != 0 { y := a }", program.Options{})
	fmt.Print("LB+ctrl\n", s)
	fmt.Println(slices.Collect(s.Maximal()))
	// Output:
	// LB+ctrl
	//   0: R x 0
	// ∼ 0: R x 1
	//     0: W y 1
	//   1: R y 0
	//     1: W x 0
	// ∼ 1: R y 1
	//     1: W x 1
	// [[0 1 4 5] [0 1 6 7] [0 2 3 4 5] [0 2 3 6 7]]
}

var _ = Describe("the event structure of LB", func() {
	build := func(end string) *eventstructure.Structure {
		s, err := loadBuffering(end, program.Options{})
		Expect(err).NotTo(HaveOccurred())
		return s
	}

	DescribeTable("shows real dependencies, and no others",
		func(end string, same bool) { Expect(build(end).Equal(build("y := 1"))).To(Equal(same)) },
		Entry(nil, "y := a", false),
		Entry(nil, "if a != 0 { y := a }", false),
		Entry(nil, "y := a + 1 - a", true),
		Entry(nil, "if a = 1 { y := 1 } else { y := 1 }", true),
	)

	It("passes conflict on along the order, within a thread", func() {
		s := build("y := 1") // each thread has R 0, W, R 1, W
		pairs := func(related func(a, b int) bool) (all [][2]int) {
			for a := range s.Events {
				for b := range a {
					if related(b, a) {
						all = append(all, [2]int{b, a})
					}
				}
			}
			return all
		}
		Expect(pairs(s.Rivals)).To(Equal([][2]int{{1, 3}, {5, 7}}))
		Expect(pairs(s.Conflict)).To(Equal([][2]int{{1, 3}, {2, 3}, {1, 4}, {2, 4}, {5, 7}, {6, 7}, {5, 8}, {6, 8}}))
		withinThread := func(a, b int) bool { return a != eventstructure.Init && s.Before(a, b) }
		Expect(pairs(withinThread)).To(Equal([][2]int{{1, 2}, {3, 4}, {5, 6}, {7, 8}}))
		Expect(s.Before(eventstructure.Init, 8)).To(BeTrue())
	})

	It("is undecided beyond the limit", func() {
		_, err := loadBuffering("y := 1", program.Options{MaxStates: 4})
		Expect(err).To(MatchError(program.ErrUndecided))
	})
})
