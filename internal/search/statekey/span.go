package statekey

import "unsafe"

// Span is the memory of a slice: its elements, and after them its spare capacity.
type Span struct {
	start      unsafe.Pointer
	used, room uintptr // in bytes, from start
}

// note adds the span of the slice at p, whose elements have the given size.
func (t *tour) note(p unsafe.Pointer, size int) {
	if s := *(*[]byte)(p); cap(s)*size > 0 {
		start := unsafe.Pointer(unsafe.SliceData(s))
		t.spans = append(t.spans, Span{start, uintptr(len(s) * size), uintptr(cap(s) * size)})
	}
}

// Spare reports whether an append to the slice would write in place.
func (s Span) Spare() bool { return s.used < s.room }

// Extends reports whether s is what an append in place makes of old, or of a tail of old.
func (s Span) Extends(old Span) bool {
	from := s.offsetIn(old)
	return (from == 0 || from < old.used) && old.used < from+s.used && from+s.used <= old.room
}

// Within reports whether each element of s is one of other.
func (s Span) Within(other Span) bool {
	from := s.offsetIn(other)
	return from <= other.used && from+s.used <= other.used
}

// offsetIn is how far s starts after other. It wraps to a huge number if s starts before.
func (s Span) offsetIn(other Span) uintptr { return uintptr(s.start) - uintptr(other.start) }
