// Package asmwriter writes a program as the threads of an X86, PPC, AArch64 or RISCV litmus
// test. It translates notation, and is no compiler: the events, their modes and their
// dependencies are just those of the program. What cannot be written so is refused.
package asmwriter

import (
	"fmt"
	"slices"
	"strings"

	"github.com/lockstep-mm/lockstep/internal/text/pattern"
	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus/internal/syntax"
)

// File is a test, less its first line and its clauses.
type File struct {
	// Names has the variables of the program in the same places, and then those of Zero.
	Names *program.Program
	// Zero are the registers that a filter must require to end as 0. A run in which one does
	// not is none of the program's, as when the store-exclusive of an update has failed.
	Zero []program.Var
	Text string
}

// Translate returns the file of p. The variables in named get registers even if no statement
// uses them. The constants are those of the clauses, which must fit the registers too.
func Translate(arch program.Arch, p *program.Program, named []program.Var, constants []program.Value) (File, error) {
	dialect, known := dialects[arch]
	if !known {
		return File{}, fmt.Errorf("%s litmus cannot be written, only X86, PPC, AArch64 and RISCV", arch)
	}
	w := &writer{dialect: dialect(), arch: arch}
	w.program = naming.Rename(p)
	w.areas = syntax.Areas(w.program)
	if w.narrow {
		w.ranges = syntax.Analyse(w.program)
	}
	w.checkProgram(constants)
	w.declareLocations()
	columns := make([][]string, len(p.Threads))
	for i := 0; i < len(columns) && w.lacks == ""; i++ {
		columns[i] = w.thread(i, named)
	}
	if w.lacks != "" {
		return File{}, fmt.Errorf("%s litmus cannot express %s", arch, w.lacks)
	}
	w.program.Arch = arch
	return File{w.program, w.zero, "{\n" + strings.Join(w.state, "\n") + "\n}\n" + table(columns)}, nil
}

// naming renames a location that could be taken for a register, a label or, in X86, an instruction.
var naming = syntax.Naming{
	Letter:   func(r rune) bool { return 'a' <= r && r <= 'z' || 'A' <= r && r <= 'Z' || '0' <= r && r <= '9' },
	Reserved: func(name string) bool { return reserved().MatchString(name) },
	InScope:  func(int, syntax.Area) bool { return false },
}

var reserved = pattern.Lazy(`^(L\d+|choice\d+|(?i:e?([a-d]x|[sd]i|[bsi]p)|[a-d][hl]|[zsc]f|` +
	`add|x?or|mov[bwlqt]?|movsd|dec|inc|cmp|cmovc|jmp|jn?e|` +
	`lock|xchg|cmpxchg|[lsm]fence|read|setnb|nop))$`)

type writer struct {
	*dialect
	arch    program.Arch
	program *program.Program
	areas   []syntax.Area
	ranges  syntax.Ranges // if the dialect is narrow
	state   []string      // the lines of the initial state
	zero    []program.Var
	labels  int
	lacks   string // the first thing that the dialect cannot express
}

func (w *writer) refuse(what string) {
	if w.lacks == "" {
		w.lacks = what
	}
}

func (w *writer) declareLocations() {
	var items []string
	for _, a := range w.areas {
		var values []string
		for _, l := range w.program.Locations[a.Loc:][:a.Len] {
			values = append(values, w.program.Show(l.Init))
		}
		if a.Array {
			cells := strings.Join(values, ",")
			items = append(items, fmt.Sprintf("%s %s[%d]={%s};", w.cellType(), a.Name, a.Len, cells))
		} else {
			items = append(items, w.declaration(a.Name, w.program.Locations[a.Loc].Init))
		}
	}
	w.declare(items)
}

// declare adds a line to the initial state.
func (w *writer) declare(items []string) {
	if len(items) > 0 {
		w.state = append(w.state, strings.Join(items, " "))
	}
}

// declaration gives a location or a register its initial value. Without a type, herd7 shows 32 bits.
func (w *writer) declaration(name string, v program.Value) string {
	item := name + "=" + w.program.Show(v) + ";"
	switch {
	case w.narrow:
		return item
	case w.isAddress(v):
		return "int64_t *" + item
	}
	return "int64_t " + item
}

func (w *writer) isAddress(v program.Value) bool {
	_, _, ok := w.program.Pointee(v)
	return ok
}

// areaOf returns the variable or the array that x belongs to.
func (w *writer) areaOf(x program.Loc) syntax.Area {
	return w.areas[slices.IndexFunc(w.areas, func(a syntax.Area) bool { return x < a.Loc+program.Loc(a.Len) })]
}

// table sets the columns side by side. herd7 wants a row below their heads, even if it is empty.
func table(columns [][]string) string {
	rows := 2
	widths := make([]int, len(columns))
	for i, column := range columns {
		rows = max(rows, len(column))
		for _, cell := range column {
			widths[i] = max(widths[i], len(cell))
		}
	}
	var text strings.Builder
	for row := range rows {
		cells := make([]string, len(columns))
		for i, column := range columns {
			if row < len(column) {
				cells[i] = column[row]
			}
			cells[i] = fmt.Sprintf(" %-*s ", widths[i], cells[i])
		}
		text.WriteString(strings.Join(cells, "|") + ";\n")
	}
	return text.String()
}
