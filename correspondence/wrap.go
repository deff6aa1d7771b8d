package correspondence

// What a constructor knows of a theorem or a semantics, such as its walks or its axioms, is
// true only of the function that it gave it. That function is a field, which anyone may set.

import "unsafe"

// Wrap returns t with wrap applied to its Check, and to the check of its walks. It is
// for a wrapper that leaves the claim as it is, such as one that sets a time limit.
// A theorem whose Check is set in any other way is another claim: it takes no walks,
// and is never proved.
func (t Theorem) Wrap(wrap func(Check) Check) Theorem {
	intact := t.intact()
	t.Check = wrap(t.Check)
	if !intact {
		return t
	}
	t.made = t.Check
	if t.walker != nil {
		w := *t.walker
		w.walk = wrap(w.walk)
		t.walker = &w
	}
	return t
}

// Wrap returns s with wrap applied to its Run. It is for a wrapper that changes no result,
// though it may refuse a program or give up on it. [Compare] proves nothing of a
// semantics whose Run is set in any other way.
func (s Semantics) Wrap(wrap func(Run) Run) Semantics {
	intact := s.intact()
	s.Run = wrap(s.Run)
	if intact {
		s.made = s.Run
	}
	return s
}

// intact reports whether Check is still the one that the theorem was made with.
func (t Theorem) intact() bool { return sameClosure(t.made, t.Check) }

// intact reports whether Run is still the one that the semantics was made with.
func (s Semantics) intact() bool { return sameClosure(s.made, s.Run) }

// sameClosure reports whether f and g are one function value, which is not nil.
// Go does not compare functions, and reflect does not tell the closures of one body apart.
func sameClosure[F Check | Run](f, g F) bool {
	closure := func(f *F) unsafe.Pointer { return *(*unsafe.Pointer)(unsafe.Pointer(f)) }
	return f != nil && closure(&f) == closure(&g)
}
