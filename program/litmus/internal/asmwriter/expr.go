package asmwriter

// Expressions. No register is simplified away, since dependencies are syntactic. Nor
// does a branch or a select compute a value, since it would make one of another kind.

import (
	"fmt"
	"math/bits"

	. "github.com/lockstep-mm/lockstep/program"
)

func sum(l, r *Expr) *Expr        { return Binary(OpAdd, l, r) }
func minus(l, r *Expr) *Expr      { return Binary(OpSub, l, r) }
func difference(l, r *Expr) *Expr { return Binary(OpXor, l, r) }
func both(l, r *Expr) *Expr       { return Binary(OpBitAnd, l, r) }
func flipped(bit *Expr) *Expr     { return Binary(OpXor, bit, Const(1)) }
func signBit(e *Expr) *Expr       { return both(Binary(OpShr, e, Const(63)), Const(1)) }

// truth is 1 if e is not 0, and else 0.
func truth(e *Expr) *Expr {
	if _, compares := negations[e.Op]; compares || e.Op == OpNot || e.Op == OpAnd || e.Op == OpOr {
		return e
	}
	return Binary(OpNe, e, Const(0))
}

// folded is e, or its value if it has no register.
func folded(e *Expr) *Expr {
	constant := true
	e.Leaves(func(leaf *Expr) { constant = constant && leaf.Op == OpConst })
	if constant {
		return Const(e.Eval(nil))
	}
	return e
}

func isZero(e *Expr) bool { return *folded(e) == *Const(0) }

// dependingOn is e, with the dependencies of on as well.
func (t *thread) dependingOn(e, on *Expr) *Expr {
	if on = t.leaf(on); on.Op == OpConst {
		return e
	}
	return sum(e, difference(on, on))
}

func (t *thread) isImmediate(e *Expr) bool {
	return e.Op == OpConst && OpSigned.Apply(e.Value, Value(t.immediateBits)) == e.Value && !t.isAddress(e.Value)
}

// release frees the scratch registers that were taken since there were n.
func (t *thread) release(n int) { t.scratch = n }

// leaf returns e as a constant, or in a register that must not be changed.
func (t *thread) leaf(e *Expr) *Expr {
	if e = folded(e); e.L == nil {
		return e
	}
	return Use(t.copyOf(e))
}

// value returns the name of a register that holds e, and must not be changed.
func (t *thread) value(e *Expr) string {
	switch e = t.leaf(e); {
	case e.Op == OpReg:
		return t.name(e.Reg)
	case t.isAddress(e.Value):
		return t.name(t.addressOf(t.program.Show(e.Value)))
	case !t.isImmediate(e):
		return t.name(t.starting(fmt.Sprint(e.Value), e.Value))
	}
	return t.name(t.copyOf(e))
}

// copyOf returns a scratch register that holds e.
func (t *thread) copyOf(e *Expr) Reg {
	to := t.take()
	t.compute(to, e, true)
	return to
}

// assign computes e into a register, unless that is NoReg.
func (t *thread) assign(to Reg, e *Expr) {
	if to != NoReg {
		uses := false
		e.Leaves(func(leaf *Expr) { uses = uses || *leaf == *Use(to) })
		t.compute(to, e, !uses)
	}
}

// compute writes to := e. If to is spare, e does not use it, so it may hold the parts of e.
func (t *thread) compute(to Reg, e *Expr, spare bool) {
	defer t.release(t.scratch)
	switch e = folded(e); {
	case t.lacks != "" || *e == *Use(to):
	case t.isImmediate(e):
		t.emit(t.constant, t.name(to), fmt.Sprint(e.Value))
	case e.L == nil:
		t.emit(t.move, t.name(to), t.value(e))
	case e.Op == OpLt && t.hasPointers():
		t.refuse(pointerComparison)
	case t.immediateOf(e) != "" || t.operator[e.Op] != "":
		t.operate(to, e, spare)
	default:
		t.compute(to, t.derived(e), spare)
	}
}

// immediateOf is the format, if any, that takes the right operand of e as a constant.
func (t *thread) immediateOf(e *Expr) string {
	if e.R == nil {
		return ""
	}
	r := folded(e.R)
	isShift := e.Op == OpShl || e.Op == OpShr
	if !t.isImmediate(r) || r.Value < 0 && !t.cisc || isShift && r.Value > 63 {
		return ""
	}
	return t.immediate[e.Op]
}

