package cli

import (
	"time"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"
)

var _ = It("Garbage gets 64 MiB at most, or as much room as the live data", Label("command"), func() {
	for _, running := range []time.Duration{0, time.Hour} {
		for live := int64(0); live < 1<<32; live += 1<<18 + live/8 {
			room := max(live, smallestHeap) * int64(gcPercentFor(live, running)) / 100
			Expect(room).To(BeNumerically(">=", live), "with %d bytes live", live)
			Expect(room).To(BeNumerically("<=", max(64<<20, live)), "with %d bytes live", live)
		}
	}
})
