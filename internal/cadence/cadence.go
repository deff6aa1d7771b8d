// Package cadence says which programs of the default search are of which sort. The
// generator follows it, and so do the specs that look at only one sort.
package cadence

const (
	// Ramp is the number of programs over which the usual sizes grow to the one that is asked for.
	Ramp = 100
	// Period is the number of programs after which the sorts repeat.
	Period = FullEvery * unusualEvery
	// FullEvery is the number of programs from one that is [Full] to the next.
	FullEvery = 25

	unusualEvery = 9
	firstUnusual = 4

	// Both divide unusualEvery, so that no twisted program is displaced.
	proposedEvery, laterProposedEvery = 3, 9
	firstProposed                     = 2
	// later is where proposals thin out. A model has only so many short cycles.
	later = 12 * Period
)

// Full reports whether program i has exactly the size that is asked for.
func Full(i int) bool { return i%FullEvery == 0 }

// Unusual reports whether program i is twisted.
func Unusual(i int) bool { return i%unusualEvery == firstUnusual }

// Proposed reports whether program i is left to a fragment's Propose, if it has one.
func Proposed(i int) bool {
	every := proposedEvery
	if i >= later {
		every = laterProposedEvery
	}
	return i%every == firstProposed && !Full(i)
}

// NthUnusual is the index of the nth of a run of twisted programs that starts well after the ramp.
func NthUnusual(n int) int { return unusualEvery*(Ramp+n) + firstUnusual }
