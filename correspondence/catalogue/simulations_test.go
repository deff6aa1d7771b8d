package catalogue

import (
	"context"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus"
)

var _ = DescribeTable("A claim about the runs of a machine", Label("dual-tso"),
	func(name string, counts []string) {
		test, err := litmus.Parse("read.wm", []byte("shared x\n{ a := x }"))
		Expect(err).NotTo(HaveOccurred())
		theorem, err := Find(name)
		Expect(err).NotTo(HaveOccurred())
		Expect(theorem.Check(context.Background(), test.Program, program.Options{})).
			To(And(HaveField("Failure", BeNil()), HaveField("Counts", Equal(counts))))
	},
	Entry("is bounded if some of them were cut", "dual-tso/runs-in-tso", []string{"bounded"}),
	Entry("but not if only the other's were", "dual-tso/runs-of-tso", nil),
)
