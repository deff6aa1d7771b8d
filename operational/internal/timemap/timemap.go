// Package timemap is the lattice that views are made of. A timemap is a slice
// with a timestamp for each location, and a timestamp is a message's position
// among those of its location.
//
// No function changes its arguments. One whose result equals an argument
// returns that argument, and allocates nothing.
package timemap

import "github.com/lockstep-mm/lockstep/program"

// Timestamp is an int in the package operational, and a byte in promising.
type Timestamp interface{ int | uint8 }

// Below reports whether m ⊑ n.
func Below[T Timestamp](m, n []T) bool {
	for x, t := range m {
		if t > n[x] {
			return false
		}
	}
	return true
}

// Join is m ⊔ n.
func Join[T Timestamp](m, n []T) []T {
	switch {
	case Below(n, m):
		return m
	case Below(m, n):
		return n
	}
	joined := make([]T, len(m))
	for x := range joined {
		joined[x] = max(m[x], n[x])
	}
	return joined
}

// With is m[x ↦ t].
func With[T Timestamp](m []T, x program.Loc, t T) []T {
	if m[x] == t {
		return m
	}
	changed := make([]T, len(m))
	copy(changed, m)
	changed[x] = t
	return changed
}

// Raise is m ⊔ [x ↦ t].
func Raise[T Timestamp](m []T, x program.Loc, t T) []T { return With(m, x, max(m[x], t)) }

// Shift is m after a new message of x has taken position t, and moved those
// from t on up by one. With t = 2, x@1 stays as it is and x@2 becomes x@3.
func Shift[T Timestamp](m []T, x program.Loc, t T) []T {
	if !Sees(m, x, t) {
		return m
	}
	return With(m, x, m[x]+1)
}

// Sees reports whether m has reached x@t, so that [Shift] changes it. The empty
// timemap, of a message that has no view, sees nothing.
func Sees[T Timestamp](m []T, x program.Loc, t T) bool { return len(m) > 0 && m[x] >= t }
