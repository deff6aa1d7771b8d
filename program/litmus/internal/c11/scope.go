package c11

// Parameters and local variables.

import (
	"github.com/lockstep-mm/lockstep/internal/text/source"
	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus/internal/syntax"
)

// scope is the state of one thread's function. As in herd7, a block has no names of its own.
type scope struct {
	prologue []program.Stmt // to run before the thread's body
	blocks   int            // how many are open inside the function's own
	loops    int            // how many are being read
}

// local is a variable of a thread.
type local struct {
	reg program.Reg
	typ ctype
}

// openScope begins a function, in which no name is declared yet.
func (r *reader) openScope() {
	r.scope = scope{}
	clear(r.parameters)
	clear(r.variables)
}

func (r *reader) parameterList() {
	r.Expect("(")
	if r.Is("void") && r.Peek().Text == ")" {
		r.Next()
	}
	if !r.Is(")") {
		r.commaSeparated(r.parameter)
	}
	r.Expect(")")
}

// parameter reads "int* x", "int t[]" or "int t[2]", and declares the location
// unless that has been done. Whatever its type, a parameter is an address.
func (r *reader) parameter() {
	if r.Tok.Kind != syntax.Word {
		r.Want("a parameter")
	}
	t := r.stars(r.baseType(true))
	name := r.Word("the name of a parameter")
	if r.Accept("[") {
		t.stars++
		if !r.Is("]") {
			cells := r.Count("the length of an array", 1, syntax.MaxLocations)
			if _, found := r.Area(name.Text); !found {
				r.Declare(name, cells)
			}
		}
		r.Expect("]")
	}
	t.stars = max(t.stars, 1)
	r.parameters[name.Text] = t
	r.cellType(r.Mention(name), t.pointee(), name.Pos)
}

// preset gives a register of this thread the value that the initial state has for it.
func (r *reader) preset(p syntax.Preset) {
	name := p.Register
	if p.Thread == syntax.EveryThread {
		r.FailAt(name.Pos, "C has no symbolic registers such as %q", name.Text)
	}
	if p.Thread != r.thread {
		return
	}
	t := intType
	if p.Type.Bits != 0 {
		t = ctype{Type: p.Type}
	}
	value := operand{value: program.Const(p.Value), typ: longType, site: name.Pos}
	if p.Address != nil {
		value.value = program.Const(r.Address(p.Address.Loc))
	}
	r.assign(r.declare(name.Text, t), value)
}

// showPresets shows a register at any type that the initial state gives it, as herd7
// does, even if the thread has declared it again.
func (r *reader) showPresets(presets []syntax.Preset) {
	for _, p := range presets {
		if p.Thread == r.thread && p.Type.Bits != 0 {
			r.ShowAs(program.Var{Thread: r.thread, Index: int(r.Register(r.thread, p.Register.Text))}, p.Type)
		}
	}
}

func (r *reader) declaration() {
	base := r.baseType(false)
	assigns := false
	r.commaSeparated(func() { assigns = r.declarator(r.stars(base)) || assigns })
	if !assigns && r.scope.blocks == 0 {
		r.kernel.clock.now--
	}
}

// declarator reads one variable of a declaration, "r" or "r = e", and reports which.
func (r *reader) declarator(t ctype) (assigns bool) {
	name := r.Word("the name of a variable")
	if r.Is("[") {
		r.Fail("local arrays are not supported; declare the array in the initial state")
	}
	_, isParameter := r.parameters[name.Text]
	_, isVariable := r.variables[name.Text]
	if isParameter && !isVariable {
		return r.shadow(name, t)
	}
	v := r.declare(name.Text, t)
	if assigns = r.Accept("="); assigns {
		r.assign(v, r.assignment())
	}
	return assigns
}

// shadow reads the rest of the declaration of a variable that has a parameter's name.
// To herd7 the two are one, so the variable holds the address until it is assigned.
func (r *reader) shadow(name syntax.Token, t ctype) (assigns bool) {
	reg := r.Register(r.thread, name.Text)
	if assigns = r.Accept("="); assigns {
		r.assign(variable(reg, t), r.assignment())
	}
	if !assigns || r.nested > 0 {
		r.keepAddress(name.Text, r.site(name.Pos))
	}
	r.declare(name.Text, t)
	return assigns
}

// keepAddress makes the variable that takes over a parameter's name start with its value.
func (r *reader) keepAddress(name string, site int) {
	if r.scope.loops > 0 { // the uses that have been read would miss the change
		r.refuse(site, "assigning the parameter %q in a loop is not supported", name)
	}
	a, _ := r.Area(name)
	start := syntax.Assign(r.Register(r.thread, name), program.Const(r.Address(a.Loc)))
	r.scope.prologue = append(r.scope.prologue, start)
}

func (r *reader) declare(name string, t ctype) operand {
	v := variable(r.Register(r.thread, name), t)
	r.variables[name] = local{v.value.Reg, t}
	r.ShowAs(program.Var{Thread: r.thread, Index: int(v.value.Reg)}, t.scalar())
	return v
}

// named returns what a name stands for, once it has been consumed.
func (r *reader) named(name syntax.Token) operand {
	if v, found := r.variables[name.Text]; found {
		return variable(v.reg, v.typ)
	}
	a, isLocation := r.Area(name.Text)
	t, isParameter := r.parameters[name.Text]
	switch {
	case isParameter:
		return operand{address: r.pointers.keep(pointer{area: r.areas.keep(a)}), typ: t, name: name.Text}
	case isLocation:
		t = r.cellType(a, intType, r.site(name.Pos))
		t.stars++
		return operand{address: r.pointers.keep(pointer{area: r.areas.keep(a), foreign: true}), typ: t, name: name.Text}
	}
	switch name.Text {
	case "true":
		r.note(r.site(name.Pos), "true is 1, as in C; herd7 takes it for a variable that is 0")
		return operand{value: program.Const(1), typ: boolType}
	case "false":
		return operand{value: program.Const(0), typ: boolType}
	case "NULL", "nullptr":
		return operand{value: program.Const(0), typ: intType}
	}
	if r.trial {
		return r.declare(name.Text, intType)
	}
	return operand{name: name.Text, typ: intType}
}

// assigned returns the variable that an assignment to a name declares.
func (r *reader) assigned(o operand) operand {
	if o.address == nil {
		return r.declare(o.name, intType)
	}
	r.note(o.site, "this assigns a variable %q; write *%[1]s to assign the location", o.name)
	if o.address.foreign {
		return r.declare(o.name, intType)
	}
	r.keepAddress(o.name, o.site)
	return r.declare(o.name, o.typ)
}

// refuseVariable fails at a name that nothing has declared or assigned.
func (r *reader) refuseVariable(o operand) {
	r.refuse(o.site, "unknown variable %.40q%s", o.name, source.Hint(o.name, r.Program.Threads[r.thread].Registers))
}
