package catalogue

// Models that are other programs. docs/external.md is their manual.

import (
	"fmt"
	"slices"
	"strings"

	. "github.com/lockstep-mm/lockstep/correspondence"
	"github.com/lockstep-mm/lockstep/correspondence/catalogue/internal/child"
	"github.com/lockstep-mm/lockstep/correspondence/catalogue/internal/logtool"
	"github.com/lockstep-mm/lockstep/correspondence/catalogue/internal/remote"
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
	_, text, _ := strings.Cut(spec, ":")
	command, err := child.Split(text)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", spec, err)
	}
	start := execModel
	if strings.HasPrefix(spec, logPrefix) {
		start = logModel
	}
	m, err := start(spec, command)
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

func execModel(name string, command []string) (*MemoryModel, error) {
	machine, err := remote.Open(name, command)
	if err != nil {
		return nil, err
	}
	return &MemoryModel{
		Name: name, Summary: "a machine that speaks JSON lines",
		Fragment: machine.Fragment(), Modeless: machine.Modeless(),
		Machine: &Semantics{Name: name, Run: machine.Run}, Trace: machine.Trace, admits: machine.Admits,
	}, nil
}

func logModel(name string, command []string) (*MemoryModel, error) {
	tool, err := logtool.New(name, command)
	if err != nil {
		return nil, err
	}
	f := generators.C11
	f.Admits = func(p *program.Program) bool { return tool.Admits(p) == nil }
	return &MemoryModel{
		Name: name, Summary: "a tool that prints herd7's log",
		Fragment: f, Machine: &Semantics{Name: name, Run: tool.Run}, admits: tool.Admits,
	}, nil
}

func (m *MemoryModel) isTool() bool { return strings.HasPrefix(m.Name, logPrefix) }
