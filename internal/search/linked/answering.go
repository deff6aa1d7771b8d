package linked

// What the step check asks of a side, beyond its steps.

// CutAt reports whether a silent step from s is left out, for the backlog that it would make.
// With [System.Cut], it implements lts.Truncated.
func (sys *System[M]) CutAt(s State[M]) bool {
	before := sys.cut
	defer func() { sys.cut = sys.cut || before }()
	sys.cut = false
	for i := range s.Threads {
		sys.silent(s, i)
	}
	return sys.cut
}

// Deepen doubles the bound on the backlog. Loops are cut where they were.
func (sys *System[M]) Deepen() { sys.maxBacklog *= 2 }

// ReportsRaces reports whether m is an operational.Racer.
func ReportsRaces[M any](m Machine[M]) bool {
	_, ok := unwrap(m).(racer[M])
	return ok
}
