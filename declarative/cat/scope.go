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
	home  home // of a predefined name that herd7 has on some architectures only
}

func (s *scope) with(name string, v value) *scope { return &scope{name: name, value: v, outer: s} }

// find returns the latest definition of name, or nil, and how many others come after it.
func (s *scope) find(name string) (found *scope, passed int) {
	for found = s; found != nil && found.name != name; found = found.outer {
		passed++
	}
	return found, passed
}

// names lists what a user's file can mention.
func (s *scope) names() []string {
	var names []string
	for ; s != nil; s = s.outer {
		if _, lacking := s.value.(lack); !lacking && syntax.IsName(s.name) {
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
	found, passed := s.find(name)
	c.spend(at, passed/namesPerStep)
	if found == nil {
		if e := c.ownName(name, at.File.InLibrary); e != nil {
			return term{e}
		}
		c.failUnknown(s, at, name)
	}
	if l, ok := found.value.(lack); ok {
		return c.standFor(l, at)
	}
	if c.trial != nil && !at.File.InLibrary {
		c.noteUnincluded(found)
	}
	if found.home.archs != 0 {
		c.use(found, at)
	}
	return found.value
}

// failUnknown fails at a name that is not in s, with the best advice that there is.
func (c *compiler) failUnknown(s *scope, at syntax.Pos, name string) {
	if why := unsupportedFunctions[name]; why != "" {
		c.fail(at, "%q is not supported (%s)", name, why)
	}
	if c.trial != nil { // as failCatchably would, but before the work of a hint
		panic(caught{})
	}
	if slices.Contains(pageTableNames, name) {
		c.fail(at, "%q is not supported (there is no virtual memory)", name)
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
	var files []*syntax.File
	for _, path := range slices.Sorted(maps.Keys(c.files)) {
		files = append(files, c.files[path].File)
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
