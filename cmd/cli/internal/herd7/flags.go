// Package herd7 holds what the command knows of herd7: the names of its flags, its
// stock models, and where it is installed.
package herd7

import (
	"slices"
	"strings"
)

// The flags of herd7, by what Lockstep does about them.
var (
	// These have a value, and so the word after one is no subcommand.
	taken = strings.Fields("conf model cat bell macros variant skipcheck skipchecks I set-libdir unroll timeout")

	takenAlone = strings.Fields("c11 q")

	pictures = strings.Fields(`o suffix view gv evince preview web dumpes show showflag nshow showone cycles graph
		dotmode dotcom dotheader showevents mono scale xscale yscale dsiy siwidth ptscale boxscale showthread shift
		edgemerge labelinit showlegend showkind shortlegend squished fixedsize extrachars showobserved brackets
		texmacros tikz showpo showinitrf showfinalrf initrfpos finalrfpos oneinit initpos showinitwrites threadposy
		doshow unshow symetric noid classes showraw splines margin pad sep fontname fontsize edgefontsizedelta
		penwidth arrowsize edgeattr overlap relabel withbox labelbox movelabel`)

	others = strings.Fields(`libdir v exit hexa switch debug morefences through throughflag strictskip machsize
		endian archcheck optace initwrites speedcheck badexecs badflag checkfilter maxphantom statelessrc11
		dumpallfaults names excl rename kinds conds candidates restrict outcomereads`)
)

// HasValue reports whether name is a flag of herd7 that Lockstep has too, and that takes a value.
func HasValue(name string) bool { return slices.Contains(taken, name) }

// Refusal says why the subcommand does not take the flag of that name, or is "" if herd7 has no such flag.
func Refusal(subcommand, name string) string {
	switch {
	case HasValue(name) || slices.Contains(takenAlone, name):
		return subcommand + " does not take herd7's flag -" + name
	case slices.Contains(pictures, name):
		return "herd7's flag -" + name + " is not supported; for a picture, use explain -o FILE.svg"
	case slices.Contains(others, name):
		return "herd7's flag -" + name + " is not supported"
	}
	return ""
}
