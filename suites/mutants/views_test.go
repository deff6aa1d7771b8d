package mutants_test

import (
	"slices"

	op "github.com/lockstep-mm/lockstep/operational"
	"github.com/lockstep-mm/lockstep/program"
)

// Mistakes in the machines that have timestamps and views.

type (
	strongCOHState   = op.StrongCOHState
	javaState        = op.JavaPlainState
	raState          = op.RAState
	promiseFreeState = op.PromiseFreeState
)

var (
	strongCOH   op.Machine[strongCOHState]   = op.StrongCOH{}
	javaPlain   op.Machine[javaState]        = op.JavaPlain{}
	ra          op.Machine[raState]          = op.RA{}
	sra         op.Machine[raState]          = op.RA{Strong: true}
	promiseFree op.Machine[promiseFreeState] = op.PromiseFree{}
)

func keepCOHView(s step[strongCOHState], to *strongCOHState) {
	to.Views = with(to.Views, s.thread, s.from.Views[s.thread])
}

// isLast reports whether the step read or wrote the last message of its location.
func isLast(s step[strongCOHState], to strongCOHState) bool {
	return to.Views[s.thread][s.Loc] == len(to.Messages[s.Loc])-1
}

func unglue(m *op.Message) { m.Glued = false }

var cohWriteKeepsView = amended(strongCOH, write, keepCOHView)

var _ = register(
	wrongMachine("strong-coh", "a write does not raise the view", cohWriteKeepsView),
	wrongMachine("strong-coh", "a read does not raise the view", amended(strongCOH, read, keepCOHView)),
	wrongMachine("strong-coh", "a write goes last", guarded(strongCOH, write, isLast)),
	wrongMachine("strong-coh", "an update goes last", guarded(strongCOH, update, isLast)),
	wrongMachine("strong-coh", "a failed CAS reads the last message", guarded(strongCOH, failedCAS, isLast)),
	wrongMachine("strong-coh", "an update is not glued",
		amended(strongCOH, update, func(s step[strongCOHState], to *strongCOHState) {
			to.Messages = withMessage(to.Messages, s.Loc, to.Views[s.thread][s.Loc], unglue)
		})),

	wrongMachine("java-plain", "a read bounds later reads",
		amended(javaPlain, read, func(_ step[javaState], to *javaState) {
			to.Written = to.Seen
		})),
	wrongMachine("java-plain", "a read does not bound later writes",
		amended(javaPlain, read, func(s step[javaState], to *javaState) {
			to.Seen = s.from.Seen
		})),
	wrongMachine("java-plain", "an update does not bound later reads",
		amended(javaPlain, update, func(s step[javaState], to *javaState) {
			to.Written = with(to.Written, s.thread, s.from.Written[s.thread])
		})),
)

// ownView is the thread's old view, raised only at the location of the step.
func ownView(s step[raState], to *raState) op.View {
	return with(s.from.Views[s.thread], s.Loc, to.Views[s.thread][s.Loc])
}

func keepOwnView(s step[raState], to *raState) { to.Views = with(to.Views, s.thread, ownView(s, to)) }

// carry gives the message that the step wrote another view.
func carry(s step[raState], to *raState, view op.View) {
	t := to.Views[s.thread][s.Loc]
	to.Messages = withMessage(to.Messages, s.Loc, t, func(m *op.Message) { m.View = with(view, s.Loc, t) })
}

var raUpdateUnglued = amended(ra, update, func(s step[raState], to *raState) {
	to.Messages = withMessage(to.Messages, s.Loc, to.Views[s.thread][s.Loc], unglue)
})

