package cat

import (
	"slices"

	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
	"github.com/lockstep-mm/lockstep/program"
)

// dialect is the architecture that a model is written for, as a title spells
// it. It decides how the model sees .wm and C programs.
type dialect string

const (
	portable dialect = "" // each program is seen as herd7 sees it
	c11      dialect = "C"
	kernel   dialect = "kernel"   // C, with the events that the kernel's macros make
	fused    dialect = "Lockstep" // printed models: an update is one event even in assembly
	x86              = dialect(program.X86)
	ppc              = dialect(program.PPC)
	aarch64          = dialect(program.AArch64)
	arm              = dialect(program.ARM)
	riscv            = dialect(program.RISCV)
	hardware dialect = "hardware" // some other, or any
)

// titles are the first words of a file that name its dialect.
var titles = map[string]dialect{
	"C": c11, "Lockstep": fused, "X86": x86, "X86_64": x86, "PPC": ppc, "AArch64": aarch64,
	"ARM": arm, "RISCV": riscv, "MIPS": hardware, "BPF": hardware,
}

// noArch is the architecture of a .wm or C program.
const noArch program.Arch = ""

// archs is a set of architectures, with a bit for each of [architectures].
type archs uint8

var architectures = []program.Arch{noArch, program.X86, program.PPC, program.AArch64, program.ARM, program.RISCV}

const (
	onC archs = 1 << iota
	onX86
	onPPC
	onAArch64
	onARM
	onRISCV

	onArms     = onAArch64 | onARM
	onHardware = onX86 | onPPC | onArms | onRISCV
	everywhere = onC | onHardware
)

// fenceIncludes are the standard includes that belong to one architecture.
var fenceIncludes = map[string]archs{
	"x86fences.cat": onX86, "ppcfences.cat": onPPC, "aarch64fences.cat": onAArch64, "armfences.cat": onARM,
}

func (d dialect) isHardware() bool {
	return !slices.Contains([]dialect{portable, c11, kernel, fused}, d)
}

// split reports whether a program for arch has its updates as exclusive pairs.
func (d dialect) split(arch program.Arch) bool {
	switch d {
	case c11, fused, riscv:
		return false
	case portable:
		return arch != noArch && arch != program.RISCV
	}
	return arch != program.RISCV || d != hardware
}

// view is how a model sees programs.
type view struct {
	dialect dialect
	// only is the one hardware on which herd7 runs the model, or 0. Every program is then taken to be for it.
	only archs
	// locks says that the kernel's lock events are outside R and W until lock.cat puts them there.
	locks bool

	// Two more are for cautions alone.
	branches bool // a fence with branchTag stands for one of herd7's branch or register events
	noFinals bool // FW is empty, as it is in herd7 if a test observes no location
}

// confinedTo is the view of a model that herd7 runs on the architecture of d alone.
func confinedTo(d dialect) view {
	if i := slices.Index(architectures, program.Arch(d)); i > 0 {
		return view{dialect: d, only: 1 << i}
	}
	return view{dialect: d}
}

func (j *job) titledView() view {
	switch {
	case j.kernel:
		return view{dialect: kernel, locks: true}
	case j.root.Title == nil:
		return view{}
	}
	return confinedTo(titles[j.root.Title[0]])
}

// mention notes that the file uses a name, or an include, that belongs to those architectures.
func (c *compiler) mention(on archs) {
	if on != 0 && !slices.Contains(c.mentioned, on) {
		c.mentioned = append(c.mentioned, on)
	}
}

// impliedView is the view that the file's names imply, for when its title names no
// architecture. herd7's tso.cat is such a file: read as C, its A would be every atomic
// access, and the model SC.
func (c *compiler) impliedView() view {
	within := func(all archs) bool {
		return slices.ContainsFunc(c.mentioned, func(on archs) bool { return on&^all == 0 })
	}
	switch {
	case c.kernel:
		return view{dialect: kernel, locks: c.tookLocks}
	case c.view.dialect != portable, within(onC), !within(onHardware):
		return c.view
	}
	for i, arch := range architectures {
		if c.runsOn == 1<<i {
			return confinedTo(dialect(arch))
		}
	}
	if within(onAArch64) || c.runsOn == onArms {
		return view{dialect: aarch64}
	}
	return view{dialect: hardware}
}

// having returns the programs for which "try" finds a name of that home. A .wm program
// may have any barrier and any mode, so it has more names than one in C would.
func (v view) having(h home) archs {
	switch {
	case v.dialect == fused, h.archs&v.only != 0:
		return everywhere
	case v.dialect == c11, v.dialect == kernel:
		if h.archs&onC != 0 {
			return everywhere
		}
		return 0
	case v.only != 0:
		return h.archs & onC
	case v.dialect == portable && !h.barrier:
		return h.archs
	}
	return h.archs | onC
}

// programsFor is every event of a program for one of the architectures, and no event of any other.
func (c *compiler) programsFor(on archs) *algebra.Expr {
	if on == everywhere {
		return c.allEvents
	}
	events := c.noEvents
	for i, arch := range architectures {
		if on&(1<<i) != 0 {
			events = c.union(events, c.leaf(algebra.Base{Primitive: algebra.OnArch, Arch: arch}))
		}
	}
	return events
}

// programSets are the sets by which the library tells programs apart, each as a set of
// architectures. They are constant wherever the view settles the matter.
func (v view) programSets() map[string]archs {
	inC := v.dialect == c11 || v.dialect == kernel
	possible := everywhere
	if inC || v.only != 0 {
		possible = v.only
	}
	sets := map[string]archs{
		"$on-X86": onX86 & possible, "$on-ARM": onARM & possible, "$on-RISCV": onRISCV & possible,
		"$acquiring": onArms & possible, // where A is the load-acquires
		"$as-C":      0,                 // where A is the atomic accesses, and dependencies are C's
		"$has-AMOs":  0,                 // where an update may have the tag of an atomic instruction
	}
	// $X86 and its like are where that architecture's barriers may be.
	for i, arch := range architectures[1:] {
		on := onX86 << i
		sets["$"+string(arch)] = on | onC
		if on == v.only || v.dialect == fused {
			sets["$"+string(arch)] = everywhere
		}
	}
	switch {
	case inC:
		sets["$as-C"] = everywhere
	case v.dialect == portable, v.dialect == fused:
		sets["$as-C"] = onC
	case v.only&onArms != 0:
		sets["$acquiring"] = everywhere
	case v.dialect == aarch64:
		sets["$acquiring"] |= onC
	case v.dialect == riscv:
		sets["$on-RISCV"] = everywhere
	}
	if possible&onAArch64 != 0 {
		sets["$has-AMOs"] = everywhere
	}
	return sets
}
