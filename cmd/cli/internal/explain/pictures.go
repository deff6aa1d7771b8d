package explain

import (
	"slices"
	"strings"

	"github.com/lockstep-mm/lockstep/cmd/cli/internal/draw"
)

// Pictures draws every case of x, with captions. The first picture has only the verdict.
func (x *Explanation) Pictures() []*draw.Picture {
	pictures := []*draw.Picture{{Caption: strings.Split(x.preface(), "\n")}}
	for _, c := range x.Cases() {
		for i, p := range c.Pictures() {
			p.Caption = []string{c.Title}
			if i < len(c.Reasons) {
				r := &c.Reasons[i]
				p.Caption = append(p.Caption, r.heading(), r.finding(c.Graph))
			}
			pictures = append(pictures, p)
		}
		last := pictures[len(pictures)-1]
		last.Caption = append(last.Caption, c.Notes...)
	}
	return pictures
}

// Pictures draws the graph of c once for each reason, or once if it has none.
func (c *Case) Pictures() (pictures []*draw.Picture) {
	for i := range max(len(c.Reasons), 1) {
		p := draw.Graph(c.Graph)
		for _, pair := range c.Pairs {
			p.Join(pair.Read, pair.Write, "rmw")
		}
		for _, e := range c.Edges {
			p.Join(e.From, e.To, e.Relation)
		}
		for _, e := range c.Marked {
			p.Nodes[e].Mark = draw.Blamed
		}
		if i < len(c.Reasons) {
			c.Reasons[i].mark(p)
		}
		pictures = append(pictures, p)
	}
	return pictures
}

// mark highlights the events and the edges of r in a picture of its graph.
func (r *Reason) mark(p *draw.Picture) {
	if r.Shape == Absence || r.Shape == TooLarge {
		return
	}
	p.Nodes[r.From].Mark, p.Nodes[r.To].Mark = draw.Blamed, draw.Blamed
	if r.Shape == Race {
		p.Blame(r.From, r.To, draw.Race)
	}
	for _, e := range slices.Concat(r.Path, r.parallel()) {
		if e.Backwards {
			e.From, e.To = e.To, e.From
		}
		p.Blame(e.From, e.To, e.Relation)
	}
}
