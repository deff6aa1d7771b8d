package litmus

import (
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/lockstep-mm/lockstep/program"
)

// statesPerWrite keeps a long log from being held in memory whole.
const statesPerWrite = 1024

// WriteLog writes v as herd7 does, from its Test line to its Observation line.
func (v Verdict) WriteLog(w io.Writer) error {
	t := v.test
	herd := herdNotation(t.Program)
	name := strings.ReplaceAll(t.title(), " ", "_")
	kind := "Allowed"
	positive, negative := v.Positive, v.Negative
	switch t.quantifier() {
	case None:
		kind = "Forbidden"
		positive, negative = negative, positive // herd7 counts the witnesses of the negation
	case All:
		kind = "Required"
	}
	keys := make([]string, len(v.Vars))
	for i, x := range v.Vars {
		keys[i] = herd.name(x) + "="
	}
	layout := stateLayout{program: t.Program, keys: keys, between: "; ", end: ";\n"}
	if len(keys) == 0 {
		layout.end = "\n"
	}
	buf := fmt.Appendf(nil, "Test %s %s\nStates %d\n", name, kind, len(v.States))
	for states := range slices.Chunk(v.States, statesPerWrite) {
		buf = layout.appendStates(buf, states)
		if len(states) == statesPerWrite {
			if _, err := w.Write(buf); err != nil {
				return err
			}
			buf = buf[:0]
		}
	}
	buf = fmt.Appendf(buf, "%s\nWitnesses\nPositive: %d Negative: %d\n", v.answer(), positive, negative)
	if v.Undefined {
		buf = append(buf, "Flag *undef*\n"...)
	}
	for _, flag := range v.flags {
		buf = fmt.Appendf(buf, "Flag %s\n", flag)
	}
	buf = fmt.Appendf(buf, "Condition %s (%s)\n", t.quantifier(), herd.format(t.prop()))
	buf = fmt.Appendf(buf, "Observation %s %s %d %d\n", name, v.Observation, v.Positive, v.Negative)
	_, err := w.Write(buf)
	return err
}

// answer is the line of the log that follows the states.
func (v Verdict) answer() string {
	answer := "No"
	switch {
	case v.Undefined:
		answer = "Undef"
	case v.Ok:
		answer = "Ok"
	}
	if v.Bounded {
		return "Loop " + answer
	}
	return answer
}

// StatesJSON returns the states as a compact array: [{"0:a":1,"x":2}].
func (v Verdict) StatesJSON() json.RawMessage {
	keys := make([]string, len(v.Vars))
	for i, x := range v.Vars {
		key, _ := json.Marshal(v.test.Program.Name(x)) // a string always has an encoding
		keys[i] = string(key) + ":"
	}
	layout := stateLayout{program: v.test.Program, quote: true, start: "{", keys: keys, between: ",", end: "},"}
	buf := layout.appendStates([]byte("["), v.States)
	if len(v.States) > 0 {
		buf = buf[:len(buf)-1] // the last comma
	}
	return append(buf, ']')
}

// stateLayout is the text around the values of one state.
type stateLayout struct {
	program             *program.Program
	quote               bool     // whether an address is a string of JSON
	keys                []string // what comes before each value: "0:a="
	start, between, end string
}

func (l stateLayout) appendStates(buf []byte, states []program.Outcome) []byte {
	size := len(l.start) + len(l.end) // of a state whose values have one digit each
	keys := slices.Clone(l.keys)
	for i := range keys {
		if i > 0 {
			keys[i] = l.between + keys[i]
		}
		size += len(keys[i]) + 1
	}
	const tail = 512 // room for what the caller appends
	buf = slices.Grow(buf, size*len(states)+tail)
	var values []program.Value
	for _, o := range states {
		buf = append(buf, l.start...)
		values = o.AppendValues(values[:0])
		for i, value := range values {
			buf = append(buf, keys[i]...)
			if 0 <= value && value <= 9 {
				buf = append(buf, byte('0'+value))
			} else {
				buf = l.appendValue(buf, value)
			}
		}
		buf = append(buf, l.end...)
	}
	return buf
}

// appendValue appends a number, or an address by the name of its location.
func (l stateLayout) appendValue(buf []byte, v program.Value) []byte {
	_, _, isAddress := l.program.Pointee(v)
	switch {
	case !isAddress:
		return strconv.AppendInt(buf, v, 10)
	case l.quote:
		name, _ := json.Marshal(l.program.Show(v)) // a string always has an encoding
		return append(buf, name...)
	}
	return append(buf, l.program.Show(v)...)
}
