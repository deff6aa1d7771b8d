// Package atexit keeps what must be done before the process ends, such as killing its children.
package atexit

import (
	"slices"
	"sync"
)

var (
	mu      sync.Mutex // guards pending
	pending []*func()
	running sync.Mutex // held by Run
)

// Add has [Run] call f, unless remove is called first. f must return soon, and must not call Run.
func Add(f func()) (remove func()) {
	mu.Lock()
	defer mu.Unlock()
	pending = append(pending, &f)
	return func() {
		mu.Lock()
		defer mu.Unlock()
		pending = slices.DeleteFunc(pending, func(g *func()) bool { return g == &f })
	}
}

// Run calls each pending function once, the latest first. It returns only when all have
// returned, even if another call of Run started them.
func Run() {
	running.Lock()
	defer running.Unlock()
	for f := pop(); f != nil; f = pop() {
		f()
	}
}

func pop() func() {
	mu.Lock()
	defer mu.Unlock()
	if len(pending) == 0 {
		return nil
	}
	last := pending[len(pending)-1]
	pending = pending[:len(pending)-1]
	return *last
}
