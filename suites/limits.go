package suites

// What a suite does when a search runs out of time or memory.

import (
	"strings"

	"github.com/lockstep-mm/lockstep/correspondence"
	"github.com/lockstep-mm/lockstep/internal/limit"
)

// higher returns the limits of a second search, in one of the given number of processes, which
// share half of the computer's memory. A limit that the user set stays.
func higher(usual limit.Limits, computer int64, processes int) limit.Limits {
	l := usual
	if !usual.Chosen {
		l.Time = 10 * usual.Time
	}
	if !usual.MemoryChosen {
		share := computer / 2 / int64(processes)
		l.Memory = max(usual.Memory, min(8*usual.Memory, share))
	}
	return l
}

// worthRepeating reports whether a search within the usual limits may be decided within the second
// ones. It may if only a few programs overran, as they do from an unlucky seed or on a busy
// computer. A machine with endless states mostly overruns on many.
func worthRepeating(r *correspondence.Report, usual, second limit.Limits) bool {
	const few = 4
	if r.Unfinished || r.Undecided+r.UndecidedWalks > few {
		return false
	}
	return outOfTime(r) && second.Time > usual.Time || outOfMemory(r) && second.Memory > usual.Memory
}

func outOfTime(r *correspondence.Report) bool   { return undecidedSince(r, "time ran out") }
func outOfMemory(r *correspondence.Report) bool { return undecidedSince(r, "memory ran out") }

func undecidedSince(r *correspondence.Report, cause string) bool {
	return r.Verdict == correspondence.Undecided && strings.Contains(r.Limit, cause)
}

// limitAdvice returns what to do if time or memory ran out.
func limitAdvice(r *correspondence.Report) string {
	if !outOfTime(r) && !outOfMemory(r) {
		return ""
	}
	return "\nThe claim is neither confirmed nor refuted." +
		"\nIf the program makes only a few events, counting each turn of a loop," +
		" suspect endless states or a function that never returns." +
		"\nIf it makes many, set higher limits: in a suite, with correspondence.SetDefaultLimits."
}
