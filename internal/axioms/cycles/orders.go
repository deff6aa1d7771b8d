package cycles

// A model with a total order rejects a graph only if it does so for every choice of the
// order. So each pair of the order that a violation uses has to be forced.

import (
	"slices"

	"github.com/lockstep-mm/lockstep/internal/pick"
)

// A pair is an edge of a total order.
type pair struct {
	order *term
	a, b  int
}

// assume puts a before b in a total order.
func (d *derivation) assume(order *term, a, b int, path route) bool {
	members, contained := order.operands[0], order.operands[1]
	if !d.relate(members, a, a, path.into(0)) || !d.relate(members, b, b, nil) {
		return false
	}
	if rest := path.into(1); rest != nil {
		return d.relate(contained, a, b, rest)
	}
	d.assumed = append(d.assumed, pair{order, a, b})
	return true
}

// forceOrders forces each assumed pair: by transitivity, by the relation that the order
// must contain, or by a violation that the opposite pair would bring about.
func (d *derivation) forceOrders() bool {
	for len(d.assumed) > 0 {
		p := d.takeAssumed()
		var forced bool
		switch contained := p.order.operands[1]; {
		case oneIn(d.r, 3):
			between := d.fresh(anyLabel)
			forced = d.relate(p.order, p.a, between, nil) && d.relate(p.order, between, p.b, nil)
		case !contained.isEmpty() && oneIn(d.r, 3):
			forced = d.relate(contained, p.a, p.b, nil)
		default:
			forced = d.refuteOpposite(p)
		}
		if !forced {
			return false
		}
	}
	return true
}

func (d *derivation) takeAssumed() pair {
	last := d.assumed[len(d.assumed)-1]
	d.assumed = d.assumed[:len(d.assumed)-1]
	return last
}

// refuteOpposite adds a violation that has p.b before p.a.
func (d *derivation) refuteOpposite(p pair) bool {
	older := len(d.assumed)
	path := routeTo(d.r, pick.OneOf(d.r, p.order.uses...), nil)
	if i := slices.IndexFunc(path, link.subtracts); i >= 0 {
		path = path[:i] // an order that is subtracted is met by avoiding it
	}
	if !d.witness(path) || len(d.assumed) == older {
		return false
	}
	opposite := d.takeAssumed()
	return opposite.order == p.order && d.unify(opposite.a, p.b) && d.unify(opposite.b, p.a)
}
