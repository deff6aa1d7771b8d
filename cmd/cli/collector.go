package cli

import (
	"os"
	"runtime/debug"
	"time"

	"github.com/lockstep-mm/lockstep/internal/limit"
)

// A small heap is collected seldom, which costs little memory and saves time.
const (
	smallHeap          = 16 << 20 // in live bytes
	smallHeapGCPercent = 400
	largeHeapGCPercent = 100
)

// A long search keeps a few megabytes and makes much garbage, so it gets more room between collections.
// A short run does not: to touch fresh pages would cost it more than to collect.
const (
	longRun      = 300 * time.Millisecond
	longRunRoom  = 64 << 20 // in bytes
	smallestHeap = 4 << 20  // the collector takes a smaller heap to be of this size
)

// tuneCollector starts a goroutine that tunes the collector to the size of the heap, which is to stay below most.
func tuneCollector(most int64) {
	percent, began := smallHeapGCPercent, time.Now()
	setGCPercent(percent)
	debug.SetMemoryLimit(min(most, debug.SetMemoryLimit(-1))) // a negative limit only reads it
	go func() {
		for range time.Tick(10 * time.Millisecond) {
			if want := gcPercentFor(limit.LiveBytes(), time.Since(began)); want != percent {
				percent = want
				setGCPercent(percent)
			}
		}
	}()
}

func gcPercentFor(live int64, running time.Duration) int {
	switch {
	case live > smallHeap:
		return largeHeapGCPercent
	case running > longRun:
		return 100 * int(longRunRoom/max(live, smallestHeap)) // in whole hundreds, since each change stops the world
	}
	return smallHeapGCPercent
}

// setGCPercent does nothing if the user has set GOGC.
func setGCPercent(percent int) {
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(percent)
	}
}
