package litmus

import (
	"strings"

	"github.com/lockstep-mm/lockstep/internal/text/source"
	"github.com/lockstep-mm/lockstep/program/litmus/internal/asm"
	"github.com/lockstep-mm/lockstep/program/litmus/internal/syntax"
)

// dialect returns the reader of the dialect that the first word of a herd7 file names.
func (r *reader) dialect() func(*syntax.Builder) {
	switch strings.ToUpper(r.Tok.Text) {
	case "C":
		return r.readC
	case "X86":
		return asm.ReadX86
	case "X86_64":
		return asm.ReadX8664
	case "PPC":
		return asm.ReadPPC
	case "AARCH64":
		return asm.ReadAArch64
	case "ARM":
		return asm.ReadARM
	case "RISCV":
		return asm.ReadRISCV
	case "MIPS", "BPF", "LISA", "JAVA", "OPENCL", "PTX", "VULKAN", "ASL", "CPP":
		r.Fail("the %s dialect is not supported; the dialects are C, X86, X86_64, PPC, AArch64, ARM and RISCV",
			r.Tok.Text)
	case "":
		r.FailAt(0, "the file holds no test")
	}
	r.Fail(`a test begins with "test", "shared", C, X86, X86_64, PPC, AArch64, ARM or RISCV, not %.40q%s`, r.Tok.Text,
		source.Hint(r.Tok.Text, []string{"test", "shared", "X86", "X86_64", "PPC", "AArch64", "ARM", "RISCV"}))
	return nil
}
