package catalogue

// A model with macros, such as the kernel's, is compared only on what they can write.

import (
	"slices"

	"github.com/lockstep-mm/lockstep/generators"
	"github.com/lockstep-mm/lockstep/internal/form"
	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus"
)

// written lists the forms of the events of a C test with these macros: theirs, and plain accesses.
func written(macros *litmus.Macros) []generators.Form {
	forms := []generators.Form{{Command: program.Load, Mode: program.NA}, {Command: program.Store, Mode: program.NA}}
	for _, s := range macros.Statements() {
		forms = union(forms, []generators.Form{form.Of(&s)})
	}
	return forms
}

// fragmentOf is the programs that macros can write.
func fragmentOf(macros *litmus.Macros) generators.Fragment {
	f := generators.Fragment{Branches: true, Loops: true, Dependencies: true}
	modes := map[program.Kind]*[]program.Mode{
		program.Read: &f.Reads, program.Write: &f.Writes, program.Update: &f.Updates, program.Fence: &f.Fences,
	}
	forms := written(macros)
	for _, made := range forms {
		switch {
		case made.Command == program.Lock, made.Command == program.Unlock:
			f.Locks = true
		case form.Special(made), made.Command == program.CAS && made.Mode == program.SC: // no load is SC
			f.Forms = append(f.Forms, made)
		default:
			*modes[form.Kind(made)] = union(*modes[form.Kind(made)], []program.Mode{made.Mode})
		}
	}
	for _, list := range modes {
		slices.Sort(*list) // a search takes the first for the usual one
	}
	f.Admits = func(p *program.Program) bool {
		return keepsObjectsApart(p) && !p.Has(func(s *program.Stmt) bool {
			isOtherFetch := s.Command == program.Fetch && s.Op != program.OpAdd
			isWritten := slices.Contains(forms, form.Of(s)) && form.WellMade(s) && !isOtherFetch
			return s.Kind() != program.Silent && !isWritten
		})
	}
	return f
}

// keepsObjectsApart reports whether each location of p is a spinlock, an object of SRCU or
// a variable, and never two of these. Only a variable is indexed or starts at other than 0.
func keepsObjectsApart(p *program.Program) bool {
	const unused, variable, lock, srcu = 0, 1, 2, 3
	uses := make([]int, len(p.Locations))
	return !p.Has(func(s *program.Stmt) bool {
		use := variable
		switch {
		case !s.Located():
			return false
		case form.IsLocking(form.Of(s)):
			use = lock
		case form.IsSRCU(form.Of(s)):
			use = srcu
		}
		for x := s.Loc; x < s.Loc+program.Loc(max(s.Len, 1)); x++ {
			if uses[x] != unused && uses[x] != use {
				return true
			}
			uses[x] = use
		}
		return use != variable && (s.Index != nil || p.Locations[s.Loc].Init != 0)
	})
}
