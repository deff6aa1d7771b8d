package remote

// The text of questions and answers. docs/external.md specifies it.

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/lockstep-mm/lockstep/program"
)

// version is that of the protocol.
const version = 1

// A topic is what a question asks for.
type topic uint8

const (
	askInit topic = iota
	askRead
	askFailedCAS // a read, as far as the machine is concerned
	askUpdate
	askWrite
	askFence
	askSilent
	askFinal
	askRace
	askBacklog
)

// topics gives each topic its name, and says what its answer must be.
var topics = [...]struct{ name, want string }{
	askInit:      {"init", "a state, which is anything but null"},
	askRead:      {"read", wantPairs},
	askFailedCAS: {"read", wantPairs},
	askUpdate:    {"update", wantPairs},
	askWrite:     {"write", wantStates},
	askFence:     {"fence", wantStates},
	askSilent:    {"silent", wantStates},
	askFinal:     {"final", "a list of 64-bit integers, or null"},
	askRace:      {"race", `two events such as {"thread":0,"kind":"write","loc":0,"mode":"na","value":1}, or null`},
	askBacklog:   {"backlog", "a whole number"},
}

const (
	wantPairs  = "a list of pairs [value, state], where a value is a 64-bit integer"
	wantStates = "a list of states"
)

// noMode is the mode of an access that is put to a machine which ignores modes.
const noMode = program.Mode(255)

// A question uses the fields that its topic needs, and the others are 0. It has no
// pointer and no padding, which makes it a fast key.
type question struct {
	value  program.Value // that is written
	state  text
	more   text // further fields, each after a comma: those of init, or a tag and dependencies
	loc    int32
	thread int16
	topic  topic
	mode   program.Mode
}

// An answer uses the fields that the topic of its question needs.
type answer struct {
	states  []text
	values  []program.Value // that each of the states has read; or the final memory, nil if there is none
	race    *program.Race
	backlog int
}

// appendQuestion appends the JSON of q.
func (t *texts) appendQuestion(buf []byte, q question) []byte {
	number := func(key string, n int64) { buf = strconv.AppendInt(append(buf, key...), n, 10) }
	buf = append(append(append(buf, `{"ask":"`...), topics[q.topic].name...), '"')
	if q.topic != askInit {
		buf = append(append(buf, `,"state":`...), t.all[q.state]...)
	}
	if askRead <= q.topic && q.topic <= askSilent {
		number(`,"thread":`, int64(q.thread))
	}
	if askRead <= q.topic && q.topic <= askWrite {
		number(`,"loc":`, int64(q.loc))
	}
	if askRead <= q.topic && q.topic <= askFence && q.mode != noMode {
		buf = append(append(append(buf, `,"mode":"`...), q.mode.String()...), '"')
	}
	switch q.topic {
	case askWrite, askUpdate:
		number(`,"value":`, q.value)
	case askFailedCAS:
		buf = append(buf, `,"failed":true`...)
	}
	return append(append(buf, t.all[q.more]...), '}')
}

// parseAnswer reads valid JSON as the answer to a question of the given topic.
func (t *texts) parseAnswer(about topic, raw []byte) (a answer, ok bool) {
	isNull := string(raw) == "null"
	switch about {
	case askInit:
		return answer{states: []text{t.state(raw)}}, !isNull
	case askBacklog:
		n, err := strconv.Atoi(string(raw))
		return answer{backlog: n}, err == nil && n >= 0
	case askRace:
		if isNull {
			return a, true
		}
		a.race = parseRace(raw)
		return a, a.race != nil
	case askFinal:
		if isNull {
			return a, true
		}
		a.values = []program.Value{}
	}
	for _, item := range elements(raw) {
		value, state := item, item
		switch about {
		case askFinal:
			state = nil
		case askWrite, askFence, askSilent:
			value = nil
		default:
			pair := elements(item)
			if len(pair) != 2 {
				return a, false
			}
			value, state = pair[0], pair[1]
		}
		if value != nil {
			v, err := strconv.ParseInt(string(value), 10, 64)
			if err != nil {
				return a, false
			}
			a.values = append(a.values, v)
		}
		if string(state) == "null" {
			return a, false
		}
		if state != nil {
			a.states = append(a.states, t.state(state))
		}
	}
	return a, raw[0] == '['
}

