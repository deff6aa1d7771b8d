package litmus

import (
	"encoding/json"
	"slices"
	"strconv"
	"strings"

	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus/internal/syntax"
)

// stateLayout is the text around the values of one state.
type stateLayout struct {
	Verdict
	quote   bool     // whether an address is a string of JSON
	before  []string // what comes before each value: "; 0:a="
	columns []int    // where each value is in an outcome
	end     string   // what comes after the last
}

// add adds a value, after the text so far and then key.
func (l *stateLayout) add(key string, column int) {
	l.before, l.columns = append(l.before, l.end+key), append(l.columns, column)
	l.end = ""
}

// logLayout is that of herd7, in which a whole array stands among the variables, by its name.
func (v Verdict) logLayout() stateLayout {
	t := v.test
	l := stateLayout{Verdict: v, before: make([]string, 0, len(v.Vars)), columns: make([]int, 0, len(v.Vars))}
	herd := herdNotation(t.Program)
	arrays := slices.DeleteFunc(slices.Clone(t.arrays), func(a syntax.Area) bool { return !v.showsAll(a) })
	whole := slices.Clone(arrays)
	slices.SortFunc(arrays, func(a, b syntax.Area) int { return strings.Compare(a.Name, b.Name) })
	addArraysWhile := func(due func(syntax.Area) bool) {
		for ; len(arrays) > 0 && due(arrays[0]); arrays = arrays[1:] {
			key := arrays[0].Name + "={"
			for i := range arrays[0].Len {
				l.add(key, slices.Index(v.Vars, cell(arrays[0], i)))
				key = ","
			}
			l.end = "}; "
		}
	}
	for i, x := range v.Vars {
		name := t.Program.Name(x)
		if x.Thread == program.Shared {
			addArraysWhile(func(a syntax.Area) bool { return a.Name < name || strings.HasSuffix(name, "]") })
		}
		has := func(a syntax.Area) bool { return strings.HasPrefix(name, a.Name+"[") }
		if slices.Contains(t.alone, x) || !slices.ContainsFunc(whole, has) {
			l.add(herd.name(x)+"=", i)
			l.end = "; "
		}
	}
	l.end = strings.TrimSuffix(l.end, " ") + "\n"
	return l
}

func cell(a syntax.Area, i int) program.Var {
	return program.Var{Thread: program.Shared, Index: int(a.Loc) + i}
}

// showsAll reports whether the states have each cell of a. They may not, if the test was edited.
func (v Verdict) showsAll(a syntax.Area) bool {
	for i := range a.Len {
		if !slices.Contains(v.Vars, cell(a, i)) || v.test.Program.Name(cell(a, i)) != a.Cell(i) {
			return false
		}
	}
	return true
}

func (l stateLayout) appendStates(buf []byte, states []program.Outcome) []byte {
	size := len(l.end) // of a state whose values have one digit each
	for _, text := range l.before {
		size += len(text) + 1
	}
	buf = slices.Grow(buf, size*len(states))
	var values []program.Value
	wasShort := false
	for _, o := range states {
		values = o.AppendValues(values[:0])
		short := !slices.ContainsFunc(values, func(v program.Value) bool { return v < 0 || v > 9 })
		if short && wasShort { // the state before differs only in its digits
			buf = append(buf, buf[len(buf)-size:]...)
			l.setDigits(buf[len(buf)-size:], values)
			continue
		}
		wasShort = short
		for i, column := range l.columns {
			buf = append(buf, l.before[i]...)
			if value := values[column]; 0 <= value && value <= 9 {
				buf = append(buf, byte('0'+value))
			} else {
				buf = l.appendValue(buf, l.Vars[column], value)
			}
		}
		buf = append(buf, l.end...)
	}
	return buf
}

// setDigits puts values of one digit each into the text of a state that has such values.
func (l *stateLayout) setDigits(text []byte, values []program.Value) {
	at := 0
	for i, column := range l.columns {
		at += len(l.before[i])
		text[at+i] = byte('0' + values[column])
	}
}

// appendValue appends a number, or an address by the name of its location.
func (l stateLayout) appendValue(buf []byte, of program.Var, v program.Value) []byte {
	p := l.test.Program
	_, _, isAddress := p.Pointee(v)
	switch {
	case v < 0 && slices.Contains(l.test.unsigned, of):
		return strconv.AppendUint(buf, uint64(v), 10)
	case !isAddress:
		return strconv.AppendInt(buf, v, 10)
	case l.quote:
		name, _ := json.Marshal(p.Show(v)) // a string always has an encoding
		return append(buf, name...)
	}
	return append(buf, p.Show(v)...)
}
