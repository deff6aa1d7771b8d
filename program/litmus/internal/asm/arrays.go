package asm

// An address that is computed when the program runs counts bytes from the start of an
// array, whereas the pointers to the cells of an array lie far apart.

import "github.com/lockstep-mm/lockstep/program"

// followed is an access through such an address.
type followed struct {
	index *program.Expr // the [program.Cell] of the address
	bits  int
}

// reachCells lets those accesses reach every cell of each array whose address the program has.
func (tb *table) reachCells() {
	for _, f := range tb.followed {
		*f.index = *program.Cell(tb.cellPointer(f.index.L, f.bits))
	}
}

// cellPointer is the pointer to what an access of n bits finds at an address.
func (tb *table) cellPointer(address *program.Expr, n int) *program.Expr {
	pointer := address
	for _, a := range tb.Areas() {
		if a.Len == 1 || !tb.Program.Locations[a.Loc].Pointed || a.Type.Bits != 0 && a.Type.Bits < n {
			continue
		}
		for i := range a.Len {
			tb.Address(a.Loc + program.Loc(i))
		}
		start, size := program.Address(a.Loc), program.Value(max(a.Type.Bits, n)/8)
		index := cellIndex(program.Binary(program.OpSub, address, program.Const(start)), size)
		within := program.Binary(program.OpAnd, program.Binary(program.OpGt, index, program.Const(0)),
			program.Binary(program.OpLt, index, program.Const(program.Value(a.Len))))
		gaps := program.Binary(program.OpMul, index, program.Const(program.Address(a.Loc+1)-start-size))
		pointer = sum(pointer, program.Binary(program.OpMul, within, gaps))
	}
	return pointer
}
