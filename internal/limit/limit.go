// Package limit runs the work on one program so that it cannot take the process with it.
// Work that needs too much time or memory is undecided, and a panic is an error.
package limit

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/lockstep-mm/lockstep/program"
)

// Limits bound the work on one program. A limit that is not above zero is none.
type Limits struct {
	Time   time.Duration
	Memory int64 // the bytes by which the heap may grow meanwhile
	// WholeHeap counts against Memory what the heap held before the work began.
	WholeHeap bool
	// TimeName and MemoryName tell a user how to set the limits, as "--timeout" does.
	// They are empty if only the defaults can be set.
	TimeName, MemoryName string
	// Chosen means that a user chose Time, so that it is never shortened.
	Chosen bool
	// MemoryChosen means that a user chose Memory, so that a suite does not raise it.
	MemoryChosen bool
	// Obedient means that the work is known to return when it is told to. It then runs on the caller's
	// goroutine: to hand a small program to another can take a third as long as to check it.
	Obedient bool
}

// The limits of a process that sets no others.
const (
	DefaultTime   = 10 * time.Second
	DefaultMemory = 512 << 20
)

var defaults atomic.Pointer[Limits]

// Defaults are the limits of work whose caller names none.
func Defaults() Limits {
	if l := defaults.Load(); l != nil {
		return *l
	}
	return Limits{Time: DefaultTime, Memory: DefaultMemory}
}

// setBy is how to set the limit that has the given name.
func setBy(name string) string { return cmp.Or(name, "raise it with correspondence.SetDefaultLimits") }

// SetDefaults sets them for the whole process.
func SetDefaults(l Limits) { defaults.Store(&l) }

// TimeoutFlag is what a command line must end with to give each program at least d.
func TimeoutFlag(d time.Duration) string {
	switch {
	case d < 0:
		return " --timeout never"
	case d > DefaultTime:
		return fmt.Sprintf(" --timeout %v", d)
	}
	return ""
}

// Overrun is wrapped by the error of work that ran out of time or memory.
type Overrun struct {
	Memory bool // and not time
	cause  string
}

func (o *Overrun) Error() string { return o.cause }

// ErrAbandoned is wrapped by the error of work that did not return when it was told to stop.
// Go cannot end a goroutine, so it may run until the process ends.
var ErrAbandoned = errors.New("it did not stop when told to, so some function may loop for ever")

// grace is how long work has to return, once its context has ended.
const grace = time.Second

// alone is held for writing by work that must have the memory to itself.
var alone sync.RWMutex

// Do runs work within l, and returns soon after ctx ends even if work does not. If work fails
// after it was told to stop, the error is "undecided", with the reason. Work that is stopped for
// memory which other work may have taken is run again alone, so that the result does not depend
// on the number of workers. Within the work of another call, the limits of that call hold instead.
func Do[T any](ctx context.Context, l Limits, work func(context.Context) (T, error)) (T, error) {
	return do(ctx, func() Limits { return l }, work)
}

// do is Do, but asks for the limits as each attempt begins.
func do[T any](ctx context.Context, limits func() Limits, work func(context.Context) (T, error)) (T, error) {
	if ctx.Value(insideKey{}) != nil {
		return run(ctx, work)
	}
	alone.RLock()
	l := limits()
	value, err := attempt(ctx, l, work)
	alone.RUnlock()
	if errors.Is(err, errMemoryShared) && !errors.Is(err, ErrAbandoned) {
		alone.Lock()
		defer alone.Unlock()
		value, err = attempt(ctx, limits(), work)
	}
	if _, overran := errors.AsType[*Overrun](err); overran && l.Memory > 0 && readHeap().held > l.Memory/4 {
		runtime.GC() // or the next work would begin with that much to spare
	}
	return value, err
}

type insideKey struct{}

// attempt runs work once, on a goroutine that it can leave behind unless the work is obedient.
func attempt[T any](outer context.Context, l Limits, work func(context.Context) (T, error)) (T, error) {
	ctx, cancel := context.WithCancelCause(context.WithValue(outer, insideKey{}, true))
	defer cancel(nil)
	if l.Memory > 0 {
		t := &task{Limits: l, ctx: ctx, stop: cancel}
		memory.add(t)
		defer memory.remove(t)
	}
	if l.Time > 0 {
		defer l.countDown(ctx, l.Time, cancel).Stop()
	}
	if l.Obedient {
		return run(ctx, work)
	}

	var value T
	done := make(chan error, 1)
	start(func() {
		err := errExited
		defer func() { done <- err }()
		value, err = run(ctx, work)
	})

	select {
	case err := <-done:
		return value, err
	case <-ctx.Done():
	}
	select {
	case err := <-done:
		return value, err
	case <-time.After(grace):
		return *new(T), fmt.Errorf("%w; %w", Stopped(ctx), ErrAbandoned)
	}
}

// countDown stops the work of ctx after left. It counts a second at a time, so that a process
// which is suspended loses no more than that.
func (l Limits) countDown(ctx context.Context, left time.Duration, stop context.CancelCauseFunc) *time.Timer {
	return time.AfterFunc(min(left, time.Second), func() {
		if left <= time.Second {
			stop(&Overrun{cause: fmt.Sprintf("time ran out after %v (%s)", l.Time, setBy(l.TimeName))})
		} else if ctx.Err() == nil {
			l.countDown(ctx, left-time.Second, stop)
		}
	})
}

var errExited = errors.New("the check ended its goroutine, as t.FailNow does")

// run calls work, and gives the reason if it fails after ctx has ended.
func run[T any](ctx context.Context, work func(context.Context) (T, error)) (value T, err error) {
	err = Protect(func() (err error) {
		value, err = work(ctx)
		return err
	})
	if err == nil || ctx.Err() == nil {
		return value, err
	}
	cause, undecided := context.Cause(ctx), errors.Is(err, program.ErrUndecided)
	switch {
	case undecided && strings.Contains(err.Error(), cause.Error()):
		return value, because{err, cause}
	case undecided || errors.Is(err, ctx.Err()) || errors.Is(err, cause):
		return value, Stopped(ctx)
	}
	return value, fmt.Errorf("%w: %s", Stopped(ctx), err.Error())
}

// because is an error that has its cause in its text already.
type because struct {
	error
	cause error
}

func (b because) Unwrap() []error { return []error{b.error, b.cause} }

// Stopped is the "undecided" of work whose context has ended, or else nil.
func Stopped(ctx context.Context) error {
	if ctx.Err() == nil {
		return nil
	}
	return fmt.Errorf("%w: %w", program.ErrUndecided, context.Cause(ctx))
}

// With returns l with the limits that a user has set, where 0 is not set.
func (l Limits) With(time time.Duration, memory int64) Limits {
	l.Time, l.Memory = cmp.Or(time, l.Time), cmp.Or(memory, l.Memory)
	l.Chosen, l.MemoryChosen = l.Chosen || time != 0, l.MemoryChosen || memory != 0
	return l
}

// idle hands work to a goroutine that has finished other work.
var idle = make(chan func())

// start runs f on another goroutine. It prefers a used one, since to grow a new stack
// takes as long as a small program does.
func start(f func()) {
	select {
	case idle <- f:
	default:
		go serve(f)
	}
}

// serve runs f, and then any more work that comes soon.
func serve(f func()) {
	const patience = 10 * time.Millisecond
	clock := time.NewTimer(patience)
	for {
		f()
		clock.Reset(patience)
		select {
		case f = <-idle:
		case <-clock.C:
			return
		}
	}
}
