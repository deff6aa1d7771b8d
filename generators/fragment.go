// Package generators makes programs to test memory models on, and shrinks the
// ones that fail. A [Fragment] says which programs may be made. It offers a
// seeded search ([Fragment.Nth], or [Fragment.Gen] for gopter), an enumeration
// ([Fragment.Exhaustive]) and a shrinker ([Fragment.Shrink]).
package generators

import (
	"math/rand/v2"
	"slices"

	"github.com/lockstep-mm/lockstep/internal/form"
	"github.com/lockstep-mm/lockstep/program"
)

// Fragment is a part of the language. Its methods are safe for concurrent use
// if Admits, Shape and Propose are.
type Fragment struct {
	// The modes that each kind of event may have; with none, it does not
	// occur. A CAS that fails is a read, so its FailMode must be among Reads.
	Reads, Writes, Updates, Fences []program.Mode

	// Branches, Loops and Locks allow if, while, and lock with unlock. A
	// lock may then be acq or have a mode of Updates, and an unlock may be rel
	// or have a mode of Writes.
	Branches, Loops, Locks bool
	// Dependencies allows registers in the operands and addresses of accesses.
	Dependencies bool

	// Forms are further sorts of statement, whatever the fields above say of their modes: those
	// with a tag, exclusive accesses, selects and SRCU events. Only axioms can run some of them.
	// No fragment has a pointer or a [program.Stmt.Formula].
	Forms []Form
	// Arch is the architecture of the programs that are generated. Contains ignores it.
	Arch program.Arch

	// Admits, if set, restricts the fragment further. It must not change the
	// program, and should admit one that does nothing.
	Admits func(*program.Program) bool
	// Shape, if set, rewrites each program of the seeded search, so that a
	// premise or a transformation applies often. It may edit its argument. A
	// result that is nil, too large or outside the fragment is thrown away.
	Shape func(*program.Program, *rand.Rand) *program.Program
	// Propose, if set, drafts some of the programs of the seeded search, of at most
	// size events each. They go through Shape and Contains like any other. It may
	// return nil, and must draw all its chances from r.
	Propose func(r *rand.Rand, size int) *program.Program
}

// Form is a sort of statement: its Command, Mode, Tag, and whether it is Exclusive or an Unless.
// A CAS of a form is strong and fails in the read half of its mode, an update with the tag
// [program.NoReturn] keeps no result, and an If with the tag [program.Pick] only assigns.
type Form = form.Form

// Plain is the whole language with relaxed accesses and SC fences: the
// fragment of models without access modes.
var Plain = Fragment{
	Reads:    []program.Mode{program.Rlx},
	Writes:   []program.Mode{program.Rlx},
	Updates:  []program.Mode{program.Rlx},
	Fences:   []program.Mode{program.SC},
	Branches: true, Loops: true, Locks: true, Dependencies: true,
}

// C11 is the whole language with every mode and the four fences.
var C11 = Fragment{
	Reads:    []program.Mode{program.Rlx, program.NA, program.Acq, program.SC},
	Writes:   []program.Mode{program.Rlx, program.NA, program.Rel, program.SC},
	Updates:  []program.Mode{program.Rlx, program.Acq, program.Rel, program.AcqRel, program.SC},
	Fences:   []program.Mode{program.Acq, program.Rel, program.AcqRel, program.SC},
	Branches: true, Loops: true, Locks: true, Dependencies: true,
}

// Contains reports whether p is in the fragment.
func (f Fragment) Contains(p *program.Program) bool {
	pointed := slices.ContainsFunc(p.Locations, func(l program.Location) bool { return l.Pointed })
	if pointed || p.Has(func(s *program.Stmt) bool { return !f.allows(s) }) {
		return false
	}
	return f.Admits == nil || f.Admits(p)
}

func (f *Fragment) allows(s *program.Stmt) bool {
	switch own := form.Of(s); {
	case s.Formula != nil, s.Pointer() != nil:
		return false
	case slices.Contains(f.Forms, own) && form.WellMade(s):
		return f.Dependencies || !dependent(s)
	case form.Special(own):
		return false
	}
	switch s.Command {
	case program.Skip, program.Assign:
		return true
	case program.If:
		return f.Branches
	case program.While:
		return f.Loops
	case program.Lock, program.Unlock:
		if !f.Locks {
			return false
		}
	case program.CAS:
		if !slices.Contains(f.Reads, s.FailMode) {
			return false
		}
	}
	return slices.Contains(f.modesOf(s), s.Mode) && (f.Dependencies || !dependent(s))
}

// dependent reports whether an expression of s uses a register.
func dependent(s *program.Stmt) bool {
	return usesRegister(s.Index) || usesRegister(s.Expected) || usesRegister(s.Expr)
}

func usesRegister(e *program.Expr) (found bool) {
	e.Leaves(func(leaf *program.Expr) { found = found || leaf.Op == program.OpReg })
	return found
}

// modes returns the modes that an event of kind k may have.
func (f *Fragment) modes(k program.Kind) []program.Mode {
	switch k {
	case program.Read:
		return f.Reads
	case program.Write:
		return f.Writes
	case program.Update:
		return f.Updates
	}
	return f.Fences
}

// modesOf returns the modes that an event with the command of s may have.
func (f *Fragment) modesOf(s *program.Stmt) []program.Mode {
	modes := f.modes(s.Kind())
	switch {
	case s.Command == program.Lock && !slices.Contains(modes, program.Acq):
		return append(slices.Clip(modes), program.Acq)
	case s.Command == program.Unlock && !slices.Contains(modes, program.Rel):
		return append(slices.Clip(modes), program.Rel)
	}
	return modes
}

// has reports whether events of kind k occur.
func (f *Fragment) has(k program.Kind) bool { return len(f.modes(k)) > 0 }

func (f *Fragment) hasAccesses(m program.Mode) bool {
	return slices.Contains(f.Reads, m) || slices.Contains(f.Writes, m)
}

func (f *Fragment) hasSCAccesses() bool { return f.hasAccesses(program.SC) }
func (f *Fragment) hasNonAtomics() bool { return f.hasAccesses(program.NA) }

// hasBarriers reports whether the fragment has fences that only hardware has.
func (f *Fragment) hasBarriers() bool {
	return slices.ContainsFunc(f.Fences, func(m program.Mode) bool { return m > program.SC })
}
