package c11

// The primitives in which a .def file spells the kernel's macros, such as __load{once}(X).

import (
	"cmp"
	"strings"

	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus/internal/syntax"
)

// annotation is the word in braces after a primitive.
type annotation struct {
	name string // "" if there is none
	pos  int
}

// primitive reads the arguments of one, between their brackets, and returns its value.
type primitive func(*reader, annotation) operand

func primitiveNamed(name string) (p primitive, found bool) {
	switch name {
	case "__load":
		p = (*reader).kernelLoad
	case "__store":
		p = (*reader).kernelStore
	case "__xchg":
		p = (*reader).xchg
	case "__cmpxchg":
		p = (*reader).cmpxchg
	case "__atomic_op":
		p = (*reader).atomicOp
	case "__atomic_op_return":
		p = func(r *reader, n annotation) operand { return r.kernelFetch(n, true) }
	case "__atomic_fetch_op":
		p = func(r *reader, n annotation) operand { return r.kernelFetch(n, false) }
	case "__atomic_add_unless":
		p = (*reader).addUnless
	case "__lock":
		p = func(r *reader, _ annotation) operand { return r.spin(program.Lock, program.Acq) }
	case "__unlock":
		p = func(r *reader, _ annotation) operand { return r.spin(program.Unlock, program.Rel) }
	case "__trylock":
		p = (*reader).tryLock
	case "__islocked":
		p = (*reader).isLocked
	case "__srcu":
		p = (*reader).srcu
	}
	return p, p != nil || name == "__fence"
}

// primitive reads what follows the name of one. A fence has no arguments, and no p.
func (r *reader) primitive(name syntax.Token, p primitive) operand {
	var n annotation
	switch name.Text {
	case "__lock", "__unlock", "__trylock", "__islocked":
	case "__atomic_op", "__atomic_add_unless":
		if r.Is("{") {
			n = r.annotation()
		}
	default:
		n = r.annotation()
	}
	if p == nil {
		r.emit(r.annotated(program.Stmt{Command: program.Barrier}, n))
		return operand{}
	}
	r.Expect("(")
	o := p(r, n)
	r.Expect(")")
	return o
}

// annotation reads {once} or {rcu-lock}.
func (r *reader) annotation() annotation {
	r.Expect("{")
	n := annotation{pos: r.Tok.Pos, name: r.Word("an annotation").Text}
	for r.Accept("-") {
		n.name += "-" + r.Word("an annotation").Text
	}
	if r.Is(",") {
		r.Fail("an event with more than one annotation is not supported")
	}
	if syntax.TagName(n.name) != n.name {
		r.FailAt(n.pos, "an annotation must be written in ASCII")
	}
	r.Expect("}")
	r.noteSpelling(n)
	return n
}

// noteSpelling warns of a mode that the test itself writes in another case than the macros do.
func (r *reader) noteSpelling(n annotation) {
	lower := strings.ToLower(n.name)
	_, isMode := annotationModes[lower]
	switch {
	case !isMode || r.macros == nil:
	case r.trial:
		r.macros.spellings[lower] = n.name
	case r.frame == nil && cmp.Or(r.macros.spellings[lower], n.name) != n.name:
		r.note(n.pos, "{%s} is read as the macros' {%s}; to herd7 they differ", n.name, r.macros.spellings[lower])
	}
}

var annotationModes = map[string]program.Mode{
	"once": program.Rlx, "acquire": program.Acq, "release": program.Rel, "mb": program.SC,
}

// annotated returns s with the mode and the tag that n stands for.
func (r *reader) annotated(s program.Stmt, n annotation) program.Stmt {
	lower := strings.ToLower(n.name)
	mode, isMode := annotationModes[lower]
	switch {
	case isMode && (s.Kind() != program.Fence || mode == program.SC):
		if !mode.Fits(s.Kind()) {
			r.FailAt(n.pos, "%s cannot have the annotation %q", kindNames[s.Kind()], n.name)
		}
	case lower == program.NoReturn.String():
		mode, s.Tag = program.Rlx, program.NoReturn
	default:
		mode, s.Tag = program.Rlx, r.tag(n)
	}
	s.SetMode(mode)
	return s
}

// tag returns the tag of n's name, unless Lockstep gives that a meaning of its own.
func (r *reader) tag(n annotation) program.Tag {
	t := program.TagNamed(n.name)
	switch t {
	case program.AMO, program.SpinLock, program.SpinUnlock, program.SpinIsLocked:
		r.FailAt(n.pos, "the annotation %q is not supported", n.name)
	}
	return t
}

// locationArgument reads a first argument that is the location itself: *x.
func (r *reader) locationArgument() *arguments {
	r.kernel.annotates = true
	accessesAtStart := r.accesses
	return r.argumentsAt(r.assignment(), accessesAtStart)
}

// kernelLoad reads a load. In early versions of the model, rcu_dereference is one and a fence.
func (r *reader) kernelLoad(n annotation) operand {
	at := r.locationArgument().at
	if n.name != "deref" && n.name != "lderef" {
		return r.access(r.annotated(at.statement(program.Load, program.NA), n), at)
	}
	o := r.access(at.statement(program.Load, program.Rlx), at)
	r.emit(program.Stmt{Command: program.Barrier, Tag: program.TagNamed("rb_dep")})
	return o
}

