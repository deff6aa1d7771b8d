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
	infixes   = map[algebra.Op]string{algebra.Union: " ∪ ", algebra.Inter: " ∩ ", algebra.Diff: ` \ `, algebra.Seq: "; ", algebra.Product: " × "}
	postfixes = map[algebra.Op]string{algebra.Inverse: "⁻¹", algebra.Plus: "⁺", algebra.Opt: "?", algebra.Star: "*"}
)

// formula prints e as the papers do, down to its names. A long one is cut short.
func formula(e *algebra.Expr) string {
	var f printer
	if f.print(e); f.full() {
		return f.String() + "…"
	}
	return f.String()
}

type printer struct{ strings.Builder }

func (f *printer) full() bool { return f.Len() > 160 }

func (f *printer) put(s string) {
	if !f.full() {
		f.WriteString(s)
	}
}

func (f *printer) print(e *algebra.Expr) {
	switch {
	case f.full():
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

func (f *printer) between(open string, e *algebra.Expr, shut string) {
	f.put(open)
	f.print(e)
	f.put(shut)
}

// operand has brackets wherever two operators meet, so that no precedence need be known.
func (f *printer) operand(parent, e *algebra.Expr) {
	if infixes[e.Op] != "" && (e.Op != parent.Op || e.Op == algebra.Diff) {
		f.between("(", e, ")")
	} else {
		f.print(e)
	}
}
