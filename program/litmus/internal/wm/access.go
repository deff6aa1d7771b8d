package wm

import (
	"slices"
	"strings"

	"github.com/lockstep-mm/lockstep/internal/text/source"
	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus/internal/syntax"
)

func (r *reader) atLocation() bool {
	_, found := r.Area(r.Tok.Text)
	return found || r.atCall("at")
}

// atCall reports whether the operation of that name comes next. Such a name is no
// keyword, so a file may also have a register or a location of that name.
func (r *reader) atCall(name string) bool {
	if !r.Is(name) {
		return false
	}
	_, isLocation := r.Area(name)
	after := r.Peek().Text
	return after == "(" || !isLocation && (after == "." || after == "'")
}

// location reads x, t[e], or x[e:n], which indexes the n locations from x on. The
// last may also follow a cell: t[1][e:n]. at(e) is the location that e points to.
// Only the address of the result is filled in.
func (r *reader) location() program.Stmt {
	if r.atCall("at") {
		r.Next()
		return r.Through(r.bracketed())
	}
	name := r.Word("a location")
	a, found := r.Area(name.Text)
	switch {
	case !found:
		r.FailAt(name.Pos, "%q is not on the shared line%s", name.Text, r.AreaHint(name.Text))
	case a.Array && !r.Is("["):
		r.FailAt(name.Pos, "array %q needs an index", name.Text)
	}
	s := program.Stmt{Loc: a.Loc}
	for s.Index == nil && r.Accept("[") {
		index := r.expr()
		if r.Accept(":") {
			s.Index = index
			s.Len = r.Count("the number of locations", 0, len(r.Program.Locations)-int(s.Loc))
		} else {
			s = r.Access(a, index, r.Tok.Pos)
			a.Loc, a.Len = s.Loc, 1
		}
		r.Expect("]")
	}
	return s
}

var kindNames = [...]string{
	program.Read: "a load", program.Write: "a store", program.Update: "an update", program.Fence: "a fence",
}

// mode reads the mode of an event of kind k, such as ".acq". If none is written,
// it returns unwritten.
func (r *reader) mode(k program.Kind, unwritten program.Mode) program.Mode {
	if !r.Accept(".") {
		return unwritten
	}
	word := r.Word("a memory order")
	m, known := modeNamed(word.Text)
	switch {
	case !known:
		r.FailAt(word.Pos, "unknown memory order %.40q%s", word.Text, modeHint(word.Text, modesFitting(k)))
	case !m.Fits(k) && (k != program.Fence || m != program.Rlx):
		fitting := strings.Join(modesFitting(k), ", ")
		r.FailAt(word.Pos, "%s cannot have memory order %q; it takes %s", kindNames[k], word.Text, fitting)
	}
	return m
}

// tag reads a tag, such as 'wmb or 'dmb.ish, if one comes next.
func (r *reader) tag() program.Tag {
	if !r.Is("'") {
		return program.NoTag
	}
	start := r.Tok.End
	name := syntax.TagName(r.Src[start:])
	if name == "" {
		r.Fail("expected the name of a tag after this quote")
	}
	r.Resume(start + len(name))
	return program.TagNamed(name)
}

const firstMode, lastMode = program.Rlx, program.DmbSt

func modeNamed(name string) (program.Mode, bool) {
	for m := firstMode; m <= lastMode; m++ {
		if m.String() == name {
			return m, true
		}
	}
	return 0, false
}

// modesFitting names the modes that an event of kind k can have.
func modesFitting(k program.Kind) []string {
	var names []string
	for m := firstMode; m <= lastMode; m++ {
		if m.Fits(k) {
			names = append(names, m.String())
		}
	}
	return names
}

// longModeNames are the names that the modes have in C.
var longModeNames = []string{
	program.Rlx: "relaxed", program.NA: "nonatomic", program.Acq: "acquire", program.Rel: "release",
	program.AcqRel: "acq_rel", program.SC: "seq_cst",
}

// modeHint suggests the one of the fitting modes that an unknown word may stand
// for: "rel" for "rell", and also for "release". Failing that, it lists them.
func modeHint(word string, fitting []string) string {
	near := source.Nearest(word, slices.Concat(fitting, longModeNames))
	if m := slices.Index(longModeNames, near); m >= 0 {
		near = program.Mode(m).String()
	}
	if !slices.Contains(fitting, near) {
		return "; expected one of " + strings.Join(fitting, ", ")
	}
	return source.Hint(near, fitting)
}
