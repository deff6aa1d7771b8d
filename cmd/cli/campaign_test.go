package cli

import (
	"bytes"
	"context"
	"fmt"
	"hash/crc32"
	"os"
	"path/filepath"
	"strings"
	"time"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"
	"github.com/onsi/gomega/gbytes"

	"github.com/lockstep-mm/lockstep/cmd/cli/internal/campaign"
	"github.com/lockstep-mm/lockstep/correspondence"
	"github.com/lockstep-mm/lockstep/generators"
	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus"
)

// claim is cheap to test, and is false of programs of failsAt events. Its other
// findings are scattered, so that a program counted twice or never shows.
func claim(failsAt int) correspondence.Theorem {
	return correspondence.Theorem{Name: "claim", Fragment: generators.Plain,
		Check: func(_ context.Context, p *program.Program, _ program.Options) (correspondence.Finding, error) {
			hash := crc32.ChecksumIEEE([]byte(litmus.Format(p)))
			f := correspondence.Finding{NonTrivial: hash%2 == 0, Counts: []string{fmt.Sprint("class ", hash%3)}}
			if p.Size() == failsAt {
				f.Failure = &correspondence.Failure{Detail: "too large"}
			} else if hash%17 == 0 {
				return f, program.Undecided("limit %d", hash)
			}
			return f, nil
		}}
}

var _ = Describe("A campaign", Label("command"), func() {
	var dir string
	BeforeEach(func() { dir = GinkgoT().TempDir() })
	result := func(c *campaign.Campaign, err error) string {
		GinkgoHelper()
		Expect(err).NotTo(HaveOccurred())
		r, err := c.Check(context.Background(), c.Theorems[0])
		Expect(err).NotTo(HaveOccurred())
		Expect(c.Close()).To(Succeed())
		return r.String() + "\n" + r.Replay()
	}
	run := func(name string, t correspondence.Theorem, s correspondence.Search) string {
		GinkgoHelper()
		return result(campaign.Open(filepath.Join(dir, name), true, campaign.Plan{Theorems: []correspondence.Theorem{t}, Search: s}))
	}

	DescribeTableSubtree("that is", func(t correspondence.Theorem, s correspondence.Search) {
		BeforeEach(func() { s.Seed = GinkgoRandomSeed() })

		It("resumes from wherever a kill may cut its record", func() {
			want := run("whole", t, s)
			whole, _ := os.ReadFile(filepath.Join(dir, "whole"))
			header := bytes.IndexByte(whole, '\n')
			cuts := []int{0, header / 2, header, header + 1, len(whole) - 1, len(whole), bytes.LastIndex(whole, []byte(`{"theorem"`))}
			for cut := header + 50; cut < len(whole); cut += len(whole) / 4 {
				cuts = append(cuts, cut)
			}
			for _, cut := range cuts {
				Expect(os.WriteFile(filepath.Join(dir, "cut"), whole[:cut], 0o666)).To(Succeed())
				Expect(run("cut", t, s)).To(Equal(want), "cut at byte %d", cut)
				again, _ := os.ReadFile(filepath.Join(dir, "cut"))
				Expect(bytes.Count(again, []byte("\n"))).To(Equal(bytes.Count(whole, []byte("\n"))), "cut at byte %d", cut)
			}
		})

		It("merges to the result of one run", func() {
			want := run("whole", t, s)
			for _, shards := range []int{2, 7} {
				var paths []string
				for part := s; part.Shard < shards; {
					part.Shard, part.Shards, part.Workers = part.Shard+1, shards, 1+part.Shard%3
					name := fmt.Sprint(part.Shard, "of", shards)
					run(name, t, part)
					paths = append([]string{filepath.Join(dir, name)}, paths...)
				}
				merged, regenerated, err := campaign.Merge(paths, func(string) (correspondence.Theorem, error) { return t, nil })
				Expect(result(merged, err)).To(Equal(want))
				Expect(regenerated).To(BeFalse())
			}
		})
	},
		Entry("random", claim(-1), correspondence.Search{Programs: 100, Size: 5}),
		Entry("random and refuted", claim(5), correspondence.Search{Programs: 200, Size: 5}),
		Entry("exhaustive", claim(-1), correspondence.Search{Exhaustive: true, Size: 3}),
		Entry("exhaustive and refuted", claim(3), correspondence.Search{Exhaustive: true, Size: 3}),
	)

	It("keeps a counterexample that was found beyond an unfinished batch", func() {
		s, t := correspondence.Search{Workers: 2}, claim(1)
		for _, text := range []string{"x := 1; x := 2", "skip", "skip", "skip", "x := 1"} {
			test, err := litmus.Parse("given", []byte("shared x\n{ "+text+" }"))
			Expect(err).NotTo(HaveOccurred())
			s.On = append(s.On, test.Program)
		}
		plan := campaign.Plan{Theorems: []correspondence.Theorem{t}, Search: s, Files: strings.Fields("a b c d e")}
		ctx, interrupt := context.WithCancel(context.Background())
		defer interrupt()
		stuck := t
		stuck.Check = func(ctx context.Context, p *program.Program, o program.Options) (correspondence.Finding, error) {
			switch p {
			case s.On[0]:
				<-ctx.Done()
			case s.On[4]:
				interrupt()
			}
			return t.Check(ctx, p, o)
		}
		path := filepath.Join(dir, "record")
		c, err := campaign.Open(path, false, plan)
		Expect(err).NotTo(HaveOccurred())
		Expect(c.Check(ctx, stuck)).To(HaveField("Counterexample.Position", 5))
		Expect(c.Close()).To(Succeed())
		Expect(os.ReadFile(path)).To(And(ContainSubstring("counterexample"), Not(ContainSubstring(`"batch":0`))))
		Expect(result(campaign.Open(path, true, plan))).To(And(Equal(result(campaign.Open("", false, plan))), ContainSubstring("5 given programs")))
	})

	It("notices that the generator has changed", func() {
		t, s := claim(-1), correspondence.Search{Programs: 4}
		run("record", t, s)
		t.Fragment = generators.C11
		path := filepath.Join(dir, "record")
		_, err := campaign.Open(path, true, campaign.Plan{Theorems: []correspondence.Theorem{t}, Search: s})
		Expect(err).To(MatchError(ContainSubstring("another release generated the programs of claim")))
		_, regenerated, err := campaign.Merge([]string{path}, func(string) (correspondence.Theorem, error) { return t, nil })
		Expect(regenerated, err).To(BeTrue())
	})

	DescribeTable("shows its rate and the time left", func(terminal bool, want string) {
		out := gbytes.NewBuffer()
		progress := campaign.Progress{To: out, Terminal: terminal, Every: time.Millisecond}
		meter := progress.Start(claim(-1), correspondence.Search{Programs: 100}, 20)
		defer meter.Stop()
		Expect(meter.Record(correspondence.Batch{Tally: correspondence.Tally{Programs: 30}})).To(Succeed())
		Eventually(out, time.Minute).Should(gbytes.Say(want))
	},
		Entry("as a bar on a terminal", true, `\r +50% \|█+ +\| +claim: 50 programs, [\d.]+/s, \w+ left`),
		Entry("as lines elsewhere", false, `(?m)^claim: 50 programs, [\d.]+/s, \w+ left\n`),
	)
})
