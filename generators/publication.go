package generators

import (
	"github.com/lockstep-mm/lockstep/internal/pick"
	"github.com/lockstep-mm/lockstep/program"
)

// A publication is a program that hands a non-atomic location, its payload, from
// thread to thread with proper synchronisation. Non-atomics scattered at random
// nearly always race, and then a program shows nothing more. Some publications
// get one mode changed, so that they may only just race.

// publicationWeight is how often publications of n events are worth making.
func (d *draft) publicationWeight(n int) int {
	canSynchronise := d.canWait() || d.canLock(n)
	if n < 4 || !d.has(program.Read) || !d.has(program.Write) || !canSynchronise {
		return 0
	}
	return 4 + when(d.hasNonAtomics(), 16)
}

func (d *draft) canWait() bool      { return d.Branches || d.Loops }
func (d *draft) canLock(n int) bool { return d.Locks && n >= 6 }

// publication makes a publication of at most n events.
func (d *draft) publication(n int) {
	payload := d.newLoc()
	if d.canLock(n) && (!d.canWait() || d.chance(25)) {
		d.underLock(payload, n)
	} else {
		d.handOver(payload, n)
	}
	t, at := d.chooseStmt(func(s *program.Stmt) bool { return s.Mode.Acquires() || s.Mode.Releases() })
	if t != nil && d.chance(25) {
		if s := &t.body[at]; isOrdinaryEvent(s) {
			s.Mode = d.otherMode(s.Kind(), s.Mode)
		}
	}
}

// emit appends an event of kind k, as near to mode m as can be.
func (d *draft) emit(t *thread, k program.Kind, x program.Loc, m program.Mode) {
	s := program.Stmt{Command: commandOf[k], Loc: x, Mode: d.nearestMode(k, m)}
	d.assignOperands(t, &s)
	t.body = append(t.body, s)
}

// accessPayload appends an access, which is a write in the given percentage of cases.
func (d *draft) accessPayload(t *thread, payload program.Loc, writePercent int) {
	d.emit(t, d.readOrWrite(writePercent), payload, program.NA)
}

// accessPayloadLast is accessPayload for the last thread, which has to write if no other has.
func (d *draft) accessPayloadLast(t *thread, payload program.Loc, writePercent int) {
	kind := d.readOrWrite(writePercent)
	if d.locs[payload].last == 0 {
		kind = program.Write
	}
	d.emit(t, kind, payload, program.NA)
}

func (d *draft) readOrWrite(writePercent int) program.Kind {
	if d.chance(writePercent) {
		return program.Write
	}
	return program.Read
}

// underLock has each thread access the payload in a critical section.
func (d *draft) underLock(payload program.Loc, n int) {
	l := d.newLock()
	third := d.IntN(2)
	threads := 2 + when(n >= 9, third)
	for i := range threads {
		t := d.newThread(lock(l))
		accesses := min((n+i)/threads-2, 3) // its share of the events, less the lock and the unlock
		for range accesses {
			if i == threads-1 {
				d.accessPayloadLast(t, payload, 50)
			} else {
				d.accessPayload(t, payload, 50)
			}
		}
		t.body = append(t.body, unlock(l))
	}
}

// handOver passes the payload along a chain of threads, each of which waits for
// a flag from the one before. The events beyond the four or six that a chain
// needs go on fences, release sequences and further accesses.
func (d *draft) handOver(payload program.Loc, n int) {
	links := 1
	if n >= 6 && d.chance(35) {
		links = 2
	}
	d.spare = n - 2 - 2*links
	d.accessPayload(d.newThread(), payload, 75)
	var waits []wait
	for range links {
		flag := d.newLoc()
		d.release(d.lastThread(), flag)
		waits = append(waits, d.acquire(flag))
	}
	d.accessPayloadLast(d.lastThread(), payload, 25)
	for d.maySpend(50) {
		d.spare--
		w := pick.OneOf(d.Rand, waits...)
		d.accessPayload(&d.threads[w.thread], payload, 25)
	}
	for _, w := range waits {
		d.guard(w)
	}
}

// maySpend is true in the given percentage of calls, as long as there is a spare event.
func (d *draft) maySpend(percent int) bool { return d.spare > 0 && d.chance(percent) }

// release sets the flag, and perhaps goes on to form a release sequence.
func (d *draft) release(t *thread, flag program.Loc) {
	mode := program.Rel
	if last := &t.body[len(t.body)-1]; isFence(*last) && d.chance(70) {
		// The fence that acquired the last flag releases this one too.
		last.Mode = d.nearestMode(program.Fence, d.atLeast(program.AcqRel, program.Fence))
		mode = program.Rlx
	} else if d.has(program.Fence) && d.maySpend(45) {
		d.spare--
		d.emit(t, program.Fence, 0, d.atLeast(program.Rel, program.Fence))
		mode = program.Rlx
	}
	kind := d.orUpdate(program.Write)
	d.emit(t, kind, flag, d.atLeast(mode, kind))
	if d.maySpend(25) {
		d.spare--
		d.emit(t, d.orUpdate(program.Write), flag, program.Rlx)
	}
	if d.has(program.Update) && d.maySpend(35) {
		d.spare--
		d.relay(flag)
	}
}

// relay starts a thread that carries on the release sequence of the flag with an
// FAA. It adds more than any write has stored, so only it can make the sum.
func (d *draft) relay(flag program.Loc) {
	stored := d.locs[flag].last
	t := d.newThread()
	d.emit(t, program.Update, flag, program.Rlx)
	t.body[0].Command, t.body[0].Op = program.Fetch, program.OpAdd
	d.locs[flag].last += stored
}

// A wait is a thread whose first statement reads a flag, and the value it needs.
type wait struct {
	thread int
	value  program.Value
}

// acquire starts a thread that reads the flag.
func (d *draft) acquire(flag program.Loc) wait {
	w := wait{thread: len(d.threads), value: d.locs[flag].last}
	t := d.newThread()
	kind := d.orUpdate(program.Read)
	if d.has(program.Fence) && d.maySpend(45) {
		d.spare--
		d.emit(t, kind, flag, program.Rlx)
		d.emit(t, program.Fence, 0, d.atLeast(program.Acq, program.Fence))
	} else {
		d.emit(t, kind, flag, d.atLeast(program.Acq, kind))
	}
	return w
}

// guard holds the rest of a thread back until its first statement reads the value.
func (d *draft) guard(w wait) {
	t := &d.threads[w.thread]
	read, value := t.body[0], program.Const(w.value)
	if d.Branches && (!d.Loops || d.chance(80)) {
		seen := program.Binary(program.OpEq, program.Use(read.Reg), value)
		t.body = []program.Stmt{read, {Command: program.If, Expr: seen, Then: t.body[1:]}}
		return
	}
	unseen := program.Binary(program.OpNe, program.Use(read.Reg), value)
	t.body[0] = program.Stmt{Command: program.While, Expr: unseen, Then: []program.Stmt{read}}
}

// orUpdate returns k, or now and then Update.
func (d *draft) orUpdate(k program.Kind) program.Kind {
	if d.has(program.Update) && d.chance(20) {
		return program.Update
	}
	return k
}

// atLeast returns m, or now and then a stronger mode for kind k.
func (d *draft) atLeast(m program.Mode, k program.Kind) program.Mode {
	n := pick.OneOf(d.Rand, d.modes(k)...)
	if m.Below(n) && d.chance(40) {
		return n
	}
	return m
}
