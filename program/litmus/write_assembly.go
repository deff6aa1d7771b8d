package litmus

import (
	"fmt"
	"slices"
	"strings"

	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus/internal/asmwriter"
	"github.com/lockstep-mm/lockstep/program/litmus/internal/c11"
)

// Assembly returns t as an X86, PPC, AArch64 or RISCV litmus file that herd7 reads, with the
// same states and dependencies. It does not compile: it fails on a mode, a barrier or an
// operator that arch lacks. Registers are renamed, and the locations line keeps the order of
// t.Locations. The expect lines become comments.
func (t *Test) Assembly(arch program.Arch) (string, error) {
	options := t.Options(program.Options{})
	// The initial state and the clauses have the keywords that they have in C.
	file, err := asmwriter.Translate(arch, c11.Rename(t.Program), options.Observe, options.Constants)
	if err != nil {
		return "", err
	}
	n := herdNotation(file.Names)
	shown := t.Locations
	if t.showsAll() {
		shown = t.Program.Vars()
	}
	var locations, filter, condition, why string
	if len(shown) > 0 || t.Condition == nil {
		locations = locationsLine(shown, file.Names.Name)
	}
	if kept := t.filterWith(file.Zero); kept != nil {
		filter = "filter (" + n.format(kept) + ")"
	}
	if len(file.Zero) > 0 {
		why = "The filter keeps the runs in which each update does as the program says, with no retry or branch."
	}
	if t.Condition != nil {
		condition = string(t.quantifier()) + " (" + n.format(t.prop()) + ")"
	}
	return lines(
		string(arch)+" "+strings.Map(herdLetter, t.title()),
		blockComment(lines(t.Comment, t.expectLines(), t.renamings(options.Observe, file.Names), why)),
		strings.TrimSuffix(file.Text, "\n"), locations, filter, condition), nil
}

// filterWith is the filter of t, which also requires some registers to be 0. It is nil if that is true.
func (t *Test) filterWith(zero []program.Var) *Prop {
	if len(zero) == 0 {
		return t.Filter
	}
	all := &Prop{Op: And}
	for _, v := range zero {
		all.Args = append(all.Args, &Prop{Op: Equals, Var: v})
	}
	if t.Filter != nil {
		all.Args = append(all.Args, t.Filter)
	}
	return all
}

// renamings says which of vars have another name in p.
func (t *Test) renamings(vars []program.Var, p *program.Program) string {
	var changes []string
	for _, v := range vars {
		if old, name := t.Program.Name(v), p.Name(v); name != old {
			changes = append(changes, fmt.Sprintf("%s is %s", old, name))
		}
	}
	var text []string
	for line := range slices.Chunk(changes, 6) {
		text = append(text, strings.Join(line, ", "))
	}
	return strings.Join(text, ",\n")
}

// blockComment puts each line of text in (* *), less what herd7 would take for a
// comment, a string or the initial state.
func blockComment(text string) string {
	plain := strings.NewReplacer("{", "[", "}", "]", "(*", "( *", "*)", "* )", `"`, "'", "\r", "")
	var out []string
	for line := range strings.Lines(text) {
		if line = strings.TrimRight(line, " \r\n"); line != "" {
			// A second pass, since the first leaves "( *)" of "(*)".
			out = append(out, "(* "+plain.Replace(plain.Replace(line))+" *)")
		}
	}
	return strings.Join(out, "\n")
}
