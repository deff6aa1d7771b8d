package suites_test

// The constructs of the language, worked out from the definition of a statement.
// Nothing here knows how programs are generated.

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"path/filepath"
	"reflect"
	"slices"
	"sync"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/lockstep-mm/lockstep/program"
)

// declared returns the constants of an enumeration in package program. It reads
// the source, so that a new one cannot be overlooked.
func declared[T ~uint8]() (all []T) {
	paths, err := filepath.Glob("../program/*.go")
	Expect(err).NotTo(HaveOccurred())
	for _, path := range paths {
		file, err := parser.ParseFile(token.NewFileSet(), path, nil, parser.SkipObjectResolution)
		Expect(err).NotTo(HaveOccurred())
		for _, decl := range file.Decls {
			block, ok := decl.(*ast.GenDecl)
			if !ok || block.Tok != token.CONST {
				continue
			}
			typeName := "" // a constant without a value has the type of the one before
			for _, spec := range block.Specs {
				constant := spec.(*ast.ValueSpec)
				if constant.Values != nil {
					typeName = fmt.Sprint(constant.Type)
				}
				if typeName == reflect.TypeFor[T]().Name() {
					all = append(all, T(len(all)))
				}
			}
		}
	}
	return all
}

// A syntax is how a command is written, and the fields of [program.Stmt] that it uses.
type syntax struct {
	name   string
	fields []string
}

func access(fields ...string) []string { return append(fields, "Mode", "Loc", "Index", "Len") }

var commands = map[program.Command]syntax{
	program.Skip:     {"skip", nil},
	program.Assign:   {"assignment", []string{"Reg", "Expr"}},
	program.Load:     {"load", access("Reg", "Exclusive")},
	program.Store:    {"store", access("Expr")},
	program.Fetch:    {"fetch", access("Reg", "Expr", "Op", "Formula")},
	program.Exchange: {"XCHG", access("Reg", "Expr", "Tag")},
	program.CAS:      {"CAS", access("Reg", "Expr", "Expected", "Old", "FailMode", "Weak", "Unless")},
	program.Barrier:  {"fence", []string{"Mode"}},
	program.Lock:     {"lock", access()},
	program.Unlock:   {"unlock", access()},
	program.If:       {"if", []string{"Expr", "Then", "Else"}},
	program.While:    {"while", []string{"Expr", "Then"}},
	program.SRCU:     {"srcu", []string{"Loc", "Expr"}},
}

// A construct is a form of statement, which is a command with all its modes, or else
// a command in some circumstance.
type construct struct {
	command                          program.Command
	mode, failMode                   program.Mode
	op                               program.Op
	tag                              program.Tag
	weak, exclusive, unless, formula bool
	circumstance                     string
}

func (c construct) String() string {
	name := either(c.exclusive, "exclusive ", "") + commands[c.command].name + c.tag.Suffix()
	switch {
	case c.circumstance == usingOperator:
		return fmt.Sprintf("operator %d", c.op)
	case c.circumstance == startingHeld:
		return fmt.Sprintf("%s.%v %s", name, c.mode, c.circumstance)
	case c.circumstance != "":
		return name + " " + c.circumstance
	case c.command == program.CAS:
		return fmt.Sprintf("%s.%v.%v", either(c.weak, "W", "")+name, c.mode, c.failMode)
	case c.command == program.Fetch:
		return fmt.Sprintf("fetch.%v with operator %d", c.mode, c.op)
	}
	return fmt.Sprintf("%s.%v", name, c.mode)
}

const usingOperator, startingHeld = "using an operator", "starting held"

func either(condition bool, yes, no string) string {
	if condition {
		return yes
	}
	return no
}

func formOf(s *program.Stmt) construct {
	return construct{
		command: s.Command, mode: s.Mode, failMode: s.FailMode, op: s.Op, tag: s.Tag,
		weak: s.Weak, exclusive: s.Exclusive, unless: s.Unless, formula: s.Formula != nil,
	}
}

// constructs calls found on each construct of p, perhaps more than once.
func constructs(p *program.Program, found func(construct)) {
	var visit func(body []program.Stmt, where string)
	visit = func(body []program.Stmt, where string) {
		for i := range body {
			s := &body[i]
			found(formOf(s))
			in := func(circumstance string) { found(construct{command: s.Command, circumstance: circumstance}) }
			in(where)
			operands(s, in)
			operators(s.Expr, found)
			if s.Accesses() {
				location(p, s, found)
			}
			if s.Command == program.While {
				in(sortOfLoop(s))
			}
			visit(s.Then, either(s.Command == program.While, "in a loop", "in a first arm"))
			visit(s.Else, "in an else arm")
		}
	}
	for _, t := range p.Threads {
		visit(t.Body, "at the top")
	}
}

