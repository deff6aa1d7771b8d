package litmus

import (
	"slices"
	"strings"
	"unicode"

	"github.com/lockstep-mm/lockstep/internal/text/source"
	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus/internal/syntax"
)

// The limits on the clauses of one file.
const (
	maxExpects  = 1000   // names on expect lines
	maxMentions = 20_000 // of a register or location
)

// clauses reads all that follows the threads.
func (r *reader) clauses() {
	herd := r.Mode == syntax.Herd
	for r.Tok.Kind != syntax.EOF {
		switch {
		case r.Is(";"):
			r.Next()
		case r.Is("locations"):
			r.locations()
		case r.Is("filter"):
			r.filter()
		case !herd && r.Is("expect"):
			r.expect()
		case herd && r.Is("regions"):
			r.Resume(r.LineEnd(r.Tok.Pos))
		case herd && r.Is("<<"):
			r.skipDirectives()
		case herd && r.Is("with"):
			r.skipKinds()
		default:
			r.condition()
		}
	}
	if herd {
		r.DropIdleCasts()
	}
}

func (r *reader) filter() {
	if r.test.Filter != nil {
		r.Fail("a test has only one filter")
	}
	r.Expect("filter")
	r.test.Filter = r.prop()
}

// skipDirectives skips << >>, which tells other tools what to draw.
func (r *reader) skipDirectives() {
	n := strings.Index(r.Src[r.Tok.Pos:], ">>")
	if n < 0 {
		r.Fail(`this "<<" is never closed`)
	}
	r.Resume(r.Tok.Pos + n + len(">>"))
}

// skipKinds skips "with tso: ~exists; ...", which herd7 ignores too.
func (r *reader) skipKinds() {
	r.Expect("with")
	for r.Tok.Kind == syntax.Word && r.Peek().Text == ":" {
		r.Next()
		r.Expect(":")
		r.quantifier()
		r.Accept(";")
	}
}

func (r *reader) condition() {
	pos := r.Tok.Pos
	q := Some
	// Old herd7 files write "final (p)", or just "(p)", for "exists (p)".
	if r.Mode == syntax.Herd && (r.Is("final") || r.Is("(")) {
		r.Accept("final")
	} else {
		q = r.quantifier()
	}
	if r.test.Condition != nil {
		r.FailAt(pos, "a test has only one condition")
	}
	r.test.Condition = &Condition{q, r.prop()}
}

func (r *reader) quantifier() Quantifier {
	switch {
	case r.Accept("exists"):
		return Some
	case r.Accept("forall"):
		return All
	case r.acceptNot():
		r.Expect("exists")
		return None
	}
	words := []string{"exists", "~exists", "forall", "locations", "filter"}
	if r.Mode == syntax.WM {
		words = append(words, "expect")
	}
	hint := source.Hint(r.Tok.Text, words)
	r.Fail("expected %s or the end of the file, found %.40q%s", strings.Join(words, ", "), r.Tok.Text, hint)
	return ""
}

// locations reads "locations [x; 0:a; t]". The name of an array stands for all its cells.
func (r *reader) locations() {
	vars := r.test.Locations
	if vars == nil {
		vars = []program.Var{}
	}
	r.Expect("locations")
	r.Expect("[")
	for !r.Accept("]") {
		if r.atArray() {
			vars = append(vars, r.array()...)
		} else {
			vars = append(vars, r.variable())
		}
		if !r.Accept(";") && !r.Accept(",") && !r.Is("]") {
			r.Want(`";" or "]"`)
		}
	}
	r.test.Locations = vars
}

// expect reads a line such as "expect allowed sc, tso". It may go on to the next
// line after a comma.
func (r *reader) expect() {
	verdicts := []string{"allowed", "forbidden", "undefined", "holds", "refutes"}
	r.Expect("expect")
	verdict := r.Tok.Text
	if !slices.Contains(verdicts, verdict) {
		hint := source.Hint(verdict, verdicts)
		r.Fail("expected one of %s, found %.40q%s", strings.Join(verdicts, ", "), verdict, hint)
	}
	r.Next()
	if r.Tok.NewLine {
		r.Want(modelOrTheorem)
	}
	r.expectedName(verdict)
	for r.Accept(",") {
		r.expectedName(verdict)
	}
	if r.Tok.Kind != syntax.EOF && !r.Tok.NewLine && !r.Is(";") {
		r.Want(`"," or a new line`)
	}
}

const modelOrTheorem = "the name of a model or theorem"

// expectedName reads one name on an expect line.
func (r *reader) expectedName(verdict string) {
	name := modelName(r.Src[r.Tok.Pos:])
	if name == "" {
		r.Want(modelOrTheorem)
	}
	if (name == "exec" || name == "log") && strings.HasPrefix(r.Src[r.Tok.Pos+len(name):], ":") {
		r.Fail("an expect line may not name %s:COMMAND, since a test file never starts a command", name)
	}
	if len(r.test.Expects) == maxExpects {
		r.Fail("more expectations than the limit of %d", maxExpects)
	}
	line, column := source.Position(r.Src, r.Tok.Pos)
	r.test.Expects = append(r.test.Expects, Expect{verdict, name, line, column})
	r.Resume(r.Tok.Pos + len(name))
}

// modelName returns the name of a model or theorem with which text begins.
func modelName(text string) string {
	for i, c := range text {
		inName := unicode.IsLetter(c) || unicode.IsDigit(c) || strings.ContainsRune("-_./@+", c)
		opensComment := strings.HasPrefix(text[i:], "//") || strings.HasPrefix(text[i:], "/*")
		if !inName || opensComment {
			return text[:i]
		}
	}
	return text
}
