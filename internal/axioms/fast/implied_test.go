package fast

import (
	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	d "github.com/lockstep-mm/lockstep/declarative"
	"github.com/lockstep-mm/lockstep/declarative/models"
	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
	"github.com/lockstep-mm/lockstep/internal/axioms/fast/implied"
	"github.com/lockstep-mm/lockstep/program"
)

var _ = Describe("The axioms", func() {
	DescribeTable("imply", func(m *d.Model, want ...string) {
		f := implied.For((*algebra.Model)(m), new(program.Program))
		facts := map[string]bool{
			"acyclic": f.Acyclic, "coherent": f.Coherent, "read-read": f.ReadRead, "hb": f.HB != nil,
		}
		got := []string{}
		for name, holds := range facts {
			if holds {
				got = append(got, name)
			}
		}
		Expect(got).To(ConsistOf(want))
	},
		func(m *d.Model, _ ...string) string { return "of " + m.Name() },
		Entry(nil, models.SC, "acyclic", "coherent", "read-read", "hb"),
		Entry(nil, models.RA, "acyclic", "coherent", "read-read", "hb"),
		Entry(nil, models.RC11, "acyclic", "coherent", "read-read", "hb"),
		Entry(nil, reread(models.RC11), "acyclic", "coherent", "read-read", "hb"),
		Entry(nil, models.TSO, "acyclic", "coherent", "read-read"),
		Entry(nil, models.JavaPlain, "acyclic", "coherent"),
		Entry(nil, models.Cpp20, "coherent", "read-read", "hb"),
		Entry(nil, models.C11Orig, "coherent", "read-read"),
		Entry(nil, models.Power, "coherent", "read-read"),
		Entry(nil, models.ARMv8, "coherent", "read-read"),
		Entry(nil, models.RC11.Without("rc11 without atomicity", "atomicity"), "acyclic"),
		Entry(nil, models.RC11.Without("rc11 without no-thin-air", "no-thin-air"), "coherent", "read-read", "hb"),
		Entry(nil, d.NewModel("a model named sc, with no axioms").With("sc")),
	)

	DescribeTable("of RC11 that are left to check", func(source string, checks []string, races bool) {
		j, err := newJob((*algebra.Model)(models.RC11), parse(source), program.Options{})
		Expect(err).NotTo(HaveOccurred())
		var names []string
		for _, i := range j.plan.Check {
			names = append(names, j.model.Axioms()[i].Name)
		}
		Expect(names).To(Equal(checks))
		Expect(j.plan.Report).To(Equal(races))
	},
		Entry("are none without SC and non-atomics", "shared x\n{ x.rel := 1 } || { a := FAA.acq(x, 1) }", nil, false),
		Entry("are sc for an SC fence", "shared x\n{ x := 1; fence } || { a := x }", []string{"sc"}, false),
		Entry("are races for a non-atomic", "shared x\n{ x.na := 1 } || { a := x }", nil, true),
	)
})
