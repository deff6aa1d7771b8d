package cat

import (
	"cmp"
	"fmt"
	"os"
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
	root      *syntax.File
	dialect   dialect   // in which .wm and C programs are seen
	mentioned []dialect // those whose own names the file uses

	axioms []algebra.Axiom
	orders []*algebra.Expr // the linearisations that "with" has chosen
	tookMO bool            // a "with" stands for the graph's own mo

	files     map[string]*syntax.File // the includes that have been parsed, by path
	including []os.FileInfo           // the files that are being run
	callLabel string                  // of the outermost running call that has one
	site      syntax.Pos              // the innermost place outside the library
	tries     int                     // how many "try" enclose what is being evaluated
	failure   *source.Error
	used      usage
}

func compile(root *syntax.File, d dialect) (c *compiler, err error) {
	defer syntax.Recover(&err)
	c = &compiler{builder: newBuilder(), root: root, dialect: d, files: map[string]*syntax.File{}}
	if info, err := os.Stat(root.Path); err == nil {
		c.including = append(c.including, info)
	}
	predefined := c.predefined()
	defined := c.run(predefined, root.Body)
	c.refuseMisspeltInstructions(defined)
	c.requireOrders()
	c.forbidOwnWrite(predefined)
	return c, nil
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
		return c.run(s, in.Body)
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

func (c *compiler) call(s *scope, in *syntax.Instruction) {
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

// test adds the axiom that in states. Only "empty" may be asked of a set.
func (c *compiler) test(s *scope, in *syntax.Instruction) {
	a := algebra.Axiom{
		Name:    cmp.Or(in.Label, c.callLabel),
		Test:    tests[in.Keyword],
		Negated: in.Negated,
		Role:    roles[in.Role],
	}
	v := c.eval(s, in.Expr)
	ofSet := a.Test == algebra.Empty && isSet(v)
	a.Expr = c.as(ofSet, in.Expr.Pos, v)
	c.add(a)
}

// add adds a to the model. An axiom with no name is named after its place:
// "line-7", or "other-line-7" in an included other.cat.
func (c *compiler) add(a algebra.Axiom) {
	if a.Name == "" {
		line, _ := source.Position(c.site.File.Text, c.site.Offset)
		a.Name = fmt.Sprintf("line-%d", line)
		if c.site.File != c.root {
			a.Name = stem(c.site.File.Path) + "-" + a.Name
		}
	}
	c.axioms = append(c.axioms, a)
	c.limit(c.site, len(c.axioms), maxAxioms, "axioms")
}

// stem is a file's name without its folder and its extension.
func stem(path string) string { return strings.TrimSuffix(filepath.Base(path), filepath.Ext(path)) }

// forbidOwnWrite rules out an update that reads its own write, since herd7 has
// no such candidate. It adds no axiom if the model plainly has one that does so,
// such as "acyclic po | rf", and has no amo pairs, which that would not catch.
func (c *compiler) forbidOwnWrite(predefined *scope) {
	at := syntax.Pos{File: c.root}
	rf := c.primitive(algebra.RF)
	amo := c.relation(at, c.lookup(predefined, at, "amo"))
	forbidsLoopOfRF := func(a algebra.Axiom) bool {
		return a.Role == algebra.Require && !a.Negated && hasOperand(a.Expr, algebra.Union, rf)
	}
	if c.isEmpty(amo) && slices.ContainsFunc(c.axioms, forbidsLoopOfRF) {
		return
	}
	ownWrite := c.union(rf, c.seq(rf, amo))
	c.axioms = append(c.axioms, algebra.Axiom{Name: "no-own-write", Test: algebra.Irreflexive, Expr: ownWrite})
}
