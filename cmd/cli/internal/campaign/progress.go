package campaign

import (
	"context"
	"fmt"
	"io"
	"sync"
	"sync/atomic"
	"time"

	"github.com/schollz/progressbar/v3"

	"github.com/lockstep-mm/lockstep/correspondence"
)

// Progress says where to show how far searches are.
type Progress struct {
	To       io.Writer
	Terminal bool          // draw a bar, instead of writing lines
	After    time.Duration // a search that ends sooner shows nothing
	Every    time.Duration
}

// Meter shows the progress of one search, of which it can be the journal. A nil
// Meter shows nothing.
type Meter struct {
	name          string
	began         time.Time
	allowed       time.Duration // 0 if there is no bound
	before        int64         // the programs of an earlier run
	tested, total atomic.Int64  // total is 0 while it is unknown
	stop          context.CancelFunc
	running       sync.WaitGroup
}

// Start shows the progress of a search that has tested so many programs before,
// until [Meter.Stop].
func (p *Progress) Start(t correspondence.Theorem, s correspondence.Search, before int) *Meter {
	if p == nil {
		return nil
	}
	ctx, stop := context.WithCancel(context.Background())
	m := &Meter{name: t.Name, began: time.Now(), allowed: s.For, before: int64(before), stop: stop}
	m.running.Go(func() {
		if sleep(ctx, p.After) {
			go func() { m.total.Store(int64(total(ctx, t, t.Defaults(s)) / max(s.Shards, 1))) }()
			p.show(ctx, m)
		}
	})
	return m
}

// total counts the programs of a search, or is 0 if it has no end.
func total(ctx context.Context, t correspondence.Theorem, s correspondence.Search) (n int) {
	if !s.Exhaustive {
		return max(s.Programs, len(s.On))
	}
	for range t.Fragment.Exhaustive(s.Size) {
		if n++; n == s.Programs || ctx.Err() != nil {
			break
		}
	}
	return n
}

func sleep(ctx context.Context, d time.Duration) bool {
	select {
	case <-ctx.Done():
		return false
	case <-time.After(d):
		return true
	}
}

func (p *Progress) show(ctx context.Context, m *Meter) {
	if !p.Terminal {
		for sleep(ctx, p.Every) {
			text, _ := m.status()
			fmt.Fprintln(p.To, text)
		}
		return
	}
	const steps = 1000
	bar := progressbar.NewOptions(steps, progressbar.OptionSetWriter(p.To), progressbar.OptionSetWidth(10),
		progressbar.OptionSetPredictTime(false), progressbar.OptionSetElapsedTime(false), progressbar.OptionShowDescriptionAtLineEnd(),
		progressbar.OptionUseANSICodes(true))
	// Wrapping is off while the bar shows, so that a narrow terminal cuts its line.
	for sleep(ctx, p.Every) {
		text, done := m.status()
		fmt.Fprint(p.To, "\x1b[?7l")
		bar.Describe(text + "\x1b[K")
		_ = bar.Set(min(int(done*steps), steps-1)) // progress is not worth an error
		fmt.Fprint(p.To, "\x1b[?7h")
	}
	fmt.Fprint(p.To, "\r\x1b[K")
}

// status gives the count, the rate and the time left, and the part that is done.
func (m *Meter) status() (text string, done float64) {
	tested, total, elapsed := m.tested.Load(), m.total.Load(), time.Since(m.began)
	rate := float64(tested) / elapsed.Seconds()
	tested += m.before
	decimals := 0
	if rate < 10 {
		decimals = 1
	}
	text = fmt.Sprintf("%s: %d programs, %.*f/s", m.name, tested, decimals, rate)
	left := -1.0 // in seconds
	if total > 0 && rate > 0 {
		done, left = float64(tested)/float64(total), float64(max(total-tested, 0))/rate
	}
	if clock := max(m.allowed-elapsed, 0).Seconds(); m.allowed > 0 && (left < 0 || clock < left) {
		done, left = elapsed.Seconds()/m.allowed.Seconds(), clock
	}
	if left >= 0 && left < 1e9 {
		text += fmt.Sprintf(", %v left", time.Duration(left+1)*time.Second)
	}
	return text, done
}

// Recall recalls nothing.
func (m *Meter) Recall(int) (correspondence.Batch, bool) { return correspondence.Batch{}, false }

// Record counts the programs of b.
func (m *Meter) Record(b correspondence.Batch) error {
	if m != nil {
		m.tested.Add(int64(b.Programs + b.Outside))
	}
	return nil
}

// Stop ends the display, and clears the bar.
func (m *Meter) Stop() {
	if m != nil {
		m.stop()
		m.running.Wait()
	}
}
