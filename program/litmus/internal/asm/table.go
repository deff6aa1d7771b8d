// Package asm reads herd7's assembly dialects: a table with one column of
// instructions for each thread.
package asm

import (
	"slices"

	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus/internal/syntax"
)

// dialect is what tells one architecture from another.
type dialect struct {
	arch program.Arch
	// word is the type of a register's content.
	word syntax.Type
	// unwrapped says that herd7 computes with whole registers, whatever an instruction's width.
	unwrapped bool
	// register returns the name under which states show a register, or "" if
	// the word is none.
	register func(word string) string
	// zero is the register, if any, that reads as 0 and ignores what is written to it.
	zero string
	// instruction reads the operands of the upper-case mnemonic, and reports
	// whether it knows it.
	instruction func(t *thread, mnemonic string) bool
}

// table is one reading of the threads.
type table struct {
	*syntax.Builder
	*dialect
	threads  []*thread
	sizes    sizes
	followed []followed

	// kept are the registers that hold their addresses when the program runs, as well as
	// while it is read. A reading that finds one more is stale, and is done again.
	kept     map[threadRegister]bool
	keepsAll bool
	stale    bool
}

// maxReadings is how many readings may be stale. The next one keeps every register.
const maxReadings = 8

type threadRegister struct {
	thread int
	name   string
}

// read reads the initial state and the threads.
func (d *dialect) read(b *syntax.Builder) {
	b.Program.Arch = d.arch
	refuseVariants(b)
	presets := b.InitialState()
	b.Mode = syntax.Table
	start, locations := *b, b.Program.Locations
	kept := map[threadRegister]bool{}
	for stale := 0; ; stale++ {
		*b = start
		b.Program.Locations, b.Program.Threads = slices.Clone(locations), nil
		tb := &table{Builder: b, dialect: d, kept: kept, keepsAll: stale == maxReadings}
		tb.readRows(presets)
		tb.keepObserved()
		if !tb.stale {
			tb.finish()
			return
		}
	}
}

// readRows reads the heading "P0 | P1 ;" and the rows.
func (tb *table) readRows(presets []syntax.Preset) {
	for {
		tb.ThreadName(len(tb.threads))
		tb.threads = append(tb.threads, newThread(tb, presets))
		if !tb.acceptBar() {
			break
		}
	}
	tb.CheckPresets(presets)
	tb.endRow()
	for !tb.AtCondition() {
		tb.row()
		tb.endRow()
	}
	tb.Mode = syntax.Herd
	tb.Resume(tb.Tok.Pos) // scan the next token again, in the new mode
}

func (tb *table) acceptBar() bool { return tb.Accept("|") || tb.Accept(syntax.Parallel) }

// endRow consumes the semicolon that ends a row. The last row may go without.
func (tb *table) endRow() {
	if tb.Accept(";") {
		return
	}
	wasLast := tb.Tok.Kind == syntax.EOF || tb.Tok.NewLine && tb.AtCondition()
	if !wasLast {
		tb.Want(`"|" or ";"`)
	}
}

func (tb *table) row() {
	for i, t := range tb.threads {
		if i > 0 && !tb.acceptBar() {
			if tb.Is(";") {
				tb.Fail("this row has %d of the %d columns", i, len(tb.threads))
			}
			tb.Want(`"|"`)
		}
		t.cell()
	}
	if tb.Is("|") {
		tb.Fail("this row has more than the %d columns", len(tb.threads))
	}
}

// keepObserved looks ahead, for registers that the clauses name and that end with an address.
func (tb *table) keepObserved() {
	ahead := tb.Scanner
	for ahead.Tok.Kind != syntax.EOF && !ahead.Is("<<") {
		i, isThread := syntax.ThreadNumber(ahead.Next().Text)
		if !isThread || i >= len(tb.threads) || !ahead.Accept(":") || ahead.Tok.Kind != syntax.Word {
			continue
		}
		name := tb.register(ahead.Tok.Text)
		if _, isPointer := tb.threads[i].pointers[name]; isPointer {
			tb.threads[i].keep(name)
		}
	}
}

func (tb *table) finish() {
	for _, t := range tb.threads {
		t.finish()
	}
	tb.finishLocations()
	tb.reachCells()
	tb.Observable = func(i int, register syntax.Token) string { return tb.threads[i].observable(register) }
}
