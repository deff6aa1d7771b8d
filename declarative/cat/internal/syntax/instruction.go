package syntax

func (p *parser) title() {
	if p.at(word) {
		p.file.Title = append(p.file.Title, p.advance())
	}
	if p.at(word, quoted) {
		p.file.Title = append(p.file.Title, p.advance())
	}
	p.file.SeesRegisters = p.accept("catdep")
}

func (p *parser) instructions() []*Instruction {
	defer p.nest()()
	var body []*Instruction
	for p.at(InstructionKeywords...) || p.at(rareInstructions...) || p.at("~") {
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
		p.branches(in)
	case p.accept("enum"):
		p.enum(in)
	case p.accept("instructions"):
		in.Name = p.expect(word)
		p.expect("[")
		in.Expr = p.until("]")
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

// branches reads the rest of an "if".
func (p *parser) branches(in *Instruction) {
	in.Expr = p.condition()
	in.Body = p.instructions()
	if p.accept("else") {
		in.Else = p.instructions()
	}
	p.expect("end")
}

// enum reads the rest of "enum name = 'a || 'b", whose Expr is then {'a, 'b}.
func (p *parser) enum(in *Instruction) {
	in.Name = p.boundName()
	p.expect("=")
	p.accept("||")
	in.Expr = node(p.pos(), Listed, "")
	for more := true; more; more = p.accept("||") {
		in.Expr.Args = append(in.Expr.Args, node(p.pos(), Tag, p.token.text))
		p.expect(tag)
	}
}

func (p *parser) test(in *Instruction) {
	if p.at("flag", "undefined_unless", "assert") {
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

// condition reads a condition on variants.
func (p *parser) condition() *Expr {
	e := p.conjunction()
	for p.accept("||") {
		e = node(e.Pos, Or, "", e, p.conjunction())
	}
	return e
}

func (p *parser) conjunction() *Expr {
	e := p.literal()
	for p.accept("&&") {
		e = node(e.Pos, And, "", e, p.literal())
	}
	return e
}

func (p *parser) literal() *Expr {
	defer p.nest()()
	at := p.pos()
	switch {
	case p.accept("not"):
		return node(at, Not, "", p.literal())
	case p.accept("("):
		e := p.condition()
		p.expect(")")
		return e
	}
	if !p.at("variant", quoted) {
		p.failAt(p.token.offset, `"if" is supported only on variants, such as if "name"`)
	}
	p.accept("variant")
	return node(at, Variant, p.expect(quoted))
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
