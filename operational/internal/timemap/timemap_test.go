package timemap_test

import (
	"slices"
	"testing"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/lockstep-mm/lockstep/internal/suite"
	. "github.com/lockstep-mm/lockstep/operational/internal/timemap"
)

func TestTimemap(t *testing.T) { suite.Run(t, "timemap") }

// The promising machine passes the bytes of strings, which must never be written.
var _ = DescribeTable("An operation gives its result, and leaves its arguments as they were",
	func(operation func(m, n []uint8) []uint8, want []uint8) {
		m, n := []uint8{1, 2}, []uint8{3, 0}
		Expect(operation(m, n)).To(Equal(want))
		Expect(slices.Concat(m, n)).To(Equal([]uint8{1, 2, 3, 0}))
	},
	Entry("Join", Join[uint8], []uint8{3, 2}),
	Entry("With", func(m, _ []uint8) []uint8 { return With(m, 1, 0) }, []uint8{1, 0}),
	Entry("Raise", func(m, _ []uint8) []uint8 { return Raise(m, 0, 4) }, []uint8{4, 2}),
	Entry("Raise to an earlier timestamp", func(m, _ []uint8) []uint8 { return Raise(m, 1, 1) }, []uint8{1, 2}),
	Entry("Shift", func(m, _ []uint8) []uint8 { return Shift(m, 1, 2) }, []uint8{1, 3}),
	Entry("Shift by a later message", func(m, _ []uint8) []uint8 { return Shift(m, 0, 2) }, []uint8{1, 2}),
)
