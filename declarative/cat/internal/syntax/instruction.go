package syntax

func (p *parser) title() {
	if p.at(word) {
		p.file.Title = append(p.file.Title, p.advance())
	}
	if p.at(word, quoted) {
		p.file.Title = append(p.file.Title, p.advance())
	}
}

func (p *parser) instructions() []*Instruction {
	defer p.nest()()
	var body []*Instruction
	for p.at(InstructionKeywords...) || p.at("~") {
		body = append(body, p.instruction())
	}
	return body
}

func (p *parser) instruction() *Instruction {
	in := &Instruction{Pos: p.pos(), Keyword: p.token.kind}
	switch {
	case p.accept("let"):
		in.Let = p.let()
		p.accept("in")
	case p.accept("include"):
		in.Name = p.expect(quoted)
	case p.accept("procedure"):
		p.procedure(in)
	case p.accept("call"):
		in.Name = p.expect(word)
		in.Expr = p.simple()
		in.Label = p.label()
	case p.accept("with"):
		in.Name = p.boundName()
		p.expect("from")
		in.Expr = p.expr()
	case p.accept("if"):
		in.Body = p.branches()
	case p.accept("show"), p.accept("unshow"):
		in.Keyword = "show"
		p.expr()
		p.label()
	default:
		p.test(in)
	}
	return in
}

func (p *parser) procedure(in *Instruction) {
	if p.at("rec") {
		p.failAt(p.token.offset, `"procedure rec" is not supported (a recursive procedure)`)
	}
	in.Name = p.expect(word)
	in.Pattern = p.parameter()
	p.expect("=")
	in.Body = p.instructions()
	p.expect("end")
}

// branches reads the rest of an "if", and returns the instructions that it runs
// when no variant is set.
func (p *parser) branches() []*Instruction {
	holds := p.variant()
	then := p.instructions()
	var otherwise []*Instruction
	if p.accept("else") {
		otherwise = p.instructions()
	}
	p.expect("end")
	if holds {
		return then
	}
	return otherwise
}

func (p *parser) test(in *Instruction) {
	if p.at("flag", "undefined_unless") {
		in.Role = p.advance()
	}
	in.Negated = p.accept("~")
	if !p.at(tests...) {
		p.expected(`"acyclic", "irreflexive" or "empty"`)
	}
	in.Keyword = p.advance()
	in.Expr = p.expr()
	in.Label = p.label()
}

var tests = []string{"acyclic", "irreflexive", "empty"}

// label reads "as name", if that comes next.
func (p *parser) label() string {
	if p.accept("as") {
		return p.expect(word)
	}
	return ""
}

// variant returns the value of a condition on variants, none of which is set.
func (p *parser) variant() bool {
	holds := p.conjunction()
	for p.accept("||") {
		right := p.conjunction()
		holds = holds || right
	}
	return holds
}

func (p *parser) conjunction() bool {
	holds := p.literal()
	for p.accept("&&") {
		right := p.literal()
		holds = holds && right
	}
	return holds
}

func (p *parser) literal() bool {
	defer p.nest()()
	switch {
	case p.accept("not"):
		return !p.literal()
	case p.accept("("):
		holds := p.variant()
		p.expect(")")
		return holds
	}
	if !p.at("variant", quoted) {
		p.failAt(p.token.offset, `"if" is supported only on variants, such as if "name"`)
	}
	p.accept("variant")
	p.expect(quoted)
	return false
}

// let reads what follows the keyword.
func (p *parser) let() *Let {
	let := &Let{Rec: p.accept("rec")}
	let.Bindings = append(let.Bindings, p.binding())
	for p.accept("and") {
		let.Bindings = append(let.Bindings, p.binding())
	}
	return let
}

func (p *parser) binding() Binding {
	b := Binding{Pos: p.pos()}
	if p.at("(") {
		b.Pattern = p.parameter()
	} else {
		b.Pattern = p.names()
	}
	b.Value = p.function("=")
	return b
}

// function reads any parameters, the arrow, and the body. So "x y = e" is read as
// fun x -> fun y -> e, and "= e" as e.
func (p *parser) function(arrow string) *Expr {
	defer p.nest()()
	if !p.at(word, "_", "(") {
		p.expect(arrow)
		return p.expr()
	}
	e := &Expr{Pos: p.pos(), Form: Fun, Pattern: p.parameter()}
	e.Args = []*Expr{p.function(arrow)}
	return e
}

func (p *parser) parameter() Pattern {
	if !p.accept("(") {
		return Pattern{p.name()}
	}
	var names Pattern
	if !p.at(")") {
		names = p.names()
	}
	p.expect(")")
	return names
}

func (p *parser) names() Pattern {
	names := Pattern{p.name()}
	for p.accept(",") {
		names = append(names, p.name())
	}
	return names
}

func (p *parser) name() string {
	if p.at("_") {
		return p.advance()
	}
	return p.boundName()
}

// boundName reads a name that is being defined.
func (p *parser) boundName() string {
	name := p.expect(word)
	p.file.Bound[name] = true
	return name
}
