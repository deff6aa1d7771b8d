package remote

import (
	"bytes"
	"encoding/json"
)

// A text is the number of a piece of JSON, such as a state. The zero text is empty.
type text int32

// texts numbers pieces of JSON.
type texts struct {
	all   []string
	index map[string]text // also has each state as the machine spelt it
	bytes int             // about how much memory all this takes
}

func newTexts() texts { return texts{all: []string{""}, index: map[string]text{"": 0}} }

// entryBytes is about what an entry of a table takes, besides its text.
const entryBytes = 64

func (t *texts) intern(raw []byte) text {
	n, known := t.index[string(raw)]
	if !known {
		n = text(len(t.all))
		t.all = append(t.all, string(raw))
		t.index[t.all[n]] = n
		t.bytes += len(raw) + entryBytes
	}
	return n
}

// state numbers valid JSON. Spacing, escapes and the order of keys make no difference.
func (t *texts) state(raw []byte) text {
	n, known := t.index[string(raw)]
	if known {
		return n
	}
	plain := canonical(raw)
	n = t.intern(plain)
	if !bytes.Equal(plain, raw) {
		t.index[string(raw)] = n
		t.bytes += len(raw) + entryBytes
	}
	return n
}

// canonical spells valid JSON in one way. It keeps numbers as they are, so none is rounded.
func canonical(raw []byte) []byte {
	if bytes.IndexByte(raw, '"') < 0 { // it has no key, and no space that matters
		plain := make([]byte, 0, len(raw))
		for _, c := range raw {
			if c > ' ' {
				plain = append(plain, c)
			}
		}
		return plain
	}
	d := json.NewDecoder(bytes.NewReader(raw))
	d.UseNumber()
	var value any
	_ = d.Decode(&value) // raw is valid
	plain, _ := json.Marshal(value)
	return plain
}

// elements returns those of an array, and nil for any other valid JSON. It is several times
// as fast as decoding into a slice of [json.RawMessage], which would check the text again.
func elements(raw []byte) (items [][]byte) {
	if raw[0] != '[' {
		return nil
	}
	depth, start := 0, 1
	for i := 1; i < len(raw); i++ {
		switch c := raw[i]; {
		case c == '"':
			for i++; raw[i] != '"'; i++ {
				if raw[i] == '\\' {
					i++
				}
			}
		case depth == 0 && (c == ',' || c == ']'):
			if item := bytes.TrimSpace(raw[start:i]); len(item) > 0 {
				items = append(items, item)
			}
			start = i + 1
		case c == '[' || c == '{':
			depth++
		case c == ']' || c == '}':
			depth--
		}
	}
	return items
}
