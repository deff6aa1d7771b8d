package program

import (
	"strings"
	"sync"
)

// Tag tells apart events that have one [Mode], as DMB ISH differs from DMB SY, or the
// kernel's smp_wmb from its smp_rmb. A model that does not speak of a tag goes by the
// mode alone. Tags are equal if their names are; their numbers mean nothing.
type Tag uint32

// NoTag is the tag of most events. Its name is empty.
const NoTag Tag = 0

// The tags that Lockstep itself gives a meaning. docs/formats.md has those of barriers too.
var (
	// Pick marks an If that selects a value without branching, as CSEL does.
	Pick = TagNamed("pick")
	// AMO marks an update that is one instruction of AArch64, and not an exclusive pair.
	AMO = TagNamed("amo")
	// NoReturn marks such an update that throws away what it reads, as STADD and the
	// kernel's atomic_inc do.
	NoReturn = TagNamed("noreturn")
	// AcquirePC marks a load that acquires less than LDAR does: LDAPR.
	AcquirePC = TagNamed("pc")
	// SpinLock marks the kernel's spin_lock and spin_trylock.
	SpinLock = TagNamed("lock")
	// SpinUnlock marks its spin_unlock.
	SpinUnlock = TagNamed("unlock")
	// SpinIsLocked marks its spin_is_locked.
	SpinIsLocked = TagNamed("is-locked")
)

var tags = struct {
	sync.RWMutex
	names  []string
	byName map[string]Tag
}{names: []string{NoTag: ""}, byName: map[string]Tag{"": NoTag}}

// TagNamed returns the tag of that name.
func TagNamed(name string) Tag {
	tags.Lock()
	defer tags.Unlock()
	t, known := tags.byName[name]
	if !known {
		t = Tag(len(tags.names))
		tags.names = append(tags.names, name)
		tags.byName[name] = t
	}
	return t
}

func (t Tag) String() string {
	tags.RLock()
	defer tags.RUnlock()
	return tags.names[t]
}

// Suffix is t as it follows a mode in a .wm file: "'wmb", or "" for [NoTag].
func (t Tag) Suffix() string {
	if t == NoTag {
		return ""
	}
	return "'" + t.String()
}

// FenceMode is the mode that a fence with this tag has. A barrier of Arm, such as
// dmb.ishld or dsb.sy, has that of the DMB that it is a variant of. Any other is relaxed.
func (t Tag) FenceMode() Mode {
	name := t.String()
	switch {
	case !strings.HasPrefix(name, "dmb.") && !strings.HasPrefix(name, "dsb."), strings.Contains(name, ".nsh"):
		return Rlx
	case strings.HasSuffix(name, "ld"):
		return DmbLd
	case strings.HasSuffix(name, "st"):
		return DmbSt
	}
	return SC
}
