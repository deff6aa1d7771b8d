package operational

// This file holds the notation that the rules are written in. None of it changes its arguments.

// when returns the conclusion of a rule if its premise holds.
func when[M any](premise bool, m M) []M {
	if !premise {
		return nil
	}
	return []M{m}
}

// with is f[i ↦ v].
func with[S ~[]E, E any, I ~int](f S, i I, v E) S {
	g := make(S, len(f))
	copy(g, f)
	g[i] = v
	return g
}

// inserted returns a copy of s with v at index i.
func inserted[E any](s []E, i int, v E) []E {
	t := make([]E, len(s)+1)
	copy(t, s[:i])
	t[i] = v
	copy(t[i+1:], s[i:])
	return t
}

// appended returns a copy of s with v at the end.
func appended[E any](s []E, v E) []E { return inserted(s, len(s), v) }

// constant is λ_. v over n arguments.
func constant[E any](n int, v E) []E {
	f := make([]E, n)
	for i := range f {
		f[i] = v
	}
	return f
}
