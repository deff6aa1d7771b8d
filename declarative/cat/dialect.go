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

var titles = map[string]dialect{
	"C": c11, "Lockstep": fused, "X86": x86, "X86_64": x86, "PPC": ppc, "AArch64": aarch64,
	"ARM": hardware, "MIPS": hardware, "RISCV": hardware, "BPF": hardware,
}

var fenceLists = map[string]dialect{"x86fences.cat": x86, "ppcfences.cat": ppc, "aarch64fences.cat": aarch64, "armfences.cat": hardware}

// split reports whether a program for arch has its updates as exclusive pairs.
func (d dialect) split(arch program.Arch) bool {
	return d != c11 && d != fused && (d != portable || arch != "")
}

func (c *compiler) mention(d dialect) {
	if d != portable && !slices.Contains(c.mentioned, d) {
		c.mentioned = append(c.mentioned, d)
	}
}

// evident is the hardware that the file's names give away, when its title
// does not. herd7's tso.cat is such a file: read as C, its A would be every
// atomic access, and the model SC.
func (c *compiler) evident() dialect {
	switch {
	case c.mentioned == nil, slices.Contains(c.mentioned, c11):
		return portable
	case slices.Contains(c.mentioned, aarch64):
		return aarch64
	}
	return hardware
}

// architectures are the sets by which the library tells programs apart: every
// event, or none. They are constant wherever the dialect settles the matter.
func (c *compiler) architectures() map[string]*algebra.Expr {
	on := func(arch program.Arch, possible bool) *algebra.Expr {
		if !possible {
			return c.noEvents
		}
		return c.leaf(algebra.Base{Primitive: algebra.OnArch, Arch: arch})
	}
	d := c.dialect
	open := d == portable || d == fused || d == hardware
	sets := map[string]*algebra.Expr{
		"$C":       on("", !d.split("")),
		"$X86":     on(program.X86, open || d == x86),
		"$AArch64": on(program.AArch64, open),
	}
	if d == c11 || d == aarch64 {
		sets["$"+string(d)] = c.allEvents
	}
	return sets
}
