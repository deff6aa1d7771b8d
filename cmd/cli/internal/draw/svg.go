package draw

import (
	"encoding/xml"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"
)

// Sizes, in pixels.
const (
	margin       = 18
	captionFont  = 13
	captionPitch = 19 // from one line to the next
)

// SVG returns one image with the pictures below one another. It has its own
// background, which is light or dark as the reader prefers, and can be put
// straight into HTML.
func SVG(pictures ...*Picture) string {
	layouts := make([]*layout, len(pictures))
	for i, p := range pictures {
		layouts[i] = newLayout(p)
	}
	return render(layouts...)
}

// render returns one image with the layouts below one another.
func render(layouts ...*layout) string {
	var body canvas
	width := widest(layouts)
	y := 0.0
	for _, l := range layouts {
		y += margin
		for i, line := range l.Caption {
			class := "caption"
			if i == 0 {
				class = "caption title"
			}
			for _, part := range wrap(line) {
				body.text(class, complex(margin, y+8), part)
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
	return fmt.Sprintf(document, width+2*margin, y, style(), body.String())
}

// document is the format of an image. It takes the width, the height, the style sheet and the body.
const document = `<svg xmlns="http://www.w3.org/2000/svg" class="lockstep" ` +
	`width="%.0f" height="%.0f" viewBox="0 0 %.0[1]f %.0[2]f">
<style>
%[3]s</style>
<rect class="paper" width="100%%" height="100%%" rx="8"/>
%[4]s</svg>
`

// widest is the width of the widest picture or line of a caption.
func widest(layouts []*layout) (width float64) {
	for _, l := range layouts {
		width = max(width, 2*real(l.bounds.half))
		for _, line := range l.Caption {
			for _, part := range wrap(line) {
				width = max(width, textWidth(part, captionFont))
			}
		}
	}
	return width
}

// wrap breaks a long line at spaces, and indents the parts after the first.
func wrap(line string) (parts []string) {
	const longest = 88
	part := ""
	for word := range strings.SplitAfterSeq(line, " ") {
		if part != "" && utf8.RuneCountInString(part+word) > longest {
			parts = append(parts, part)
			part = "  "
		}
		part += word
	}
	return append(parts, part)
}

// canvas collects the elements of an SVG.
type canvas struct{ strings.Builder }

// at prints a point as "x,y", in whole pixels.
func at(p point) string { return fmt.Sprintf("%d,%d", pixel(real(p)), pixel(imag(p))) }

// pixel rounds v. It rounds up from .49 and not .5, since exact halves are
// common, and an error in the last bit must not move them.
func pixel(v float64) int {
	const offset = 1e6 // makes v positive, so that int rounds down
	return int(v+offset+0.51) - offset
}

func (c *canvas) text(class string, p point, s string) {
	fmt.Fprintf(c, `<text class="%s" x="%d" y="%d">`, class, pixel(real(p)), pixel(imag(p)+4))
	_ = xml.EscapeText(c, []byte(s)) // a Builder never fails
	c.WriteString("</text>\n")
}

func (c *canvas) rect(class string, b box) {
	corner, size := b.topLeft(), 2*b.half
	fmt.Fprintf(c, "<rect class=\"%s\" x=\"%d\" y=\"%d\" width=\"%d\" height=\"%d\" rx=\"6\"/>\n",
		class, pixel(real(corner)), pixel(imag(corner)), pixel(real(size)), pixel(imag(size)))
}

func classes(names ...string) string { return strings.TrimSpace(strings.Join(names, " ")) }

func (c *canvas) picture(l *layout) {
	for i, h := range l.Headings {
		c.text("heading", l.headings[i].centre, h.Text)
	}
	for _, mark := range []Mark{Faint, Plain, New, Blamed} { // the later lie on top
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
			back *= 1.3 // a thick line has a larger head
		}
		fmt.Fprintf(c, `<polygon points="%s %s %s"/>`, at(tip), at(tip+back*(10+4i)), at(tip+back*(10-4i)))
	}
	fmt.Fprintf(c, `<path d="M%s C%s`, at(line[0]), at(line[1]))
	for _, p := range line[2:] {
		c.WriteString(" " + at(p))
	}
	c.WriteString("\"/></g>\n")
}
