package draw

import (
	"fmt"
	"slices"
	"strings"
	"unicode"
)

// DOT returns one Graphviz graph with the pictures below one another. It holds
// the layout of [SVG], since Graphviz keeps neither threads nor rows in order.
func DOT(pictures ...*Picture) string {
	d := &dot{}
	d.WriteString("digraph lockstep {\n")
	fmt.Fprintf(d, "  graph [layout=nop2, bgcolor=%q, pad=0.2];\n", light.paper)
	fmt.Fprintf(d, `  node [shape=box, style="rounded,filled", fillcolor=%q, color=%q, `, light.node, light.border)
	d.WriteString("fontname=monospace, fontsize=12, height=0.4, margin=0.05];\n")
	fmt.Fprintf(d, "  edge [fontname=monospace, fontsize=%d];\n", edgeFont)
	y := 0.0
	for k, p := range pictures {
		l := newLayout(p)
		d.prefix = fmt.Sprintf("p%d_", k)
		d.shift = 0
		caption := ""
		for _, line := range l.Caption {
			for _, part := range wrap(line) {
				caption += escape(part) + `\l` // ends a line that is set flush left
			}
		}
		height := float64(strings.Count(caption, `\l`) * captionPitch)
		d.text("caption", caption, complex(0, y+height/2))
		d.shift = complex(0, y+height+margin/2+imag(l.bounds.half)) - l.bounds.centre
		d.picture(l)
		y += height + 2*imag(l.bounds.half) + margin
	}
	return d.String() + "}\n"
}

// dot writes one picture after another.
type dot struct {
	strings.Builder
	prefix string // of the names of the current picture's nodes
	shift  point  // from its layout to its place in the graph
}

// at prints a point of the current picture for Graphviz, whose y axis points upwards.
func (d *dot) at(p point) string { return at(complex(real(p+d.shift), -imag(p+d.shift))) }

func (d *dot) text(name, escaped string, p point) {
	fmt.Fprintf(d, "  %s%s [label=\"%s\", shape=plain, style=\"\", pos=%q];\n", d.prefix, name, escaped, d.at(p))
}

// pointsPerInch converts a layout's pixels to the unit of a node's width.
const pointsPerInch = 72

func (d *dot) picture(l *layout) {
	for i, h := range l.Headings {
		d.text(fmt.Sprint("thread", i), escape(h.Text), l.headings[i].centre)
	}
	for i, n := range l.Nodes {
		text := n.Label
		if n.Name != "" {
			text = n.Name + ": " + text
		}
		b := l.nodes[i]
		inches := 2 * real(b.half) / pointsPerInch
		fmt.Fprintf(d, `  %s%d [label="%s", pos=%q, width=%.2f`, d.prefix, i, escape(text), d.at(b.centre), inches)
		if n.Mark == Blamed {
			fmt.Fprintf(d, ", fillcolor=%q, color=%q, penwidth=2", light.blamed, light.blamedBorder)
		}
		d.WriteString("];\n")
	}
	for i, e := range l.Edges {
		d.edge(e, l.routes[i])
	}
}

func (d *dot) edge(e Edge, r route) {
	ink := e.ink()
	fmt.Fprintf(d, "  %s%d -> %s%d ", d.prefix, e.From, d.prefix, e.To)
	fmt.Fprintf(d, `[label="%s", color=%q, fontcolor=%q`, escape(e.Label), ink.light, ink.light)
	if ink.class == "rb" || !e.directed() {
		d.WriteString(", style=dashed")
	}
	if e.Mark == Blamed {
		d.WriteString(", penwidth=2.5")
	}
	line := slices.Clone(r.curve)
	var points []string
	if e.directed() {
		tip, _ := line.shorten(10)
		points = []string{"e," + d.at(tip)}
	} else {
		d.WriteString(", dir=none")
	}
	for _, p := range line {
		points = append(points, d.at(p))
	}
	fmt.Fprintf(d, ", pos=%q, lp=%q];\n", strings.Join(points, " "), d.at(r.label.beside(r.curve)))
}

// In a label, Graphviz reads both backslash escapes and HTML entities.
var escaper = strings.NewReplacer(`\`, `\\`, `"`, `\"`, "&", "&amp;")

// escape makes s fit to stand between the quotes of a label.
func escape(s string) string {
	return escaper.Replace(strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return unicode.ReplacementChar
		}
		return r
	}, s))
}
