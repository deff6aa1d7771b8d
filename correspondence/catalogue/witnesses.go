package catalogue

// Load buffering, with each kind of dependency. These refute claims in several files.
const (
	loadBuffering    = "shared x, y\n{ a := x; y := 1 } || { b := y; x := 1 }"
	lbData           = "shared x, y\n{ a := x; y := a } || { b := y; x := b }"
	lbControl        = "shared x, y\n{ a := x; if a = 1 { y := 1 } } || { b := y; if b = 1 { x := 1 } }"
	lbFakeDependency = "shared x, y\n{ a := x; y := a + 1 - a } || { b := y; x := b }"
)
