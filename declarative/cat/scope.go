package cat

import (
	"maps"
	"slices"
	"strings"

	"github.com/lockstep-mm/lockstep/declarative/cat/internal/syntax"
	"github.com/lockstep-mm/lockstep/internal/text/source"
)

// scope is a definition and those before it.
type scope struct {
	name  string
	value value
	outer *scope
	// home is the only architecture on which herd7 defines the name, if any.
	home dialect
}

func (s *scope) with(name string, v value) *scope { return &scope{name: name, value: v, outer: s} }

// names lists what a user's file can mention.
func (s *scope) names() []string {
	var names []string
	for ; s != nil; s = s.outer {
		if syntax.IsName(s.name) {
			names = append(names, s.name)
		}
	}
	return names
}

// bind returns s with the names of pattern bound to the parts of v.
func (c *compiler) bind(s *scope, at syntax.Pos, pattern syntax.Pattern, v value) *scope {
	for i, part := range c.match(at, pattern, v) {
		s = s.with(pattern[i], part)
	}
	return s
}

// match returns the part of v that each name of pattern stands for.
func (c *compiler) match(at syntax.Pos, pattern syntax.Pattern, v value) tuple {
	values := tuple{v}
	if len(pattern) != 1 {
		values = c.parts(at, v, len(pattern))
	}
	c.spend(at, len(pattern))
	return values
}

// namesPerStep is how many definitions a lookup may pass for one step of expansion.
const namesPerStep = 64

// lookup returns the value of name, and notes the architecture that it belongs to.
func (c *compiler) lookup(s *scope, at syntax.Pos, name string) value {
	passed := 0
	found := s
	for found != nil && found.name != name {
		found = found.outer
		passed++
	}
	c.spend(at, passed/namesPerStep)
	if found == nil {
		c.failUnknown(s, at, name)
	}
	if c.tries == 0 && !at.File.InLibrary {
		c.mention(found.home)
	}
	return found.value
}

// failUnknown fails at a name that is not in s, with the best advice that there is.
func (c *compiler) failUnknown(s *scope, at syntax.Pos, name string) {
	if c.tries > 0 {
		panic(caught{})
	}
	if why := unsupportedNames[name]; why != "" {
		c.fail(at, "%q is not supported (%s)", name, why)
	}
	if file := includeDefining(name); file != "" {
		c.fail(at, "unknown name %q; it needs include %q", name, file)
	}
	candidates := s.names()
	before := strings.TrimRight(at.File.Text[:at.Offset], " \t")
	if strings.HasSuffix(before, "\n") { // first on its line, it may be a misspelt keyword
		candidates = append(candidates, syntax.InstructionKeywords...)
	}
	c.fail(at, "unknown name %.60q%s", name, source.Hint(name, candidates))
}

// refuseMisspeltInstructions fails at a name that is laid out as an instruction,
// is nearly a keyword, and is defined nowhere. It parses as part of the line
// before. If that is never evaluated, as a "show" is not, an axiom would vanish.
func (c *compiler) refuseMisspeltInstructions(defined *scope) {
	files := []*syntax.File{c.root}
	for _, path := range slices.Sorted(maps.Keys(c.files)) {
		files = append(files, c.files[path])
	}
	known := map[string]bool{}
	for _, name := range defined.names() {
		known[name] = true
	}
	for _, f := range files {
		maps.Copy(known, f.Bound)
	}
	for _, f := range files {
		for _, name := range f.Leading {
			if known[name.Text] {
				continue
			}
			if hint := source.Hint(name.Text, syntax.InstructionKeywords); hint != "" {
				c.fail(name.Pos, "unknown instruction %q%s", name.Text, hint)
			}
		}
	}
}
