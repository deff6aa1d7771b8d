package lts

import (
	"context"
	"encoding/binary"
	"slices"

	"github.com/lockstep-mm/lockstep/internal/search/statekey"
	"github.com/lockstep-mm/lockstep/program"
)

// id is the number of a state.
type id int32

// numbering gives keys the numbers 0, 1, 2, … in the order that it meets them.
type numbering struct{ *statekey.Set }

func newNumbering() numbering { return numbering{statekey.NewSet()} }

func (n numbering) of(key []byte) (_ id, isNew bool) {
	i, isNew := n.Number(key)
	return id(i), isNew
}

// table numbers the states of a system as they are met, and works out the steps
// of each only once, however many pairs it is in. It is a [Party] over the numbers.
type table[S any] struct {
	sys  Party[S]
	rows []row[S]
	ids  numbering

	key   []byte     // scratch space for intern
	found []Edge[id] // scratch space for edges
}

type row[S any] struct {
	state    S
	expanded bool
	edges    []Edge[id]
}

func newTable[S any](sys Party[S]) *table[S] {
	t := &table[S]{sys: sys, ids: newNumbering(), rows: make([]row[S], 0, 32)}
	t.intern(sys.Initial())
	return t
}

func (t *table[S]) intern(s S) id {
	t.key = t.sys.AppendKey(t.key[:0], s)
	i, isNew := t.ids.of(t.key)
	if isNew {
		t.rows = append(t.rows, row[S]{state: s})
	}
	return i
}

func (t *table[S]) state(i id) S { return t.rows[i].state }

// edges returns the transitions from state i. They are not to be changed.
func (t *table[S]) edges(i id) []Edge[id] {
	if !t.rows[i].expanded {
		t.found = t.found[:0]
		t.sys.Steps(t.state(i), func(step program.Step, to S) {
			t.found = append(t.found, Edge[id]{step, t.intern(to)})
		})
		t.rows[i].edges, t.rows[i].expanded = slices.Clone(t.found), true
	}
	return t.rows[i].edges
}

// complete numbers every reachable state.
func (t *table[S]) complete(ctx context.Context, limit int) error {
	for i := id(0); int(i) < len(t.rows); i++ {
		if err := Within(ctx, len(t.rows), limit); err != nil {
			return err
		}
		t.edges(i)
	}
	return nil
}

func (*table[S]) Initial() id { return 0 }

func (t *table[S]) Steps(i id, yield func(program.Step, id)) {
	for _, e := range t.edges(i) {
		yield(e.Step, e.To)
	}
}

func (*table[S]) AppendKey(buf []byte, i id) []byte { return binary.AppendUvarint(buf, uint64(i)) }

func (t *table[S]) AppendGroup(buf []byte, i id) []byte { return t.sys.AppendGroup(buf, t.state(i)) }

func (t *table[S]) Terminal(i id) ([]program.Value, bool) { return t.sys.Terminal(t.state(i)) }
