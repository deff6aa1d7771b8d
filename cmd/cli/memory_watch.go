package cli

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"time"
)

// A small heap is collected seldom, which costs little memory and saves time.
const (
	smallHeap          = 16 << 20 // in live bytes
	smallHeapGCPercent = 400
	largeHeapGCPercent = 100
)

// watchMemory starts a goroutine that tunes the collector to the size of the heap,
// and stops the running work whenever live data nears --max-memory.
func (l *limits) watchMemory() {
	l.running = map[context.Context]context.CancelCauseFunc{}
	percent := smallHeapGCPercent
	setGCPercent(percent)
	go func() {
		ticks := time.Tick(10 * time.Millisecond)
		<-ticks // a short run is over before this
		limit := cmp.Or(l.memory, availableMemory()/2)
		runtimeLimit := debug.SetMemoryLimit(-1) // a negative limit only reads it
		debug.SetMemoryLimit(min(limit, runtimeLimit))
		for range ticks {
			live := liveBytes()
			if want := gcPercentFor(live); want != percent {
				percent = want
				setGCPercent(percent)
			}
			if nearLimit(live, limit) {
				l.reclaimMemory(limit)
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

func nearLimit(live, limit int64) bool { return live > limit/4*3 }

// reclaimMemory collects the garbage and, if that is not enough, stops the running
// work. No work starts or ends meanwhile, so none is blamed for the garbage of another.
func (l *limits) reclaimMemory(limit int64) {
	l.mu.Lock()
	defer l.mu.Unlock()
	runtime.GC()
	if !nearLimit(liveBytes(), limit) {
		return
	}
	cause := errMemoryShared
	if len(l.running) == 1 {
		cause = fmt.Errorf("memory ran out at %d MiB (--max-memory)", limit>>20)
	}
	for _, cancel := range l.running {
		cancel(cause)
	}
}

// liveBytes is the heap that the last collection left, plus the stacks.
func liveBytes() int64 {
	samples := []metrics.Sample{{Name: "/gc/heap/live:bytes"}, {Name: "/memory/classes/heap/stacks:bytes"}}
	metrics.Read(samples)
	return int64(samples[0].Value.Uint64() + samples[1].Value.Uint64())
}
