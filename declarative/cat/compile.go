package cat

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/lockstep-mm/lockstep/declarative/cat/internal/syntax"
	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
	"github.com/lockstep-mm/lockstep/internal/text/source"
)

// compiler runs the instructions of a file, and gathers its axioms.
type compiler struct {
	*builder
	*job
	view view

	predefined *scope
	declared   []string // the tags that the bell gives to events

	axioms   []algebra.Axiom
	implicit []algebra.Axiom // those that no file states, which go last
	orders   []choice
	coherent *algebra.Expr // the writes for which a "with" stands for the graph's own mo, or nil

	mentioned []archs  // of each name or include of the file that only some architectures have
	runsOn    archs    // those that have every name that the file needs
	tookLocks bool     // lock.cat was included
	skipped   []string // the skipChecks that have been met
	notes     notes

	including []*file    // the files that are being run
	version   []string   // of the running file of the library
	callLabel string     // of the outermost running call that has one
	site      syntax.Pos // the innermost place outside the library
	trial     *trial     // of the innermost "try" around what is being evaluated, or nil
	failure   *source.Error
	used      usage
}

func (j *job) compile(v view) (c *compiler, err error) {
	defer syntax.Recover(&err)
	c = &compiler{builder: newBuilder(!v.branches), job: j, view: v, runsOn: everywhere}
	c.site = syntax.Pos{File: j.root.File}
	s := c.predefine()
	if j.bell != nil {
		s = c.runFile(c.annotate(s), j.bell)
	}
	c.refuseMisspeltInstructions(c.runFile(s, j.root))
	c.requireOrders()
	c.axioms = append(c.axioms, c.implicit...)
	c.forbidOwnWrite()
	return c, nil
}

func (c *compiler) model() *algebra.Model {
	return algebra.NewModel(c.root.Path, c.view.dialect.split, c.axioms)
}

// run executes body in s, and returns s with the definitions of body.
func (c *compiler) run(s *scope, body []*syntax.Instruction) *scope {
	for _, in := range body {
		s = c.execute(s, in)
	}
	return s
}

func (c *compiler) execute(s *scope, in *syntax.Instruction) *scope {
	defer c.enter(in.Pos)()
	switch in.Keyword {
	case "let":
		return c.let(s, in.Let)
	case "include":
		return c.include(s, in)
	case "if":
		return c.run(s, c.branch(in))
	case "enum":
		return c.enum(s, in)
	case "instructions":
		c.checkDeclaration(in)
	case "procedure":
		return s.with(in.Name, procedure{in, s})
	case "with":
		return s.with(in.Name, term{c.choose(s, in)})
	case "call":
		c.call(s, in)
	case "acyclic", "irreflexive", "empty":
		c.test(s, in)
	}
	return s // "show" does nothing
}

// branch returns the instructions that an "if" runs.
func (c *compiler) branch(in *syntax.Instruction) []*syntax.Instruction {
	if c.holds(in.Expr) {
		return in.Body
	}
	return in.Else
}

// skips reports whether the check of that name is to be left out.
func (c *compiler) skips(name string) bool {
	skip := slices.Contains(c.skipChecks, name)
	if skip {
		c.skipped = append(c.skipped, name)
	}
	return skip
}

func (c *compiler) call(s *scope, in *syntax.Instruction) {
	if in.Name == "$assumes" {
		c.checkAssumptions(s, in)
		return
	}
	if byLabel, byName := c.skips(in.Label), c.skips(in.Name); byLabel || byName {
		return
	}
	v := c.lookup(s, in.Pos, in.Name)
	p, ok := v.(procedure)
	if !ok {
		c.fail(in.Pos, "expected a procedure, but %s is %s", in.Name, v.kind())
	}
	outer := c.callLabel
	c.callLabel = cmp.Or(outer, in.Label)
	argument := c.eval(s, in.Expr)
	c.run(c.bind(p.scope, in.Expr.Pos, p.Pattern, argument), p.Body)
	c.callLabel = outer
}

var tests = map[string]algebra.Test{
	"acyclic":     algebra.Acyclic,
	"irreflexive": algebra.Irreflexive,
	"empty":       algebra.Empty,
}

var roles = map[string]algebra.Role{
	"":                 algebra.Require,
	"undefined_unless": algebra.UndefinedUnless,
	"flag":             algebra.Flag,
}

// test adds the axiom that in states. Only "empty" may be asked of a set. In the library, a
// label that begins with "$" marks what herd7 ensures by making no other candidates.
func (c *compiler) test(s *scope, in *syntax.Instruction) {
	if c.skips(in.Label) {
		return
	}
	a := algebra.Axiom{
		Name:    cmp.Or(in.Label, c.callLabel),
		Test:    tests[in.Keyword],
		Negated: in.Negated,
		Role:    roles[in.Role],
	}
	v := c.eval(s, in.Expr)
	ofSet := a.Test == algebra.Empty && isSet(v)
	a.Expr = c.as(ofSet, in.Expr.Pos, v)
	switch name, implicit := strings.CutPrefix(a.Name, "$"); {
	case in.Role == "assert":
		if a.Negated || !c.isEmpty(a.Expr) {
			c.fail(in.Pos, `"assert" is supported only of what is empty in every program`)
		}
	case a.Role == algebra.Flag && a.Negated && c.isEmpty(a.Expr): // it is never raised
	case a.Role == algebra.Flag && slices.Contains(c.axioms, a): // its file is included again
	case implicit:
		c.skips(name)
		a.Name = name
		c.refuseLacking(a)
		c.implicit = append(c.implicit, a)
	default:
		c.add(a)
	}
}

// add adds a to the model. An axiom with no name is named after its place:
// "line-7", or "other-line-7" in an included other.cat.
func (c *compiler) add(a algebra.Axiom) {
	if a.Name == "" {
		line, _ := source.Position(c.site.File.Text, c.site.Offset)
		a.Name = fmt.Sprintf("line-%d", line)
		if c.site.File != c.root.File {
			a.Name = stem(c.site.File.Path) + "-" + a.Name
		}
	}
	c.refuseLacking(a)
	c.axioms = append(c.axioms, a)
	c.limit(c.site, len(c.axioms), maxAxioms, "axioms")
}

// reachesAxiom reports whether e is a part of some axiom.
func (c *compiler) reachesAxiom(e *algebra.Expr) bool {
	return !c.isEmpty(e) && c.allAxioms().Contains(func(part *algebra.Expr) bool { return part == bare(e) })
}

// allAxioms has the expression of each axiom as a part, and means nothing itself.
func (c *compiler) allAxioms() *algebra.Expr {
	all := c.noPairs
	for _, a := range c.axioms {
		all = algebra.Apply(algebra.Union, all, a.Expr)
	}
	return all
}

// stem is a file's name without its folder and its extension.
func stem(path string) string { return strings.TrimSuffix(filepath.Base(path), filepath.Ext(path)) }
