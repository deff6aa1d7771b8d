package normal

// What two events of a graph can be to each other, and what follows for three.

import (
	"iter"
	"math/bits"
	"sync"
)

// Kind is the part of an event's label that limits its edges.
type Kind uint8

// The kinds. A half of an exclusive pair is a Read or a Write.
const (
	Read Kind = iota
	Write
	Update
	Fence
	Initial
	Kinds // how many there are
)

func (k Kind) reads() bool  { return k == Read || k == Update }
func (k Kind) writes() bool { return k == Write || k == Update || k == Initial }

// Atoms is a set of atoms. An atom says all that po, loc, rf and mo say of an ordered
// pair of events, so each pair has exactly one: Same, or one of three relations in po
// together with one of six in coherence.
//
// In coherence, a write stands at its place in mo, and a Read just after its source. An
// Update is taken to read from the write just before it: see [NewAlgebra].
type Atoms uint32

// The sets of atoms that say one thing of a pair ⟨x, y⟩.
const (
	Same Atoms = 1 // x = y

	Before    Atoms = (1<<places - 1) << 1 // x po y
	After           = Before << places     // y po x
	Unordered       = After << places

	Elsewhere Atoms = 1<<1 | 1<<(1+places) | 1<<(1+2*places) // not accesses to one location
	Feeds           = Elsewhere << 1                         // y reads from x
	Earlier         = Feeds << 1                             // x comes first in coherence, and y does not read from it
	Level           = Earlier << 1                           // two Reads of one write
	Later           = Level << 1
	Fed             = Later << 1

	Any = Same | Before | After | Unordered

	places    = 6
	atomCount = 1 + 3*places
)

// Each yields the atoms of the set, each as a set of one.
func (s Atoms) Each() iter.Seq[Atoms] {
	return func(yield func(Atoms) bool) {
		for rest := s; rest != 0 && yield(rest&-rest); {
			rest &= rest - 1
		}
	}
}

func (s Atoms) index() int { return bits.TrailingZeros32(uint32(s)) }

// Inverse returns the atoms of ⟨y, x⟩.
func (s Atoms) Inverse() Atoms {
	s = s&(Same|Unordered) | (s&Before)<<places | (s&After)>>places
	return s&(Same|Elsewhere|Level) | (s&Feeds)<<4 | (s&Fed)>>4 | (s&Earlier)<<2 | (s&Later)>>2
}

// Grid is a set of atoms for each two kinds.
type Grid [Kinds][Kinds]Atoms

// Possible is the atoms that occur in some graph.
func Possible() Grid { return table().pairs }

// Compose returns the atoms that ⟨x, z⟩ may have, if ⟨x, y⟩ has one of xy and ⟨y, z⟩ one of yz.
func Compose(x, y, z Kind, xy, yz Atoms) (xz Atoms) {
	triangles := &table().triangles[x][y][z]
	for a := xy; a != 0; a &= a - 1 {
		row := &triangles[a.index()]
		for b := yz; b != 0; b &= b - 1 {
			xz |= row[b.index()]
		}
	}
	return xz
}

type tables struct {
	pairs     Grid
	triangles [Kinds][Kinds][Kinds][atomCount][atomCount]Atoms
}

// table is read off every way to lay out three events, so that no law is stated by hand.
var table = sync.OnceValue(func() *tables {
	t := new(tables)
	for x := range Kinds {
		for y := range Kinds {
			for z := range Kinds {
				t.addDistinct([3]Kind{x, y, z})
			}
		}
	}
	for x := range Kinds {
		t.pairs[x][x] |= Same
	}
	for x := range Kinds {
		for y := range Kinds {
			for a := range t.pairs[x][y].Each() {
				t.triangles[x][x][y][Same.index()][a.index()] |= a
				t.triangles[x][y][y][a.index()][Same.index()] |= a
				t.triangles[x][y][x][a.index()][a.Inverse().index()] |= Same
			}
		}
	}
	return t
})

// addDistinct adds the triangles of three different events.
func (t *tables) addDistinct(kinds [3]Kind) {
	inCoherence := layouts(kinds, coherence)
	for p := range layouts(kinds, programOrder) {
		for c := range inCoherence {
			xy, yz, xz := p[0]&c[0], p[1]&c[1], p[2]&c[2]
			t.pairs[kinds[0]][kinds[1]] |= xy
			t.triangles[kinds[0]][kinds[1]][kinds[2]][xy.index()][yz.index()] |= xz
		}
	}
}

// A spot is an event's thread and its index there, or else its location and its
// timestamp. The timestamp of a Read is that of its source.
type spot struct {
	kind        Kind
	line, index int
}

// layouts returns what relate says of ⟨x, y⟩, ⟨y, z⟩ and ⟨x, z⟩, for all spots of x, y and z.
// relate returns no atom for two spots that cannot both be taken.
func layouts(kinds [3]Kind, relate func(x, y spot) Atoms) map[[3]Atoms]bool {
	const indexes = 7 // room for a gap before each of three events
	all := map[[3]Atoms]bool{}
	for _, lines := range [][3]int{{0, 0, 0}, {0, 0, 1}, {0, 1, 0}, {0, 1, 1}, {0, 1, 2}} {
		for n := range indexes * indexes * indexes {
			x := spot{kinds[0], lines[0], n % indexes}
			y := spot{kinds[1], lines[1], n / indexes % indexes}
			z := spot{kinds[2], lines[2], n / indexes / indexes}
			if sides := [3]Atoms{relate(x, y), relate(y, z), relate(x, z)}; min(sides[0], sides[1], sides[2]) != 0 {
				all[sides] = true
			}
		}
	}
	return all
}

func programOrder(x, y spot) Atoms {
	switch {
	case x.kind == Initial && y.kind == Initial:
		return Unordered
	case x.kind == Initial:
		return Before
	case y.kind == Initial:
		return After
	case x.line != y.line:
		return Unordered
	case x.index < y.index:
		return Before
	case x.index > y.index:
		return After
	}
	return 0
}

func coherence(x, y spot) Atoms {
	misplaced := func(e spot) bool { return e.kind.writes() && (e.index == 0) != (e.kind == Initial) }
	feeds := func(w, r spot) bool {
		return w.kind.writes() && (r.kind == Read && r.index == w.index || r.kind == Update && r.index == w.index+1)
	}
	switch {
	case misplaced(x) || misplaced(y):
		return 0
	case x.kind == Fence || y.kind == Fence || x.line != y.line:
		return Elsewhere
	case feeds(x, y):
		return Feeds
	case feeds(y, x):
		return Fed
	case x.index < y.index:
		return Earlier
	case x.index > y.index:
		return Later
	case x.kind == Read && y.kind == Read:
		return Level
	}
	return 0
}
