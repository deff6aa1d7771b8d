package limit

// The watch on memory. Go does not say which goroutine holds what, so it is the heap that is
// watched. The collector's settings are left as they are.

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"runtime/metrics"
	"slices"
	"sync"
	"time"
)

// errMemoryShared stops work when memory runs out and other work may be to blame.
var errMemoryShared = errors.New("memory ran out")

// A task is work under way that has a limit on memory.
type task struct {
	Limits
	ctx  context.Context
	stop context.CancelCauseFunc
	base int64 // the least that the heap has held since it began; 0 if that is unknown or does not count
}

// short reports whether the live data is within a quarter of the limit of t.
func (t *task) short(h heap) bool { return h.live-t.base > t.Memory/4*3 }

// A watch looks at the heap every few milliseconds, while there are tasks.
type watch struct {
	mu       sync.Mutex
	tasks    []*task // the oldest first
	watching bool
}

var memory watch

func (w *watch) add(t *task) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.tasks = append(w.tasks, t)
	if !w.watching {
		w.watching = true
		go func() {
			for range time.Tick(10 * time.Millisecond) {
				if !w.look() {
					return
				}
			}
		}()
	}
}

func (w *watch) remove(t *task) {
	w.mu.Lock()
	defer w.mu.Unlock()
	i := slices.Index(w.tasks, t)
	w.tasks = slices.Delete(w.tasks, i, i+1)
}

// look stops work if memory is short, and reports whether there is any to watch. No work
// starts or ends meanwhile, so none is blamed for the garbage of another.
func (w *watch) look() bool {
	w.mu.Lock()
	defer w.mu.Unlock()
	if len(w.tasks) == 0 {
		w.watching = false
		return false
	}
	if slices.ContainsFunc(w.tasks, func(t *task) bool { return t.ctx.Err() != nil }) {
		return true // it is about to give its memory back
	}
	h := w.measure()
	if !slices.ContainsFunc(w.tasks, func(t *task) bool { return t.short(h) || h.held-t.base > t.Memory }) {
		return true
	}
	runtime.GC()
	h = w.measure()
	i := slices.IndexFunc(w.tasks, func(t *task) bool { return t.short(h) })
	if i < 0 {
		return true
	}
	oldest := w.tasks[i]
	if len(w.tasks) == 1 {
		cause := fmt.Sprintf("memory ran out at %d MiB (%s)", oldest.Memory>>20, setBy(oldest.MemoryName))
		oldest.stop(&Overrun{Memory: true, cause: cause})
	}
	// Otherwise it goes on, and the others wait for it.
	for _, t := range w.tasks {
		if t != oldest {
			t.stop(errMemoryShared)
		}
	}
	return true
}

// measure reads the heap, and brings the base of each task up to date.
func (w *watch) measure() heap {
	h := readHeap()
	for _, t := range w.tasks {
		if !t.WholeHeap && (t.base == 0 || h.held < t.base) {
			t.base = h.held
		}
	}
	return h
}

// heap is in bytes, and includes the stacks.
type heap struct {
	live int64 // what the last collection left
	held int64 // now, with the garbage
}

func readHeap() heap {
	s := []metrics.Sample{
		{Name: "/gc/heap/live:bytes"},
		{Name: "/memory/classes/heap/objects:bytes"},
		{Name: "/memory/classes/heap/stacks:bytes"},
	}
	metrics.Read(s)
	live, objects, stacks := s[0].Value.Uint64(), s[1].Value.Uint64(), s[2].Value.Uint64()
	return heap{live: int64(live + stacks), held: int64(objects + stacks)}
}

// LiveBytes is the heap that the last collection left, plus the stacks.
func LiveBytes() int64 { return readHeap().live }
