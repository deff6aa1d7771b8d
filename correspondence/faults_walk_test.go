package correspondence_test

import (
	"context"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	c "github.com/lockstep-mm/lockstep/correspondence"
	"github.com/lockstep-mm/lockstep/correspondence/relations"
	"github.com/lockstep-mm/lockstep/generators"
	"github.com/lockstep-mm/lockstep/operational"
	"github.com/lockstep-mm/lockstep/program"
)

// fiveThreads is the SC machine, but panics on a step of a sixth thread.
type fiveThreads struct{ operational.SC }

func (fiveThreads) Step(m operational.Memory, i int, l program.Label) []operational.Memory {
	return [5]operational.SC{}[i].Step(m, i, l)
}

var _ = It("a fault that only a walk meets is shrunk", Label("faults"), func(ctx context.Context) {
	b := relations.SC
	b.Machine = fiveThreads{}
	_, err := b.Theorem("five", generators.Plain).Search(ctx, c.Search{Seed: 1, Size: 4})
	Expect(err).To(MatchError(MatchRegexp(`(?s)index out of range.*\nin:\n(shared x\n)?(\s*{[^;}]*}[\s|]*){6}$`)))
})
