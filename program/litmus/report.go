package litmus

import (
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"strings"
	"sync"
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
	layout := v.logLayout()
	room := logBuffers.Get().(*[]byte)
	defer logBuffers.Put(room)
	buf := fmt.Appendf((*room)[:0], "Test %s %s\nStates %d\n", name, kind, len(v.States))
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
	buf = herd.append(fmt.Appendf(buf, "Condition %s (", t.quantifier()), t.prop(), Or)
	buf = fmt.Appendf(buf, ")\nObservation %s %s %d %d\n", name, v.Observation, v.Positive, v.Negative)
	*room = buf
	_, err := w.Write(buf)
	return err
}

var logBuffers = sync.Pool{New: func() any { return new([]byte) }}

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
	layout := stateLayout{Verdict: v, quote: true, end: "{"}
	for i, x := range v.Vars {
		if i > 0 {
			layout.end = ","
		}
		key, _ := json.Marshal(v.test.Program.Name(x)) // a string always has an encoding
		layout.add(string(key)+":", i)
	}
	layout.end += "},"
	buf := layout.appendStates([]byte("["), v.States)
	if len(v.States) > 0 {
		buf = buf[:len(buf)-1] // the last comma
	}
	return append(buf, ']')
}
