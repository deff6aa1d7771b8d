package generators

// Stored campaigns name a program by its seed and index. So the order of the
// draws in this package matters, even of those whose result is not used.

// chance is true in the given percentage of calls.
func (d *draft) chance(percent int) bool { return d.IntN(100) < percent }

// when is the weight w if ok, and otherwise 0.
func when(ok bool, w int) int {
	if ok {
		return w
	}
	return 0
}
