package herd7

import (
	"os"
	"os/exec"
	"path/filepath"

	"github.com/lockstep-mm/lockstep/program"
)

var defaultModels = map[program.Arch]string{
	"":              "c11_partialSC.cat",
	program.X86:     "x86tso.cat",
	program.PPC:     "ppc.cat",
	program.AArch64: "aarch64.cat",
	program.ARM:     "arm.cat",
	program.RISCV:   "riscv.cat",
}

// DefaultModel is the stock file that herd7 runs a test of arch under, if no flag names another.
func DefaultModel(arch program.Arch) string { return defaultModels[arch] }

var standIns = map[string]string{
	"sc.cat":            "sc",
	"tso.cat":           "tso",
	"x86tso.cat":        "tso",
	"x86tso-mixed.cat":  "tso",
	"ppc.cat":           "power",
	"aarch64.cat":       "armv8",
	"arm.cat":           "",
	"riscv.cat":         "riscv",
	"rc11.cat":          "rc11",
	"c11_orig.cat":      "c11-orig",
	"c11_partialSC.cat": "c11-partial",
	"c11_simp.cat":      "c11-simp",
}

// StandIn is the built-in model that stands for a stock file. It is "" for a default model that has none.
func StandIn(file string) (builtIn string, isStock bool) {
	builtIn, isStock = standIns[file]
	return builtIn, isStock
}

// Library is the folder of stock files that came with the herd7 on PATH, or "". It does not run herd7.
func Library() string {
	path, err := exec.LookPath("herd7")
	if err != nil {
		return ""
	}
	if path, err = filepath.EvalSymlinks(path); err != nil {
		return ""
	}
	dir := filepath.Join(filepath.Dir(path), "..", "share", "herdtools7", "herd")
	if info, err := os.Stat(dir); err != nil || !info.IsDir() {
		return ""
	}
	return dir
}
