package waiting

// Where the head of a loop may be. The readers, and people, write a test that
// makes accesses once before the loop and once at the end of its body:
//
//	a := x; while a = 0 { fence; a := x }
//
// Both copies go on in the same way, so the head can stand before them:
//
//	HEAD; a := x; while a = 0 { fence; HEAD; a := x }
//
// Any loop can be given that form, by running its body once before it.

import (
	"reflect"
	"slices"

	"github.com/lockstep-mm/lockstep/program"
)

// rotated is the loop
//
//	setup; HEAD; first; while condition { body }
//
// where body ends in "HEAD; first", perhaps within ifs.
type rotated struct {
	setup, first []program.Stmt
	condition    *program.Expr
	body         []program.Stmt
}

// unpeeled is "if e { HEAD; c; while e { HEAD; c } }" without its if, for the loop s, "while e { c }".
func unpeeled(before []program.Stmt, s program.Stmt, retry program.Stmt) rotated {
	return rotated{before, s.Then, s.Expr, slices.Concat([]program.Stmt{retry}, s.Then)}
}

// maxWays bounds the places that are tried for a head before the loop.
const maxWays = 4

// peeled returns the ways to see the code before the loop s, and s, as a loop whose first part reads.
func peeled(before []program.Stmt, s program.Stmt, retry program.Stmt) (ways []rotated) {
	// The constants that are assigned between the test and the loop can be assigned before both.
	for end := len(before); end > 0 && ways == nil; end-- {
		code, constants := before[:end], before[end:]
		for n := sharedEnd(code, s.Then); n > 0 && len(ways) < maxWays; n-- {
			setup, first := code[:end-n], code[end-n:]
			if !contains(first, (*program.Stmt).Reads) || mentions(first, constants) {
				continue
			}
			body, _ := withHead(s.Then, first, retry)
			ways = append(ways, rotated{slices.Concat(setup, constants), first, s.Expr, body})
			if first[0].Reads() {
				break
			}
		}
		if !setsConstant(&before[end-1]) {
			break
		}
	}
	return ways
}

func setsConstant(s *program.Stmt) bool {
	return s.Command == program.Assign && s.Reg != program.NoReg && s.Expr.Op == program.OpConst
}

func contains(body []program.Stmt, f func(*program.Stmt) bool) bool {
	for s := range program.Walk(body) {
		if f(s) {
			return true
		}
	}
	return false
}

// mentions reports whether body uses or assigns a register that one of the assignments does.
func mentions(body, assignments []program.Stmt) bool {
	found := false
	note := func(r program.Reg) {
		found = found || slices.ContainsFunc(assignments, func(s program.Stmt) bool { return s.Reg == r })
	}
	for s := range program.Walk(body) {
		for _, r := range s.Targets() {
			note(*r)
		}
		for _, e := range s.Exprs() {
			(*e).Leaves(func(leaf *program.Expr) {
				if leaf.Op == program.OpReg {
					note(leaf.Reg)
				}
			})
		}
	}
	return found
}

// sharedEnd is the most statements with which both code and body end; body may do so in an arm of its last if.
func sharedEnd(code, body []program.Stmt) (n int) {
	for n < min(len(code), len(body)) && same(code[len(code)-1-n], body[len(body)-1-n]) {
		n++
	}
	if len(body) > 0 && body[len(body)-1].Command == program.If {
		last := &body[len(body)-1]
		return max(n, sharedEnd(code, last.Then), sharedEnd(code, last.Else))
	}
	return n
}

// withHead returns body with the statement head before the end that it shares with first, if it has one.
func withHead(body, first []program.Stmt, head program.Stmt) (_ []program.Stmt, found bool) {
	if at := len(body) - len(first); at >= 0 && slices.EqualFunc(body[at:], first, same) {
		return slices.Insert(slices.Clone(body), at, head), true
	}
	if len(body) == 0 || body[len(body)-1].Command != program.If {
		return body, false
	}
	body = slices.Clone(body)
	last := &body[len(body)-1]
	last.Then, found = withHead(last.Then, first, head)
	if !found {
		last.Else, found = withHead(last.Else, first, head)
	}
	return body, found
}

func same(a, b program.Stmt) bool {
	arms := slices.EqualFunc(a.Then, b.Then, same) && slices.EqualFunc(a.Else, b.Else, same)
	a.Then, a.Else, b.Then, b.Else = nil, nil, nil, nil
	return arms && reflect.DeepEqual(a, b)
}
