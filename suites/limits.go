package suites

// What a suite does when a search runs out of time or memory.

import (
	"strings"

	"github.com/onsi/ginkgo/v2"

	"github.com/lockstep-mm/lockstep/correspondence"
	"github.com/lockstep-mm/lockstep/internal/limit"
)

// secondSearch returns s with higher limits, and whether to run that, given the report of s. It is
// worth running if only a few programs overran, as they may from an unlucky seed or on a busy
// computer. A machine with endless states mostly overruns on many. A limit that the user set stays.
func secondSearch(s correspondence.Search, r *correspondence.Report) (_ correspondence.Search, worthwhile bool) {
	const few, timesTheTime, timesTheMemory = 4, 10, 8
	if r.Verdict != correspondence.Undecided || r.Unfinished || r.Undecided+r.UndecidedWalks > few {
		return s, false
	}
	usual := limit.Defaults()
	if !usual.Chosen {
		s.Timeout = timesTheTime * usual.Time
	}
	if more := min(timesTheMemory*usual.Memory, memoryShare()); !usual.MemoryChosen && more > usual.Memory {
		s.MaxMemory = more
	}
	return s, s.Timeout != 0 && outOfTime(r) || s.MaxMemory != 0 && outOfMemory(r)
}

// memoryShare divides half of the computer's memory among the processes of "ginkgo -p".
func memoryShare() int64 {
	config, _ := ginkgo.GinkgoConfiguration()
	return limit.AvailableMemory() / 2 / int64(config.ParallelTotal)
}

func outOfTime(r *correspondence.Report) bool   { return strings.Contains(r.Limit, "time ran out") }
func outOfMemory(r *correspondence.Report) bool { return strings.Contains(r.Limit, "memory ran out") }

// limitAdvice returns a line on what to do if time or memory ran out. The report itself
// names a field of a Search, which a suite does not have.
func limitAdvice(r *correspondence.Report) string {
	if r.Verdict != correspondence.Undecided || !outOfTime(r) && !outOfMemory(r) {
		return ""
	}
	return "\nThis is a limit, and no counterexample. A suite raises its limits with correspondence.SetDefaultLimits."
}
