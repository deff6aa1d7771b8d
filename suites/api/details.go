package main

import (
	"fmt"
	"go/types"
	"strings"
)

// details returns, a line each, the parts of an API that apidiff does not
// compare: the constraints of type parameters, and the fields and methods of the
// internal types that users can reach. Packages go by name, so that they may move.
func details(public []*types.Package) map[string]bool {
	w := walker{lines: map[string]bool{}, seen: map[*types.Named]bool{}}
	for _, p := range public {
		for _, name := range p.Scope().Names() {
			object := p.Scope().Lookup(name)
			if !object.Exported() {
				continue
			}
			if generic, ok := object.Type().(interface{ TypeParams() *types.TypeParamList }); ok {
				w.constraints(p.Name()+"."+name, generic.TypeParams())
			}
			w.visit(object.Type())
		}
	}
	return w.lines
}

type walker struct {
	lines map[string]bool
	seen  map[*types.Named]bool
}

func (w walker) add(what string, t types.Type) {
	w.lines[what+" "+types.TypeString(t, (*types.Package).Name)] = true
}

func (w walker) constraints(owner string, params *types.TypeParamList) {
	for i := range params.Len() {
		w.add(fmt.Sprintf("%s, type parameter %d", owner, i), params.At(i).Constraint().Underlying())
	}
}

// visit goes on to each type that a user who has a value of t can reach.
func (w walker) visit(t types.Type) {
	switch t := types.Unalias(t).(type) {
	case *types.Named:
		w.visitNamed(t.Origin())
	case *types.Signature:
		for v := range t.Params().Variables() {
			w.visit(v.Type())
		}
		for v := range t.Results().Variables() {
			w.visit(v.Type())
		}
	case interface{ Elem() types.Type }: // a pointer, slice, array, map or channel
		w.visit(t.Elem())
	}
}

func (w walker) visitNamed(t *types.Named) {
	p := t.Obj().Pkg()
	if w.seen[t] || p == nil || !strings.HasPrefix(p.Path(), module+"/") {
		return
	}
	w.seen[t] = true
	w.visit(t.Underlying())

	var members []types.Object
	for method := range t.Methods() {
		members = append(members, method)
	}
	if s, ok := t.Underlying().(*types.Struct); ok {
		for field := range s.Fields() {
			members = append(members, field)
		}
	}
	for _, member := range members {
		if !member.Exported() {
			continue
		}
		if isInternal(p.Path()) {
			w.add(fmt.Sprintf("%s.%s.%s", p.Name(), t.Obj().Name(), member.Name()), member.Type())
		}
		w.visit(member.Type())
	}
}
