package draw

import (
	"math"
	"math/cmplx"

	"golang.org/x/text/width"
)

// point is x + yi, with y growing downwards.
type point = complex128

func scale(p point, by float64) point { return p * complex(by, 0) }

// unit is the direction of p, with length 1.
func unit(p point) point {
	if p == 0 {
		return 1
	}
	return scale(p, 1/cmplx.Abs(p))
}

// box is a rectangle, by its centre and half of its diagonal.
type box struct{ centre, half point }

func (b box) topLeft() point     { return b.centre - b.half }
func (b box) bottomRight() point { return b.centre + b.half }

func (b box) grown(by float64) box { return box{b.centre, b.half + complex(by, by)} }

func (b box) overlaps(c box) bool {
	d, reach := b.centre-c.centre, b.half+c.half
	return math.Abs(real(d)) < real(reach) && math.Abs(imag(d)) < imag(reach)
}

func (b box) contains(p point) bool { return b.overlaps(box{centre: p}) }

// towards is where the line from the centre to p leaves b.
func (b box) towards(p point) point {
	d := unit(p - b.centre)
	return b.centre + scale(d, min(real(b.half)/math.Abs(real(d)), imag(b.half)/math.Abs(imag(d))))
}

// around is the least box that holds b and c.
func (b box) around(c box) box {
	p, q := b.topLeft(), c.topLeft()
	topLeft := complex(min(real(p), real(q)), min(imag(p), imag(q)))
	p, q = b.bottomRight(), c.bottomRight()
	bottomRight := complex(max(real(p), real(q)), max(imag(p), imag(q)))
	return box{(topLeft + bottomRight) / 2, (bottomRight - topLeft) / 2}
}

// curve is a chain of cubic Bézier segments: a start, then three points for each.
type curve []point

// samples returns points along c, a few pixels apart.
func (c curve) samples() (points []point) {
	for ; len(c) >= 4; c = c[3:] {
		n := math.Ceil((cmplx.Abs(c[1]-c[0]) + cmplx.Abs(c[2]-c[1]) + cmplx.Abs(c[3]-c[2]) + 1) / 5)
		for i := 0.0; i < n; i++ {
			t, s := i/n, 1-i/n
			points = append(points, scale(c[0], s*s*s)+scale(c[1], 3*s*s*t)+scale(c[2], 3*s*t*t)+scale(c[3], t*t*t))
		}
	}
	return append(points, c[0])
}

// shorten pulls in the end of c, to make room for an arrowhead. It returns the
// old end, which is the tip, and the direction back from that.
func (c curve) shorten(by float64) (tip, back point) {
	last := len(c) - 1
	tip = c[last]
	back = unit(c[last-1] - tip)
	c[last] += scale(back, by)
	c[last-1] += scale(back, by)
	return tip, back
}

// beside is where to centre b, which lies on c, so that it is just above or right of it.
func (b box) beside(c curve) point {
	across := unit(c[len(c)-1]-c[0]) * 1i
	if imag(across) > real(across)/8 {
		across = -across
	}
	return b.centre + scale(across, math.Abs(real(across))*real(b.half)+math.Abs(imag(across))*imag(b.half)+1)
}

// rounded goes along straight lines through the points, cutting the corners.
func rounded(points ...point) curve {
	const radius = 14
	c := curve{points[0]}
	line := func(to point) {
		from := c[len(c)-1]
		c = append(c, from+(to-from)/3, to-(to-from)/3, to)
	}
	for i := 1; i+1 < len(points); i++ {
		corner := points[i]
		near := func(p point) point { return corner + scale(unit(p-corner), min(radius, cmplx.Abs(p-corner)/2)) }
		line(near(points[i-1]))
		c = append(c, corner, corner, near(points[i+1]))
	}
	line(points[len(points)-1])
	return c
}

// textWidth is the width of s in a monospaced font of the given size.
func textWidth(s string, size float64) float64 {
	const cellWidth = 0.61 // as a fraction of the size
	cells := 0.0
	for _, r := range s {
		switch width.LookupRune(r).Kind() {
		case width.EastAsianWide, width.EastAsianFullwidth:
			cells += 2
		default:
			cells++
		}
	}
	return cells * size * cellWidth
}
