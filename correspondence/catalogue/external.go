package catalogue

// Models that are other programs. docs/external.md is their manual.

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"

	. "github.com/lockstep-mm/lockstep/correspondence"
	"github.com/lockstep-mm/lockstep/correspondence/catalogue/internal/child"
	"github.com/lockstep-mm/lockstep/correspondence/catalogue/internal/logtool"
	"github.com/lockstep-mm/lockstep/correspondence/catalogue/internal/remote"
	"github.com/lockstep-mm/lockstep/declarative/models"
	"github.com/lockstep-mm/lockstep/generators"
	"github.com/lockstep-mm/lockstep/program"
)

const execPrefix, logPrefix = "exec:", "log:"

func isCommand(spec string) bool {
	return strings.HasPrefix(spec, execPrefix) || strings.HasPrefix(spec, logPrefix)
}

// Start returns c with the model "exec:COMMAND" or "log:COMMAND" added, under that name; and
// for any other spec, c itself. It runs the command, so spec must not come from a test file.
// The processes end by themselves once they are not used, and at the latest with this one.
func (c *Catalogue) Start(spec string) (*Catalogue, error) {
	if !isCommand(spec) || slices.ContainsFunc(c.Models(), func(m *MemoryModel) bool { return m.Name == spec }) {
		return c, nil
	}
	m, err := commandModel(spec, logtool.Notation{})
	if err != nil {
		return nil, err
	}
	var with Catalogue
	if c != nil {
		with = *c
	}
	with.models = append(slices.Clip(with.models), m)
	return &with, nil
}

// Against returns m as it is to be compared with other. That is m itself, unless m is
// a tool of "log:", which then gets its tests in the [MemoryModel.Dialect] of other, or with its Macros.
func (m *MemoryModel) Against(other *MemoryModel) (*MemoryModel, error) {
	notation := logtool.Notation{Arch: other.Dialect(), Macros: other.Macros}
	if !m.isTool() || notation == (logtool.Notation{}) {
		return m, nil
	}
	return commandModel(m.Name, notation)
}

// Dialect is the assembly language that m is a model of, or "" for C. It is X86
// for tso and tso-locked, and otherwise that of the barriers that m has.
func (m *MemoryModel) Dialect() program.Arch {
	hasEither := func(a, b program.Mode) bool {
		return slices.Contains(m.Fragment.Fences, a) || slices.Contains(m.Fragment.Fences, b)
	}
	power, arm := hasEither(program.LwSync, program.Eieio), hasEither(program.DmbLd, program.DmbSt)
	switch {
	case m.isTool():
		return m.toolDialect
	case m.Macros != nil:
		return ""
	case m.Axioms == models.TSO || m.Axioms == models.TSOLocked:
		return program.X86
	case power && !arm:
		return program.PPC
	case arm && !power:
		return program.AArch64
	case !arm:
		return m.arch()
	}
	return ""
}

func commandModel(spec string, notation logtool.Notation) (*MemoryModel, error) {
	_, text, _ := strings.Cut(spec, ":")
	command, err := child.Split(text)
	switch {
	case err != nil:
		return nil, fmt.Errorf("%s: %w", spec, err)
	case strings.HasPrefix(spec, logPrefix):
		return logModel(spec, command, notation)
	}
	return execModel(spec, command)
}

func execModel(name string, command []string) (*MemoryModel, error) {
	machine, err := remote.Open(name, command)
	if err != nil {
		return nil, err
	}
	return &MemoryModel{
		Name: name, Summary: "a machine that speaks JSON lines",
		Fragment: machine.Fragment(), Modeless: machine.Modeless(),
		Machine: &Semantics{Name: name, Run: machine.Run}, Trace: machine.Trace, admits: machine.Admits,
		dependent: machine.Dependent(), tagged: machine.Tagged(),
	}, nil
}

func logModel(name string, command []string, notation logtool.Notation) (*MemoryModel, error) {
	tool, err := logtool.New(name, command, notation)
	if err != nil {
		return nil, err
	}
	f := generators.C11
	f.Admits = func(p *program.Program) bool { return tool.Admits(p) == nil }
	switch notation.Arch {
	case program.X86:
		f.Shape = withoutFetchResults
	case program.PPC:
		f.Shape = withRelaxedLocks
	}
	return &MemoryModel{
		Name: name, Summary: "a tool that prints herd7's log",
		Fragment: f, Machine: &Semantics{Name: name, Run: tool.Run}, admits: tool.Admits,
		toolDialect: notation.Arch, Macros: notation.Macros,
	}, nil
}

// withoutFetchResults throws away what each fetch-and-op reads, so that X86 can express it.
func withoutFetchResults(p *program.Program, _ *rand.Rand) *program.Program {
	for _, s := range p.Stmts() {
		if s.Command == program.Fetch {
			s.Reg = program.NoReg
		}
	}
	return p
}

// withRelaxedLocks takes the modes off locks, so that PPC can express them.
func withRelaxedLocks(p *program.Program, _ *rand.Rand) *program.Program {
	for _, s := range p.Stmts() {
		if s.Command == program.Lock || s.Command == program.Unlock {
			s.Mode = program.Rlx
		}
	}
	return p
}

func (m *MemoryModel) isTool() bool { return strings.HasPrefix(m.Name, logPrefix) }
