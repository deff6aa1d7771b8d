package explain_test

import (
	"context"
	"encoding/xml"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/lockstep-mm/lockstep/cmd/cli/internal/draw"
	"github.com/lockstep-mm/lockstep/cmd/cli/internal/explain"
	"github.com/lockstep-mm/lockstep/cmd/cli/internal/page"
	"github.com/lockstep-mm/lockstep/declarative"
	"github.com/lockstep-mm/lockstep/declarative/graph"
	"github.com/lockstep-mm/lockstep/generators"
	"github.com/lockstep-mm/lockstep/internal/search/eventstructure"
	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus"
)

// element is a part of an SVG.
type element struct {
	XMLName  xml.Name
	Class    string    `xml:"class,attr"`
	D        string    `xml:"d,attr"`
	X        float64   `xml:"x,attr"`
	Y        float64   `xml:"y,attr"`
	Width    string    `xml:"width,attr"`
	Text     string    `xml:",chardata"`
	Children []element `xml:",any"`
}

func readSVG(svg string) (e element) {
	ExpectWithOffset(1, xml.Unmarshal([]byte(svg), &e)).To(Succeed())
	return e
}

// all lists the parts of e that have the tag or the classes.
func (e element) all(kind string) (found []element) {
	if e.XMLName.Local == kind || e.Class == kind {
		found = append(found, e)
	}
	for _, child := range e.Children {
		found = append(found, child.all(kind)...)
	}
	return found
}

var number = regexp.MustCompile(`-?\d+`)

type point struct{ x, y float64 }

// samples returns points along a path, which is a chain of cubic Bézier segments.
func (e element) samples() (points []point) {
	var v []float64 // x and y in turn
	for _, text := range number.FindAllString(e.D, -1) {
		v = append(v, must(strconv.ParseFloat(text, 64)))
	}
	for ; len(v) >= 8; v = v[6:] {
		for t := 0.0; t <= 1; t += 0.01 {
			points = append(points, point{bezier(t, v[0], v[2], v[4], v[6]), bezier(t, v[1], v[3], v[5], v[7])})
		}
	}
	return points
}

func bezier(t, a, b, c, d float64) float64 {
	s := 1 - t
	return s*s*(s*a+3*t*b) + t*t*(3*s*c+t*d)
}

// encloses reports whether p is well inside the box of a node.
func (e element) encloses(p point) bool {
	const height, border = 30, 3
	width := must(strconv.ParseFloat(e.Width, 64))
	x, y := p.x-e.X, p.y-e.Y
	return border < x && x < width-border && border < y && y < height-border
}

// throughNodes lists the paths of a one-picture SVG that enter a node's box.
func throughNodes(svg element) (paths []string) {
	nodes := svg.all("event")
	for _, path := range svg.all("path") {
		points := path.samples()
		for _, n := range nodes {
			if slices.ContainsFunc(points, n.encloses) {
				paths = append(paths, path.D)
			}
		}
	}
	return paths
}

// readDoc returns a file under docs/, with Unix line ends.
func readDoc(name string) string {
	text := must(os.ReadFile("../../../../docs/" + name))
	return strings.ReplaceAll(string(text), "\r\n", "\n")
}

