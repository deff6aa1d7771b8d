// Package herdlog reads herd7's log: for each test, its final states and whether it is undefined.
package herdlog

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// Answer is what a log says of one test.
type Answer struct {
	Name      string
	States    []State
	Undefined bool     // it says Undef, or raises *undef*
	Loop      bool     // the tool cut a loop
	Flags     []string // all but *undef*
}

// FlagsRace reports whether a has the flag that some models raise in place of making a test undefined.
func (a *Answer) FlagsRace() bool {
	return slices.ContainsFunc(a.Flags, func(flag string) bool {
		return strings.EqualFold(flag, "data-race") || strings.EqualFold(flag, "data_race")
	})
}

// State gives the text of each variable's value. A location is "x", even if the log has "[x]",
// and "t={1,2}" gives "t[0]" and "t[1]".
type State map[string]string

// Parse reads a log. It skips lines that are no part of an answer, such as Time and Hash.
// An answer must have its Test line, its States, its verdict and its Observation line.
func Parse(log string) ([]Answer, error) {
	log = strings.TrimPrefix(log, "\ufeff")
	r := &reader{lines: strings.Split(strings.TrimSuffix(log, "\n"), "\n")}
	var answers []Answer
	for r.next() {
		switch {
		case r.startsTest():
			a, err := r.answer()
			if err != nil {
				return nil, fmt.Errorf("line %d of its log, in test %s: %w", r.number, a.Name, err)
			}
			answers = append(answers, a)
		case r.is("States"), r.is("Flag"), r.is("Observation"):
			return nil, fmt.Errorf("line %d of its log belongs to no test: %.80q", r.number, r.line)
		}
	}
	return answers, nil
}

type reader struct {
	lines  []string
	number int // of the current line, from 1
	line   string
	words  []string
	ended  bool
}

func (r *reader) next() bool {
	r.line, r.words, r.ended = "", nil, r.number == len(r.lines)
	if !r.ended {
		r.line = strings.TrimSpace(r.lines[r.number])
		r.words = strings.Fields(r.line)
		r.number++
	}
	return !r.ended
}

// is reports whether the line has the given first word, and another after it.
func (r *reader) is(first string) bool { return len(r.words) > 1 && r.words[0] == first }

func (r *reader) startsTest() bool { return r.is("Test") && len(r.words) <= 3 }

func (r *reader) want(what string) error {
	if r.ended {
		return fmt.Errorf("want %s, but the log ends", what)
	}
	return fmt.Errorf("want %s, not %.80q", what, r.line)
}

// answer reads from a Test line to its Observation line.
func (r *reader) answer() (Answer, error) {
	a := Answer{Name: r.words[1]}
	r.next()
	n, err := strconv.Atoi(strings.TrimPrefix(r.line, "States "))
	if !r.is("States") || err != nil || n < 0 {
		return a, r.want(`"States" and their number`)
	}
	for i := range n {
		r.next()
		s, ok := parseState(r.line)
		if !ok || r.ended {
			return a, r.want(fmt.Sprintf(`state %d of %d, such as "0:r0=1; [x]=2;"`, i+1, n))
		}
		a.States = append(a.States, s)
	}
	r.next()
	verdict, loop := strings.CutPrefix(r.line, "Loop ")
	if !slices.Contains([]string{"Ok", "No", "Undef"}, verdict) {
		return a, r.want(fmt.Sprintf(`"Ok", "No" or "Undef" after "States %d" and that many lines`, n))
	}
	a.Loop, a.Undefined = loop, verdict == "Undef"
	// The flags come last, so an answer that stops short of this line may have lost one.
	for r.next() && !r.startsTest() && !r.is("States") && !r.is("Observation") {
		if !r.is("Flag") {
			continue
		}
		flag := strings.TrimSuffix(r.words[1], ":")
		if flag == "*undef*" {
			a.Undefined = true
		} else {
			a.Flags = append(a.Flags, flag)
		}
	}
	if !r.is("Observation") || r.words[1] != a.Name {
		return a, r.want(`"Observation ` + a.Name + `"`)
	}
	return a, nil
}

func parseState(line string) (State, bool) {
	s := State{}
	for line != "" {
		item, rest, ended := strings.Cut(line, ";")
		name, value, isPair := strings.Cut(item, "=")
		name = strings.TrimSpace(name)
		if strings.HasPrefix(name, "[") && strings.HasSuffix(name, "]") {
			name = name[1 : len(name)-1]
		}
		if !ended || !isPair || !s.add(name, strings.TrimSpace(value)) {
			return nil, false
		}
		line = rest
	}
	return s, true
}

// add adds a variable, or the cells of an array. It reports false if s has another value for one.
func (s State) add(name, value string) bool {
	if !strings.HasPrefix(value, "{") || !strings.HasSuffix(value, "}") {
		old, repeated := s[name]
		s[name] = value
		return !repeated || old == value && strings.HasSuffix(name, "]")
	}
	for i, cell := range strings.Split(value[1:len(value)-1], ",") {
		if !s.add(fmt.Sprintf("%s[%d]", name, i), strings.TrimSpace(cell)) {
			return false
		}
	}
	return true
}