var kinds = map[string]program.Kind{"read": program.Read, "write": program.Write, "update": program.Update}

// parseRace returns nil unless raw is two events.
func parseRace(raw []byte) *program.Race {
	var events []struct {
		Thread, Loc *int
		Kind        string
		Mode        mode
		Read, Value program.Value
	}
	if decodeStrictly(raw, &events) != nil || len(events) != 2 {
		return nil
	}
	var steps [2]program.Step
	for i, e := range events {
		kind, known := kinds[e.Kind]
		if !known || e.Thread == nil || e.Loc == nil {
			return nil
		}
		steps[i] = program.Step{Thread: *e.Thread, Label: program.Label{
			Kind: kind, Mode: program.Mode(e.Mode), Loc: program.Loc(*e.Loc), ValR: e.Read, ValW: e.Value,
		}}
	}
	return &program.Race{A: steps[0], B: steps[1]}
}

// hello is what a machine says of itself.
type hello struct {
	Protocol int
	Modes    *struct{ Read, Write, Update, Fence []mode } // nil if it ignores access modes

	Dependencies, Race, Backlog, Tags bool
}

func parseHello(line []byte) (h hello, _ error) {
	var first struct{ Protocol *int }
	if json.Unmarshal(line, &first) != nil || first.Protocol == nil {
		return h, fmt.Errorf(`its first line must be an object such as {"protocol":%d}, not %s`, version, quote(line))
	}
	if *first.Protocol != version {
		return h, fmt.Errorf("it speaks protocol %d, and Lockstep speaks %d", *first.Protocol, version)
	}
	if err := decodeStrictly(line, &h); err != nil {
		return h, fmt.Errorf("its first line is %s: %w", quote(line), err)
	}
	if h.Modes == nil {
		return h, nil
	}
	if len(h.modes(program.Read)) == 0 || len(h.modes(program.Write)) == 0 {
		return h, errors.New(`its "modes" must have some for "read" and for "write"`)
	}
	for kind := program.Read; kind <= program.Fence; kind++ {
		for _, m := range h.modes(kind) {
			if !m.Fits(kind) {
				return h, fmt.Errorf("its %q cannot have the mode %s", kindNames[kind], m)
			}
		}
	}
	return h, nil
}

var kindNames = [...]string{
	program.Read: "read", program.Write: "write", program.Update: "update", program.Fence: "fence",
}

// modes returns the modes that the machine has named for events of one kind, without repeats.
func (h hello) modes(k program.Kind) (modes []program.Mode) {
	named := [...][]mode{
		program.Read: h.Modes.Read, program.Write: h.Modes.Write,
		program.Update: h.Modes.Update, program.Fence: h.Modes.Fence,
	}
	for _, m := range named[k] {
		if !slices.Contains(modes, program.Mode(m)) {
			modes = append(modes, program.Mode(m))
		}
	}
	return modes
}

// mode is a mode that is read from its name.
type mode program.Mode

func (m *mode) UnmarshalText(name []byte) error {
	for known := program.Rlx; known <= program.DmbSt; known++ {
		if known.String() == string(name) {
			*m = mode(known)
			return nil
		}
	}
	return fmt.Errorf("unknown mode %q", name)
}

// decodeStrictly refuses an unknown field, which may be a misspelt one.
func decodeStrictly[T any](raw []byte, to *T) error {
	d := json.NewDecoder(bytes.NewReader(raw))
	d.DisallowUnknownFields()
	return d.Decode(to)
}

// quote is the start of what a machine printed, for a message.
func quote(raw []byte) string {
	const most = 200
	s := string(bytes.TrimSpace(raw))
	if len(s) > most {
		s = s[:most] + "..."
	}
	return fmt.Sprintf("%#q", s)
}
