package cli

// Ctrl-C and SIGTERM. The first asks a subcommand that is [interruptible] to stop and
// report. Any other ends the process, whatever it is doing.

import (
	"context"
	"fmt"
	"os"
	"os/signal"
	"sync/atomic"
	"syscall"
	"time"
)

var (
	signals   = make(chan os.Signal, 4)
	interrupt atomic.Pointer[context.CancelCauseFunc] // nil unless the subcommand is interruptible
	signalled atomic.Bool
	dying     atomic.Bool
)

// watchSignals answers signals from now on. It calls cleanUp before it ends the process.
func watchSignals(cleanUp func()) {
	for _, s := range []os.Signal{os.Interrupt, syscall.SIGTERM, syscall.SIGHUP} {
		if !signal.Ignored(s) { // as under nohup
			signal.Notify(signals, s)
		}
	}
	go func() {
		s := <-signals
		if stop := interrupt.Load(); stop != nil && s != syscall.SIGHUP {
			signalled.Store(true)
			(*stop)(fmt.Errorf("%v signal received", s))
			s = <-signals
		}
		die(s, cleanUp)
	}()
}

// interruptible returns a context that the first Ctrl-C or SIGTERM ends.
func interruptible(ctx context.Context) context.Context {
	ctx, stop := context.WithCancelCause(ctx)
	interrupt.Store(&stop)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM) // a shell starts a background job with the first ignored
	return ctx
}

// interrupted reports whether a signal has ended the context of [interruptible].
func interrupted() bool { return signalled.Load() }

// die ends the process as s would have, so that a shell's loop ends too.
func die(s os.Signal, cleanUp func()) {
	dying.Store(true)
	cleaned := make(chan struct{})
	go func() {
		cleanUp()
		close(cleaned)
	}()
	select {
	case <-cleaned:
	case <-time.After(time.Second): // nobody reads the output
	}
	signal.Reset()
	if self, err := os.FindProcess(os.Getpid()); err == nil && self.Signal(s) == nil {
		time.Sleep(100 * time.Millisecond) // it is still here after that if s is ignored
	}
	const bySignal = 128
	number, _ := s.(syscall.Signal)
	os.Exit(bySignal + int(number))
}
