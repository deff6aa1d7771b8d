package campaign_test

import (
	"bytes"
	"context"
	"fmt"
	"hash/crc32"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"
	"github.com/onsi/gomega/gbytes"

	"github.com/lockstep-mm/lockstep/cmd/cli/internal/campaign"
	"github.com/lockstep-mm/lockstep/correspondence"
	"github.com/lockstep-mm/lockstep/generators"
	"github.com/lockstep-mm/lockstep/internal/suite"
	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus"
)

func TestCampaign(t *testing.T) { suite.Run(t, "campaign") }

// The values of Open's resume.
const resume, fresh = true, false

// never is a size that no program has.
const never = -1

// claim is a theorem that is cheap to test, and is false of programs of failsAt events.
// Its other findings depend on a hash of the program, so that counting a program twice,
// or not at all, changes the report.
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

func planOf(t correspondence.Theorem, s correspondence.Search) campaign.Plan {
	return campaign.Plan{Theorems: []correspondence.Theorem{t}, Search: s}
}

// findOnly is a catalogue that gives t for every name.
func findOnly(t correspondence.Theorem) func(string) (correspondence.Theorem, error) {
	return func(string) (correspondence.Theorem, error) { return t, nil }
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
		return result(campaign.Open(filepath.Join(dir, name), resume, planOf(t, s)))
	}

	DescribeTableSubtree("that is", func(t correspondence.Theorem, s correspondence.Search) {
		BeforeEach(func() { s.Seed = GinkgoRandomSeed() })

		It("resumes from wherever a kill may cut its record", func() {
			want := run("whole", t, s)
			whole, _ := os.ReadFile(filepath.Join(dir, "whole"))
			header := bytes.IndexByte(whole, '\n')
			lastLine := bytes.LastIndex(whole, []byte(`{"theorem"`))
			lines := bytes.Count(whole, []byte("\n"))
			cuts := []int{0, header / 2, header, header + 1, len(whole) - 1, len(whole), lastLine}
			for cut := header + 50; cut < len(whole); cut += len(whole) / 4 {
				cuts = append(cuts, cut)
			}
			for _, cut := range cuts {
				Expect(os.WriteFile(filepath.Join(dir, "cut"), whole[:cut], 0o666)).To(Succeed())
				Expect(run("cut", t, s)).To(Equal(want), "cut at byte %d", cut)
				again, _ := os.ReadFile(filepath.Join(dir, "cut"))
				Expect(bytes.Count(again, []byte("\n"))).To(Equal(lines), "cut at byte %d", cut)
			}
		})

		It("merges to the result of one run", func() {
			want := run("whole", t, s)
			for _, shards := range []int{2, 7} {
				var paths []string
				for i := range shards {
					part := s
					part.Shard, part.Shards = i+1, shards
					part.Workers = 1 + i%3
					name := fmt.Sprint(part.Shard, "of", shards)
					run(name, t, part)
					paths = append([]string{filepath.Join(dir, name)}, paths...) // last shard first
				}
				merged, generatorChanged, err := campaign.Merge(paths, findOnly(t))
				Expect(result(merged, err)).To(Equal(want))
				Expect(generatorChanged).To(BeFalse())
			}
		})
	},
		Entry("random", claim(never), correspondence.Search{Programs: 100, Size: 5}),
		Entry("random and refuted", claim(5), correspondence.Search{Programs: 200, Size: 5}),
		Entry("exhaustive", claim(never), correspondence.Search{Exhaustive: true, Size: 3}),
		Entry("exhaustive and refuted", claim(3), correspondence.Search{Exhaustive: true, Size: 3}),
	)

	It("keeps a counterexample that was found beyond an unfinished batch", func() {
		t := claim(1)
		s := correspondence.Search{Workers: 2}
		for _, text := range []string{"x := 1; x := 2", "skip", "skip", "skip", "x := 1"} {
			test, err := litmus.Parse("given", []byte("shared x\n{ "+text+" }"))
			Expect(err).NotTo(HaveOccurred())
			s.On = append(s.On, test.Program)
		}
		plan := planOf(t, s)
		plan.Files = strings.Fields("a b c d e")
		ctx, interrupt := context.WithCancel(context.Background())
		defer interrupt()
		stuck := t // the first program waits until the last interrupts the search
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
		c, err := campaign.Open(path, fresh, plan)
		Expect(err).NotTo(HaveOccurred())
		Expect(c.Check(ctx, stuck)).To(HaveField("Counterexample.Position", 5))
		Expect(c.Close()).To(Succeed())
		Expect(os.ReadFile(path)).To(And(ContainSubstring("counterexample"), Not(ContainSubstring(`"batch":0`))))
		resumed := result(campaign.Open(path, resume, plan))
		unbroken := result(campaign.Open("", fresh, plan))
		Expect(resumed).To(And(Equal(unbroken), ContainSubstring("5 given programs")))
	})

	It("notices that the generator has changed", func() {
		t := claim(never)
		s := correspondence.Search{Programs: 4}
		run("record", t, s)
		t.Fragment = generators.C11
		path := filepath.Join(dir, "record")
		_, err := campaign.Open(path, resume, planOf(t, s))
		Expect(err).To(MatchError(ContainSubstring("another release generated the programs of claim")))
		_, generatorChanged, err := campaign.Merge([]string{path}, findOnly(t))
		Expect(generatorChanged, err).To(BeTrue())
	})

	It("keeps to the recorded size and number of programs if the theorem's own have changed", func() {
		t := claim(never)
		t.Size, t.Programs = 3, 40
		want := run("record", t, correspondence.Search{})
		path := filepath.Join(dir, "record")
		whole, _ := os.ReadFile(path)
		Expect(os.WriteFile(path, whole[:bytes.Index(whole, []byte(`"batch":3`))], 0o666)).To(Succeed())
		t.Size, t.Programs = 4, 60
		Expect(run("record", t, correspondence.Search{})).To(And(Equal(want), ContainSubstring("(40 programs")))
	})

	It("gives up on blank draws at one place, whatever its workers, shards or resumes", func() {
		t := claim(never)
		t.Fragment = generators.Fragment{} // has no program, and is quick to say so
		s := correspondence.Search{Programs: 1_000_000, Size: 1, Workers: 1}
		whole := run("whole", t, s)
		Expect(whole).To(HavePrefix("claim: vacuous (0 programs from seed 0; 100 more draws gave no program; gave up"))
		Expect(run("whole", t, s)).To(Equal(whole))

		s.Workers, s.Shards = 3, 2
		var paths []string
		for s.Shard = 1; s.Shard <= s.Shards; s.Shard++ {
			name := fmt.Sprint("shard", s.Shard)
			Expect(run(name, t, s)).To(HavePrefix("claim: undecided"))
			paths = append(paths, filepath.Join(dir, name))
		}
		merged, _, err := campaign.Merge(paths, findOnly(t))
		Expect(result(merged, err)).To(Equal(whole))
	})

	DescribeTable("shows its rate and the time left", func(terminal bool, want string) {
		out := gbytes.NewBuffer()
		progress := campaign.Progress{To: out, Terminal: terminal, Every: time.Millisecond}
		meter := progress.Start(claim(never), correspondence.Search{Programs: 100}, 20)
		defer meter.Stop()
		batch := correspondence.Batch{Tally: correspondence.Tally{Programs: 20, Blank: 10}}
		Expect(meter.Record(batch)).To(Succeed())
		Eventually(out, time.Minute).Should(gbytes.Say(want))
	},
		Entry("as a bar on a terminal", true, `\r +50% \|█+ +\| +claim: 50 programs, [\d.]+/s, \w+ left`),
		Entry("as lines elsewhere", false, `(?m)^claim: 50 programs, [\d.]+/s, \w+ left\n`),
	)
})
