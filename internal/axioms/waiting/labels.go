package waiting

import (
	"slices"

	"github.com/lockstep-mm/lockstep/program"
)

// labels is a set of labels, without their locations and values. It is never changed.
type labels []program.Label

func (ls labels) has(l program.Label) bool {
	for i := range ls {
		k := &ls[i]
		if k.Kind == l.Kind && k.Mode == l.Mode && k.Failed == l.Failed &&
			k.Exclusive == l.Exclusive && k.Tag == l.Tag {
			return true
		}
	}
	return false
}

func (ls labels) hasAll(others labels) bool {
	return !slices.ContainsFunc(others, func(l program.Label) bool { return !ls.has(l) })
}

func (ls labels) with(others ...program.Label) labels {
	for _, l := range others {
		if !ls.has(l) {
			ls = append(slices.Clip(ls), l)
		}
	}
	return ls
}

// labelOf is the label of the event that s makes; for a CAS, when it succeeds.
func labelOf(s *program.Stmt) program.Label {
	return program.Label{Kind: s.Kind(), Mode: s.Mode, Exclusive: s.Exclusive, Tag: s.Tag}
}

// failureOf is the label of a CAS that fails.
func failureOf(s *program.Stmt) program.Label {
	return program.Label{Kind: program.Read, Mode: s.FailMode, Failed: true, Tag: s.Tag}
}

// labelsOf are those of all the events that s makes under m; for a CAS, when it succeeds.
func (m Model) labelsOf(s *program.Stmt) labels {
	if m.FencedUpdates && s.Kind() == program.Update && s.Mode == program.SC {
		return labels{labelOf(s), {Kind: program.Fence, Mode: program.SC}}
	}
	return labels{labelOf(s)}
}

// mostDroppable returns as many of the wanted labels as the model is found to allow together.
func (f *finder) mostDroppable() (allowed labels) {
	p := f.source
	if f.reloaded != nil { // these loads count as part of their loops
		p = p.Clone()
		loop := program.Stmt{Command: program.While, Expr: program.Const(0), Then: f.reloaded}
		p.Threads = append(p.Threads, program.Thread{Body: []program.Stmt{loop}})
	}
	if f.MayDrop(p, f.wanted) {
		return f.wanted
	}
	for _, l := range f.wanted {
		if more := allowed.with(l); f.MayDrop(p, more) {
			allowed = more
		}
	}
	return allowed
}
