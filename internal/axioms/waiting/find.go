package waiting

import (
	"slices"

	"github.com/lockstep-mm/lockstep/program"
)

// finder marks the waiting loops of one program. It does so twice: first to
// learn which labels they want to drop, and then with those that the model allows.
type finder struct {
	Model
	options program.Options
	source  *program.Program

	wanted    labels
	reloaded  []program.Stmt // see reloads
	droppable labels
	decided   bool // whether droppable is known

	marks   marks
	thread  *program.Thread // the one that is being marked
	carries registers       // those of its registers that may have a dependency
	loops   int             // how many of its loops have been
	depth   int             // of the block that is being marked; 0 for the thread's body
}

// maxNesting is the most levels of loops that a waiting loop may hold. Each doubles its marked text.
const maxNesting = 3

func (f *finder) markAll() *program.Program {
	f.marks = marks{}
	marked := *f.source
	marked.Threads = slices.Clone(marked.Threads)
	for i := range marked.Threads {
		f.thread, f.loops, f.depth = &f.source.Threads[i], 0, -1
		f.carries = f.dependent(f.thread)
		marked.Threads[i].Body = f.block(f.thread.Body, observed(f.source, i, f.options))
	}
	return &marked
}

// block returns body with its waiting loops marked, given the registers that matter after it.
func (f *finder) block(body []program.Stmt, after registers) (marked []program.Stmt) {
	f.depth++
	defer func() { f.depth-- }()
	for len(body) > 0 {
		s, rest := body[len(body)-1], body[:len(body)-1]
		before := after.before(s)
		switch s.Command {
		case program.If:
			s.Then, s.Else = f.block(s.Then, after), f.block(s.Else, after)
		case program.While:
			rest, s = f.loop(rest, s, after)
		}
		marked = append(marked, s)
		body, after = rest, before
	}
	slices.Reverse(marked)
	return marked
}

// loop marks the loop s if it waits, and those in it. It returns the code before s, which may have
// gained a mark, and the statement that takes the place of s.
func (f *finder) loop(before []program.Stmt, s program.Stmt, after registers) ([]program.Stmt, program.Stmt) {
	atTest := after.before(s)
	if nesting(s.Then) > maxNesting {
		s.Then = f.block(s.Then, atTest)
		return before, s
	}
	loop := new(Loop)
	retry := f.marks.add(Mark{Loop: loop, Retry: true})
	begin := func() []program.Stmt {
		loop.Index = f.loops
		f.loops++
		return []program.Stmt{f.marks.add(Mark{Loop: loop})}
	}
	for _, l := range peeled(before, s, retry) {
		if at, ok := f.waits(loop, l, retry, after); ok {
			s.Then = f.block(l.body, atTest)
			return slices.Concat(l.setup[:at], begin(), l.setup[at:], l.first), s
		}
	}
	at, ok := f.waits(loop, unpeeled(before, s, retry), retry, after)
	if !ok || at < len(before) && !f.sureToEnter(before, s) {
		delete(f.marks, retry.Expr)
		s.Then = f.block(s.Then, atTest)
		return before, s
	}
	first := f.block(s.Then, atTest)
	s.Then = slices.Concat([]program.Stmt{retry}, first)
	entry := when(s.Expr, slices.Concat(first, []program.Stmt{s})...)
	if at < len(before) {
		return slices.Concat(before[:at], begin(), before[at:]), entry
	}
	entry.Then = slices.Concat(begin(), entry.Then)
	return before, entry
}

// sureToEnter reports whether the code before the loop s ends by making the
// condition of s true, as it does before C's do and for(;;).
func (f *finder) sureToEnter(before []program.Stmt, s program.Stmt) bool {
	ts, store := terms{}, symbols(len(f.thread.Registers))
	for _, set := range before[len(before)-constantsAtEnd(before):] {
		store[set.Reg] = ts.constant(set.Expr.Value)
	}
	return facts(nil).imply(ts.eval(s.Expr, store, nil), true, maxDepth)
}

func constantsAtEnd(code []program.Stmt) (n int) {
	for n < len(code) && setsConstant(&code[len(code)-1-n]) {
		n++
	}
	return n
}

// nesting is how deep loops go in body.
func nesting(body []program.Stmt) (depth int) {
	for _, s := range body {
		inner := max(nesting(s.Then), nesting(s.Else))
		if s.Command == program.While {
			inner++
		}
		depth = max(depth, inner)
	}
	return depth
}
