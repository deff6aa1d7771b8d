package program

import "fmt"

// Value is the content of a register or location. Arithmetic wraps.
type Value = int64

// Loc indexes [Program.Locations].
type Loc int

// Reg indexes [Thread.Registers].
type Reg int

// NoReg is the destination of a value that is thrown away.
const NoReg Reg = -1

// Mode is the memory order of an access, or the kind of a fence.
type Mode uint8

// The modes of C11, then the hardware barriers that C11 has no name for. The
// full barriers (mfence, sync, DMB SY) are all fences of mode SC.
const (
	Rlx Mode = iota
	NA
	Acq
	Rel
	AcqRel
	SC
	LwSync // Power's lightweight barrier
	Eieio  // Power's store barrier
	ISync  // isync on Power, ISB on ARMv8
	DmbLd  // ARMv8's load barrier
	DmbSt  // ARMv8's store barrier
)

var modeNames = [...]string{"rlx", "na", "acq", "rel", "acq_rel", "sc", "lwsync", "eieio", "isync", "ld", "st"}

func (m Mode) String() string { return modeNames[m] }

// Acquires reports whether m ⊒ acq.
func (m Mode) Acquires() bool { return m == Acq || m == AcqRel || m == SC }

// Releases reports whether m ⊒ rel.
func (m Mode) Releases() bool { return m == Rel || m == AcqRel || m == SC }

// Below reports whether m is strictly weaker than n in C11's order of strength:
// na ⊏ rlx ⊏ acq, rel ⊏ acq_rel ⊏ sc. The hardware barriers are not in the order.
func (m Mode) Below(n Mode) bool {
	switch {
	case m == n || m > SC || n > SC || n == NA || m == SC:
		return false
	case m == NA || n == SC:
		return true
	}
	return (n.Acquires() || !m.Acquires()) && (n.Releases() || !m.Releases())
}

// ReadHalf is the mode in which a CAS of mode m reads when it fails.
func (m Mode) ReadHalf() Mode {
	switch m {
	case Rel:
		return Rlx
	case AcqRel:
		return Acq
	}
	return m
}

// Fits reports whether an event of kind k can have mode m.
func (m Mode) Fits(k Kind) bool {
	switch k {
	case Read:
		return m == NA || m == Rlx || m == Acq || m == SC
	case Write:
		return m == NA || m == Rlx || m == Rel || m == SC
	case Update:
		return m != NA && m <= SC
	}
	return m != NA && m != Rlx
}

// Kind is the type of a label.
type Kind uint8

// The kinds of label. Silent is ε, the label of a step that memory takes no part in.
const (
	Silent Kind = iota
	Read
	Write
	Update
	Fence
)

// Label is what one step of a thread asks of memory.
type Label struct {
	Kind      Kind
	Mode      Mode
	Failed    bool // a Read made by a CAS that failed
	Exclusive bool // see [Stmt.Exclusive]
	Tag       Tag
	Loc       Loc
	ValR      Value // the value read
	ValW      Value // the value written
}

// IsSRCU reports whether l is the label of an [SRCU] statement: a fence of mode NA,
// which unlike other fences has a Loc and a ValW.
func (l Label) IsSRCU() bool { return l.Kind == Fence && l.Mode == NA }

// Reads reports whether l is a read or an update.
func (l Label) Reads() bool { return l.Kind == Read || l.Kind == Update }

// Writes reports whether l is a write or an update.
func (l Label) Writes() bool { return l.Kind == Write || l.Kind == Update }

// Format prints l with p's names: "W.rel x 1".
func (l Label) Format(p *Program) string {
	var mode string
	if l.Exclusive {
		mode = "x"
	}
	if l.Mode != Rlx && !l.IsSRCU() {
		mode += "." + l.Mode.String()
	}
	mode += l.Tag.Suffix()
	switch {
	case l.Kind == Read:
		return fmt.Sprintf("R%s %s %s", mode, p.Locations[l.Loc].Name, p.Show(l.ValR))
	case l.Kind == Write:
		return fmt.Sprintf("W%s %s %s", mode, p.Locations[l.Loc].Name, p.Show(l.ValW))
	case l.Kind == Update:
		return fmt.Sprintf("U%s %s %s→%s", mode, p.Locations[l.Loc].Name, p.Show(l.ValR), p.Show(l.ValW))
	case l.IsSRCU():
		return fmt.Sprintf("F%s %s", mode, p.Locations[l.Loc].Name)
	case l.Kind == Fence:
		return "F" + mode
	}
	return "ε"
}

// Dependencies are the earlier reads of a thread that one of its events depends on
// syntactically. Each is a position, from 0, among that thread's events: its
// accesses and fences. The lists are in order, and are not to be changed.
type Dependencies struct {
	Data []int // those that the operands of a write, an update or a CAS are computed from
	Addr []int // those that an array index is computed from
	Ctrl []int // those that the condition of any earlier branch is computed from
}

// Step is i:l, a label l and the thread i that it belongs to.
type Step struct {
	Thread int
	Label
}

// Format prints s with p's names: "1: R x 0".
func (s Step) Format(p *Program) string {
	return fmt.Sprintf("%d: %s", s.Thread, s.Label.Format(p))
}
