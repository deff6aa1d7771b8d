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
	stage  algebra.Stage // the first that has changed since the last load
	order  []int         // the locations, those that may refute a path first
	mo     [][]int       // for each location, the writes placed so far
	reads  [][]int       // for each location, the reads that mo gives no source
	memory []program.Value
}

func solve(s *search) {
	c, err := symbolic.New(s.ctx, s.program, s.codes, s.options, s.model.Wild())
	if err != nil {
		s.err = err
		return
	}
	n := len(s.program.Locations)
	v := &solver{search: s, Candidate: c, mo: make([][]int, n), reads: make([][]int, n), memory: make([]program.Value, n)}
	if s.engine = v; s.visit == nil {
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
func (v *solver) node(partial bool, subtree func()) {
	if v.enter(partial) {
		start := v.work()
		subtree()
		v.leave(start)
	}
}

// chooseRuns picks a run for thread i and each later one.
func (v *solver) chooseRuns(i int) {
	if i < len(v.codes) {
		for k := range v.Runs(i) {
			v.Choose(i, k)
			v.node(false, func() { v.chooseRuns(i + 1) })
		}
		return
	}
	v.LayOut()
	v.stage = algebra.StageLabels
	v.order = v.order[:0]
	for x := range v.mo {
		v.mo[x], v.reads[x] = append(v.mo[x][:0], x), v.reads[x][:0]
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
	v.chooseMO(0)
}

// chooseMO picks the next write of the k-th location, and goes on to its reads after the last.
func (v *solver) chooseMO(k int) {
	if k == len(v.order) {
		v.finish()
		return
	}
	x := v.order[k]
	t, writes := len(v.mo[x]), v.Writes[x]
	if t == len(writes) {
		v.chooseRF(k, 0)
		return
	}
	skipped := graph.Init // the thread of the last write without a place
	for _, w := range writes {
		write := &v.Events[w]
		if write.Timestamp != graph.None || v.facts.Coherent && write.Thread == skipped {
			continue
		}
		skipped, write.Timestamp, v.mo[x] = write.Thread, t, append(v.mo[x], w)
		atomic := write.Kind == program.Update && v.facts.Coherent
		if atomic {
			write.From = v.mo[x][t-1]
		}
		if !atomic || !v.Refuted() {
			v.node(true, func() { v.chooseMO(k) })
		}
		write.Timestamp, write.From, v.mo[x] = graph.None, graph.None, v.mo[x][:t]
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
	for t := from; t < to; t++ {
		if read.From = v.mo[x][t]; !v.Refuted() {
			v.node(true, func() { v.chooseRF(k, i+1) })
		}
	}
	read.From = graph.None
}

// window bounds the timestamps that read e may read, by the accesses of its thread.
func (v *solver) window(e int) (from, to int) {
	read := &v.Events[e]
	if to = len(v.mo[read.Loc]); !v.facts.Coherent {
		return 0, to
	}
	for _, w := range v.Writes[read.Loc] {
		switch write := &v.Events[w]; {
		case write.Thread != read.Thread:
		case w < e:
			from = write.Timestamp
		default:
			to = min(to, write.Timestamp)
		}
	}
	reads := v.reads[read.Loc]
	if i := slices.Index(reads, e); i > 0 && v.facts.ReadRead && v.Events[reads[i-1]].Thread == read.Thread {
		from = max(from, v.Events[v.Events[reads[i-1]].From].Timestamp)
	}
	return from, to
}

// finish takes in each valuation of the graph, which is complete.
func (v *solver) finish() {
	if !v.ownsLeaf() {
		return
	}
	complete := v.Solve(func() bool {
		switch {
		case !v.judge():
			return v.model.Wild() && v.err == nil // only Wild looks at values
		case v.visit != nil:
			v.deliver(&v.Execution)
		default:
			for x, mo := range v.mo {
				v.memory[x] = v.Events[mo[len(mo)-1]].ValW
			}
			v.record(&v.Execution, v.memory)
		}
		return v.err == nil
	})
	if !complete {
		v.poll()
	}
}