var _ = register(
	wrongMachine("ra", "an update is not glued", raUpdateUnglued),
	wrongMachine("ra", "a read does not take the message's view", amended(ra, read, keepOwnView)),
	wrongMachine("ra", "an update does not take the message's view", amended(ra, update, keepOwnView)),
	wrongMachine("ra", "a failed CAS does not take the message's view", amended(ra, failedCAS, keepOwnView)),
	wrongMachine("ra", "a write carries no view", amended(ra, write, func(s step[raState], to *raState) {
		carry(s, to, make(op.View, len(to.SC)))
	})),
	wrongMachine("ra", "an update does not pass on the view that it read",
		amended(ra, update, func(s step[raState], to *raState) {
			carry(s, to, ownView(s, to))
		})),
	wrongMachine("ra", "a write goes last", instead(ra, write, sra.Step)),
	wrongMachine("ra", "a fence leaves the SC view alone",
		amended(ra, scFence, func(s step[raState], to *raState) { to.SC = s.from.SC })),
	rare(wrongMachine("ra", "a fence overwrites the SC view",
		amended(ra, scFence, func(s step[raState], to *raState) { to.SC = s.from.Views[s.thread] }))),
	wrongMachine("sra", "a write takes any gap", instead(sra, write, ra.Step)),
	wrongMachine("sra", "an update takes any gap", instead(sra, update, ra.Step)),
)

// amendedViews is the promise-free machine in which edit changes the views v of the
// thread that takes a step. old is its views before the step.
func amendedViews(when trigger, edit func(old op.ThreadView, v *op.ThreadView)) op.Machine[promiseFreeState] {
	return amended(promiseFree, when, func(s step[promiseFreeState], to *promiseFreeState) {
		to.Views = slices.Clone(to.Views)
		edit(s.from.Views[s.thread], &to.Views[s.thread])
	})
}

// setReleaseViews makes rel the release view of every location.
func setReleaseViews(v *op.ThreadView, rel op.View) {
	v.Rel = slices.Repeat([]op.View{rel}, len(v.Rel))
}

var _ = register(
	wrongMachine("promise-free", "a relaxed read acquires", asMode(promiseFree, read, program.Acq)),
	wrongMachine("promise-free", "a relaxed write releases", asMode(promiseFree, write, program.Rel)),
	wrongMachine("promise-free", "an acq_rel update only releases",
		asMode(promiseFree, update.in(program.AcqRel), program.Rel)),
	rare(wrongMachine("promise-free", "an acquire update releases too",
		asMode(promiseFree, update.in(program.Acq), program.AcqRel))),
	wrongMachine("promise-free", "an acquire fence does nothing", ignoring(promiseFree, fence.in(program.Acq))),
	wrongMachine("promise-free", "a release fence does nothing", ignoring(promiseFree, fence.in(program.Rel))),
	wrongMachine("promise-free", "an acq_rel fence is SC", asMode(promiseFree, fence.in(program.AcqRel), program.SC)),
	rare(wrongMachine("promise-free", "a fence releases before it acquires", amendedViews(fence.in(program.AcqRel),
		func(old op.ThreadView, v *op.ThreadView) { setReleaseViews(v, old.Cur) }))),
	wrongMachine("promise-free", "an SC fence does not release", amendedViews(scFence,
		func(old op.ThreadView, v *op.ThreadView) { v.Rel = old.Rel })),
	wrongMachine("promise-free", "a release write is a release fence too", amendedViews(write.in(program.Rel),
		func(_ op.ThreadView, v *op.ThreadView) { setReleaseViews(v, v.Cur) })),
	rare(wrongMachine("promise-free", "a release write heads no release sequence", amendedViews(write.in(program.Rel),
		func(old op.ThreadView, v *op.ThreadView) { v.Rel = old.Rel }))),
	rare(wrongMachine("promise-free", "an SC fence publishes before it acquires",
		amended(promiseFree, scFence, func(s step[promiseFreeState], to *promiseFreeState) {
			to.SC = join(s.from.SC, s.from.Views[s.thread].Cur)
		}))),
	wrongMachine("promise-free", "an update ends a release sequence",
		amended(promiseFree, update, func(s step[promiseFreeState], to *promiseFreeState) {
			v := to.Views[s.thread]
			ownViewOnly := func(m *op.Message) { m.View = v.Rel[s.Loc] }
			to.Messages = withMessage(to.Messages, s.Loc, v.Cur[s.Loc], ownViewOnly)
		})),
)