// operate writes to := e, where the dialect has the operator of e.
func (t *thread) operate(to Reg, e *Expr, spare bool) {
	left, result := folded(e.L), to
	if t.cisc && !spare && *left != *Use(to) {
		result = t.take()
		spare = true
	}
	if spare && (t.cisc || left.Op != OpReg) {
		t.compute(result, left, true)
		left = Use(result)
	}
	if format := t.immediateOf(e); format != "" {
		t.emit(format, t.name(result), t.value(left), fmt.Sprint(folded(e.R).Value))
	} else {
		t.emit(t.operator[e.Op], t.name(result), t.value(left), t.value(e.R))
	}
	t.compute(to, Use(result), false)
}

// derived is e, whose operator the dialect lacks, in terms of others.
func (t *thread) derived(e *Expr) *Expr {
	l, r := e.L, e.R
	switch e.Op {
	case OpNot:
		return flipped(truth(l))
	case OpAnd:
		return both(truth(l), truth(r))
	case OpOr:
		return truth(Binary(OpBitOr, l, r))
	case OpEq, OpGe, OpLe:
		return flipped(Binary(negations[e.Op], l, r))
	case OpGt:
		return Binary(OpLt, r, l)
	case OpNe:
		return t.differs(l, r)
	case OpSub:
		return sum(l, sum(difference(r, Const(-1)), Const(1)))
	}
	l, r = t.leaf(l), t.leaf(r)
	switch {
	case e.Op == OpBitAnd:
		return difference(Binary(OpBitOr, l, r), difference(l, r))
	case e.Op == OpLt && t.immediate[OpShr] != "": // the sign of l - r, unless that overflows
		d := t.leaf(minus(l, r))
		return signBit(difference(d, both(difference(l, r), difference(d, l))))
	case e.Op == OpMod && t.operator[OpDiv] != "":
		return minus(l, Binary(OpMul, Binary(OpDiv, l, r), r))
	case e.Op == OpMul && l.Op == OpConst:
		return t.times(r, l.Value)
	case r.Op == OpConst:
		if by := t.byConstant(e.Op, l, r.Value); by != nil {
			return by
		}
	}
	t.refuse(describeOperator(e.Op))
	return Const(0)
}

// byConstant is l op n in terms of other operators, or nil.
func (t *thread) byConstant(op Op, l *Expr, n Value) *Expr {
	switch {
	case op == OpMul:
		return t.times(l, n)
	case op == OpShl:
		return Binary(OpMul, l, Const(OpShl.Apply(1, n)))
	case op != OpSigned && op != OpUnsigned || n < 1 || n > 64:
		return nil
	case n == 64, n == 32 && op == OpSigned && t.arch == X86:
		return l
	case n == 32 && op == OpSigned && t.arch == PPC:
		extended := t.take()
		t.emit("extsw <0>,<1>", t.name(extended), t.value(l))
		return Use(extended)
	case t.narrow && n >= 32:
		return nil
	case op == OpUnsigned:
		return both(l, Const(1<<n-1))
	}
	sign := Const(1 << (n - 1))
	return minus(difference(both(l, Const(1<<n-1)), sign), sign)
}

// times is l * n, by doubling and adding.
func (t *thread) times(l *Expr, n Value) *Expr {
	switch {
	case n == 0:
		return difference(l, l)
	case bits.OnesCount64(uint64(n)) == 1 && t.immediate[OpShl] != "":
		return Binary(OpShl, l, Const(Value(bits.TrailingZeros64(uint64(n)))))
	case n < 0 && -n > 0:
		return minus(Const(0), t.times(l, -n))
	}
	product := Use(t.copyOf(l))
	for bit := bits.Len64(uint64(n)) - 2; bit >= 0; bit-- {
		t.assign(product.Reg, sum(product, product))
		if n>>bit&1 == 1 {
			t.assign(product.Reg, sum(product, l))
		}
	}
	return product
}

// differs is l != r.
func (t *thread) differs(l, r *Expr) *Expr {
	if t.arch == X86 { // whose dependencies order nothing, and which has no other way
		result := t.copyOf(Const(0))
		t.either(Binary(OpNe, l, r), func() { t.assign(result, Const(1)) }, nil)
		return Use(result)
	}
	if t.hasPointers() {
		t.refuse(pointerComparison)
	}
	d := l
	if !isZero(r) {
		d = difference(l, r)
	}
	switch d = t.leaf(d); {
	case t.operator[OpLt] != "":
		return Binary(OpBitOr, Binary(OpLt, d, Const(0)), Binary(OpLt, Const(0), d))
	case t.immediate[OpShr] != "":
		return signBit(Binary(OpBitOr, minus(Const(0), d), d))
	}
	// 4d + 1 is never 0 or -1, so it divides 1 only if d is 0.
	return flipped(Binary(OpDiv, Const(1), sum(Binary(OpMul, d, Const(4)), Const(1))))
}
