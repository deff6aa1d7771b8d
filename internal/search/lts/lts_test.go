package lts_test

import (
	"context"
	"errors"
	"slices"
	"strconv"
	"strings"
	"testing"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/lockstep-mm/lockstep/internal/search/lts"
	"github.com/lockstep-mm/lockstep/internal/suite"
	"github.com/lockstep-mm/lockstep/program"
)

func TestLTS(t *testing.T) { suite.Run(t, "lts") }

const roomy = 1000 // a limit that no small system reaches

// actions are the steps of the systems here, by their names.
var actions = map[string]program.Step{
	"τ": {},
	"a": {Label: program.Label{Kind: program.Write}},
	"b": {Label: program.Label{Kind: program.Read}},
	"c": {Label: program.Label{Kind: program.Fence}},
}

// process is a transition system, written out. Its initial state is "0".
type process struct {
	edges   map[string][]lts.Edge[string]
	results map[string]program.Value // of its terminal states
	groups  map[string]string
}

// parse reads runs such as "0 a 1 b 2, 1 τ 3 =7", where "=7" makes the state
// before it terminal, with the result 7.
func parse(text string) process {
	p := process{edges: map[string][]lts.Edge[string]{}, results: map[string]program.Value{}}
	for run := range strings.SplitSeq(text, ",") {
		words := strings.Fields(run)
		for ; len(words) > 2; words = words[2:] {
			p.edges[words[0]] = append(p.edges[words[0]], lts.Edge[string]{Step: actions[words[1]], To: words[2]})
		}
		if len(words) == 2 {
			p.results[words[0]] = program.Value(words[1][1] - '0')
		}
	}
	return p
}

func (process) Initial() string { return "0" }

func (p process) Steps(s string, yield func(program.Step, string)) {
	for _, e := range p.edges[s] {
		yield(e.Step, e.To)
	}
}

func (process) AppendKey(buf []byte, s string) []byte { return append(append(buf, s...), ' ') }

func (p process) AppendGroup(buf []byte, s string) []byte { return append(buf, p.groups[s]...) }

func (p process) Terminal(s string) ([]program.Value, bool) {
	result, ok := p.results[s]
	return []program.Value{result}, ok
}

// counter takes one step for ever.
type counter struct {
	process
	step string
}

func (c counter) Steps(s string, yield func(program.Step, string)) {
	n, _ := strconv.Atoi(s)
	yield(actions[c.step], strconv.Itoa(n+1))
}

func states(run []lts.Edge[string]) (names []string) {
	for _, e := range run {
		names = append(names, e.To)
	}
	return names
}

func interrupted() context.Context {
	ctx, cancel := context.WithCancelCause(context.Background())
	cancel(errors.New("interrupted"))
	return ctx
}

func beUndecided(cause string) OmegaMatcher {
	return And(MatchError(program.ErrUndecided), MatchError(ContainSubstring(cause)))
}

var _ = Describe("a search of one system", func() {
	loop := parse("0 a 1 a 2 a 3 a 0, 0 b 4 b 3, 5 a 0")
	is := func(names ...string) func(string) bool {
		return func(s string) bool { return slices.Contains(names, s) }
	}

	It("visits each reachable state once", func(ctx SpecContext) {
		var visited []string
		visit := func(s string) error {
			visited = append(visited, s)
			return nil
		}
		Expect(lts.Explore(ctx, loop, 5, visit)).To(Succeed())
		Expect(visited).To(ConsistOf("0", "1", "2", "3", "4"))
		Expect(lts.Explore(ctx, loop, 4, visit)).To(beUndecided("more than 4 states"))
		Expect(lts.Explore(interrupted(), loop, roomy, visit)).To(beUndecided("interrupted"))
	})

	It("stops at the visitor's error", func(ctx SpecContext) {
		stop := errors.New("stop")
		Expect(lts.Explore(ctx, counter{step: "a"}, roomy, func(string) error { return stop })).To(MatchError(stop))
	})

	It("finds a shortest path, or none", func(ctx SpecContext) {
		Expect(lts.Path(ctx, loop, roomy, is("3"))).To(WithTransform(states, HaveExactElements("0", "4", "3")))
		Expect(lts.Path(ctx, loop, roomy, is("0"))).To(HaveLen(1))
		Expect(lts.Path(ctx, loop, roomy, is("5"))).To(BeNil())
		Expect(lts.Path(ctx, counter{step: "a"}, roomy, is())).Error().To(beUndecided("more than 1000 states"))
	})
})
