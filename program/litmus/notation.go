package litmus

import (
	"slices"
	"strings"

	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus/internal/wm"
)

// notation is a way to print propositions.
type notation struct {
	name        func(program.Var) string
	value       func(program.Value) string
	equals, not string
}

// herdNotation is that of herd7's logs, which it also reads.
func herdNotation(p *program.Program) notation {
	return notation{equals: "=", not: "not ", value: p.Show, name: func(v program.Var) string {
		name := p.Name(v)
		if v.Thread == program.Shared && !strings.HasSuffix(name, "]") {
			return "[" + name + "]"
		}
		return name
	}}
}

// wmNotation leaves out a register's thread if no other has one of that name.
func wmNotation(p *program.Program) notation {
	value := func(v program.Value) string { return wm.Constant(p, v) }
	return notation{equals: " = ", not: "~", value: value, name: func(v program.Var) string {
		if v.Thread != program.Shared {
			name := p.Threads[v.Thread].Registers[v.Index]
			if len(registersNamed(p, name)) == 1 {
				return name
			}
		}
		return p.Name(v)
	}}
}

// registersNamed lists the registers, of any thread, that have a given name.
func registersNamed(p *program.Program, name string) []program.Var {
	var vars []program.Var
	for i, t := range p.Threads {
		if r := slices.Index(t.Registers, name); r >= 0 {
			vars = append(vars, program.Var{Thread: i, Index: r})
		}
	}
	return vars
}

func (n notation) format(p *Prop) string { return string(n.append(nil, p, Or)) }

var connectiveSymbols = [...]string{Or: ` \/ `, And: ` /\ `, Implies: " => "}

// append prints p, in brackets if it binds looser than floor.
func (n notation) append(buf []byte, p *Prop, floor Connective) []byte {
	switch {
	case p == nil, p.Op == And && len(p.Args) == 0:
		return append(buf, "true"...)
	case p.Op == Or && len(p.Args) == 0:
		return append(buf, "false"...)
	case p.Op == Equals:
		return append(buf, n.name(p.Var)+n.equals+n.value(p.Value)...)
	case p.Op == Same:
		return append(buf, n.name(p.Var)+n.equals+n.name(p.Other)...)
	case p.Op == Not:
		buf = append(buf, n.not...)
		return n.appendBracketed(buf, p.Args[0])
	case len(p.Args) == 1:
		return n.append(buf, p.Args[0], floor)
	case p.Op < floor:
		return n.appendBracketed(buf, p)
	}
	argFloor := p.Op
	if p.Op == Implies { // which is not associative, so one inside another needs brackets
		argFloor = Not
	}
	for i, arg := range p.Args {
		if i > 0 {
			buf = append(buf, connectiveSymbols[p.Op]...)
		}
		buf = n.append(buf, arg, argFloor)
	}
	return buf
}

func (n notation) appendBracketed(buf []byte, p *Prop) []byte {
	buf = append(buf, '(')
	buf = n.append(buf, p, Or)
	return append(buf, ')')
}
