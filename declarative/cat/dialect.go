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
	fused    dialect = "Lockstep" // printed models: an update is one event even in assembly
	x86              = dialect(program.X86)
	ppc              = dialect(program.PPC)
	aarch64          = dialect(program.AArch64)
	hardware dialect = "hardware" // some other, or any
)

// titles are the first words of a file that name its dialect.
var titles = map[string]dialect{
	"C": c11, "Lockstep": fused, "X86": x86, "X86_64": x86, "PPC": ppc, "AArch64": aarch64,
	"ARM": hardware, "MIPS": hardware, "RISCV": hardware, "BPF": hardware,
}

// fenceIncludes are the standard includes that belong to one architecture.
var fenceIncludes = map[string]dialect{
	"x86fences.cat":     x86,
	"ppcfences.cat":     ppc,
	"aarch64fences.cat": aarch64,
	"armfences.cat":     hardware,
}

// noArch is the architecture of a .wm or C program.
const noArch program.Arch = ""

// split reports whether a program for arch has its updates as exclusive pairs.
func (d dialect) split(arch program.Arch) bool {
	switch d {
	case c11, fused:
		return false
	case portable:
		return arch != noArch
	}
	return true
}

// mention notes that the file uses a name, or an include, that belongs to d.
func (c *compiler) mention(d dialect) {
	if d != portable && !slices.Contains(c.mentioned, d) {
		c.mentioned = append(c.mentioned, d)
	}
}

// impliedDialect is the hardware that the file's names imply, for when its title
// names none. herd7's tso.cat is such a file: read as C, its A would be every
// atomic access, and the model SC.
func (c *compiler) impliedDialect() dialect {
	switch {
	case c.mentioned == nil, slices.Contains(c.mentioned, c11):
		return portable
	case slices.Contains(c.mentioned, aarch64):
		return aarch64
	}
	return hardware
}

// architectures are the sets by which the library tells programs apart. For
// example, $X86 is every event of an x86 program, and no event of any other. A
// set is constant if the dialect settles the matter.
func (c *compiler) architectures() map[string]*algebra.Expr {
	on := func(arch program.Arch) *algebra.Expr {
		return c.leaf(algebra.Base{Primitive: algebra.OnArch, Arch: arch})
	}
	d := c.dialect
	anyHardware := d == portable || d == fused || d == hardware
	sets := map[string]*algebra.Expr{"$C": c.noEvents, "$X86": c.noEvents, "$AArch64": c.noEvents}
	if !d.split(noArch) {
		sets["$C"] = on(noArch)
	}
	if anyHardware || d == x86 {
		sets["$X86"] = on(program.X86)
	}
	if anyHardware {
		sets["$AArch64"] = on(program.AArch64)
	}
	switch d {
	case c11:
		sets["$C"] = c.allEvents
	case aarch64:
		sets["$AArch64"] = c.allEvents
	}
	return sets
}
