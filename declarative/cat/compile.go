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
	*folder
	root      *syntax.File
	dialect   dialect   // in which .wm and C programs are seen
	mentioned []dialect // those whose own names the file uses
	axioms    []algebra.Axiom
	orders    []*algebra.Expr
	tookMO    bool   // a with has taken the graph's own mo
	label     string // of the call that is running

	files     map[string]*syntax.File
	including []os.FileInfo
	site      syntax.Pos // the innermost place outside the library
	failure   *source.Error

	steps, depth, trying, recursions, includes, bytes int
}

func compile(root *syntax.File, d dialect) (c *compiler, err error) {
	defer syntax.Recover(&err)
	c = &compiler{folder: newFolder(), root: root, dialect: d, files: map[string]*syntax.File{}}
	if info, err := os.Stat(root.Path); err == nil {
		c.including = append(c.including, info)
	}
	predefined := c.predefined()
	c.run(predefined, root.Body)
	c.requireOrders()
	c.forbidOwnWrite(predefined)
	return c, nil
}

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
	case "show":
	default:
		c.test(s, in)
	}
	return s
}

func (c *compiler) call(s *scope, in *syntax.Instruction) {
	v := c.lookup(s, in.Pos, in.Name)
	p, ok := v.(procedure)
	if !ok {
		c.fail(in.Pos, "expected a procedure, but %s is %s", in.Name, v.kind())
	}
	outer := c.label
	c.label = cmp.Or(outer, in.Label)
	c.run(c.bind(p.scope, in.Expr.Pos, p.Pattern, c.eval(s, in.Expr), false), p.Body)
	c.label = outer
}

var (
	tests = map[string]algebra.Test{"acyclic": algebra.Acyclic, "irreflexive": algebra.Irreflexive, "empty": algebra.Empty}
	roles = map[string]algebra.Role{"": algebra.Require, "undefined_unless": algebra.UndefinedUnless, "flag": algebra.Flag}
)

func (c *compiler) test(s *scope, in *syntax.Instruction) {
	a := algebra.Axiom{Name: cmp.Or(in.Label, c.label), Test: tests[in.Keyword], Negated: in.Negated, Role: roles[in.Role]}
	v := c.eval(s, in.Expr)
	a.Expr = c.as(a.Test == algebra.Empty && isSet(v), in.Expr.Pos, v)
	c.add(a)
}

// add names an axiom after its line, if it has no name.
func (c *compiler) add(a algebra.Axiom) {
	if a.Name == "" {
		line, _ := source.Position(c.site.File.Text, c.site.Offset)
		if a.Name = fmt.Sprintf("line-%d", line); c.site.File != c.root {
			a.Name = stem(c.site.File.Path) + "-" + a.Name
		}
	}
	c.axioms = append(c.axioms, a)
	c.limit(c.site, len(c.axioms), maxAxioms, "axioms")
}

func stem(path string) string { return strings.TrimSuffix(filepath.Base(path), filepath.Ext(path)) }

// forbidOwnWrite rules out an update that reads its own write, since herd7 has
// no such candidate. Most models evidently do so themselves.
func (c *compiler) forbidOwnWrite(predefined *scope) {
	at, rf := syntax.Pos{File: c.root}, c.primitive(algebra.RF)
	amo := c.relation(at, c.lookup(predefined, at, "amo"))
	if !c.isEmpty(amo) || !slices.ContainsFunc(c.axioms, func(a algebra.Axiom) bool {
		return a.Role == algebra.Require && !a.Negated && hasOperand(a.Expr, algebra.Union, rf)
	}) {
		c.axioms = append(c.axioms, algebra.Axiom{Name: "no-own-write", Test: algebra.Irreflexive, Expr: c.union(rf, c.seq(rf, amo))})
	}
}
