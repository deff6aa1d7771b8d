package cycles

// mostCandidates bounds the candidate graphs of a program that separates two models.
const mostCandidates = 1 << 30

// separating draws once. It returns an execution on which the models differ, or nil, and
// whether the outcome of its program shows that.
func (w *worker) separating(size int) (_ execution, shows bool) {
	sides := w.sides()
	if !w.MayDiffer() {
		return nil, false
	}
	s := &sides[weighted(w.r, len(sides), func(i int) int { return sides[i].places.promise() })]
	x := w.draw(s, s.places.draw(w.r), size)
	if x == nil {
		return nil, false
	}
	if w.route.violates() && w.ask(s.rival, x) == forbidden {
		if !oneIn(w.r, 32) {
			return nil, false
		}
		// The rival may object only to something that the violation does not need.
		x.tighten(weakenings, &w.language, w.r, func(y execution) bool { return w.ask(s.model, y) == forbidden })
	}
	verdicts := w.verdicts(x)
	a, b := verdicts[0].verdict, verdicts[1].verdict
	if verdicts[0] == verdicts[1] || a == unknown || b == unknown || w.oneWay && a < b {
		return nil, false
	}
	x.tighten(weakenings, &w.language, w.r, func(y execution) bool { return w.verdicts(y) == verdicts })
	if x.candidates() > mostCandidates {
		return nil, false
	}
	if a != forbidden && b != forbidden || a == racy || b == racy {
		return x, true
	}
	strict, lax := w.models[0], w.models[1]
	if a == allowed {
		strict, lax = lax, strict
	}
	if pinned := w.pin(x, strict, lax, size); pinned != nil {
		return pinned, true
	}
	return x, false
}

func (w *worker) verdicts(x execution) [2]answer {
	w.load(x)
	return [2]answer{w.answer(w.models[0], w.flags), w.answer(w.models[1], w.flags)}
}
