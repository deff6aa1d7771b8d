package fast

// The solver chooses a path through each thread, and then, a location at a time,
// mo and rf. It offers only coherent choices, and drops one as soon as the values
// that follow from it contradict the paths. Values on cycles are found last.

import (
	"slices"

	"github.com/lockstep-mm/lockstep/declarative/graph"
	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
	"github.com/lockstep-mm/lockstep/internal/axioms/symbolic"
	"github.com/lockstep-mm/lockstep/program"
)

type solver struct {
	*search
	*symbolic.Candidate
	stage  algebra.Stage   // the first that has changed since the last load
	order  []int           // the locations, those that may refute a path first
	mo     [][]int         // for each location, the writes placed so far
	reads  [][]int         // for each location, the reads that mo gives no source
	memory []program.Value // room for the final memory

	deadlocks deadlocks
}

// solve carries out s with the solver.
func solve(s *search) {
	c, err := symbolic.NewWaiting(s.ctx, s.model, s.program, s.codes, s.waits, s.options)
	if err != nil {
		s.err = err
		return
	}
	n := len(s.program.Locations)
	v := &solver{
		search:    s,
		Candidate: c,
		mo:        make([][]int, n),
		reads:     make([][]int, n),
		memory:    make([]program.Value, n),
		deadlocks: s.deadlocks(),
	}
	s.loader = v
	if s.steers != nil {
		c.MayBeWild = v.mayRace
	}
	if s.visit == nil {
		// A cycle that the model allows is reported even if no guess fits it.
		c.OnCycle = func() { s.result.Guessed = s.result.Guessed || s.consistent() }
	}
	v.chooseRuns(0)
}

func (v *solver) load() {
	v.checker.Reload(&v.Graph, v.stage)
	v.stage = algebra.StageRF
}

// node searches the subtree that a choice leads to.
func (v *solver) node(kind nodeKind, subtree func()) {
	if v.enter(kind) {
		start := v.work()
		subtree()
		v.leave(start)
	}
}

// chooseRuns picks a run for thread i and each later one.
func (v *solver) chooseRuns(i int) {
	if i < len(v.codes) {
		for k := 0; k < v.Runs(i) && v.err == nil; k++ {
			v.Choose(i, k)
			v.node(noGraph, func() { v.chooseRuns(i + 1) })
		}
		return
	}
	v.layOutRuns()
	v.chooseMO(0)
}

// layOutRuns makes the graph of the chosen runs, with no rf or mo yet.
func (v *solver) layOutRuns() {
	v.LayOut()
	v.stage = algebra.StageLabels
	v.order = v.order[:0]
	for x := range v.mo {
		v.mo[x] = append(v.mo[x][:0], x) // event x is the initial write of x
		v.reads[x] = v.reads[x][:0]
		if v.Tested(program.Loc(x)) {
			v.order = slices.Insert(v.order, 0, x)
		} else {
			v.order = append(v.order, x)
		}
	}
	for _, e := range v.Reads {
		if ev := &v.Events[e]; ev.Kind == program.Read || !v.facts.Coherent {
			v.reads[ev.Loc] = append(v.reads[ev.Loc], e)
		}
	}
}

// chooseMO picks the next write of the k-th location, and goes on to its reads after the last.
func (v *solver) chooseMO(k int) {
	if k == len(v.order) {
		v.finish()
		return
	}
	x := v.order[k]
	writes := v.Writes[x]
	t := len(v.mo[x]) // the timestamp to give
	if t == len(writes) {
		v.chooseRF(k, 0)
		return
	}
	// Under coherence, only the first unplaced write of each thread can come next.
	lastThread := graph.Init
	for _, w := range writes {
		if v.err != nil {
			return
		}
		write := &v.Events[w]
		if write.Timestamp != graph.None || v.facts.Coherent && write.Thread == lastThread {
			continue
		}
		lastThread = write.Thread
		if v.settles(v.mo[x][t-1]) && !v.settles(w) {
			continue
		}
		write.Timestamp = t
		v.mo[x] = append(v.mo[x], w)
		atomic := write.Kind == program.Update && v.facts.Coherent
		if atomic {
			write.From = v.mo[x][t-1]
		}
		if !atomic || !v.Refuted() {
			v.node(partialGraph, func() { v.chooseMO(k) })
		}
		write.Timestamp, write.From = graph.None, graph.None
		v.mo[x] = v.mo[x][:t]
	}
}

// chooseRF picks a write for the i-th read of the k-th location, and each later one.
func (v *solver) chooseRF(k, i int) {
	x := v.order[k]
	if i == len(v.reads[x]) {
		v.chooseMO(k + 1)
		return
	}
	read := &v.Events[v.reads[x][i]]
	from, to := v.window(v.reads[x][i])
	for v.settles(v.reads[x][i]) && from+1 < len(v.mo[x]) && !v.settles(v.mo[x][from+1]) {
		from++
	}
	for t := from; t < to && v.err == nil; t++ {
		read.From = v.mo[x][t]
		if !v.Refuted() {
			v.node(partialGraph, func() { v.chooseRF(k, i+1) })
		}
	}
	read.From = graph.None
}

// settles reports whether e is in a failed iteration that matters only if it comes after all other writes.
func (v *solver) settles(e int) bool { return v.lazy && v.Repeats(e) }

// window returns the timestamps that read e may read, given the other accesses of
// its thread: those in [from, to).
func (v *solver) window(e int) (from, to int) {
	read := &v.Events[e]
	to = len(v.mo[read.Loc])
	if !v.facts.Coherent {
		return 0, to
	}
	for _, w := range v.Writes[read.Loc] {
		write := &v.Events[w]
		if write.Thread != read.Thread {
			continue
		}
		if w < e {
			from = write.Timestamp
		} else {
			to = min(to, write.Timestamp)
		}
	}
	reads := v.reads[read.Loc]
	if i := slices.Index(reads, e); i > 0 && v.facts.ReadRead {
		if previous := &v.Events[reads[i-1]]; previous.Thread == read.Thread {
			from = max(from, v.Events[previous.From].Timestamp)
		}
	}
	return from, to
}

// finish judges each valuation of the complete graph, and delivers or records
// those that are consistent.
func (v *solver) finish() {
	if !v.claimLeaf() {
		return
	}
	complete := v.Solve(func() bool {
		if !v.judge() {
			// The other valuations fail too, unless the model looks at values, as one with wild reads does.
			return v.plan.Values && v.err == nil
		}
		for x, mo := range v.mo {
			v.memory[x] = v.Events[mo[len(mo)-1]].ValW
		}
		v.Deadlock = nil
		if v.Status == program.Waiting {
			v.Deadlock = v.deadlock()
		}
		if v.visit != nil {
			v.deliver(&v.Execution)
		} else {
			v.recordDeadlock(&v.Execution)
			v.record(&v.Execution, v.memory)
		}
		return v.err == nil
	})
	if !complete {
		v.poll()
	}
}

// deadlock returns the complete graph as a deadlock, or nil if it is none.
func (v *solver) deadlock() *program.Deadlock {
	d := &v.deadlocks
	d.stops = v.AppendStops(d.stops[:0])
	if !d.stuck(v.Stores, v.memory) {
		return nil
	}
	return d.in(&v.Execution)
}
