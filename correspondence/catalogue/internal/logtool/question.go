package logtool

// How a program is put to a tool, and what the tool's answer says of it.

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/lockstep-mm/lockstep/correspondence/catalogue/internal/herdlog"
	"github.com/lockstep-mm/lockstep/internal/text/pattern"
	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus"
)

// A question is a program under some options, as a litmus test that has no loop.
type question struct {
	text    string           // the file, less the name of the test, which follows the first word
	written *program.Program // has the variables of the program in the same places, and then some
	shown   []program.Var
	names   []string      // of those, in the file
	stops   []program.Var // the registers that say why a thread has stopped early
	macros  bool          // if so, a race is only a flag, as it is in the kernel's model
}

// The values of a stop register, besides 0.
const (
	cut     = 1 // at the loop bound
	waiting = 2 // at a lock
)

// pose returns the question of p, or says why there is none. It is in the assembly
// language that p was read from, or else in that of t, or else in C.
func (t *Tool) pose(p *program.Program, o program.Options) (*question, error) {
	codes, err := o.Compile(p)
	if err != nil {
		return nil, err
	}
	notation := t.notation
	if p.Arch != "" {
		notation = Notation{Arch: p.Arch}
	}
	q := &question{written: plainNames(p), macros: notation.Macros != nil}
	var assertions []program.Var // which the tool sees as plain registers
	for i, code := range codes {
		f := flattener{Notation: notation, program: p, thread: &q.written.Threads[i], stop: program.NoReg}
		f.thread.Body, _ = f.block(unrolled(code), zeros(len(p.Threads[i].Registers)))
		if f.err != nil {
			return nil, f.err
		}
		if r := slices.Index(p.Threads[i].Registers, program.FailedAssertion); r >= 0 {
			assertions = append(assertions, program.Var{Thread: i, Index: r})
		}
		if f.stop != program.NoReg {
			q.stops = append(q.stops, program.Var{Thread: i, Index: int(f.stop)})
		}
	}
	q.shown = slices.Concat(p.Vars(), q.stops)
	for _, v := range slices.Concat(o.Observe, assertions) {
		if !slices.Contains(q.shown, v) {
			q.shown = append(q.shown, v)
		}
	}
	return q, q.write(notation)
}

// write sets the text of q, and the names that the shown variables have there.
func (q *question) write(notation Notation) (err error) {
	test := &litmus.Test{Program: q.written, Locations: q.shown}
	var text string
	switch {
	case notation.Arch != "":
		text, err = test.Assembly(notation.Arch)
	case notation.Macros != nil:
		text, err = notation.Macros.Write(test)
	default:
		text, err = test.C()
	}
	if err != nil {
		return err
	}
	head, text, _ := strings.Cut(text, "\n")
	q.text = strings.Fields(head)[0] + "\n" + text
	if line := locationsLine().FindStringSubmatch(text); line != nil {
		q.names = strings.Split(line[1], "; ")
	}
	if len(q.names) != len(q.shown) {
		return fmt.Errorf("the test that was written shows %d of its %d variables", len(q.names), len(q.shown))
	}
	return nil
}

var locationsLine = pattern.Lazy(`(?m)^locations \[(.+)\]$`)

// file is the text of q as a test of the given name.
func (q *question) file(name string) string { return strings.Replace(q.text, "\n", " "+name+"\n", 1) }

// plainNames returns p without its statements, and with names that no writer will change:
// r0, r1, … for registers, and loc0, loc1, loc2[0], loc2[1], … for locations.
func plainNames(p *program.Program) *program.Program {
	q := &program.Program{Arch: p.Arch, Locations: slices.Clone(p.Locations)}
	q.Threads = make([]program.Thread, len(p.Threads))
	first := 0 // the array that the location before belongs to, if any, starts here
	for x, l := range p.Locations {
		array, isArray := strings.CutSuffix(p.Locations[first].Name, "[0]")
		if !isArray || l.Name != fmt.Sprintf("%s[%d]", array, x-first) {
			first, isArray = x, strings.HasSuffix(l.Name, "[0]")
		}
		q.Locations[x].Name = fmt.Sprintf("loc%d", first)
		if isArray {
			q.Locations[x].Name += fmt.Sprintf("[%d]", x-first)
		}
	}
	for i, t := range p.Threads {
		for range t.Registers {
			addRegister(&q.Threads[i])
		}
	}
	return q
}

func addRegister(t *program.Thread) program.Reg {
	t.Registers = append(t.Registers, fmt.Sprintf("r%d", len(t.Registers)))
	return program.Reg(len(t.Registers) - 1)
}

// symbolic matches what herd7 prints for a value that only a cycle determines.
var symbolic = pattern.Lazy(`^S[0-9]+$`)

// result is what a says of p, if q is the question of p under o.
func (q *question) result(a *herdlog.Answer, p *program.Program, o program.Options) (*program.Result, error) {
	r := program.NewResult(p, o)
	if r.Filtered() && (a.Undefined || len(a.Flags) > 0) {
		return nil, program.Undecided("it does not say whether a run that races or flags passes the filter")
	}
	r.Bounded = a.Loop
	for _, flag := range a.Flags {
		r.RecordFlag(flag)
	}
	if a.Undefined || a.FlagsRace() && !q.macros {
		r.RecordRace(program.Race{}) // a log does not say between which events
	}
	memory, stores := make([]program.Value, len(p.Locations)), make([][]program.Value, len(p.Threads))
	for i, t := range q.written.Threads {
		stores[i] = make([]program.Value, len(t.Registers))
	}
	var unsolved error
	for _, state := range a.States {
		solved := true
		for i, v := range q.shown {
			name := q.names[i]
			text, found := state[name]
			value, isValue := q.value(text)
			switch {
			case !found:
				return nil, fmt.Errorf("a state in its log lacks %s, which the locations line asks for", name)
			case symbolic().MatchString(text):
				solved = false
				unsolved = program.Undecided("it gives a value out of thin air as the symbol %s", text)
			case !isValue:
				return nil, fmt.Errorf("a state in its log has %s=%.40s, which is no integer or address", name, text)
			case v.Thread == program.Shared:
				memory[v.Index] = value
			default:
				stores[v.Thread][v.Index] = value
			}
		}
		status, err := q.status(stores)
		if err != nil {
			return nil, err
		}
		if solved {
			_ = r.Record(status, stores, memory) // which fails only on a fault
		}
	}
	if unsolved != nil && r.Race == nil {
		return nil, unsolved
	}
	return r, nil
}

// value reads a number, or an address: the name of a location that the program points to.
func (q *question) value(text string) (program.Value, bool) {
	x := slices.IndexFunc(q.written.Locations, func(l program.Location) bool {
		return l.Pointed && (l.Name == text || l.Name == text+"[0]")
	})
	if x >= 0 {
		return program.Address(program.Loc(x)), true
	}
	v, err := strconv.ParseInt(text, 0, 64)
	return v, err == nil
}

// status is that of an execution which ends with the given registers.
func (q *question) status(stores [][]program.Value) (status program.Status, _ error) {
	for _, v := range q.stops {
		switch why := stores[v.Thread][v.Index]; why {
		case 0:
		case cut:
			status = program.Cut
		case waiting:
			status = max(status, program.Waiting)
		default:
			return 0, fmt.Errorf("a state in its log has %s=%d, which the test never assigns", q.written.Name(v), why)
		}
	}
	return status, nil
}
