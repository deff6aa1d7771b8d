package wm

import (
	"slices"
	"strings"

	"github.com/lockstep-mm/lockstep/internal/text/source"
	"github.com/lockstep-mm/lockstep/program"
)

func (r *reader) atLocation() bool {
	_, found := r.Area(r.Tok.Text)
	return found
}

// location reads x, t[e] or x[e:n], the last also after a cell: t[1][e:n].
func (r *reader) location() program.Stmt {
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
		pos, index := r.Tok.Pos, r.expr()
		if r.Accept(":") {
			s.Index, s.Len = index, r.Count("the number of locations", 0, len(r.Program.Locations)-int(s.Loc))
		} else {
			s = r.Access(a, index, pos)
			a.Loc, a.Len = s.Loc, 1
		}
		r.Expect("]")
	}
	return s
}

var kindNames = [...]string{program.Read: "a load", program.Write: "a store", program.Update: "an update", program.Fence: "a fence"}

// mode reads the mode of an event of kind k, if one is written.
func (r *reader) mode(k program.Kind, unwritten program.Mode) program.Mode {
	if !r.Accept(".") {
		return unwritten
	}
	word := r.Word("a memory order")
	var fitting []string
	known := false
	for m := program.Rlx; m <= program.DmbSt; m++ {
		if m.String() == word.Text && m.Fits(k) {
			return m
		}
		if known = known || m.String() == word.Text; m.Fits(k) {
			fitting = append(fitting, m.String())
		}
	}
	if known {
		r.FailAt(word.Pos, "%s cannot have memory order %q; it takes %s", kindNames[k], word.Text, strings.Join(fitting, ", "))
	}
	r.FailAt(word.Pos, "unknown memory order %.40q%s", word.Text, modeHint(word.Text, fitting))
	return unwritten
}

// modeHint also knows the modes by their names in C.
func modeHint(word string, fitting []string) string {
	long := []string{"relaxed", "nonatomic", "acquire", "release", "acq_rel", "seq_cst"}
	near := source.Nearest(word, slices.Concat(fitting, long))
	if m := slices.Index(long, near); m >= 0 {
		near = program.Mode(m).String()
	}
	if !slices.Contains(fitting, near) {
		return "; expected one of " + strings.Join(fitting, ", ")
	}
	return source.Hint(near, fitting)
}
