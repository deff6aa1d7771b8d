package generators_test

import (
	"fmt"
	"slices"
	"testing"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/lockstep-mm/lockstep/generators"
	"github.com/lockstep-mm/lockstep/program"
)

// An outline is a program less its values, which the class determines.
type outline [][]program.Label

const kindLetters = " RWUF"

// orbit names o up to renaming: its least spelling over all orders of the
// threads after the first done.
func (o outline) orbit(done int) string {
	if done == len(o) {
		var text []byte
		var seen []program.Loc
		for _, thread := range o {
			for _, l := range thread {
				if l.Kind != program.Fence && !slices.Contains(seen, l.Loc) {
					seen = append(seen, l.Loc)
				}
				text = append(text, kindLetters[l.Kind], '0'+byte(l.Mode))
				if l.Kind != program.Fence {
					text = append(text, 'a'+byte(slices.Index(seen, l.Loc)))
				}
			}
			text = append(text, '|')
		}
		return string(text)
	}
	var spellings []string
	for i := done; i < len(o); i++ {
		o[done], o[i] = o[i], o[done]
		spellings = append(spellings, o.orbit(done+1))
		o[done], o[i] = o[i], o[done]
	}
	return slices.Min(spellings)
}

// inClass is what Class says in words.
func (o outline) inClass() bool {
	var kinds [8][]program.Kind
	for _, thread := range o {
		for i, l := range thread {
			if l.Kind != program.Fence {
				kinds[l.Loc] = append(kinds[l.Loc], l.Kind)
			} else if i == 0 || i == len(thread)-1 || thread[i+1].Kind == program.Fence {
				return false
			}
		}
	}
	return !slices.ContainsFunc(kinds[:], func(k []program.Kind) bool {
		return len(k) > 0 && !slices.Contains(k, program.Update) && (len(k) < 2 || !slices.Contains(k, program.Write))
	})
}

// bruteForce tries every sequence of labels, cut into threads in every way.
func bruteForce(f generators.Fragment, size int) map[string]bool {
	var labels []program.Label
	accessModes := [][]program.Mode{program.Read: f.Reads, program.Write: f.Writes, program.Update: f.Updates}
	for x := range program.Loc(size) {
		for k, modes := range accessModes {
			for _, m := range modes {
				labels = append(labels, program.Label{Kind: program.Kind(k), Mode: m, Loc: x})
			}
		}
	}
	for _, m := range f.Fences {
		labels = append(labels, program.Label{Kind: program.Fence, Mode: m})
	}
	orbits := map[string]bool{}
	var extend func(done outline, last []program.Label, left int)
	extend = func(done outline, last []program.Label, left int) {
		whole := append(slices.Clone(done), last)
		if len(last) > 0 && whole.inClass() {
			orbits[whole.orbit(0)] = true
		}
		for i := 0; i < len(labels) && left > 0; i++ {
			extend(done, append(last, labels[i]), left-1)
			if len(last) > 0 {
				extend(whole, []program.Label{labels[i]}, left-1)
			}
		}
	}
	extend(nil, nil, size)
	return orbits
}

// outlineOf also checks that no location is written 0, or the same value twice.
func outlineOf(p *program.Program) outline {
	o, written := make(outline, len(p.Threads)), map[string]bool{}
	for i, s := range p.Stmts() {
		o[i] = append(o[i], program.Label{Kind: s.Kind(), Mode: s.Mode, Loc: s.Loc})
		if s.Writes() {
			write := fmt.Sprint(s.Loc, s.Expr.Value)
			Expect(written[write] || s.Expr.Value == 0).To(BeFalse())
			written[write] = true
		}
	}
	return o
}

var _ = Describe("Exhaustive", func() {
	DescribeTable("has each program of brute force once, smallest first",
		func(f generators.Fragment, size int) {
			orbits, count, last := map[string]bool{}, 0, 0
			for p := range f.Exhaustive(size) {
				Expect(p.Size()).To(BeNumerically(">=", last))
				orbits[outlineOf(p).orbit(0)] = true
				count++
				last = p.Size()
			}
			Expect(orbits).To(HaveLen(count))
			Expect(orbits).To(Equal(bruteForce(f, size)))
		},
		Entry("Plain", generators.Plain, 4),
		Entry("with modes", generators.Fragment{
			Reads: modes(program.Rlx, program.Acq), Writes: modes(program.Rel, program.Rlx, program.Rel),
			Updates: modes(program.SC), Fences: modes(program.Acq, program.SC),
		}, 3),
		Entry("with nothing", generators.Fragment{}, 3),
	)

	It("keeps to Admits, and says so", func() {
		f := generators.Plain
		f.Admits = func(p *program.Program) bool { return len(p.Threads) == 2 }
		Expect(slices.Collect(f.Exhaustive(3))).To(HaveEach(HaveField("Threads", HaveLen(2))))
		Expect(f.Class(3)).To(ContainSubstring("restriction"))
	})

	It("stops when asked to", func() {
		for p := range generators.C11.Exhaustive(30) {
			Expect(p.Size()).To(Equal(1))
			break
		}
	})
})

func BenchmarkExhaustive(b *testing.B) {
	programs := 0
	for b.Loop() {
		programs = 0
		for range generators.Plain.Exhaustive(6) {
			programs++
		}
	}
	b.ReportMetric(float64(programs), "programs")
}
