package catalogue

import (
	"fmt"
	"strings"

	"github.com/lockstep-mm/lockstep/declarative/cat"
	"github.com/lockstep-mm/lockstep/internal/text/source"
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

// Lookup finds a model by its name or by the path of a .cat file, either of
// which may end in "@" and a way. It returns that way, or "". It never starts
// a command, and finds only those that [Catalogue.Start] has added.
func (c *Catalogue) Lookup(spec string) (*MemoryModel, Via, error) {
	if isCommand(spec) {
		return c.started(spec)
	}
	name, via := spec, Via("")
	if at := strings.LastIndexByte(spec, '@'); at >= 0 && !isCat(spec) {
		name, via = spec[:at], Via(spec[at+1:])
	}
	if isCat(name) {
		axioms, err := cat.Load(name)
		if err != nil {
			return nil, "", err
		}
		m := FromAxioms(axioms)
		m.Name = name
		return m, via, nil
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

func isCat(name string) bool { return strings.HasSuffix(strings.ToLower(name), ".cat") }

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
