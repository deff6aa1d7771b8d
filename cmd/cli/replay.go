package cli

// A report's replay line begins with "lockstep". These make it name the command that is running.

import (
	"bytes"
	"encoding/json"
	"fmt"
)

func (p *reporter) printf(format string, args ...any) { fmt.Fprintf(p, format, args...) }

// Write takes whole lines, of text or of JSON.
func (p *reporter) Write(lines []byte) (int, error) {
	quoted, _ := json.Marshal(p.command.typed) // a string always has an encoding
	renamed := bytes.Replace(lines, []byte("\n  replay: lockstep"), []byte("\n  replay: "+p.command.typed), 1)
	field := append([]byte(`"replay":`), quoted[:len(quoted)-1]...)
	renamed = bytes.Replace(renamed, []byte(`"replay":"lockstep`), field, 1)
	_, err := p.app.Write(renamed)
	return len(lines), err
}
