package catalogue

import (
	"fmt"
	"path/filepath"
	"strings"

	"github.com/lockstep-mm/lockstep/declarative/cat"
	"github.com/lockstep-mm/lockstep/internal/text/source"
	"github.com/lockstep-mm/lockstep/program/litmus"
)

// Lookup is [Catalogue.Lookup] among the built-in models, after [Catalogue.Start].
// So it also takes "exec:COMMAND" and "log:COMMAND", and spec must not come from a test file.
func Lookup(spec string) (*MemoryModel, Via, error) {
	c, err := builtIn.Start(spec)
	if err != nil {
		return nil, "", err
	}
	return c.Lookup(spec)
}

// Lookup finds a model by its name or by the path of a .cat or .cfg file, each of
// which may end in "@" and a way. It returns that way, or "". It never starts
// a command, and finds only those that [Catalogue.Start] has added.
func (c *Catalogue) Lookup(spec string) (*MemoryModel, Via, error) {
	if isCommand(spec) {
		return c.started(spec)
	}
	name, via := spec, Via("")
	if at := strings.LastIndexByte(spec, '@'); at >= 0 && !isFile(spec) {
		name, via = spec[:at], Via(spec[at+1:])
	}
	if isFile(name) {
		m, err := fromFile(name)
		return m, via, err
	}
	var names []string
	for _, m := range c.Models() {
		if m.Name == name {
			return m, via, nil
		}
		names = append(names, m.Name)
	}
	return nil, "", fmt.Errorf("unknown model %q%s", name, source.Hint(name, names))
}

// isFile reports whether name is the path of a model's file.
func isFile(name string) bool { return hasExtension(name, ".cat") || hasExtension(name, ".cfg") }

func hasExtension(name, extension string) bool {
	return strings.EqualFold(filepath.Ext(name), extension)
}

// fromFile loads the model of a .cat or .cfg file.
func fromFile(path string) (*MemoryModel, error) {
	var config cat.Config
	if hasExtension(path, ".cat") {
		config.Model = path
	} else if err := config.Read(path); err != nil {
		return nil, err
	}
	return FromConfig(path, config)
}

// FromConfig is [FromAxioms] for the model that a configuration describes, with its macros and its loop bound.
func FromConfig(name string, config cat.Config) (*MemoryModel, error) {
	axioms, err := config.Load()
	if err != nil {
		return nil, err
	}
	m := FromAxioms(axioms)
	m.Name, m.Unroll = name, config.Unroll
	if config.Macros == "" {
		return m, nil
	}
	path, err := config.Find(config.Macros)
	if err != nil {
		return nil, err
	}
	if m.Macros, err = litmus.ReadMacros(path); err != nil {
		return nil, err
	}
	return m, nil
}

// started finds the model of a command. All of spec is the command, even if it has an "@".
func (c *Catalogue) started(spec string) (*MemoryModel, Via, error) {
	for _, m := range c.Models() {
		switch {
		case m.Name == spec && m.isTool():
			return m, "", nil
		case m.Name == spec:
			return m, ViaOperational, nil
		}
	}
	return nil, "", fmt.Errorf("%q is a command, which an expect line may not name: a test file never starts one", spec)
}
