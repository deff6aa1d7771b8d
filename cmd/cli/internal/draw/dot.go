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
	fmt.Fprintf(d, `digraph lockstep {
  graph [layout=nop2, bgcolor=%q, pad=0.2];
  node [shape=box, style="rounded,filled", fillcolor=%q, color=%q, fontname=monospace, fontsize=12, height=0.4, margin=0.05];
  edge [fontname=monospace, fontsize=%d];
`, light.paper, light.node, light.border, edgeFont)
	y := 0.0
	for k, p := range pictures {
		l, caption := lay(p), ""
		d.id, d.shift = fmt.Sprintf("p%d_", k), 0
		for _, line := range l.Caption {
			for _, part := range wrap(line) {
				caption += escape(part) + `\l`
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
	id    string
	shift point
}

// at turns the y axis upwards.
func (d *dot) at(p point) string { return at(complex(real(p+d.shift), -imag(p+d.shift))) }

func (d *dot) text(name, escaped string, p point) {
	fmt.Fprintf(d, "  %s%s [label=\"%s\", shape=plain, style=\"\", pos=%q];\n", d.id, name, escaped, d.at(p))
}

func (d *dot) picture(l *layout) {
	for i, h := range l.Headings {
		d.text(fmt.Sprint("thread", i), escape(h.Text), l.headings[i].centre)
	}
	for i, n := range l.Nodes {
		text := n.Label
		if n.Name != "" {
			text = n.Name + ": " + text
		}
		fmt.Fprintf(d, `  %s%d [label="%s", pos=%q, width=%.2f`, d.id, i, escape(text), d.at(l.nodes[i].centre), real(l.nodes[i].half)/36)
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
	ink, line := e.ink(), slices.Clone(r.curve)
	fmt.Fprintf(d, `  %[1]s%[2]d -> %[1]s%[3]d [label="%[4]s", color=%[5]q, fontcolor=%[5]q`, d.id, e.From, e.To, escape(e.Label), ink.light)
	if ink.class == "rb" || !e.directed() {
		d.WriteString(", style=dashed")
	}
	if e.Mark == Blamed {
		d.WriteString(", penwidth=2.5")
	}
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

func escape(s string) string {
	return escaper.Replace(strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return unicode.ReplacementChar
		}
		return r
	}, s))
}
