package campaign_test

import (
	"crypto/sha256"
	"fmt"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/lockstep-mm/lockstep/correspondence/catalogue"
	"github.com/lockstep-mm/lockstep/program/litmus"
)

// A record's fingerprint sees only the first 1,000 programs of a class, and is the same for the first two
// of these. If a class changes further on, a resumed search would skip programs and still say "all". So
// do not just update a digest: raise the format version, and begin the older searches again.
var _ = DescribeTable("A class goes on, past its fingerprint, as it did in the release that wrote version 1",
	Label("command"),
	func(name, want string) {
		const programs = 15_000
		t, err := catalogue.Find(name)
		Expect(err).NotTo(HaveOccurred())
		sum, n := sha256.New(), 0
		for p := range t.Fragment.Exhaustive(6) {
			fmt.Fprintln(sum, litmus.Format(p))
			if n++; n == programs {
				break
			}
		}
		Expect(fmt.Sprintf("%x", sum.Sum(nil)[:4])).To(Equal(want))
	},
	Entry(nil, "ra/outcomes", "08687a23"),
	Entry(nil, "coh/spinlock", "d655a6ec"),
	Entry(nil, "c11/short-condition/rc11", "3ee7d2cd"),
	Entry(nil, "compile/tso/c11-simp", "cf7d76b1"),
	Entry(nil, "compile/tso-mixed/c11-simp", "487ae332"),
)
