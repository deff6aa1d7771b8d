package syntax

import "github.com/lockstep-mm/lockstep/program"

// Operator returns the binary operator that a symbol stands for.
func Operator(symbol string) (program.Op, bool) {
	switch symbol {
	case "+":
		return program.OpAdd, true
	case "-":
		return program.OpSub, true
	case "*":
		return program.OpMul, true
	case "/":
		return program.OpDiv, true
	case "%":
		return program.OpMod, true
	case "&":
		return program.OpBitAnd, true
	case "|":
		return program.OpBitOr, true
	case "^":
		return program.OpXor, true
	case "==":
		return program.OpEq, true
	case "!=":
		return program.OpNe, true
	case "<":
		return program.OpLt, true
	case "<=":
		return program.OpLe, true
	case ">":
		return program.OpGt, true
	case ">=":
		return program.OpGe, true
	case "&&", `/\`:
		return program.OpAnd, true
	case "||", `\/`:
		return program.OpOr, true
	}
	return 0, false
}

var symbols = [...]string{
	program.OpAdd: "+", program.OpSub: "-", program.OpMul: "*", program.OpDiv: "/", program.OpMod: "%",
	program.OpBitAnd: "&", program.OpBitOr: "|", program.OpXor: "^",
	program.OpEq: "==", program.OpNe: "!=",
	program.OpLt: "<", program.OpLe: "<=", program.OpGt: ">", program.OpGe: ">=",
	program.OpAnd: "&&", program.OpOr: "||", program.OpShl: "<<", program.OpShr: ">>",
}

// Spell is the symbol of a binary operator in C.
func Spell(op program.Op) string { return symbols[op] }

// Compares reports whether op is a comparison.
func Compares(op program.Op) bool { return program.OpEq <= op && op <= program.OpGe }
