// Package models holds the built-in declarative models. Each reads top down in
// one file, as its source prints it, so a line that two models share is written
// twice. A variant follows the model that it changes.
package models

import (
	. "github.com/lockstep-mm/lockstep/declarative"
	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
	"github.com/lockstep-mm/lockstep/program"
)

// The events of each access mode.
var (
	nonAtomic = Mode(program.NA)
	atomic    = Let("Atomic", Union(R, W).Minus(nonAtomic))
	releasing = Let("Release", Mode(program.Rel, program.AcqRel, program.SC))
	acquiring = Let("Acquire", Mode(program.Acq, program.AcqRel, program.SC))
	seqCst    = Mode(program.SC)
)

// Fsc is the SC fences: the only fences that a model without modes knows.
var Fsc = Let("Fsc", F.And(seqCst))

// barrier is the fences of one mode, such as lwsync.
func barrier(m program.Mode) Set { return F.And(Mode(m)) }

// named is the events that have one of the tags.
func named(first string, others ...string) Set {
	s := Tagged(program.TagNamed(first))
	for _, name := range others {
		s = Union(s, named(name))
	}
	return s
}

// flow is one of the dependencies that only the instructions of AArch64 have.
func flow(p algebra.Primitive) Rel {
	return Rel(algebra.Wrap(algebra.NewLeaf(algebra.Base{Primitive: p})))
}

// FenceOrder is psc_F, the order that hb and coherence impose on SC fences.
func FenceOrder(hb Rel) Rel {
	return Let("psc_F", Union(hb, Seq(hb, ECO, hb)).Between(Fsc, Fsc))
}

// Race relates conflicting accesses that hb does not order, whatever their modes.
func Race(hb Rel) Rel {
	conflict := Let("conflict", Loc.And(Union(W.Times(E), E.Times(W))).External())
	return Let("race", conflict.Minus(Union(hb, hb.Inverse())))
}