// operands describes the fields that are not part of a form. One that a command
// does not use is zero, and so is always described in the same way.
func operands(s *program.Stmt, in func(string)) {
	in(either(s.Reg == program.NoReg && s.Command != program.Lock, "without a result", "with any result kept"))
	in(either(s.Old == program.NoReg, "without the old value", "with any old value kept"))
	in(either(usesRegister(s.Expr), "with a register in its operand", "with no register in its operand"))
	in(either(usesRegister(s.Expected), "expecting a register", "expecting no register"))
	in(either(len(s.Then) == 0, "with no body", "with a body"))
	in(either(len(s.Else) == 0, "with no else arm", "with an else arm"))
	if s.Index != nil {
		in(either(usesRegister(s.Index), "indexed by a register", "indexed by a constant"))
		in(either(s.Len > 1, "indexing several cells", "indexing one cell"))
	}
}

func usesRegister(e *program.Expr) bool {
	return e != nil && (e.Op == program.OpReg || usesRegister(e.L) || usesRegister(e.R))
}

func operators(e *program.Expr, found func(construct)) {
	if e != nil {
		found(construct{op: e.Op, circumstance: usingOperator})
		operators(e.L, found)
		operators(e.R, found)
	}
}

// location describes how the rest of p treats the location of s.
func location(p *program.Program, s *program.Stmt, found func(construct)) {
	var locks, unlocks, others, updates int
	for _, other := range p.Stmts() {
		if !other.Accesses() || other.Loc != s.Loc {
			continue
		}
		switch other.Command {
		case program.Lock:
			locks++
		case program.Unlock:
			unlocks++
		default:
			others++
		}
		if other.Kind() == program.Update {
			updates++
		}
	}
	in := func(circumstance string) { found(construct{command: s.Command, circumstance: circumstance}) }
	startsAtZero := p.Locations[s.Loc].Init == 0
	in(either(startsAtZero, "of a location that starts at 0", "of a location that does not start at 0"))
	if s.Command == program.Lock && !startsAtZero {
		found(construct{command: s.Command, mode: s.Mode, circumstance: startingHeld})
	}
	in(either(locks > 0, "of a location that is locked", "of a location that is never locked"))
	in(either(unlocks > 0, "of a location that is unlocked", "of a location that is never unlocked"))
	in(either(others > 0, "of a location with ordinary accesses", "of a location with no ordinary access"))
	if updates >= 4 && s.Kind() == program.Update && s.Command != program.Lock {
		in("of a location with four updates")
	}
}

func sortOfLoop(loop *program.Stmt) string {
	bound, last := loop.Expr, len(loop.Then)-1
	counts := last >= 0 && loop.Then[last].Command == program.Assign &&
		bound.Op == program.OpLt && bound.L.Op == program.OpReg && bound.L.Reg == loop.Then[last].Reg &&
		bound.R.Op == program.OpConst
	switch {
	case counts && bound.R.Value == 0:
		return "that counts no turn"
	case counts:
		return either(bound.R.Value > program.DefaultUnroll, "that counts past the loop bound", "that counts")
	case slices.ContainsFunc(loop.Then, func(s program.Stmt) bool { return s.Writes() }):
		return "that writes"
	}
	return "that waits"
}

// A probe is a tiny program. A fragment contains a construct if it contains a probe
// that has it: so one that Admits refuses in company still counts.
type probe struct {
	*program.Program
	constructs []construct
}

var probes = sync.OnceValue(func() (all []probe) {
	add := func(initial program.Value, body ...program.Stmt) {
		p := probe{Program: &program.Program{
			Locations: []program.Location{{Name: "x", Init: initial}, {Name: "y"}},
			Threads:   []program.Thread{{Registers: []string{"a"}, Body: body}},
		}}
		constructs(p.Program, func(c construct) { p.constructs = append(p.constructs, c) })
		all = append(all, p)
	}
	one, a := program.Const(1), program.Use(0)
	fields := settings()
	for _, command := range declared[program.Command]() {
		for _, s := range forms(command, fields) {
			add(0, s)
			for _, field := range commands[command].fields {
				for _, varied := range fields[field](s) {
					add(0, varied)
				}
			}
			add(1, s)
			add(0, s, s, s, s)
			add(0, s, program.Stmt{Command: program.Lock, Mode: program.Acq})
			add(0, s, program.Stmt{Command: program.Unlock, Mode: program.Rel})
			add(0, program.Stmt{Command: program.If, Expr: one, Then: []program.Stmt{s}})
			add(0, program.Stmt{Command: program.If, Expr: one, Else: []program.Stmt{s}})
			add(0, program.Stmt{Command: program.While, Expr: a, Then: []program.Stmt{s}})
		}
	}
	for _, op := range declared[program.Op]() {
		if op > program.OpReg && op < program.OpShl { // shifts and casts come only from files
			add(0, program.Stmt{Command: program.Assign, Expr: program.Binary(op, a, one)})
		}
	}
	step := []program.Stmt{{Command: program.Assign, Expr: program.Binary(program.OpAdd, a, one)}}
	for turns := range program.Value(4) {
		bound := program.Binary(program.OpLt, a, program.Const(turns))
		add(0, program.Stmt{Command: program.While, Expr: bound, Then: step})
	}
	return all
})

