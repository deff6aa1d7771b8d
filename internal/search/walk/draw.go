package walk

// The programs of walks.

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/lockstep-mm/lockstep/internal/pick"
	"github.com/lockstep-mm/lockstep/program"
)

// Language is the programs that may be drawn.
type Language struct {
	// The modes that each kind of event may have; with none, it does not occur.
	Reads, Writes, Updates, Fences []program.Mode
	// Constants means that no value which is written depends on one that is read.
	Constants bool
	// Admits is asked about every program that is returned.
	Admits func(*program.Program) bool
}

// The lengths of a walk, in events. A graph's guard gets dearer with each event, and
// sharply so past 64, initial writes included.
const (
	shortest = 12
	usual    = 48
	longest  = 192
)

// The most threads, and the most locations, of a walk. A test file has at most 64 threads.
const (
	usualWidth = 8
	widest     = 64
)

// Draw returns a program without branches, for a walk, or nil if it finds none. Each has
// a shape of its own. It has up to 48 events, eight threads and eight locations. A size
// above eight allows as many threads or locations, and three times as many events.
func (l Language) Draw(r *rand.Rand, size int) *program.Program {
	const attempts = 4
	most := max(usual, 3*min(size, longest/3))
	var s Script
	for range attempts {
		s = l.script(r, shortest+r.IntN(most-shortest+1), min(size, widest))
		if p := s.compact().Program(); p.Size() > 0 && l.Admits(p) {
			return p
		}
	}

	// Admits is strict, so keep those events of the last attempt that it takes.
	var p *program.Program
	var kept []Move
	for _, m := range s.Moves {
		longer := Script{s.Initial, append(kept, m)}
		if q := longer.compact().Program(); l.Admits(q) {
			p, kept = q, longer.Moves
		}
	}
	return p
}

var commands = [...]program.Command{
	program.Load, program.Store, program.Exchange, program.Fetch, program.CAS, program.Barrier,
}

// A shape is the proportions of one program. They are uneven on purpose: it takes nearly
// all writes to fill a buffer, and nearly one location to make a long history.
type shape struct {
	*rand.Rand
	Language
	threads, locations []int                // the weight of each
	commands           []int                // the weight of each
	modes              map[program.Mode]int // the weight of each
	value              func() program.Value
	written            [][]program.Value // to each location, the initial value first
}

func (l Language) script(r *rand.Rand, events, width int) Script {
	s := l.drawShape(r, width)
	events = max(events, len(s.threads), len(s.locations))
	var script Script
	zeros := r.IntN(2) == 0
	for range s.locations {
		v := program.Value(0)
		if !zeros {
			v = s.value()
		}
		script.Initial = append(script.Initial, v)
		s.written = append(s.written, []program.Value{v})
	}
	if slices.Max(s.commands) == 0 {
		return script
	}
	threads, locations := s.spread(s.threads, events), s.spread(s.locations, events)
	for n := range events {
		script.Moves = append(script.Moves, Move{Thread: threads[n], Stmt: s.statement(program.Loc(locations[n]))})
	}
	return script
}

func (l Language) drawShape(r *rand.Rand, width int) *shape {
	s := &shape{Rand: r, Language: l, modes: map[program.Mode]int{}}
	s.threads, s.locations, s.value = s.weights(width), s.weights(width), s.values()
	favourite := pick.OneOf(r, program.Store, program.Store, program.Skip, // which is none
		pick.OneOf(r, commands[:]...), pick.OneOf(r, commands[:]...))
	onlyPlain := r.IntN(3) == 0 // any other command may empty a buffer
	for _, c := range commands {
		plain := c == program.Load || c == program.Store
		weight := pick.OneOf(r, 0, 0, 1, 2, 4)
		switch {
		case len(l.modesOf(c)) == 0 || onlyPlain && !plain:
			weight = 0
		case c == favourite:
			weight = pick.OneOf(r, 4, 16, 32)
		case plain:
			weight = pick.OneOf(r, 1, 2, 4)
		}
		s.commands = append(s.commands, weight)
	}
	for m := range program.DmbSt + 1 {
		s.modes[m] = pick.OneOf(r, 1, 1, 4, 32)
	}
	return s
}

// modesOf returns the modes that a command may have. A CAS that fails is a read.
func (l Language) modesOf(c program.Command) []program.Mode {
	switch {
	case c == program.Load:
		return l.Reads
	case c == program.Store:
		return l.Writes
	case c == program.Barrier:
		return l.Fences
	case c == program.CAS && len(l.Reads) == 0, c == program.Fetch && l.Constants:
		return nil
	}
	return l.Updates
}

// weights draws one to eight threads or locations or, in one draw in three, more if width allows.
// In half the draws, one has most of the events.
func (s *shape) weights(width int) []int {
	n := pick.OneOf(s.Rand, 1, 1, 2, 2, 2, 3, 3, 4, 5, 6, 7, 8, 8)
	if width > usualWidth && s.IntN(3) == 0 {
		n = pick.OneOf(s.Rand, width, width-s.IntN(width-usualWidth))
	}
	weights := slices.Repeat([]int{1}, n)
	if s.IntN(2) == 0 {
		weights[s.IntN(len(weights))] = 4 * len(weights)
	}
	return weights
}

// spread draws n indexes by their weights, each at least once.
func (s *shape) spread(weights []int, n int) []int {
	drawn := make([]int, n)
	for i := range drawn {
		drawn[i] = i
		if i >= len(weights) {
			drawn[i] = pick.Weighted(s.Rand, weights)
		}
	}
	s.Shuffle(n, func(i, j int) { drawn[i], drawn[j] = drawn[j], drawn[i] })
	return drawn
}

// values draws the way in which values are drawn.
func (s *shape) values() func() program.Value {
	var count program.Value
	distinct := func() program.Value {
		count++
		return count
	}
	small := func() program.Value { return s.Int64N(4) }
	signed := func() program.Value { return s.Int64N(41) - 20 }
	wide := func() program.Value { return program.Value(s.Uint64()) }
	edge := func() program.Value {
		near := []program.Value{0, 1 << 7, 1 << 8, 1 << 15, 1 << 16, 1 << 31, -1 << 31, 1 << 32, 1 << 53, math.MinInt64}
		return pick.OneOf(s.Rand, near...) + s.Int64N(3) - 1
	}
	mixed := func() program.Value { return pick.OneOf(s.Rand, distinct, small, signed, wide, edge)() }
	return pick.OneOf(s.Rand, distinct, distinct, distinct, small, signed, wide, edge, mixed)
}

func (s *shape) statement(x program.Loc) program.Stmt {
	stmt := program.Stmt{Command: commands[pick.Weighted(s.Rand, s.commands)]}
	stmt.SetMode(s.mode(s.modesOf(stmt.Command)))
	if stmt.Accesses() {
		stmt.Loc = x
	}
	switch stmt.Command {
	case program.Fetch:
		stmt.Op = program.OpAdd
	case program.CAS:
		stmt.Expected = program.Const(pick.OneOf(s.Rand, s.written[x]...))
		if !slices.Contains(s.Reads, stmt.FailMode) || s.IntN(4) == 0 {
			stmt.FailMode = s.mode(s.Reads)
		}
	}
	if stmt.Writes() {
		stmt.Expr = program.Const(s.value())
		s.written[x] = append(s.written[x], stmt.Expr.Value)
	}
	return stmt
}

func (s *shape) mode(modes []program.Mode) program.Mode {
	weights := make([]int, len(modes))
	for i, m := range modes {
		weights[i] = max(s.modes[m], 1)
	}
	return modes[pick.Weighted(s.Rand, weights)]
}
