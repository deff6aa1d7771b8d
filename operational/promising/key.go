package promising

import (
	"encoding/binary"

	"github.com/lockstep-mm/lockstep/program"
)

// AppendKey appends bytes that identify c.
func (s *search) AppendKey(buf []byte, c *configuration) []byte {
	buf = binary.AppendVarint(buf, int64(c.mover))
	buf = appendFlag(buf, c.promising)
	for i := range c.locals {
		buf = c.locals[i].appendKey(buf, s.ahead(&c.locals[i]))
	}
	buf = append(buf, c.sc...)
	return c.mem.appendKey(buf, nobody)
}

// threadKey returns bytes that identify t. The next call overwrites them.
func (s *search) threadKey(t thread) []byte {
	buf := binary.AppendUvarint(s.key[:0], uint64(t.id))
	buf = t.local.appendKey(buf, s.ahead(&t.local))
	buf = append(buf, t.sc...)
	s.key = t.mem.appendKey(buf, t.id)
	return s.key
}

// appendKey identifies l, less the views that the code ahead of it never uses.
func (l *local) appendKey(buf []byte, a *ahead) []byte {
	buf = l.state.AppendKey(buf)
	if !l.state.Live() {
		return buf
	}
	buf = l.view.Cur.appendKey(buf)
	if a.fences {
		buf = l.view.Acq.appendKey(buf)
	}
	for x, v := range l.view.Rel {
		if a.Writes.Has(program.Loc(x)) {
			buf = v.appendKey(buf)
		}
	}
	return buf
}

// appendKey identifies mem. Unless only is nobody, the promises of every other
// thread count as ordinary messages.
func (mem memory) appendKey(buf []byte, only int32) []byte {
	for _, cell := range mem {
		buf = append(buf, byte(len(cell)))
		for i := range cell {
			m := &cell[i]
			var tag uint64 // the promiser, above a bit for glued
			if only == nobody || m.promiser == only {
				tag = uint64(m.promiser+1) << 1
			}
			if m.glued {
				tag |= 1
			}
			buf = binary.AppendUvarint(buf, tag)
			buf = binary.AppendVarint(buf, m.val)
			buf = m.released.appendKey(buf)
		}
	}
	return buf
}

func (v View) appendKey(buf []byte) []byte {
	buf = appendFlag(buf, v.none())
	buf = append(buf, v.Pln...)
	return append(buf, v.Rlx...)
}

func appendFlag(buf []byte, flag bool) []byte {
	if flag {
		return append(buf, 1)
	}
	return append(buf, 0)
}
