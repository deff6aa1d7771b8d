package limit

import "context"

// Patience is a context that ends once it has been asked often enough. Unlike a
// deadline, it ends a search at the same point in every run. Only Err tells, so it is
// for one goroutine that polls.
type Patience struct {
	context.Context
	Left int // how many more times Err is nil; negative once it has ended
}

// Err counts one question.
func (p *Patience) Err() error {
	p.Left--
	if p.Left < 0 {
		return context.Canceled
	}
	return nil
}
