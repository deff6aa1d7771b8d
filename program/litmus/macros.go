package litmus

import (
	"github.com/lockstep-mm/lockstep/internal/text/source"
	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus/internal/c11"
	"github.com/lockstep-mm/lockstep/program/litmus/internal/syntax"
)

// Macros are the definitions of a herd7 .def file, such as the Linux kernel's READ_ONCE
// and smp_mb. A nil *Macros has none. They are safe for concurrent use.
type Macros struct{ c *c11.Macros }

// ReadMacros reads a .def file. An error reads "file:line:column: cause".
func ReadMacros(path string) (_ *Macros, err error) {
	src, err := source.ReadFile(path)
	if err != nil {
		return nil, err
	}
	text, err := source.Decode(path, src)
	if err != nil {
		return nil, err
	}
	defer syntax.Catch(&err)
	return &Macros{c11.ReadMacros(path, text)}, nil
}

func (m *Macros) definitions() *c11.Macros {
	if m == nil {
		return nil
	}
	return m.c
}

// Statements returns one example of each kind of statement that makes an event and that
// the macros can make. Each is on location 0, and puts any result in register 0.
func (m *Macros) Statements() []program.Stmt { return m.definitions().Statements() }

// Differing names the macros that only one of m and other has, or that they write
// differently. If one is nil, it names the other's macros that replace a function of C.
func (m *Macros) Differing(other *Macros) []string {
	return m.definitions().Differing(other.definitions())
}
