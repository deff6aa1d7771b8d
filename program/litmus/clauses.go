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
	maxExpects   = 1000   // names on expect lines
	maxVariables = 20_000 // mentions of a register or location
)

// clauses reads all that follows the threads.
func (r *reader) clauses() {
	for herd := r.Mode == syntax.Herd; r.Tok.Kind != syntax.EOF; {
		switch {
		case r.Accept(";"):
		case r.Accept("locations"):
			r.locations()
		case r.Is("filter"):
			if r.test.Filter != nil {
				r.Fail("a test has only one filter")
			}
			r.Next()
			r.test.Filter = r.prop()
		case !herd && r.Is("expect"):
			r.expect()
		case herd && r.Is("regions"):
			r.Resume(r.LineEnd(r.Tok.Pos))
		case herd && r.Is("<<"):
			r.skipDirectives()
		case herd && r.Accept("with"):
			r.skipKinds()
		default:
			r.condition(herd)
		}
	}
}

// skipDirectives skips << >>, which tells other tools what to draw.
func (r *reader) skipDirectives() {
	n := strings.Index(r.Src[r.Tok.Pos:], ">>")
	if n < 0 {
		r.Fail(`this "<<" is never closed`)
	}
	r.Resume(r.Tok.Pos + n + len(">>"))
}

// skipKinds skips "tso: ~exists; ...", which herd7 ignores too.
func (r *reader) skipKinds() {
	for r.Tok.Kind == syntax.Word && r.Peek().Text == ":" {
		r.Next()
		r.Next()
		r.quantifier()
		r.Accept(";")
	}
}

func (r *reader) condition(herd bool) {
	pos, q := r.Tok.Pos, Some
	if !herd || !r.Is("(") && !r.Accept("final") {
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
	r.Fail("expected %s or the end of the file, found %.40q%s", strings.Join(words, ", "), r.Tok.Text, source.Hint(r.Tok.Text, words))
	return ""
}

func (r *reader) locations() {
	vars := r.test.Locations
	if vars == nil {
		vars = []program.Var{}
	}
	for r.Expect("["); !r.Accept("]"); {
		if a, found := r.Area(r.Tok.Text); found && a.Array && r.Peek().Text != "[" {
			r.Next()
			r.mention(a.Len)
			for i := range a.Len {
				vars = append(vars, program.Var{Thread: program.Shared, Index: int(a.Loc) + i})
			}
		} else {
			vars = append(vars, r.variable())
		}
		if !r.Accept(";") && !r.Accept(",") && !r.Is("]") {
			r.Want(`";" or "]"`)
		}
	}
	r.test.Locations = vars
}

func (r *reader) expect() {
	verdicts := []string{"allowed", "forbidden", "undefined", "holds", "refutes"}
	r.Next()
	verdict := r.Tok.Text
	if !slices.Contains(verdicts, verdict) {
		r.Fail("expected one of %s, found %.40q%s", strings.Join(verdicts, ", "), verdict, source.Hint(verdict, verdicts))
	}
	for more := true; more; more = r.Is(",") {
		afterComma := r.Is(",")
		r.Next()
		name := modelName(r.Src[r.Tok.Pos:])
		if name == "" || r.Tok.NewLine && !afterComma {
			r.Want("the name of a model or theorem")
		}
		if len(r.test.Expects) == maxExpects {
			r.Fail("more expectations than the limit of %d", maxExpects)
		}
		line, column := source.Position(r.Src, r.Tok.Pos)
		r.test.Expects = append(r.test.Expects, Expect{verdict, name, line, column})
		r.Resume(r.Tok.Pos + len(name))
	}
	if r.Tok.Kind != syntax.EOF && !r.Tok.NewLine && !r.Is(";") {
		r.Want(`"," or a new line`)
	}
}

// modelName returns the name of a model or theorem with which text begins.
func modelName(text string) string {
	for i, c := range text {
		if !unicode.IsLetter(c) && !unicode.IsDigit(c) && !strings.ContainsRune("-_./@+", c) ||
			strings.HasPrefix(text[i:], "//") || strings.HasPrefix(text[i:], "/*") {
			return text[:i]
		}
	}
	return text
}
