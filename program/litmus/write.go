package litmus

import (
	"cmp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus/internal/c11"
	"github.com/lockstep-mm/lockstep/program/litmus/internal/wm"
)

// Format returns the .wm text of p, with no final newline: its shared line,
// then its threads, side by side if they fit on a line. [Parse] reads it back.
func Format(p *program.Program) string {
	shared, threads := wm.Write(wm.Rename(p), nil)
	return lines(archLine(p), shared) + threads
}

// WM returns t as a .wm file. A name that the format cannot take is changed,
// as is a register that shares its name with a location.
func (t *Test) WM() string {
	p := wm.Rename(t.Program)
	shared, threads := wm.Write(p, t.Options(program.Options{}).Observe)
	n := wmNotation(p)
	var locations, filter, condition string
	if t.Locations != nil && (len(t.Locations) > 0 || t.Condition == nil) {
		locations = locationsLine(t.Locations, n.name)
	}
	if t.Filter != nil {
		filter = "filter " + n.format(t.Filter)
	}
	if t.Condition != nil {
		condition = string(t.quantifier()) + " " + n.format(t.prop())
	}
	return paragraphs(
		lines("test "+t.title(), comment(t.Comment), archLine(p), shared),
		lines(threads),
		lines(locations, filter, condition, t.expectLines()))
}

// C returns t as a C litmus file that herd7 reads, with the same states. It
// fails if C cannot say what the program does, as with a hardware barrier.
// The expect lines become comments.
func (t *Test) C() (string, error) { return (*Macros)(nil).Write(t) }

// Write is [Test.C], but if the macros are the kernel's it writes each event as a call
// of one, and fails by name on an event that none makes. A spinlock has no final
// value in herd7, so a test that shows everything does not show those.
func (m *Macros) Write(t *Test) (string, error) {
	p := c11.Rename(t.Program)
	options := t.Options(program.Options{})
	shown := t.Locations
	if t.showsAll() {
		locks := m.definitions().Spinlocks(p)
		shown = slices.DeleteFunc(p.Vars(), func(v program.Var) bool { return slices.Contains(locks, v) })
		options.Observe = t.Filter.appendVars(slices.Clone(shown))
	}
	state, threads, err := c11.Write(p, m.definitions(), options.Observe, options.Constants)
	if err != nil {
		return "", err
	}
	n := herdNotation(p)
	var locations, filter, condition string
	if len(shown) > 0 {
		locations = locationsLine(shown, p.Name)
	}
	if t.Filter != nil {
		filter = "filter (" + n.format(t.Filter) + ")"
	}
	if t.Condition != nil {
		condition = string(t.quantifier()) + " (" + n.format(t.prop()) + ")"
	}
	// herd7 takes the first brace for the initial state, even in a comment.
	comments := strings.NewReplacer("{", "(", "}", ")").Replace(comment(lines(t.Comment, t.expectLines())))
	return paragraphs(
		lines("C "+strings.Map(herdLetter, t.title()), comments, state),
		threads,
		lines(locations, filter, condition)), nil
}

// title is the name of t on one line, with nothing that would start a comment.
func (t *Test) title() string {
	name := strings.Join(strings.Fields(t.Name), " ")
	name = strings.ReplaceAll(strings.ReplaceAll(name, "//", "/_"), "/*", "/_")
	return cmp.Or(name, "unnamed")
}

// herdLetter replaces a character that herd7 does not take in a test's name.
func herdLetter(r rune) rune {
	if r < utf8.RuneSelf && (unicode.IsLetter(r) || unicode.IsDigit(r)) || strings.ContainsRune("/.-+[]", r) {
		return r
	}
	return '_'
}

// expectLines puts neighbours that have the same verdict on one line.
func (t *Test) expectLines() string {
	var text strings.Builder
	for i, e := range t.Expects {
		if i > 0 && e.Verdict == t.Expects[i-1].Verdict {
			text.WriteString(", " + e.Name)
		} else {
			text.WriteString("\nexpect " + e.Verdict + " " + e.Name)
		}
	}
	return strings.TrimPrefix(text.String(), "\n")
}

func archLine(p *program.Program) string {
	if p.Arch == "" {
		return ""
	}
	return "arch " + string(p.Arch)
}

func locationsLine(vars []program.Var, name func(program.Var) string) string {
	names := make([]string, len(vars))
	for i, v := range vars {
		names[i] = name(v)
	}
	return "locations [" + strings.Join(names, "; ") + "]"
}

// comment makes each line of text a // comment.
func comment(text string) string {
	var out []string
	for line := range strings.Lines(strings.ReplaceAll(text, "\r", "")) {
		out = append(out, strings.TrimSpace("// "+line))
	}
	return strings.Join(out, "\n")
}

// lines ends each part with a newline, and leaves out the empty ones.
func lines(parts ...string) string {
	if text := paragraphs(parts...); text != "" {
		return text + "\n"
	}
	return ""
}

// paragraphs joins the parts that are not empty with a newline. Between parts
// that end in one, as those from [lines] do, that leaves a blank line.
func paragraphs(parts ...string) string {
	return strings.Join(slices.DeleteFunc(parts, func(part string) bool { return part == "" }), "\n")
}
