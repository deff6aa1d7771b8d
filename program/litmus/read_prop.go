package litmus

import (
	"fmt"
	"slices"

	"github.com/lockstep-mm/lockstep/internal/text/source"
	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus/internal/syntax"
)

// prop reads a proposition. From the loosest, the connectives are \/, /\, => and ~.
func (r *reader) prop() *Prop { return r.chain(Or, `\/`, "||", r.conjunction) }

func (r *reader) conjunction() *Prop { return r.chain(And, `/\`, "&&", r.implication) }

// chain reads one or more operands joined by op, which is written symbol or synonym.
func (r *reader) chain(op Connective, symbol, synonym string, operand func() *Prop) *Prop {
	first := operand()
	if !r.Is(symbol) && !r.Is(synonym) {
		return first
	}
	p := &Prop{Op: op, Args: []*Prop{first}}
	for r.Accept(symbol) || r.Accept(synonym) {
		p.Args = append(p.Args, operand())
	}
	return p
}

// implication binds tighter than a conjunction, as in herd7.
func (r *reader) implication() *Prop {
	defer r.Leave(r.Enter())
	p := r.literal()
	if r.Accept("=>") {
		return &Prop{Op: Implies, Args: []*Prop{p, r.implication()}}
	}
	return p
}

func (r *reader) acceptNot() bool { return r.Accept("~") || r.Accept("!") || r.Accept("not") }

func (r *reader) literal() *Prop {
	switch {
	case r.acceptNot():
		defer r.Leave(r.Enter())
		return &Prop{Op: Not, Args: []*Prop{r.literal()}}
	case r.Accept("true"):
		return &Prop{Op: And}
	case r.Accept("false"):
		return &Prop{Op: Or}
	case r.Accept("("):
		p := r.prop()
		r.Expect(")")
		return p
	}
	return r.comparison()
}

// comparison reads a != 0, a = 0, a = b, or a chain such as a = b = 0.
func (r *reader) comparison() *Prop {
	if r.atArray() {
		return r.arrayEquation()
	}
	v := r.variable()
	if r.acceptUnequal() {
		return &Prop{Op: Not, Args: []*Prop{r.equation(v)}}
	}
	if !r.acceptEquals() {
		r.Want(`"=" or "!="`)
	}
	last := r.equation(v)
	chain := []*Prop{last}
	for last.Op == Same && r.acceptEquals() {
		last = r.equation(last.Other)
		chain = append(chain, last)
	}
	if len(chain) == 1 {
		return last
	}
	if last.Op == Equals { // a = b = 0 becomes a = 0 /\ b = 0
		for _, p := range chain {
			*p = Prop{Op: Equals, Var: p.Var, Value: last.Value}
		}
	}
	return &Prop{Op: And, Args: chain}
}

// atArray reports whether the name of a whole array comes next.
func (r *reader) atArray() bool {
	a, found := r.Area(r.Tok.Text)
	return found && a.Array && r.Peek().Text != "["
}

// array reads the name of a whole array, and returns its cells.
func (r *reader) array() (cells []program.Var) {
	a, _ := r.Area(r.Next().Text)
	r.countMentions(a.Len)
	if r.Mode == syntax.Herd && !slices.Contains(r.test.arrays, a) {
		r.test.arrays = append(r.test.arrays, a)
	}
	for i := range a.Len {
		cells = append(cells, cell(a, i))
		r.observe(cell(a, i))
	}
	return cells
}

// arrayEquation reads t = {1, 2}.
func (r *reader) arrayEquation() *Prop {
	all := &Prop{Op: And}
	cells := r.array()
	r.Expect("=")
	r.Expect("{")
	for i, v := range cells {
		if i > 0 {
			r.Expect(",")
		}
		all.Args = append(all.Args, &Prop{Op: Equals, Var: v, Value: r.observe(v).Value(r.Integer())})
	}
	r.Expect("}")
	return all
}

// acceptUnequal takes != or herd7's <>.
func (r *reader) acceptUnequal() bool {
	if r.Is("<") && r.Peek().Text == ">" {
		r.Next()
		return r.Accept(">")
	}
	return r.Accept("!=")
}

func (r *reader) acceptEquals() bool { return r.Accept("=") || r.Accept("==") }

// equation reads what v is compared with.
func (r *reader) equation(v program.Var) *Prop {
	switch {
	case r.Accept("&"):
		return &Prop{Op: Equals, Var: v, Value: r.AddressOf()}
	case r.AtThread(), r.Is("["), r.Tok.Kind == syntax.Word && r.Mode == syntax.WM:
		return r.sameAs(v)
	case r.Tok.Kind == syntax.Word:
		if a, _ := r.Area(r.Tok.Text); a.Array && r.Peek().Text == "[" {
			return r.sameAs(v)
		}
		return &Prop{Op: Equals, Var: v, Value: r.AddressOf()}
	}
	return &Prop{Op: Equals, Var: v, Value: r.observe(v).Value(r.Integer())}
}

// sameAs reads the variable that v is said to equal.
func (r *reader) sameAs(v program.Var) *Prop {
	pos := r.Tok.Pos
	p := &Prop{Op: Same, Var: v, Other: r.variable()}
	r.CompareWith(p.Var, pos)
	r.CompareWith(p.Other, pos)
	return p
}

// countMentions counts n more mentions of a variable against the limit.
func (r *reader) countMentions(n int) {
	r.mentions += n
	if r.mentions > maxMentions {
		r.Fail("the clauses name variables more often than the limit of %d", maxMentions)
	}
}

// variable reads a register, 1:a or a, or a location: x, [x], t[1] or [t[1]].
func (r *reader) variable() program.Var {
	r.countMentions(1)
	if r.AtThread() {
		return r.register()
	}
	bracketed := r.Accept("[")
	name := r.Word("a register or a location")
	a, found := r.Area(name.Text)
	if !found {
		if bracketed {
			r.FailAt(name.Pos, "there is no location %.40q%s", name.Text, r.AreaHint(name.Text))
		}
		return r.bareRegister(name)
	}
	v := program.Var{Thread: program.Shared, Index: int(a.Loc)}
	if a.Array {
		r.Expect("[")
		v.Index += r.Count("the index", 0, a.Len-1)
		r.Expect("]")
		if r.Mode == syntax.Herd {
			r.test.alone = append(r.test.alone, v)
		}
	}
	if bracketed {
		r.Expect("]")
	}
	r.observe(v)
	return v
}

// observe notes that a clause names v, and returns the type at which it sees v.
func (r *reader) observe(v program.Var) syntax.Type {
	t := r.Observe(v)
	if t == (syntax.Type{Bits: 64, Unsigned: true}) && !slices.Contains(r.test.unsigned, v) {
		r.test.unsigned = append(r.test.unsigned, v)
	}
	return t
}

// register reads a register with its thread: 1:a.
func (r *reader) register() program.Var {
	pos := r.Tok.Pos
	thread := r.Thread()
	if n := len(r.Program.Threads); thread >= n {
		r.FailAt(pos, "there is no thread %d; the threads count from 0 to %d", thread, n-1)
	}
	name := r.Word("a register")
	if r.Observable != nil {
		name.Text = r.Observable(thread, name)
	}
	reg, found := r.FindRegister(thread, name.Text)
	if !found {
		hint := source.Hint(name.Text, r.Program.Threads[thread].Registers)
		if r.Mode == syntax.WM {
			r.FailAt(name.Pos, "thread %d has no register %.40q%s", thread, name.Text, hint)
		}
		r.Warn(name.Pos, fmt.Sprintf("thread %d never assigns %.40q, so it is 0%s", thread, name.Text, hint))
		reg = r.Register(thread, name.Text)
	}
	v := program.Var{Thread: thread, Index: int(reg)}
	r.observe(v)
	return v
}

// bareRegister looks up a register that is named without its thread. Only a .wm
// file may do that, and only if one thread has the register.
func (r *reader) bareRegister(name syntax.Token) program.Var {
	p := r.Program
	vars := registersNamed(p, name.Text)
	switch {
	case len(vars) > 1:
		first, second := p.Name(vars[0]), p.Name(vars[1])
		r.FailAt(name.Pos, "several threads have a register %q; write %s or %s", name.Text, first, second)
	case len(vars) == 1 && r.Mode != syntax.WM:
		r.FailAt(name.Pos, "there is no location %q; for the register, write %s", name.Text, p.Name(vars[0]))
	case len(vars) == 1:
		return vars[0]
	}
	var names []string
	for _, v := range p.Vars() {
		names = append(names, wmNotation(p).name(v))
		if len(names) == syntax.MaxRegisters {
			break
		}
	}
	r.FailAt(name.Pos, "there is no register or location %.40q%s", name.Text, source.Hint(name.Text, names))
	return program.Var{}
}
