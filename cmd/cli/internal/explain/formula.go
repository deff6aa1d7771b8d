package explain

import (
	"strings"

	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
)

var (
	primitives = map[algebra.Primitive]string{
		algebra.Nothing: "∅", algebra.Events: "E", algebra.Reads: "R", algebra.Writes: "W", algebra.Fences: "F",
		algebra.Initial: "IW", algebra.Failed: "FailedCAS", algebra.Exclusive: "X", algebra.Wild: "Wild",
		algebra.PO: "po", algebra.SameLoc: "loc", algebra.Internal: "int", algebra.Data: "data", algebra.Addr: "addr",
		algebra.Ctrl: "ctrl", algebra.RMW: "rmw", algebra.RF: "rf", algebra.MO: "mo", algebra.Held: "held",
	}
	infixes = map[algebra.Op]string{
		algebra.Union: " ∪ ", algebra.Inter: " ∩ ", algebra.Diff: ` \ `, algebra.Seq: "; ", algebra.Product: " × ",
	}
	postfixes = map[algebra.Op]string{algebra.Inverse: "⁻¹", algebra.Plus: "⁺", algebra.Opt: "?", algebra.Star: "*"}
)

// maxFormula is the number of bytes after which a formula is cut short.
const maxFormula = 160

// formula prints e as the papers do. A part that has a name, such as hb, is printed as that name.
func formula(e *algebra.Expr) string {
	var f printer
	f.print(e)
	if f.full() {
		return f.String() + "…"
	}
	return f.String()
}

// printer builds a formula, and ignores what comes once it is full.
type printer struct{ strings.Builder }

func (f *printer) full() bool { return f.Len() > maxFormula }

func (f *printer) put(s string) {
	if !f.full() {
		f.WriteString(s)
	}
}

func (f *printer) print(e *algebra.Expr) {
	if f.full() {
		return
	}
	switch {
	case e.Op == algebra.Leaf && e.Base.Primitive == algebra.HasMode:
		f.put(strings.ToUpper(e.Base.Mode.String()))
	case e.Op == algebra.Leaf && e.Base.Primitive == algebra.OnArch:
		f.put("on(" + string(e.Base.Arch) + ")")
	case e.Op == algebra.Leaf:
		f.put(primitives[e.Base.Primitive])
	case e.Op == algebra.Identity:
		f.between("[", e.L, "]")
	case e.Op == algebra.Domain:
		f.between("dom(", e.L, ")")
	case postfixes[e.Op] != "":
		f.operand(e, e.L)
		f.put(postfixes[e.Op])
	case infixes[e.Op] != "":
		f.operand(e, e.L)
		f.put(infixes[e.Op])
		f.operand(e, e.R)
	default:
		f.put(e.Name)
	}
}

func (f *printer) between(opening string, e *algebra.Expr, closing string) {
	f.put(opening)
	f.print(e)
	f.put(closing)
}

// operand prints e, an operand of parent. It has brackets wherever two operators
// meet, so that no precedence need be known.
func (f *printer) operand(parent, e *algebra.Expr) {
	if infixes[e.Op] != "" && (e.Op != parent.Op || e.Op == algebra.Diff) {
		f.between("(", e, ")")
	} else {
		f.print(e)
	}
}
