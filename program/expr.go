package program

// Op is the operator at the root of an expression.
type Op uint8

// The operators. Comparisons and the logical ones give 0 or 1.
const (
	OpConst Op = iota
	OpReg
	OpNot
	OpAdd
	OpSub
	OpMul
	OpDiv
	OpMod
	OpBitAnd
	OpBitOr
	OpXor
	OpEq
	OpNe
	OpLt
	OpLe
	OpGt
	OpGe
	OpAnd
	OpOr
	OpShl      // L << R, which is 0 unless 0 ≤ R < 64
	OpShr      // L >> R, which keeps the sign
	OpSigned   // the R lowest bits of L, as a signed number
	OpUnsigned // the R lowest bits of L, as an unsigned number
	OpCell     // the location that L points to, or a negative number: see [Cell]
)

// Expr is an expression over one thread's registers. It is never changed once
// built, so programs may share it.
type Expr struct {
	Op    Op
	Value Value // of OpConst
	Reg   Reg   // of OpReg
	L, R  *Expr // the operands; OpNot has only L
}

// Const is the expression v.
func Const(v Value) *Expr { return &Expr{Op: OpConst, Value: v} }

// Use is the expression r.
func Use(r Reg) *Expr { return &Expr{Op: OpReg, Reg: r} }

// Not is the expression !e.
func Not(e *Expr) *Expr { return &Expr{Op: OpNot, L: e} }

// Binary is the expression l op r.
func Binary(op Op, l, r *Expr) *Expr { return &Expr{Op: op, L: l, R: r} }

// Eval is s(e), the value of e when the registers hold store. It is total: e / 0
// is 0 and e % 0 is e.
func (e *Expr) Eval(store []Value) Value {
	switch e.Op {
	case OpConst:
		return e.Value
	case OpReg:
		return store[e.Reg]
	case OpNot:
		return truth(e.L.Eval(store) == 0)
	}
	return e.Op.Apply(e.L.Eval(store), e.R.Eval(store))
}

// Apply evaluates a binary operator.
func (op Op) Apply(a, b Value) Value {
	switch op {
	case OpAdd:
		return a + b
	case OpSub:
		return a - b
	case OpMul:
		return a * b
	case OpDiv:
		if b == 0 {
			return 0
		}
		return a / b
	case OpMod:
		if b == 0 {
			return a
		}
		return a % b
	case OpBitAnd:
		return a & b
	case OpBitOr:
		return a | b
	case OpXor:
		return a ^ b
	case OpEq:
		return truth(a == b)
	case OpNe:
		return truth(a != b)
	case OpLt:
		return truth(a < b)
	case OpLe:
		return truth(a <= b)
	case OpGt:
		return truth(a > b)
	case OpGe:
		return truth(a >= b)
	case OpAnd:
		return truth(a != 0 && b != 0)
	case OpShl:
		return a << uint64(b)
	case OpShr:
		return a >> uint64(b)
	case OpSigned:
		return a << uint64(64-b) >> uint64(64-b)
	case OpUnsigned:
		return Value(uint64(a) << uint64(64-b) >> uint64(64-b))
	case OpCell:
		return cellAt(a)
	}
	return truth(a != 0 || b != 0)
}

func truth(b bool) Value {
	if b {
		return 1
	}
	return 0
}

// Leaves calls f on each constant and register of e, left to right. e may be nil.
func (e *Expr) Leaves(f func(*Expr)) {
	if e == nil {
		return
	}
	if e.L == nil {
		f(e)
		return
	}
	e.L.Leaves(f)
	e.R.Leaves(f)
}

// Map returns e with each constant and register replaced by f of it. e may be nil.
func (e *Expr) Map(f func(*Expr) *Expr) *Expr {
	switch {
	case e == nil:
		return nil
	case e.L == nil:
		return f(e)
	}
	return &Expr{Op: e.Op, L: e.L.Map(f), R: e.R.Map(f)}
}