func (r *reader) kernelStore(n annotation) operand {
	a := r.locationArgument()
	value := r.stored(*a.next(r.load), a.at)
	s := r.annotated(a.at.statement(program.Store, program.NA), n)
	s.Expr = value
	r.event(s)
	return operand{}
}

// update begins the statement of a kernel's update, once its arguments have been read.
func (a *arguments) update(command program.Command, n annotation) program.Stmt {
	if a.accesses > a.accessesAtStart && !a.trial {
		a.warnOfOrder(a.at.site, "the accesses in the arguments run before this update; herd7 may order them otherwise")
	}
	return a.annotated(a.at.statement(command, program.Rlx), n)
}

func (r *reader) xchg(n annotation) operand {
	a := r.pointerArgument()
	value := a.next(r.load)
	s := a.update(program.Exchange, n)
	s.Expr = r.stored(*value, a.at)
	return r.access(s, a.at)
}

func (r *reader) cmpxchg(n annotation) operand {
	a := r.pointerArgument()
	expected, desired := a.next(r.load), a.next(r.load)
	s := a.update(program.CAS, n)
	s.Expected, s.Expr = r.stored(*expected, a.at), r.stored(*desired, a.at)
	return r.access(s, a.at)
}

// atomicOp reads an update that returns nothing.
func (r *reader) atomicOp(n annotation) operand {
	if n.name == "" {
		n.name = program.NoReturn.String()
	}
	r.discard(r.kernelFetch(n, false))
	return operand{}
}

// kernelFetch reads X, op, V. It returns the value read or, if after is set, the one written.
func (r *reader) kernelFetch(n annotation, after bool) operand {
	a := r.pointerArgument()
	r.Expect(",")
	op, _ := syntax.Operator(r.Tok.Text)
	switch op {
	case program.OpAdd, program.OpSub, program.OpBitAnd, program.OpBitOr, program.OpXor:
		r.Next()
	default:
		r.Want("one of + - & | ^ &~")
	}
	andNot := op == program.OpBitAnd && r.Accept("~")
	value := r.value(*a.next(r.load))
	if andNot {
		value = complement(value)
	}
	s := a.update(program.Fetch, n)
	s.Op, s.Expr = op, value
	return r.fetch(s, a.at, after)
}

// addUnless reads X, V, U. With an annotation it says whether it added. Without, as in
// herd7 7.57, it is fully ordered and returns the value read.
func (r *reader) addUnless(n annotation) operand {
	returnsOld := n.name == ""
	if returnsOld {
		n.name = "mb"
	}
	a := r.pointerArgument()
	value, limit := a.next(r.load), a.next(r.load)
	s := a.update(program.CAS, n)
	s.Unless, s.Op, s.Expr, s.Expected = true, program.OpAdd, r.value(*value), r.stored(*limit, a.at)
	r.wrapUpdate(&s, a.at)
	if returnsOld {
		return r.access(s, a.at)
	}
	return r.succeeded(s)
}

// builtInAddUnless reads the atomic_add_unless that herd7 7.57 has without a macro.
func (r *reader) builtInAddUnless(name syntax.Token) operand {
	if !r.macros.isKernel() && !r.trial {
		r.refuseFunction(name)
	}
	r.Expect("(")
	o := r.addUnless(annotation{name: "mb"})
	r.Expect(")")
	return o
}

// succeeded emits the CAS s, and returns whether it wrote.
func (r *reader) succeeded(s program.Stmt) operand {
	s.Old = program.NoReg
	return operand{value: r.capture(s, false), typ: boolType}
}

func (r *reader) spin(command program.Command, mode program.Mode) operand {
	r.event(r.spinlock().statement(command, mode))
	return operand{}
}

func (r *reader) tryLock(annotation) operand {
	s := r.spinlock().statement(program.CAS, program.Acq)
	s.FailMode, s.Tag, s.Expected, s.Expr = program.Rlx, program.SpinLock, program.Const(0), program.Const(1)
	return r.succeeded(s)
}

func (r *reader) isLocked(annotation) operand {
	s := r.spinlock().statement(program.Load, program.Rlx)
	s.Tag = program.SpinIsLocked
	return operand{value: r.capture(s, false), typ: boolType}
}

// srcu reads X, or X, V. A lock returns a number that its unlock must be given.
func (r *reader) srcu(n annotation) operand {
	a := r.pointerArgument()
	var value *program.Expr
	returned := program.Const(0)
	switch {
	case r.Is(","):
		value = r.value(*a.next(r.load))
	case n.name == srcuLock:
		returned = r.srcuIndex(a.at.site)
		value = program.Const(returned.Value)
	}
	s := a.at.statement(program.SRCU, program.Rlx)
	s.Tag, s.Expr = r.tag(n), value
	r.event(s)
	return operand{value: returned, typ: intType}
}
