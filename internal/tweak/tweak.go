// Package tweak lets the catalogue run the promising machine in ways that are of use
// only for testing it, and so are no part of its API.
package tweak

import "context"

// A Tweak is one departure from the machine's search.
type Tweak uint8

// The tweaks.
const (
	None Tweak = iota
	// PruneUnreadPromises leaves out all promises of a thread whose writes no other
	// reads, which forbids too much.
	PruneUnreadPromises
	// HoldCertification holds the reads of a certification, and the messages of a future
	// memory, to the values that real reads are held to, as the reference explorer must.
	HoldCertification
	// Unscheduled lets every thread move and promise, unless some step commutes. The
	// tweaks after it are mistakes in choosing fewer, and each forbids too much.
	Unscheduled
	// GroupAcrossFences lets a thread finish first although it and another have SC fences ahead.
	GroupAcrossFences
	// ScheduleInexact chooses among threads although a promise may differ from the write that fulfils it.
	ScheduleInexact
	// NoCycleThroughFences leaves out promises although the order of SC fences may close a cycle.
	NoCycleThroughFences
	// ReadAtOnce takes a read first although another thread may still write its location.
	ReadAtOnce
	// FulfilAtOnce leaves a promise to the next write although a later write may fulfil it.
	FulfilAtOnce
)

type key struct{}

// With returns a context under which the machine has the tweak t.
func With(ctx context.Context, t Tweak) context.Context { return context.WithValue(ctx, key{}, t) }

// Of returns the tweak of ctx.
func Of(ctx context.Context) Tweak {
	t, _ := ctx.Value(key{}).(Tweak)
	return t
}
