package program

// Unrolling turns a loop into nested conditionals. With two iterations,
//
//	while e { c }    becomes    if e { c; if e { c; while e { c } } }
//
// and a while that is left is where a run is cut. A loop is counted if, whatever
// its thread reads, constant propagation shows that e fails after some number of
// iterations. It gets that many, and ends in "if e { }", which keeps the control
// dependency of its last test.

import "slices"

// A loopRule says how far loops are unrolled.
type loopRule struct {
	turns int  // the iterations after which a loop is cut
	count bool // whether a counted loop runs in full instead
}

func (o Options) loopRule() loopRule { return loopRule{turns: o.Iterations(), count: o.Unroll == 0} }

func isLoop(s *Stmt) bool { return s.Command == While }

func hasLoop(body []Stmt) bool { return !walk(body, func(s *Stmt) bool { return !isLoop(s) }) }

// unroll returns the body of t with each loop replaced by one statement. It stops
// early once that is longer than [MaxInstrs].
func (rule loopRule) unroll(t Thread) []Stmt {
	if !hasLoop(t.Body) {
		return t.Body
	}
	u := unroller{turns: rule.turns}
	if !rule.count {
		return u.block(t.Body, nil).body
	}
	u.counting = true
	u.counters = counters(t)
	return u.block(t.Body, initialStores(t)).body
}

// maxCountingWork bounds the register values that are looked at in one thread.
// Past it no loop is counted, so that no program makes unrolling slow.
const maxCountingWork = 1 << 24

type unroller struct {
	turns     int
	counting  bool           // if not, no stores are followed
	counters  []bool         // by register: whether its value is followed
	uncounted map[*Stmt]bool // the loops that have outgrown MaxInstrs, and are not tried again
	work      int
}

// unrolled is a piece of code once it is unrolled.
type unrolled struct {
	body  []Stmt
	size  int // in instructions
	after stores
}

func (u *unroller) block(body []Stmt, before stores) unrolled {
	out := unrolled{body: make([]Stmt, 0, len(body)+1), after: before} // with room for a loop's next test
	for i := 0; i < len(body) && out.size <= MaxInstrs; i++ {
		u.work += len(out.after) * len(u.counters)
		s, size := body[i], 1
		switch s.Command {
		case Skip:
			size = 0
		case If:
			holds, fails := out.after.split(s.Expr)
			then, otherwise := u.block(s.Then, holds), u.block(s.Else, fails)
			s.Then, s.Else = then.body, otherwise.body
			size += then.size + otherwise.size
			out.after = union(then.after, otherwise.after)
		case While:
			s, size, out.after = u.loop(&body[i], out.after)
		default:
			out.after = u.assign(&body[i], out.after)
		}
		out.body = append(out.body, s)
		out.size += size
	}
	return out
}

// assign follows a statement that neither branches nor loops. A read may return anything.
func (u *unroller) assign(s *Stmt, before stores) stores {
	after := slices.Clone(before)
	for i, store := range before {
		v := unknown
		if s.Command == Assign {
			v = store.eval(s.Expr)
		}
		for _, r := range s.Targets() {
			if u.counters[*r] {
				after[i] = after[i].with(*r, v)
			}
		}
	}
	return after
}

// loop returns the statement that replaces the loop s, its size, and the stores after it.
func (u *unroller) loop(s *Stmt, before stores) (_ Stmt, size int, after stores) {
	turns, counted := u.iterate(s, before)
	nest := Stmt{Command: If, Expr: s.Expr}
	if !counted {
		nest = *s
		turns = turns[:min(len(turns), u.turns)]
	}
	size = 1
	_, after = before.split(s.Expr)
	for _, turn := range slices.Backward(turns) {
		nest = Stmt{Command: If, Expr: s.Expr, Then: append(turn.body, nest)}
		size += 1 + turn.size
		_, exits := turn.after.split(s.Expr)
		after = union(after, exits)
	}
	return nest, size, after
}

// iterate unrolls the iterations of the loop s: all of them if it is counted, and
// if not, at least those before the cut.
func (u *unroller) iterate(s *Stmt, before stores) (turns []unrolled, counted bool) {
	var previous stores
	for size := 0; size <= MaxInstrs; {
		entering, _ := before.split(s.Expr)
		if u.counting && len(entering) == 0 {
			return turns, true
		}
		mayEnd := u.counting && !entering.equal(previous) && !u.uncounted[s] && u.work <= maxCountingWork
		if len(turns) >= u.turns && !mayEnd {
			return turns, false
		}
		turn := u.block(s.Then, entering)
		turns = append(turns, turn)
		size += 1 + turn.size
		previous, before = entering, turn.after
	}
	if u.uncounted == nil {
		u.uncounted = map[*Stmt]bool{}
	}
	u.uncounted[s] = true
	return turns, false
}

// counters says of each register of t whether the end of a loop may depend on it.
// The others are not followed: they stay 0, which may misjudge only a branch
// that holds no loop and assigns no counter.
func counters(t Thread) []bool {
	marked := make([]bool, len(t.Registers))
	grew := true
	mark := func(leaf *Expr) {
		if leaf.Op == OpReg && !marked[leaf.Reg] {
			marked[leaf.Reg], grew = true, true
		}
	}
	var visit func(body []Stmt) (matters bool)
	visit = func(body []Stmt) (matters bool) {
		for i := len(body) - 1; i >= 0; i-- {
			s := &body[i]
			then, otherwise := visit(s.Then), visit(s.Else)
			setsCounter := slices.ContainsFunc(s.Targets(), func(r *Reg) bool { return marked[*r] })
			if isLoop(s) || then || otherwise || setsCounter {
				matters = true
				s.Expr.Leaves(mark)
			}
		}
		return matters
	}
	for grew {
		grew = false
		visit(t.Body)
	}
	return marked
}
