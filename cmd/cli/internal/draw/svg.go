package draw

import (
	"encoding/xml"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"
)

const margin, captionFont, captionPitch = 18, 13, 19

// SVG returns one image with the pictures below one another. It has its own
// background, which is light or dark as the reader prefers, and can be put
// straight into HTML.
func SVG(pictures ...*Picture) string {
	layouts := make([]*layout, len(pictures))
	for i, p := range pictures {
		layouts[i] = lay(p)
	}
	return render(layouts...)
}

func render(layouts ...*layout) string {
	var body canvas
	var width, y float64
	for _, l := range layouts {
		width = max(width, 2*real(l.bounds.half))
		for _, line := range l.Caption {
			for _, part := range wrap(line) {
				width = max(width, textWidth(part, captionFont))
			}
		}
	}
	for _, l := range layouts {
		y += margin
		for i, line := range l.Caption {
			for _, part := range wrap(line) {
				body.text([]string{"caption title", "caption"}[min(i, 1)], complex(margin, y+8), part)
				y += captionPitch
			}
		}
		if len(l.Nodes) == 0 && l != layouts[len(layouts)-1] {
			continue
		}
		if len(l.Caption) > 0 {
			y += margin / 2
		}
		shift := complex(margin+width/2, y+imag(l.bounds.half)) - l.bounds.centre
		fmt.Fprintf(&body, "<g transform=\"translate(%s)\">\n", at(shift))
		body.picture(l)
		body.WriteString("</g>\n")
		y += 2*imag(l.bounds.half) + margin
	}
	return fmt.Sprintf(`<svg xmlns="http://www.w3.org/2000/svg" class="lockstep" width="%.0f" height="%.0f" viewBox="0 0 %.0[1]f %.0[2]f">
<style>
%[3]s</style>
<rect class="paper" width="100%%" height="100%%" rx="8"/>
%[4]s</svg>
`, width+2*margin, y, style, body.String())
}

// wrap breaks a long line at spaces.
func wrap(line string) (parts []string) {
	const longest = 88
	part := ""
	for word := range strings.SplitAfterSeq(line, " ") {
		if part != "" && utf8.RuneCountInString(part+word) > longest {
			parts, part = append(parts, part), "  "
		}
		part += word
	}
	return append(parts, part)
}

type canvas struct{ strings.Builder }

func at(p point) string { return fmt.Sprintf("%d,%d", pixel(real(p)), pixel(imag(p))) }

// pixel rounds off centre, so that the last bit of an exact half does not show.
func pixel(v float64) int { return int(v+1e6+0.51) - 1e6 }

func (c *canvas) text(class string, p point, s string) {
	fmt.Fprintf(c, `<text class="%s" x="%d" y="%d">`, class, pixel(real(p)), pixel(imag(p)+4))
	_ = xml.EscapeText(c, []byte(s)) // a Builder never fails
	c.WriteString("</text>\n")
}

func (c *canvas) rect(class string, b box) {
	corner, size := b.centre-b.half, 2*b.half
	fmt.Fprintf(c, "<rect class=\"%s\" x=\"%d\" y=\"%d\" width=\"%d\" height=\"%d\" rx=\"6\"/>\n",
		class, pixel(real(corner)), pixel(imag(corner)), pixel(real(size)), pixel(imag(size)))
}

func classes(names ...string) string { return strings.TrimSpace(strings.Join(names, " ")) }

func (c *canvas) picture(l *layout) {
	for i, h := range l.Headings {
		c.text("heading", l.headings[i].centre, h.Text)
	}
	for _, mark := range []Mark{Faint, Plain, New, Blamed} {
		for i, e := range l.Edges {
			if e.Mark == mark {
				c.edge(e, slices.Clone(l.routes[i].curve))
			}
		}
	}
	for i, e := range l.Edges {
		if e.Label != "" && e.Mark != hidden {
			fmt.Fprintf(c, `<g class="%s">`, classes(e.ink().class, string(e.Mark)))
			c.rect("paper", l.routes[i].label)
			c.text("relation", l.routes[i].label.centre, e.Label)
			c.WriteString("</g>\n")
		}
	}
	for i, n := range l.Nodes {
		if n.Mark != hidden {
			c.node(n, l.nodes[i])
		}
	}
}

func (c *canvas) node(n Node, b box) {
	fmt.Fprintf(c, `<g class="%s">`, classes("node", string(n.Mark)))
	c.rect("event", b)
	if n.Name != "" {
		c.text("name", b.centre-complex(real(b.half)-9, 0), n.Name)
	}
	c.text("label", b.centre+complex(nameWidth(n)/2, 1), n.Label)
	c.WriteString("</g>\n")
}

func (c *canvas) edge(e Edge, line curve) {
	fmt.Fprintf(c, `<g class="%s">`, classes("edge", e.ink().class, string(e.Mark)))
	if e.directed() {
		tip, back := line.shorten(8)
		if e.Mark == Blamed || e.Mark == New {
			back *= 1.3
		}
		fmt.Fprintf(c, `<polygon points="%s %s %s"/>`, at(tip), at(tip+back*(10+4i)), at(tip+back*(10-4i)))
	}
	fmt.Fprintf(c, `<path d="M%s C%s`, at(line[0]), at(line[1]))
	for _, p := range line[2:] {
		c.WriteString(" " + at(p))
	}
	c.WriteString("\"/></g>\n")
}

// palette is the colours other than those of edges.
type palette struct{ paper, text, dim, node, border, blamed, blamedBorder, fresh, freshBorder string }

var (
	light = palette{"#ffffff", "#1f2328", "#59636e", "#f6f8fa", "#afb8c1", "#fff3c4", "#9a6700", "#ddf4ff", "#0969da"}
	dark  = palette{"#0d1117", "#e6edf3", "#9198a1", "#1c2128", "#545d68", "#3d3000", "#e3b341", "#0c2d6b", "#79c0ff"}

	style = scoped(fmt.Sprintf(`text{font:%dpx "DejaVu Sans Mono",Menlo,Consolas,monospace;text-anchor:middle;white-space:pre}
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
`, edgeFont, nodeFont, nameFont, captionFont)) +
		light.rules(func(i ink) string { return i.light }) +
		"@media (prefers-color-scheme:dark){\n" + dark.rules(func(i ink) string { return i.dark }) + "}\n"
)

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
