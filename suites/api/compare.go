package main

import (
	"go/types"
	"maps"
	"regexp"
	"slices"

	"golang.org/x/exp/apidiff"
)

// breaks lists the changes that could stop a user's program from compiling.
func breaks(released, current []*types.Package) (messages []string) {
	report := apidiff.ModuleChanges(
		&apidiff.Module{Path: module, Packages: released},
		&apidiff.Module{Path: module, Packages: current},
	)
	for _, change := range report.Changes {
		if !change.Compatible && !onlyMoved(change.Message) {
			messages = append(messages, change.Message)
		}
	}
	kept := details(current)
	for _, detail := range slices.Sorted(maps.Keys(details(released))) {
		if !kept[detail] {
			messages = append(messages, detail+": lost or changed")
		}
	}
	return messages
}

var (
	changedType    = regexp.MustCompile(`: changed from (.+) to (.+)$`)
	internalFolder = regexp.MustCompile(regexp.QuoteMeta(module) + `/internal/(\w+/)*`)
)

// onlyMoved reports whether a message of apidiff says only that an internal
// package is in another folder. Users cannot spell its path, and [details]
// covers what is inside its types.
func onlyMoved(message string) bool {
	m := changedType.FindStringSubmatch(message)
	if m == nil || m[1] == m[2] {
		return false
	}
	return internalFolder.ReplaceAllString(m[1], "") == internalFolder.ReplaceAllString(m[2], "")
}
