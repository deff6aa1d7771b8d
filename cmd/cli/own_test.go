package cli

import (
	"context"
	"os"
	"path/filepath"
	"regexp"
	"slices"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/lockstep-mm/lockstep/correspondence"
	"github.com/lockstep-mm/lockstep/correspondence/catalogue"
	"github.com/lockstep-mm/lockstep/declarative/models"
	"github.com/lockstep-mm/lockstep/generators"
	"github.com/lockstep-mm/lockstep/internal/invocation"
	"github.com/lockstep-mm/lockstep/operational"
	"github.com/lockstep-mm/lockstep/program"
)

// broken is TSO with no rule for one kind of step or, if that is a write, a panic.
type broken struct {
	operational.TSO
	at program.Kind
}

func (b broken) Step(m operational.TSOState, i int, l program.Label) []operational.TSOState {
	switch {
	case l.Kind != b.at:
		return b.TSO.Step(m, i, l)
	case l.Kind == program.Write:
		panic("no writes")
	}
	return nil
}

// mine is the catalogue of the command "mine". The machine of "leaky" is weaker than its axioms.
func mine() *catalogue.Catalogue {
	noLoops := generators.Plain
	noLoops.Loops = false
	own := []*catalogue.MemoryModel{
		catalogue.WithMachine(operational.TSO{},
			&catalogue.MemoryModel{Name: "sound", Fragment: noLoops, Modeless: true, Axioms: models.TSO}),
		catalogue.WithMachine(operational.TSO{},
			&catalogue.MemoryModel{Name: "leaky", Fragment: generators.Plain, Axioms: models.SC}),
	}
	if os.Getenv("FAULTY") != "" {
		own = append(own, own[0])
	}
	if os.Getenv("BROKEN") != "" {
		for name, kind := range map[string]program.Kind{
			"stuck": program.Fence, "unending": program.Silent, "panicky": program.Write,
		} {
			own = append(own, catalogue.WithMachine(broken{at: kind},
				&catalogue.MemoryModel{Name: name, Fragment: generators.Plain, Modeless: true, Axioms: models.TSO}))
		}
	}
	return catalogue.New(own, correspondence.FewerGraphs("extra", generators.Plain, models.SC, models.TSO))
}

var _ = Describe("A user's command", Label("command"), func() {
	It("does not take over the record of another build", func(ctx context.Context) {
		t := &terminal{dir: GinkgoT().TempDir()}
		says := func(line string) string {
			_, both := t.run(ctx, line)
			return both
		}
		const check = "mine check sound/outcomes --programs 60 --resume --out a.jsonl"
		const holds, refused = "sound/outcomes: holds", "mine: a.jsonl: another build"
		Expect(says(check)).To(HavePrefix(holds))
		Expect(says(check)).To(HavePrefix(holds))
		Expect(says("mine merge a.jsonl")).To(HavePrefix(holds))

		path := filepath.Join(t.dir, "a.jsonl")
		other := regexp.MustCompile(`("build":")\w`).ReplaceAllString(readText(path), "${1}x")
		Expect(os.WriteFile(path, []byte(other), 0o666)).To(Succeed())
		Expect(says(check)).To(HavePrefix(refused))
		Expect(says("mine merge a.jsonl")).To(HavePrefix(refused))
		Expect(readText(path)).To(Equal(other))
		Expect(says(check + " --any-build")).To(HavePrefix(holds))
		Expect(says("mine merge a.jsonl --any-build")).To(HavePrefix(holds))
	})

	It("knows when go run started it", func() {
		cached := "/cache/ab/" + string(slices.Repeat([]byte("ab"), 32)) + "-d/pso"
		Expect(invocation.ByGoRun(cached)).To(BeTrue())
		Expect(invocation.ByGoRun("/tmp/go-build123/b001/exe/pso")).To(BeTrue())
		Expect(invocation.ByGoRun("/home/go-build/exe/pso")).To(BeFalse())
	})
})
