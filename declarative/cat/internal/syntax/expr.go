package syntax

import "slices"

// Infixes are the binary operators, from the one that binds loosest.
var Infixes = []string{"|", ";", `\`, "&", "*"}

// operandStarts are the tokens that begin an operand.
var operandStarts = []string{word, tag, "0", "_", "{", "(", "[", "begin"}

func node(at Pos, form Form, text string, args ...*Expr) *Expr {
	return &Expr{Pos: at, Form: form, Text: text, Args: args}
}

func (p *parser) expr() *Expr {
	defer p.nest()()
	at := p.pos()
	switch {
	case p.accept("let"):
		let := p.let()
		p.expect("in")
		return &Expr{Pos: at, Form: LetIn, Let: let, Args: []*Expr{p.expr()}}
	case p.accept("fun"):
		if p.at("->") {
			p.expected("a parameter")
		}
		return p.function("->")
	case p.accept("try"):
		attempt := p.expr()
		p.expect("with")
		return node(at, Try, "", attempt, p.expr())
	case p.accept("if"):
		return p.conditional(at)
	}
	return p.tuple()
}

func (p *parser) conditional(at Pos) *Expr {
	condition := p.condition()
	p.expect("then")
	then := p.expr()
	p.expect("else")
	return node(at, If, "", condition, then, p.expr())
}

func (p *parser) tuple() *Expr {
	e := node(p.pos(), Tuple, "", p.infix(0))
	for p.accept(",") {
		e.Args = append(e.Args, p.infix(0))
	}
	if len(e.Args) == 1 {
		return e.Args[0]
	}
	return e
}

// infix reads a chain of Infixes[level], and groups it to the left. herd7 does so
// only for `\`, but the others are associative.
func (p *parser) infix(level int) *Expr {
	op := Infixes[level]
	if op == "*" {
		return p.unary()
	}
	e := p.infix(level + 1)
	for p.at(op) {
		at := p.pos()
		p.advance()
		e = node(at, Infix, op, e, p.infix(level+1))
	}
	return e
}

// unary reads the level of ~, the closures and the product. As in herd7, they
// have no precedence among them.
func (p *parser) unary() *Expr {
	if p.at("~") {
		return p.unambiguous("~")
	}
	e := p.inverses(p.application())
	for p.at("*", "+", "?") {
		at := p.pos()
		op := p.advance()
		if op == "*" && p.atFactor() {
			return node(at, Infix, op, e, p.unambiguous(op))
		}
		e = p.inverses(node(at, Postfix, op, e))
	}
	return e
}

// atFactor reports whether the "*" just read is a product, and not a closure. In
// "r* ~empty s", the "~" begins the next instruction.
func (p *parser) atFactor() bool {
	if p.at("~") {
		return !slices.Contains(tests, p.peek())
	}
	return p.at(operandStarts...)
}

// unambiguous reads an operand of op, which is "~" or "*". No operator of the same
// level may follow it: ~r+ needs parentheses.
func (p *parser) unambiguous(op string) *Expr {
	defer p.nest()()
	at := p.pos()
	if p.accept("~") {
		return node(at, Prefix, "~", p.unambiguous("~"))
	}
	e := p.inverses(p.application())
	if p.at("*", "+", "?") {
		p.failAt(p.token.offset, "%q after %q is ambiguous: add parentheses", p.token.kind, op)
	}
	return e
}

// inverses reads each "^-1" that follows e.
func (p *parser) inverses(e *Expr) *Expr {
	for p.at("^") {
		at := p.pos()
		p.advance()
		p.expect("-1")
		e = node(at, Postfix, "^-1", e)
	}
	return e
}

// application reads "f x y". Only a name can be applied.
func (p *parser) application() *Expr {
	named := p.at(word)
	e := p.simple()
	for named && p.at(operandStarts...) {
		e = node(e.Pos, Apply, "", e, p.simple())
	}
	return e
}

func (p *parser) simple() *Expr {
	at := p.pos()
	switch {
	case p.at(word):
		leads := p.leads
		name := node(at, Name, p.advance())
		testOnSameLine := !p.leads && (p.at(tests...) || p.at("~"))
		if leads && (p.at(operandStarts...) || testOnSameLine) {
			p.file.Leading = append(p.file.Leading, name)
		}
		return name
	case p.at("0", "_"):
		return node(at, Constant, p.advance())
	case p.at(tag):
		return node(at, Tag, p.advance())
	case p.accept("{"):
		if p.accept("}") {
			return node(at, Constant, "0")
		}
		members := p.until("}")
		if members.Form == Tuple {
			return node(at, Listed, "", members.Args...)
		}
		return node(at, Listed, "", members)
	case p.accept("["):
		return node(at, Prefix, "[]", p.until("]"))
	case p.accept("begin"):
		return p.until("end")
	case p.accept("("):
		if p.accept(")") {
			return node(at, Tuple, "")
		}
		return p.until(")")
	}
	p.expected("an expression")
	return nil
}

// until reads an expression, and the token that closes it.
func (p *parser) until(closer string) *Expr {
	e := p.expr()
	p.expect(closer)
	return e
}
