package litmus

import (
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/lockstep-mm/lockstep/internal/text/source"
	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus/internal/c11"
	"github.com/lockstep-mm/lockstep/program/litmus/internal/syntax"
	"github.com/lockstep-mm/lockstep/program/litmus/internal/wm"
)

// ReadFile reads the test in a file, as [Parse] does.
func ReadFile(path string) (*Test, error) {
	src, err := source.ReadFile(path)
	if err != nil {
		return nil, err
	}
	return Parse(path, src)
}

// Parse reads a test in any dialect and any usual encoding, both told from the
// content. An error reads "file:line:column: cause".
func Parse(file string, src []byte) (*Test, error) { return (*Macros)(nil).Parse(file, src) }

// Parse is the function [Parse], for a test whose C may call the macros.
func (m *Macros) Parse(file string, src []byte) (_ *Test, err error) {
	text, err := source.Decode(file, src)
	if err != nil {
		return nil, err
	}
	defer syntax.Catch(&err)
	r := spareReaders.Get().(*reader)
	defer r.release()
	r.test, r.macros = &Test{Program: new(program.Program)}, m
	r.Scanner = syntax.Scanner{File: file, Src: text, Mode: syntax.Herd}
	r.Program = r.test.Program
	r.Resume(0)
	switch r.Tok.Text {
	case "test", "arch", "shared", "{":
		r.wmFile()
	default:
		r.herdFile()
	}
	if r.test.Name == "" {
		r.test.Name = strings.TrimSuffix(filepath.Base(file), filepath.Ext(file))
	}
	r.test.Warnings = r.Warnings
	return r.test, nil
}

// reader reads what all dialects have around their threads: the name and the
// comment before them, and the clauses after them.
type reader struct {
	syntax.Builder
	test     *Test
	mentions int // how many times the clauses have named a register or location

	macros *Macros
	checkC func(c11.Named) // what is left to check of a C test, once its clauses are read
}

var spareReaders = sync.Pool{New: func() any { return new(reader) }}

// release gives r back for another test.
func (r *reader) release() {
	r.Reset()
	*r = reader{Builder: r.Builder}
	spareReaders.Put(r)
}

func (r *reader) wmFile() {
	r.Mode = syntax.WM
	head := r.Src[:r.Tok.Pos]
	if r.Is("test") {
		// The name is the rest of the line, up to any comment.
		start := r.Tok.End
		name, _, _ := strings.Cut(r.Src[start:r.LineEnd(start)], "//")
		name, _, _ = strings.Cut(name, "/*")
		r.test.Name = strings.TrimSpace(name)
		r.Resume(start + len(name))
		head += "\n" + r.Src[start+len(name):r.Tok.Pos]
	}
	r.test.Comment = lineComments(head)
	if r.Accept("arch") {
		r.Program.Arch = program.Arch(r.Tok.Text)
		known := []program.Arch{program.X86, program.PPC, program.AArch64, program.ARM, program.RISCV}
		if !slices.Contains(known, r.Program.Arch) {
			r.Want("X86, PPC, AArch64, ARM or RISCV")
		}
		r.Next()
	}
	wm.Read(&r.Builder)
	r.Finish()
	r.clauses()
	for _, e := range r.test.Expects {
		if r.test.Condition == nil && (e.Verdict == "allowed" || e.Verdict == "forbidden") {
			panic(&source.Error{File: r.File, Line: e.Line, Column: e.Column,
				Cause: "expect " + e.Verdict + " needs a condition, such as exists a = 1"})
		}
	}
}

// lineComments returns the text of the lines that begin with //.
func lineComments(text string) string {
	var lines []string
	for line := range strings.Lines(text) {
		if comment, ok := strings.CutPrefix(strings.TrimSpace(line), "//"); ok {
			lines = append(lines, strings.TrimPrefix(comment, " "))
		}
	}
	return strings.Trim(strings.Join(lines, "\n"), "\n")
}

func (r *reader) herdFile() {
	readProgram := r.dialect()
	start := r.Tok.End
	// The next word on the line is the name, unless it opens the initial state, a
	// description or a comment.
	words := strings.Fields(r.Src[start:r.LineEnd(start)])
	if len(words) > 0 && !strings.ContainsAny(words[0][:1], `{("/`) {
		name, _, _ := strings.Cut(words[0], "{")
		start += strings.Index(r.Src[start:], name) + len(name)
		r.test.Name = strings.TrimSuffix(name, ".litmus")
	}
	r.skipHeader(start, strings.EqualFold(r.Tok.Text, "C"))
	r.test.Comment = lineComments(r.Src[:r.Tok.Pos])
	readProgram(&r.Builder)
	r.Finish()
	r.clauses()
	if r.test.showsAll() { // herd7 shows only what the file names
		r.test.Locations = []program.Var{}
	}
	if r.checkC != nil {
		r.checkC(c11.Named{Tested: r.test.Filter.appendVars(r.test.prop().appendVars(nil)), Shown: r.test.shown()})
	}
}

func (r *reader) readC(b *syntax.Builder) { r.checkC = c11.Read(b, r.macros.definitions()) }

// skipHeader moves to the initial state, past descriptions and Key=value lines.
func (r *reader) skipHeader(from int, isC bool) {
	// herd7 lets a comment that is never closed end at the initial state.
	rest := strings.TrimLeft(r.Src[from:], " \t\n")
	if n := strings.Index(rest, "\n{"); n >= 0 && strings.HasPrefix(rest, "(*") && !strings.Contains(rest, "*)") {
		from = len(r.Src) - len(rest) + n
	}
	r.Resume(from)
	for !r.Is("{") {
		end := r.Tok.End
		switch {
		case r.Tok.Kind == syntax.EOF:
			r.Want(`the "{" of the initial state`)
		case r.Is(`"`):
			// A stray quote must not swallow the initial state.
			quoted, _, closed := strings.Cut(r.Src[end:], `"`)
			if closed && !strings.Contains(quoted, "\n{") {
				end += len(quoted) + 1
			}
			r.Resume(end)
		case r.Tok.NewLine && strings.HasPrefix(r.Src[end:], "="):
			if isC && strings.EqualFold(r.Tok.Text, "variant") { // the other readers refuse those that matter
				r.Warn(r.Tok.Pos, "herd7's variants are ignored")
			}
			r.Resume(r.LineEnd(end))
		default:
			r.Next()
		}
	}
}
