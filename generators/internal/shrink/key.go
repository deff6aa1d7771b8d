package shrink

import (
	"fmt"

	"github.com/lockstep-mm/lockstep/program"
)

// Key is the same for two programs only if they are the same, names included.
func Key(p *program.Program) string {
	key := fmt.Appendf(nil, "%s%v", p.Arch, p.Locations)
	for _, t := range p.Threads {
		key = fmt.Appendf(key, "%q", t.Registers)
		key = appendBody(key, t.Body)
	}
	return string(key)
}

func appendBody(key []byte, body []program.Stmt) []byte {
	for _, s := range body {
		key = fmt.Append(key, s.Command, uint8(s.Mode), s.Reg, s.Loc, s.Op, s.Len, s.Old, uint8(s.FailMode), s.Weak)
		key = appendExpr(fmt.Append(key, s.Tag, s.Exclusive, s.Unless), s.Formula)
		for _, e := range s.Exprs() {
			key = appendExpr(key, *e)
		}
		key = appendBody(key, s.Then)
		key = appendBody(key, s.Else)
	}
	return append(key, '}')
}

func appendExpr(key []byte, e *program.Expr) []byte {
	if e == nil {
		return append(key, '.')
	}
	key = append(key, '(')
	key = fmt.Append(key, e.Op, e.Value, e.Reg)
	key = appendExpr(key, e.L)
	return appendExpr(key, e.R)
}
