package program

// Unrolling turns a loop into nested conditionals. With two iterations,
//
//	while e { c }    becomes    if e { c; if e { c; while e { c } } }
//
// and a while that is left is where a run is cut. A loop is counted if, whatever
// its thread reads, constant propagation shows that e fails after some number of
// iterations. It gets that many, and ends in "if e { }", which keeps the control
// dependency of its last test. But a retry loop, which may leave at any of many
// iterations, is cut like the spin that it nearly is.

import "slices"

// A loopRule says how far loops are unrolled.
type loopRule struct {
	turns int  // the iterations after which a loop is cut
	count bool // whether a counted loop runs in full instead
}

func (o Options) loopRule() loopRule { return loopRule{turns: o.Iterations(), count: o.Unroll == 0} }

func isLoop(s *Stmt) bool { return s.Command == While }

func hasLoop(body []Stmt) bool { return !walk(body, func(s *Stmt) bool { return !isLoop(s) }) }

// unroll returns the body of t with each loop replaced by one statement. If the
// counted loops do not fit, it cuts them all. It stops early once that is too long as well.
func (rule loopRule) unroll(t Thread) []Stmt {
	if !hasLoop(t.Body) {
		return t.Body
	}
	if rule.count {
		u := unroller{turns: rule.turns, counting: true, counters: counters(t)}
		if full := u.block(t.Body, initialStores(t)); full.size <= maxSize {
			return full.body
		}
	}
	u := unroller{turns: rule.turns}
	return u.block(t.Body, nil).body
}

// maxSize is the room in a thread's code, after the two instructions that halt.
const maxSize = MaxInstrs - 2

// maxEarlyExits is the most places at which a counted loop that can leave early,
// and the loops in it, may do so. Each multiplies the executions of the program.
const maxEarlyExits = 3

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
	exits int // the tests at which a loop may either end or go on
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
			out.exits += max(then.exits, otherwise.exits)
			out.after = union(then.after, otherwise.after)
		case While:
			loop := u.loop(&body[i], out.after)
			s, size, out.after = loop.body[0], loop.size, loop.after
			out.exits += loop.exits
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

// loop returns the one statement that replaces the loop s.
func (u *unroller) loop(s *Stmt, before stores) unrolled {
	turns, counted := u.iterate(s, before)
	nest := Stmt{Command: If, Expr: s.Expr}
	if !counted {
		nest = *s
		turns = turns[:min(len(turns), u.turns)]
	}
	out := unrolled{size: 1}
	_, out.after = before.split(s.Expr)
	for _, turn := range slices.Backward(turns) {
		nest = Stmt{Command: If, Expr: s.Expr, Then: append(turn.body, nest)}
		out.size += 1 + turn.size
		out.exits += turn.exits
		_, leaving := turn.after.split(s.Expr)
		out.after = union(out.after, leaving)
	}
	out.body = []Stmt{nest}
	return out
}

// iterate unrolls the iterations of the loop s: all of them if it is counted, and
// if not, at least those before the cut. The exits of each include the test before it.
func (u *unroller) iterate(s *Stmt, before stores) (turns []unrolled, counted bool) {
	var previous stores
	exits, leavesEarly := 0, false
	for size := 0; size <= MaxInstrs; {
		entering, leaving := before.split(s.Expr)
		if leavesEarly && exits > maxEarlyExits && len(turns) > u.turns {
			return turns, false
		}
		if u.counting && len(entering) == 0 {
			return turns, true
		}
		mayEnd := u.counting && !entering.equal(previous) && !u.uncounted[s] && u.work <= maxCountingWork
		if len(turns) >= u.turns && !mayEnd {
			return turns, false
		}
		turn := u.block(s.Then, entering)
		if len(leaving) > 0 && len(turns) > 0 {
			leavesEarly = true
			turn.exits++
		}
		exits += turn.exits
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
