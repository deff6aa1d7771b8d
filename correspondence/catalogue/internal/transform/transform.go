// Package transform holds what compilers do to programs: mappings to hardware,
// and source-to-source transformations. It says where each applies, and knows
// no model; the catalogue says under which models each is sound.
package transform

import (
	"math/rand/v2"
	"slices"

	"github.com/lockstep-mm/lockstep/program"
)

// Transformation is a relation from source programs to target programs.
type Transformation struct {
	// Apply returns every program that one step makes of p. p is not changed.
	Apply func(p *program.Program) []*program.Program
	// Shape edits p so that Apply has a place to work, or returns nil. It is
	// a generator's hook, and is nil if nearly every program has such a place.
	Shape func(p *program.Program, r *rand.Rand) *program.Program
}

// Within is t, less the targets that fail ok.
func (t Transformation) Within(ok func(*program.Program) bool) Transformation {
	return Transformation{Shape: t.Shape, Apply: func(p *program.Program) []*program.Program {
		return slices.DeleteFunc(t.Apply(p), func(q *program.Program) bool { return !ok(q) })
	}}
}

// block is a sequence of statements.
type block = []program.Stmt

// A rule returns what may replace code, which runs from some statement to the
// end of its block. It may add temporaries to t, and must not change code.
type rule func(t *program.Thread, code block) []block

// anywhere applies one of the rules at one statement, however deeply nested.
func anywhere(rules ...rule) func(*program.Program) []*program.Program {
	return func(p *program.Program) []*program.Program {
		var targets []*program.Program
		for i, t := range p.Threads {
			for _, r := range rules {
				scratch := program.Thread{Registers: slices.Clone(t.Registers)}
				for _, body := range r.inside(&scratch, t.Body) {
					q := *p
					q.Threads = slices.Clone(p.Threads)
					q.Threads[i] = program.Thread{Registers: scratch.Registers, Body: body}
					targets = append(targets, q.Clone())
				}
			}
		}
		return targets
	}
}

// inside returns each block that one use of r makes of body, at any depth.
func (r rule) inside(t *program.Thread, body block) []block {
	var bodies []block
	for i, s := range body {
		for _, rest := range r(t, body[i:]) {
			bodies = append(bodies, slices.Concat(body[:i], rest))
		}
		for _, then := range r.inside(t, s.Then) {
			changed := slices.Clone(body)
			changed[i].Then = then
			bodies = append(bodies, changed)
		}
		for _, otherwise := range r.inside(t, s.Else) {
			changed := slices.Clone(body)
			changed[i].Else = otherwise
			bodies = append(bodies, changed)
		}
	}
	return bodies
}

// replace is a rule's one answer: code with its first n statements replaced.
func replace(code block, n int, with ...program.Stmt) []block {
	return []block{slices.Concat(with, code[n:])}
}
