package campaign

import (
	"context"
	"fmt"
	"io"
	"math"
	"sync"
	"sync/atomic"
	"time"

	"github.com/schollz/progressbar/v3"

	"github.com/lockstep-mm/lockstep/correspondence"
	"github.com/lockstep-mm/lockstep/internal/limit"
)

// Progress says where and how often to show the progress of searches.
type Progress struct {
	To       io.Writer
	Terminal bool          // draw a bar, instead of writing lines
	After    time.Duration // a search that ends sooner shows nothing
	Every    time.Duration
}

// Meter shows the progress of one search. It is a [correspondence.Journal] that only
// counts. A nil Meter shows nothing.
type Meter struct {
	name          string
	began         time.Time
	allowed       time.Duration // 0 if there is no bound
	before        int64         // the programs of an earlier run
	tested, total atomic.Int64  // total is 0 while it is unknown
	stop          context.CancelFunc
	running       sync.WaitGroup
}

// Start shows the progress of a search until [Meter.Stop]. before is the number of
// programs that earlier runs have tested.
func (p *Progress) Start(t correspondence.Theorem, s correspondence.Search, before int) *Meter {
	if p == nil {
		return nil
	}
	ctx, stop := context.WithCancel(context.Background())
	m := &Meter{name: t.Name, began: time.Now(), allowed: s.For, before: int64(before), stop: stop}
	m.running.Go(func() {
		if !sleep(ctx, p.After) {
			return
		}
		go func() { // counting an exhaustive class takes a while
			_ = limit.Protect(func() error { // the search reports a panic of the fragment
				inShard := countPrograms(ctx, t, t.Defaults(s)) / max(s.Shards, 1)
				m.total.Store(int64(inShard))
				return nil
			})
		}()
		if p.Terminal {
			p.showBar(ctx, m)
		} else {
			p.showLines(ctx, m)
		}
	})
	return m
}

// countPrograms counts the programs of a search, or is 0 if it has no end.
func countPrograms(ctx context.Context, t correspondence.Theorem, s correspondence.Search) (n int) {
	if !s.Exhaustive {
		return max(s.Programs, len(s.On))
	}
	for range t.Fragment.Exhaustive(s.Size) {
		n++
		if n == s.Programs || ctx.Err() != nil {
			break
		}
	}
	return n
}

// sleep waits for d, and returns false if ctx ends first.
func sleep(ctx context.Context, d time.Duration) bool {
	select {
	case <-ctx.Done():
		return false
	case <-time.After(d):
		return true
	}
}

func (p *Progress) showLines(ctx context.Context, m *Meter) {
	for sleep(ctx, p.Every) {
		text, _ := m.status()
		fmt.Fprintln(p.To, text)
	}
}

// ANSI escape sequences.
const (
	wrapOff      = "\x1b[?7l"
	wrapOn       = "\x1b[?7h"
	eraseLineEnd = "\x1b[K"
)

func (p *Progress) showBar(ctx context.Context, m *Meter) {
	const steps = 1000
	bar := progressbar.NewOptions(steps,
		progressbar.OptionSetWriter(p.To),
		progressbar.OptionSetWidth(10),
		progressbar.OptionSetPredictTime(false),
		progressbar.OptionSetElapsedTime(false),
		progressbar.OptionShowDescriptionAtLineEnd(),
		progressbar.OptionUseANSICodes(true))
	// Wrapping is off while the bar is drawn, so that a narrow terminal cuts its line.
	for sleep(ctx, p.Every) {
		text, done := m.status()
		fmt.Fprint(p.To, wrapOff)
		bar.Describe(text + eraseLineEnd)
		_ = bar.Set(min(int(done*steps), steps-1)) // progress is not worth an error
		fmt.Fprint(p.To, wrapOn)
	}
	fmt.Fprint(p.To, "\r"+eraseLineEnd)
}

// status returns a text such as "ra/steps: 500 programs, 50/s, 10s left", and the
// fraction of the search that is done.
func (m *Meter) status() (text string, done float64) {
	elapsed := time.Since(m.began)
	thisRun := m.tested.Load()
	tested := m.before + thisRun
	rate := float64(thisRun) / elapsed.Seconds()
	decimals := 0
	if rate < 10 {
		decimals = 1
	}
	text = fmt.Sprintf("%s: %d programs, %.*f/s", m.name, tested, decimals, rate)

	// The search ends when its programs or its time run out, whichever is first.
	secondsLeft := math.Inf(1)
	if total := m.total.Load(); total > 0 && rate > 0 {
		done = float64(tested) / float64(total)
		secondsLeft = float64(max(total-tested, 0)) / rate
	}
	if onClock := max(m.allowed-elapsed, 0).Seconds(); m.allowed > 0 && onClock < secondsLeft {
		done = elapsed.Seconds() / m.allowed.Seconds()
		secondsLeft = onClock
	}
	if secondsLeft < 1e9 {
		text += fmt.Sprintf(", %v left", time.Duration(secondsLeft+1)*time.Second)
	}
	return text, done
}

// Recall recalls nothing.
func (m *Meter) Recall(int) (correspondence.Batch, bool) { return correspondence.Batch{}, false }

// Record counts the programs of b, and its draws that gave none, since the total has those too.
func (m *Meter) Record(b correspondence.Batch) error {
	if m != nil {
		m.tested.Add(int64(places(b)))
	}
	return nil
}

// places counts the places of a search that b covers.
func places(b correspondence.Batch) int { return b.Programs + b.Outside + b.Blank }

// Stop ends the display, and clears the bar.
func (m *Meter) Stop() {
	if m != nil {
		m.stop()
		m.running.Wait()
	}
}
