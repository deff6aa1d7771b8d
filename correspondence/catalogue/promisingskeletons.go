package catalogue

// A skeleton is a program with an outcome that needs a step which the promising machine's
// pruning only just keeps. Such programs are too rare to be drawn from nothing.

import (
	"math/rand/v2"
	"sync"

	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus"
)

var skeletonTexts = []struct {
	weight  int // how often it is drawn: the dearer, the less
	threads string
}{
	// A promise holds a place for its own thread.
	{4, "{ a := x.na; if a = 1 { fence; b := z; c := FAA(w, 1); y.na := c + 1 } else { y.na := 1 } } || " +
		"{ d := y; x.rel := d; fence; z := 1 }"},
	// Two do, and the thread is inconsistent in between.
	{4, "{ a := x.na; if a = 1 { fence; b := z; c := FAA(w, 1); e := FAA(v, 1); y.na := c + e + 1 } " +
		"else { y.na := 1 } } || { d := y; x.rel := d; fence; z := 1 }"},
	// A promise is lowered before it is read again.
	{4, "{ z := 1; fence.rel; a := x; if a = 1 { d := w; y.na := 1 } else { y := 1 } } || " +
		"{ b := y; x := b; e := y.acq; c := z; w.rel := 1 }"},
	// A plain promise is needed beside an atomic one.
	{3, "{ z := 1; fence.rel; a := x; y.na := 1; y := 2 } || { b := y.acq; c := z; x.rel := b }"},
	// A promise comes before a store to a location that its thread then updates.
	{1, "{ x := 1; a := XCHG(x, 3); y.na := a = 1 || a = 5 } || { c := y; if c = 1 { x.rel := 5 } }"},
	// A promise comes before a store that only a fence and a store follow.
	{1, "{ w.rel := 1; x.na := 1; fence; x.na := 1 } || { x.rel := 2; a := x; z.rel := a } || " +
		"{ d := z.na; fence; e := w; f := x; g := x }"},
	// A store certifies a promise, which needs the view of a message that an update has yet to read.
	{2, "{ c := w; if c = 1 { e := FAA(z, 1) } else { z := 2 } } || " +
		"{ a := y; if a = 2 { z.rel := 1; w.rel := 1 } } || { d := z; y := d; y := 3 }"},
}

// skeletons has each as many times as its weight.
var skeletons = sync.OnceValue(func() (all []*program.Program) {
	for _, s := range skeletonTexts {
		test, err := litmus.Parse("skeleton", []byte("shared x, y, z, w, v\n"+s.threads))
		if err != nil {
			panic(err)
		}
		for range s.weight {
			all = append(all, test.Program)
		}
	}
	return all
})

// nearSkeleton draws a skeleton and edits from one to three of its events.
func nearSkeleton(r *rand.Rand) *program.Program {
	p := skeletons()[r.IntN(len(skeletons()))]
	for range 1 + r.IntN(3) {
		before := r.IntN(p.Size()) // the events that come before the one to edit
		p = rewritten(p, func(_ int, s program.Stmt) []program.Stmt {
			if s.Kind() == program.Silent {
				return []program.Stmt{s}
			}
			before--
			if before != -1 {
				return []program.Stmt{s}
			}
			return editedEvent(r, s)
		})
	}
	return p
}

// editedEvent drops s, puts a fence before it, moves a load, or changes its mode.
// It adds no write and no plain read, which a search without pruning could not afford.
func editedEvent(r *rand.Rand, s program.Stmt) []program.Stmt {
	f := withoutSCAccesses
	oneOf := func(modes []program.Mode) program.Mode { return modes[r.IntN(len(modes))] }
	switch edit := r.IntN(6); {
	case edit == 0:
		return nil
	case edit == 1:
		return []program.Stmt{{Command: program.Barrier, Mode: oneOf(f.Fences)}, s}
	case edit == 2 && s.Kind() == program.Read:
		s.Loc = program.Loc(r.IntN(4))
	case s.Kind() == program.Read:
		s.SetMode(oneOf([]program.Mode{program.Rlx, program.Acq}))
	case s.Kind() == program.Write:
		s.SetMode(oneOf(f.Writes))
	case s.Kind() == program.Update:
		s.SetMode(oneOf(f.Updates))
	default:
		s.SetMode(oneOf(f.Fences))
	}
	return []program.Stmt{s}
}