var _ = Describe("A picture", func() {
	// The README and the manual both explain this file.
	explained := func() *explain.Explanation {
		const path = "../../../../suites/regressions/lectures/MP.wm"
		return whyTest("ra", must(litmus.Parse(path, must(os.ReadFile(path)))))
	}

	It("in the docs is the one that the command makes", Label("docs"), func() {
		Expect(draw.SVG(explained().Pictures()...)).To(Equal(readDoc("mp.svg")),
			"run: lockstep explain -m ra suites/regressions/lectures/MP.wm -o docs/mp.svg")
	})

	It("in the docs stands beside the text that the command prints", Label("docs"), func() {
		Expect(readDoc("explain.md")).To(ContainSubstring(explained().String()))
	})

	It("highlights the cycle, and nothing else", func() {
		svg := readSVG(draw.SVG(why("sc", weakSB).Pictures()...))
		Expect(svg.all("edge po blamed")).To(HaveLen(2))
		Expect(svg.all("edge rb blamed")).To(HaveLen(2))
		Expect(svg.all("edge rf faint")).To(HaveLen(2))
		Expect(svg.all("node blamed")).To(HaveLen(4))
	})

	It("marks the two events of a race", func() {
		x := why("rc11", "shared x, y\n{ y := 1; x.na := 1 } || { a := x }\nexists a = 1")
		svg := readSVG(draw.SVG(x.Race.Pictures()...))
		Expect(svg.all("edge race blamed")).To(HaveLen(1))
		Expect(svg.all("node blamed")).To(HaveLen(2))
	})

	It("has no edge through a node", func() {
		for i := range 40 {
			p := generators.C11.Nth(GinkgoRandomSeed(), 500+i, 10)
			var g *graph.Graph // the 50th candidate, or the last
			n := 0
			Expect(declarative.Candidates(context.Background(), p, program.Options{}, func(x *graph.Execution) bool {
				g = x.Clone()
				n++
				return n < 50
			})).To(Succeed())
			if g != nil {
				Expect(throughNodes(readSVG(draw.SVG(draw.Graph(g))))).To(BeEmpty(), g.String)
			}
		}
		crossed := `<svg><rect class="event" x="0" y="0" width="60"/><path d="M30,-20 C30,0 30,20 30,50"/></svg>`
		Expect(throughNodes(readSVG(crossed))).NotTo(BeEmpty())
	})

	It("of a growing graph keeps each event in place, and marks the new one", func() {
		var graphs []*graph.Graph
		for _, f := range why("ra", weakSB).Trace {
			graphs = append(graphs, f.Graph)
		}
		frames := draw.Growth(graphs)
		Expect(frames).To(HaveLen(5))
		for k := 1; k < len(frames); k++ {
			before, after := readSVG(frames[k-1]), readSVG(frames[k])
			Expect(after.all("event")).To(And(HaveLen(2+k), ContainElements(before.all("event"))))
			Expect(after.all("node new")).To(HaveLen(1))
		}
	})

	It("of an event structure joins the rivals", func() {
		s := must(eventstructure.Build(context.Background(), parse(lb).Program, program.Options{}))
		svg := readSVG(draw.SVG(draw.Structure(s)))
		Expect(svg.all("event")).To(HaveLen(9))
		Expect(svg.all("edge race")).To(HaveLen(2))
		Expect(throughNodes(svg)).To(BeEmpty())
	})
})

var _ = Describe("A name from a user's file", func() {
	const name = `</script><b a="1">&amp;'\N` + "\x01"
	var x *explain.Explanation
	BeforeEach(func() {
		t := parse(weakSB)
		t.Name, t.Program.Locations[0].Name, t.Program.Threads[0].Registers[0] = name, name, name
		x = whyTest("tso", t)
	})

	It("stays text in SVG", func() {
		svg := readSVG(draw.SVG(x.Pictures()...))
		Expect(svg.all("b")).To(BeEmpty())
		printable := strings.Replace(name, "\x01", "\uFFFD", 1)
		Expect(svg.all("label")).To(ContainElement(HaveField("Text", "W "+printable+" 1")))
	})

	It("stays text in DOT", func() {
		dot := draw.DOT(x.Pictures()...)
		Expect(dot).To(ContainSubstring(`label="0.0: W </script><b a=\"1\">&amp;amp;'\\N` + "\uFFFD 1\""))
		Expect(regexp.MustCompile(`"(\\.|[^"\\])*"`).ReplaceAllString(dot, "")).NotTo(ContainSubstring("script"))
	})

	It("stays text in HTML", func() {
		var html strings.Builder
		Expect(page.Explanation(x).Write(&html)).To(Succeed())
		Expect(strings.Count(html.String(), "</script>")).To(Equal(1))
		Expect(html.String()).NotTo(ContainSubstring("<b "))
		Expect(html.String()).To(ContainSubstring("&lt;/script&gt;&lt;b a=&#34;1&#34;&gt;&amp;amp;"))
	})
})