// forms returns the plainest statement of each form of a command.
func forms(command program.Command, fields map[string]setting) []program.Stmt {
	all := []program.Stmt{{Command: command}}
	for _, field := range commands[command].fields {
		var longer []program.Stmt
		for _, s := range all {
			varied := fields[field](s)
			if !slices.Contains([]string{"Mode", "FailMode", "Op", "Weak"}, field) {
				varied = varied[:1]
			}
			longer = append(longer, varied...)
		}
		all = longer
	}
	return all
}

// A setting returns s with each kind of value in one field, the plainest first.
type setting func(s program.Stmt) []program.Stmt

func each[T comparable](field func(*program.Stmt) *T, values ...T) setting {
	return func(s program.Stmt) (all []program.Stmt) {
		for _, v := range values {
			*field(&s) = v
			all = append(all, s)
		}
		return all
	}
}

// settings holds the setting of each field of a statement, other than its command.
func settings() map[string]setting {
	type stmt = program.Stmt
	modes := declared[program.Mode]()
	fitting := func(k program.Kind) []program.Mode {
		return slices.DeleteFunc(slices.Clone(modes), func(m program.Mode) bool { return !m.Fits(k) })
	}
	zero, a := program.Const(0), program.Use(0)
	withIndex := each(func(s *stmt) **program.Expr { return &s.Index }, nil, zero, a)
	return map[string]setting{
		"Mode": func(s stmt) []stmt {
			return each(func(s *stmt) *program.Mode { return &s.Mode }, fitting(s.Kind())...)(s)
		},
		"FailMode": each(func(s *stmt) *program.Mode { return &s.FailMode }, fitting(program.Read)...),
		"Op": each(func(s *stmt) *program.Op { return &s.Op },
			program.OpAdd, program.OpBitAnd, program.OpBitOr, program.OpXor),
		"Weak":      each(func(s *stmt) *bool { return &s.Weak }, false, true),
		"Tag":       each(func(s *stmt) *program.Tag { return &s.Tag }, program.NoTag, program.AMO),
		"Exclusive": each(func(s *stmt) *bool { return &s.Exclusive }, false, true),
		"Unless":    each(func(s *stmt) *bool { return &s.Unless }, false, true),
		"Formula":   each(func(s *stmt) **program.Expr { return &s.Formula }, nil, a),
		"Loc":       each(func(s *stmt) *program.Loc { return &s.Loc }, 0),
		"Reg":       each(func(s *stmt) *program.Reg { return &s.Reg }, 0, program.NoReg),
		"Old":       each(func(s *stmt) *program.Reg { return &s.Old }, program.NoReg, 0),
		"Expr":      each(func(s *stmt) **program.Expr { return &s.Expr }, zero, a),
		"Expected":  each(func(s *stmt) **program.Expr { return &s.Expected }, zero, a),
		"Index": func(s stmt) []stmt {
			all := withIndex(s)
			all[1].Len, all[2].Len = 1, 1
			return all
		},
		"Len": func(s stmt) []stmt {
			array := s
			array.Index, array.Len = zero, 2
			return []stmt{s, array}
		},
		"Then": func(s stmt) []stmt {
			filled := s
			filled.Then = []stmt{{}}
			return []stmt{s, filled}
		},
		"Else": func(s stmt) []stmt {
			filled := s
			filled.Else = []stmt{{}}
			return []stmt{s, filled}
		},
	}
}

var _ = Describe("the list of constructs", Label("reach"), func() {
	It("knows every command", func() {
		Expect(declared[program.Command]()).To(HaveLen(len(commands)))
	})

	It("tells apart the values of every field of a statement", func() {
		fields, used := settings(), map[string]bool{"Command": true}
		described := func(s program.Stmt) (all []construct) {
			p := &program.Program{Locations: make([]program.Location, 2), Threads: make([]program.Thread, 1)}
			p.Threads[0].Body = []program.Stmt{s}
			constructs(p, func(c construct) { all = append(all, c) })
			return all
		}
		for command, syntax := range commands {
			for _, field := range syntax.fields {
				used[field] = true
				varied := fields[field](forms(command, fields)[0])
				for _, s := range varied[1:] {
					Expect(described(s)).NotTo(Equal(described(varied[0])), "%s of %s", field, syntax.name)
				}
			}
		}
		for _, field := range reflect.VisibleFields(reflect.TypeFor[program.Stmt]()) {
			Expect(used).To(HaveKey(field.Name))
		}
	})
})
