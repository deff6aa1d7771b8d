package implied

import (
	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
	"github.com/lockstep-mm/lockstep/program"
)

// Classes is a set of classes of events. Two events are of one class if no
// primitive set that looks only at labels tells them apart.
type Classes uint64

// A sort is a kind of event, such as the failed reads. Each is a run of bits, with
// one class for each mode. The initial writes are a single class.
const (
	accessModes = 6
	accessSorts = 6
	fenceModes  = program.DmbSt + 1

	plainReads  Classes = 1<<accessModes - 1
	failedReads         = plainReads << accessModes
	plainWrites         = failedReads << accessModes
	updates             = plainWrites << accessModes
	readHalves          = updates << accessModes // of exclusive pairs, and the load-exclusives
	writeHalves         = readHalves << accessModes
	initial     Classes = 1 << (accessSorts * accessModes)
	fences      Classes = (1<<fenceModes - 1) << (accessSorts*accessModes + 1)

	reads    = plainReads | failedReads | updates | readHalves
	writes   = plainWrites | updates | writeHalves | initial
	anyEvent = reads | writes | fences
)

var sorts = [...]Classes{plainReads, failedReads, plainWrites, updates, readHalves, writeHalves, initial, fences}

var sortOfKind = [...]Classes{
	program.Read:   plainReads,
	program.Write:  plainWrites,
	program.Update: updates,
	program.Fence:  fences,
}

// first returns the class of c that has the lowest bit.
func (c Classes) first() Classes { return c & -c }

// inMode returns the class of a sort that has mode m, if there is one.
func inMode(sort Classes, m program.Mode) Classes { return (sort.first() << m) & sort }

// ClassOf is the class of an event that is not initial.
func ClassOf(l program.Label) Classes {
	switch {
	case l.Failed:
		return inMode(failedReads, l.Mode)
	case l.Exclusive && l.Reads():
		return inMode(readHalves, l.Mode)
	case l.Exclusive:
		return inMode(writeHalves, l.Mode)
	}
	return inMode(sortOfKind[l.Kind], l.Mode)
}

// ClassesOf returns the classes of the events that the threads may make.
func (f *Facts) ClassesOf(codes []program.Code) Classes {
	present := initial
	if f.fencedUpdates {
		present |= inMode(fences, program.SC)
	}
	for _, code := range codes {
		for _, in := range code.Instrs {
			present |= ClassOf(program.Label{Kind: in.Kind(), Mode: in.Mode, Exclusive: in.Exclusive})
			switch in.Command {
			case program.CAS:
				present |= inMode(failedReads, in.FailMode)
			case program.SRCU:
				present |= inMode(fences, program.NA)
			}
		}
	}
	return present
}

// withPairs returns the classes that events of c may have if each update is an exclusive pair.
func (c Classes) withPairs() Classes {
	if c&updates == 0 {
		return c
	}
	return c&^updates | readHalves | writeHalves
}

// members returns the classes in a primitive set, if labels alone decide it.
func members(b algebra.Base, arch program.Arch) (c Classes, ok bool) {
	switch b.Primitive {
	case algebra.Nothing, algebra.Held: // only intermediate states hold an order
		return 0, true
	case algebra.Events:
		return anyEvent, true
	case algebra.Reads:
		return reads, true
	case algebra.Writes:
		return writes, true
	case algebra.Fences:
		return fences, true
	case algebra.Initial:
		return initial, true
	case algebra.Failed:
		return failedReads, true
	case algebra.Exclusive:
		return updates | readHalves | writeHalves, true
	case algebra.OnArch:
		if b.Arch == arch {
			c = anyEvent
		}
		return c, true
	case algebra.HasMode:
		for _, sort := range sorts {
			c |= inMode(sort, b.Mode) &^ initial
		}
		if b.Mode == program.NA {
			c |= initial
		}
		return c, true
	}
	return 0, false
}
