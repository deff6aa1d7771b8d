package normal

import (
	"iter"
	"math/big"
	"math/bits"
	"slices"

	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
	"github.com/lockstep-mm/lockstep/program"
)

// Classes is a set of classes of events, a bit for each. Two events are of one
// class if they have one [Kind], and no set that the models use tells them apart.
type Classes uint64

// MaxClasses is the most classes that an [Algebra] can have.
const MaxClasses = 64

// Each yields the numbers of the classes.
func (s Classes) Each() iter.Seq[int] {
	return func(yield func(int) bool) {
		for rest := s; rest != 0 && yield(bits.TrailingZeros64(uint64(rest))); {
			rest &= rest - 1
		}
	}
}

// A classifier finds the sets of labels that expressions tell apart. Of a set that labels
// decide, only the whole counts: F ∩ SC does not tell an SC read from another. A class is
// then read by one of its labels, which gives such a whole its true value, though not its parts.
type classifier struct {
	labels []label
	values map[*algebra.Expr]*big.Int // a bit for each label; nil if labels do not decide it
	sets   []*big.Int
}

// classify returns the labels of each class.
func classify(m Labels, split bool, expressions []*algebra.Expr) (classes [][]label) {
	c := classifier{labels: m.labels(split, tagsIn(expressions)), values: map[*algebra.Expr]*big.Int{nil: nil}}
	for _, e := range expressions {
		c.note(c.value(e))
	}
	var firsts []int
	for i, l := range c.labels {
		class := slices.IndexFunc(firsts, func(j int) bool {
			tellsApart := func(set *big.Int) bool { return set.Bit(i) != set.Bit(j) }
			return l.kind == c.labels[j].kind && !slices.ContainsFunc(c.sets, tellsApart)
		})
		if class < 0 {
			class, firsts, classes = len(firsts), append(firsts, i), append(classes, nil)
		}
		classes[class] = append(classes[class], l)
	}
	return classes
}

func tagsIn(expressions []*algebra.Expr) (tags []program.Tag) {
	for _, e := range expressions {
		e.Contains(func(part *algebra.Expr) bool {
			if part.Base.Primitive == algebra.HasTag && !slices.Contains(tags, part.Base.Tag) {
				tags = append(tags, part.Base.Tag)
			}
			return false
		})
	}
	return tags
}

// note makes classes respect a set, which may be nil.
func (c *classifier) note(set *big.Int) {
	if set != nil && !slices.ContainsFunc(c.sets, func(known *big.Int) bool { return known.Cmp(set) == 0 }) {
		c.sets = append(c.sets, set)
	}
}

func (c *classifier) where(f func(label) bool) *big.Int {
	set := new(big.Int)
	for i, l := range c.labels {
		if f(l) {
			set.SetBit(set, i, 1)
		}
	}
	return set
}

// value returns the labels in e if they decide it. If not, it notes the parts that they do decide.
func (c *classifier) value(e *algebra.Expr) *big.Int {
	v, known := c.values[e]
	if !known {
		c.values[e] = nil // equations lead back to e
		v = c.evaluate(e)
		c.values[e] = v
	}
	return v
}

func (c *classifier) evaluate(e *algebra.Expr) *big.Int {
	l, r := c.value(e.L), c.value(e.R)
	switch {
	case e.Op == algebra.Leaf:
		return c.primitive(e)
	case e.Op == algebra.Rec:
		for _, body := range e.Group.Bodies {
			c.note(c.value(body))
		}
	case e.Op == algebra.Named, e.Op == algebra.Identity:
		return l
	case l == nil || r == nil:
	case e.Op == algebra.Union:
		return new(big.Int).Or(l, r)
	case e.Op == algebra.Inter:
		return new(big.Int).And(l, r)
	case e.Op == algebra.Diff:
		return new(big.Int).AndNot(l, r)
	}
	c.note(l)
	c.note(r)
	return nil
}

// primitive is value for a leaf. Of a relation it notes the ends, which [Algebra.primitive] goes by.
func (c *classifier) primitive(e *algebra.Expr) *big.Int {
	switch p := e.Base.Primitive; {
	case e.IsSet && p != algebra.Wild:
		return c.where(func(l label) bool { return l.in(e.Base) })
	case p == algebra.RMW, p == algebra.Carried:
		c.note(c.where(func(l label) bool { return l.paired }))
	case p == algebra.SameObject, p == algebra.SameValue:
		c.note(c.where(label.isSRCU))
	case p.IsDependency():
		c.note(c.where(label.feeds))
		c.note(c.where(label.isSRCU))
	}
	return nil
}

// where returns the classes whose labels satisfy f.
func (a *Algebra) where(f func(label) bool) (set Classes) {
	for c, labels := range a.classes {
		if f(labels[0]) {
			set |= 1 << c
		}
	}
	return set
}

// Of returns the classes of kind k.
func (a *Algebra) Of(k Kind) Classes { return a.ofKind[k] }

// All returns every class.
func (a *Algebra) All() Classes { return 1<<len(a.classes) - 1 }

// KindOf is the kind of class c.
func (a *Algebra) KindOf(c int) Kind { return a.classes[c][0].kind }
