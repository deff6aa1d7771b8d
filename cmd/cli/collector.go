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

// tuneCollector starts a goroutine that tunes the collector to the size of the heap, which is to stay below most.
func tuneCollector(most int64) {
	percent := smallHeapGCPercent
	setGCPercent(percent)
	debug.SetMemoryLimit(min(most, debug.SetMemoryLimit(-1))) // a negative limit only reads it
	go func() {
		for range time.Tick(10 * time.Millisecond) {
			if want := gcPercentFor(limit.LiveBytes()); want != percent {
				percent = want
				setGCPercent(percent)
			}
		}
	}()
}

func gcPercentFor(live int64) int {
	if live > smallHeap {
		return largeHeapGCPercent
	}
	return smallHeapGCPercent
}

// setGCPercent does nothing if the user has set GOGC.
func setGCPercent(percent int) {
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(percent)
	}
}
