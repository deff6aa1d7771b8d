package syntax

import "github.com/lockstep-mm/lockstep/program"

// Address returns the value of a pointer to x, and notes that the program has one.
func (b *Builder) Address(x program.Loc) program.Value {
	b.Program.Locations[x].Pointed = true
	return program.Address(x)
}

// AddressOf reads what follows the & of &x or &t[1], and returns that address.
func (b *Builder) AddressOf() program.Value {
	name := b.Word("a location")
	a, found := b.Area(name.Text)
	if !found {
		b.FailAt(name.Pos, "there is no location %.40q%s", name.Text, b.AreaHint(name.Text))
	}
	if a.Array && b.Accept("[") {
		a.Loc += program.Loc(b.Count("the index", 0, a.Len-1))
		b.Expect("]")
	}
	return b.Address(a.Loc)
}

// Through returns a statement with only its address filled in: the location that
// pointer points to. [Builder.Finish] gives it its Len, once all locations are known.
func (b *Builder) Through(pointer *program.Expr) program.Stmt {
	return program.Stmt{Index: program.Cell(pointer)}
}

// Finish completes the program, once its threads have been read.
func (b *Builder) Finish() {
	b.nameTemps()
	for _, s := range b.Program.Stmts() {
		if s.Pointer() == nil {
			continue
		}
		s.Len = len(b.Program.Locations)
		if s.Len == 0 {
			b.FailAt(0, "a thread follows a pointer, but the test has no location")
		}
	}
}
