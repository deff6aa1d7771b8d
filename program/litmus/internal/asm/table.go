// Package asm reads the X86, X86_64, PPC and AArch64 dialects of herd7: a
// table with one column of instructions for each thread.
package asm

import (
	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus/internal/syntax"
)

// dialect is what tells one architecture from another.
type dialect struct {
	arch program.Arch
	// wide reports whether an instruction moves 64 bits, given the text of its operands.
	wide func(mnemonic, operands string) bool
	// register returns the name under which states show a register, or "" if
	// the word is none.
	register func(word string) string
	// instruction reads the operands of the upper-case mnemonic, and reports
	// whether it knows it.
	instruction func(t *thread, mnemonic string) bool
}

// read reads the initial state, the heading "P0 | P1 ;" and the rows.
func (d *dialect) read(b *syntax.Builder) {
	b.Program.Arch = d.arch
	presets := b.InitialState()
	b.Mode = syntax.Table
	var threads []*thread
	w := &widths{wide: map[program.Loc]bool{}}
	for {
		b.ThreadName(len(threads))
		threads = append(threads, newThread(b, d, w, presets))
		if !acceptBar(b) {
			break
		}
	}
	b.CheckPresets(presets)
	endRow(b)
	for !b.AtCondition() {
		row(b, threads)
		endRow(b)
	}
	b.Mode = syntax.Herd
	b.Resume(b.Tok.Pos) // scan the next token again, in the new mode
	for _, t := range threads {
		t.finish()
	}
	w.check(b)
	b.Observable = func(i int, register syntax.Token) string { return threads[i].observable(register) }
}

func acceptBar(b *syntax.Builder) bool { return b.Accept("|") || b.Accept(syntax.Parallel) }

// endRow consumes the semicolon that ends a row. The last row may go without.
func endRow(b *syntax.Builder) {
	if b.Accept(";") {
		return
	}
	wasLast := b.Tok.Kind == syntax.EOF || b.Tok.NewLine && b.AtCondition()
	if !wasLast {
		b.Want(`"|" or ";"`)
	}
}

func row(b *syntax.Builder, threads []*thread) {
	for i, t := range threads {
		if i > 0 && !acceptBar(b) {
			if b.Is(";") {
				b.Fail("this row has %d of the %d columns", i, len(threads))
			}
			b.Want(`"|"`)
		}
		t.cell()
	}
	if b.Is("|") {
		b.Fail("this row has more than the %d columns", len(threads))
	}
}
