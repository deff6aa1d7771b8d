package remote

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"strconv"

	"github.com/lockstep-mm/lockstep/operational"
	"github.com/lockstep-mm/lockstep/program"
)

// A storage is a session as the [operational.Machine] of one program. After an error it has no steps.
type storage struct {
	*session
	ctx     context.Context
	program *program.Program
	options program.Options
	readers [][]program.Step // by location: each way in which the program may read it
	err     error

	scout *scout // nil until a question is new
}

func newStorage(ctx context.Context, s *session, p *program.Program, o program.Options) *storage {
	st := &storage{session: s, ctx: ctx, program: p, options: o, readers: make([][]program.Step, len(p.Locations))}
	for i, stmt := range p.Stmts() {
		for x := stmt.Loc; stmt.Reads() && stmt.Reaches(x); x++ {
			for _, l := range labelsOf(stmt) {
				l.Loc = x
				if reader := (program.Step{Thread: i, Label: l}); !slices.Contains(st.readers[x], reader) {
					st.readers[x] = append(st.readers[x], reader)
				}
			}
		}
	}
	return st
}

// unanswered stands for an answer that there is not, or not yet.
var unanswered = &answer{}

// answer returns the answer to q. The first new question sends a scout through
// the whole program, after which there is seldom another.
func (st *storage) answer(q question) *answer {
	if a, ok := st.known[q]; ok {
		return a
	}
	switch {
	case st.err != nil:
	case st.scout == nil:
		st.scout = &scout{storage: st}
		st.scout.explore()
		return st.answer(q)
	case st.scout.exploring:
		st.scout.want(q)
	default:
		st.err = st.ask(st.ctx, []question{q})
		return st.answer(q)
	}
	return unanswered
}

func (st *storage) Init(p *program.Program) text {
	fields := appendList(fmt.Appendf(nil, `,"threads":%d`, len(p.Threads)), "memory", p.InitialMemory())
	q := question{topic: askInit, more: st.intern(fields)}
	if st.known[q] == nil && st.err == nil {
		st.err = st.ask(st.ctx, []question{q})
	}
	if st.err != nil {
		return 0
	}
	return st.known[q].states[0]
}

func (st *storage) Step(m text, i int, l program.Label) []text {
	return st.StepAfter(m, i, l, program.Dependencies{})
}

func (st *storage) NeedsDependencies() bool { return st.hello.Dependencies }

func (st *storage) StepAfter(m text, i int, l program.Label, d program.Dependencies) (next []text) {
	if l.Kind == program.Fence && l.Mode == program.Rlx && !st.hello.Tags {
		return []text{m} // C's relaxed fence, which does nothing
	}
	q := st.question(m, i, l, d)
	if !l.Reads() {
		return st.answer(q).states
	}
	broadest := st.broadest(m, i, l)
	offer := st.answer(broadest)
	if !slices.Contains(offer.values, l.ValR) {
		return nil
	}
	a := offer
	if q != broadest {
		a = st.answer(q)
	}
	for n, v := range a.values {
		if v == l.ValR {
			next = append(next, a.states[n])
		}
		if a != offer && !slices.Contains(offer.values, v) && st.err == nil {
			st.err = fmt.Errorf("it reads %d in answer to %s, but not to %s: "+
				"neither a dependency nor the value written may add to what can be read",
				v, st.show(q), st.show(broadest))
		}
	}
	return next
}

// question asks for the steps with label l or, if l reads, with any value in place of l.ValR.
func (st *storage) question(m text, i int, l program.Label, d program.Dependencies) question {
	q := question{state: m, thread: int16(i), loc: int32(l.Loc), mode: l.Mode, value: l.ValW, topic: stepTopics[l.Kind]}
	if l.Failed {
		q.topic = askFailedCAS
	}
	if st.hello.Modes == nil && l.Kind != program.Fence {
		q.mode = noMode
	}
	var buf [64]byte
	more := buf[:0]
	if st.hello.Tags && l.Tag != program.NoTag {
		tag, _ := json.Marshal(l.Tag.String()) // a string always has an encoding
		more = append(append(more, `,"tag":`...), tag...)
	}
	if st.hello.Dependencies && l.Kind != program.Silent {
		more = appendList(appendList(appendList(more, "addr", d.Addr), "data", d.Data), "ctrl", d.Ctrl)
	}
	if len(more) > 0 {
		q.more = st.intern(more)
	}
	return q
}

var stepTopics = [...]topic{
	program.Silent: askSilent, program.Read: askRead, program.Write: askWrite,
	program.Update: askUpdate, program.Fence: askFence,
}

// broadest is the question whose answer has every value that l may read. What an
// update writes may depend on what it reads, so it cannot be asked for at once.
func (st *storage) broadest(m text, i int, l program.Label) question {
	l.ValW = 0
	return st.question(m, i, l, program.Dependencies{})
}

// Values is made of the machine's answers to reads and updates, so it can omit nothing.
func (st *storage) Values(m text, x program.Loc) (values []program.Value) {
	for _, reader := range st.readers[x] {
		for _, v := range st.answer(st.broadest(m, reader.Thread, reader.Label)).values {
			if !slices.Contains(values, v) {
				values = append(values, v)
			}
		}
	}
	return values
}

func (st *storage) Final(m text) ([]program.Value, bool) {
	q := question{topic: askFinal, state: m}
	memory := st.answer(q).values
	if want := len(st.program.Locations); memory != nil && len(memory) != want {
		if st.err == nil {
			st.err = fmt.Errorf("its answer to %s is %v: want as many values as locations, %d",
				st.show(q), memory, want)
		}
		return nil, false
	}
	return memory, memory != nil
}

func (st *storage) Race(m text) *program.Race {
	if !st.hello.Race {
		return nil
	}
	return st.answer(question{topic: askRace, state: m}).race
}

func (st *storage) Backlog(m text) int {
	if !st.hello.Backlog {
		return 0
	}
	return st.answer(question{topic: askBacklog, state: m}).backlog
}

func (st *storage) Show(_ *program.Program, m text) []operational.Section {
	return []operational.Section{{Title: "state", Lines: []string{st.all[m]}}}
}

// appendList appends a comma and a field of an object.
func appendList[N int | int64](buf []byte, key string, list []N) []byte {
	buf = append(append(append(buf, `,"`...), key...), `":[`...)
	for i, n := range list {
		if i > 0 {
			buf = append(buf, ',')
		}
		buf = strconv.AppendInt(buf, int64(n), 10)
	}
	return append(buf, ']')
}
