package draw

import (
	"fmt"
	"strings"
	"sync"
)

// ink is a kind of edge: its CSS class, and its colours on light and on dark.
type ink struct{ class, light, dark string }

var inks = []ink{
	{"po", "#1f2328", "#e6edf3"},
	{"rf", "#1a7f37", "#56d364"},
	{"mo", "#c25e00", "#ffa657"},
	{"rb", "#8e35c9", "#d2a8ff"},
	{"race", "#cf222e", "#ff7b72"},
	otherInk,
}

// otherInk is for any other relation.
var otherInk = ink{"other", "#0969da", "#79c0ff"}

func (e Edge) ink() ink {
	class := e.Label
	switch class {
	case "":
		class = "po"
	case rival:
		class = Race
	}
	for _, i := range inks {
		if i.class == class {
			return i
		}
	}
	return otherInk
}

// palette is the colours other than those of edges.
type palette struct {
	paper, text, dim     string
	node, border         string
	blamed, blamedBorder string // of a node that is marked Blamed
	fresh, freshBorder   string // of one that is marked New
}

var (
	light = palette{
		paper: "#ffffff", text: "#1f2328", dim: "#59636e",
		node: "#f6f8fa", border: "#afb8c1",
		blamed: "#fff3c4", blamedBorder: "#9a6700",
		fresh: "#ddf4ff", freshBorder: "#0969da",
	}
	dark = palette{
		paper: "#0d1117", text: "#e6edf3", dim: "#9198a1",
		node: "#1c2128", border: "#545d68",
		blamed: "#3d3000", blamedBorder: "#e3b341",
		fresh: "#0c2d6b", freshBorder: "#79c0ff",
	}
)

// style is the style sheet of every image.
var style = sync.OnceValue(func() string {
	return scoped(fmt.Sprintf(fontsAndLines, edgeFont, nodeFont, nameFont, captionFont)) +
		light.rules(func(i ink) string { return i.light }) +
		"@media (prefers-color-scheme:dark){\n" + dark.rules(func(i ink) string { return i.dark }) + "}\n"
})

// fontsAndLines is the format of the rules that do not depend on the palette. It takes the four font sizes.
const fontsAndLines = `text{font:%dpx "DejaVu Sans Mono",Menlo,Consolas,monospace;text-anchor:middle;white-space:pre}
.label{font-size:%dpx}
.name{font-size:%dpx;text-anchor:start}
.caption{font-size:%dpx;text-anchor:start}
.title,.blamed .relation{font-weight:bold}
.edge path{fill:none;stroke-width:1.4}
.edge.blamed path,.edge.new path{stroke-width:3}
.node.blamed rect,.node.new rect{stroke-width:2}
.rb path,.race path{stroke-dasharray:7 3}
.faint path,.faint polygon{opacity:.5}
.faint text{opacity:.8}
`

// rules is the CSS for the colours of p, and for the given colour of each ink.
func (p palette) rules(colour func(ink) string) string {
	rules := fmt.Sprintf(`.paper{fill:%[1]s}
text{fill:%[2]s}
.name,.heading{fill:%[3]s}
.node rect{fill:%[4]s;stroke:%[5]s}
.node.blamed rect{fill:%[6]s;stroke:%[7]s}
.node.new rect{fill:%[8]s;stroke:%[9]s}
`, p.paper, p.text, p.dim, p.node, p.border, p.blamed, p.blamedBorder, p.fresh, p.freshBorder)
	for _, i := range inks {
		rules += fmt.Sprintf(".%[1]s path{stroke:%[2]s}\n.%[1]s polygon,.%[1]s text{fill:%[2]s}\n", i.class, colour(i))
	}
	return scoped(rules)
}

// scoped keeps rules, one a line, from reaching a page around the image.
func scoped(rules string) (out string) {
	for rule := range strings.Lines(rules) {
		selectors, body, _ := strings.Cut(rule, "{")
		out += ".lockstep " + strings.ReplaceAll(selectors, ",", ",.lockstep ") + "{" + body
	}
	return out
}
