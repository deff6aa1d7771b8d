package cli

import "iter"

// aheadPerWorker bounds how many results may wait for an earlier one, and so their memory.
const aheadPerWorker = 64

// inOrder applies f to the items on some workers, and yields the results in the order of the items.
func inOrder[T, R any](items []T, workers int, f func(T) R) iter.Seq[R] {
	return func(yield func(R) bool) {
		if workers == 1 || len(items) == 1 {
			for _, item := range items {
				if !yield(f(item)) {
					return
				}
			}
			return
		}
		results := make([]chan R, len(items))
		ahead := min(aheadPerWorker*workers, len(items))
		todo := make(chan int, ahead+1)
		defer close(todo)
		for range min(workers, len(items)) {
			go func() {
				for i := range todo {
					results[i] <- f(items[i])
				}
			}()
		}
		started := 0
		for i := range items {
			for started < min(i+ahead, len(items)) {
				results[started] = make(chan R, 1)
				todo <- started
				started++
			}
			if !yield(<-results[i]) {
				return
			}
		}
	}
}
