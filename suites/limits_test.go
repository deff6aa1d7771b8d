package suites

import (
	"time"

	"github.com/onsi/ginkgo/v2"
	"github.com/onsi/gomega"

	"github.com/lockstep-mm/lockstep/correspondence"
	"github.com/lockstep-mm/lockstep/internal/limit"
)

var _ = ginkgo.Describe("A second search", ginkgo.Label("describe"), func() {
	const mib, gib = 1 << 20, 1 << 30
	usual := limit.Limits{Time: limit.DefaultTime, Memory: limit.DefaultMemory}

	ginkgo.DescribeTable("has limits",
		func(first limit.Limits, computerGiB, processes int, wantTime time.Duration, wantMiB int) {
			l := higher(first, int64(computerGiB)*gib, processes)
			gomega.Expect(l.Time).To(gomega.Equal(wantTime))
			gomega.Expect(l.Memory).To(gomega.Equal(int64(wantMiB) * mib))
		},
		ginkgo.Entry("of 100 s and 4 GiB", usual, 64, 1, 100*time.Second, 4096),
		ginkgo.Entry("within half of the computer's memory", usual, 4, 1, 100*time.Second, 2048),
		ginkgo.Entry("that parallel processes share", usual, 16, 8, 100*time.Second, 1024),
		ginkgo.Entry("no lower than the first", usual, 4, 16, 100*time.Second, 512),
		ginkgo.Entry("with the user's time", usual.With(time.Second, 0), 64, 1, time.Second, 4096),
		ginkgo.Entry("with the user's memory", usual.With(0, 512*mib), 64, 1, 100*time.Second, 512),
	)

	// overran is the report of a search in which one program reached the limit, but for any change.
	overran := func(reached string, change ...func(*correspondence.Report)) *correspondence.Report {
		r := &correspondence.Report{Verdict: correspondence.Undecided, Limit: reached}
		r.Undecided = 1
		for _, f := range change {
			f(r)
		}
		return r
	}
	const slow, large = "undecided: time ran out after 10s", "undecided: memory ran out at 512 MiB"
	threeWalks := func(r *correspondence.Report) { r.UndecidedWalks = 3 }
	anotherProgram := func(r *correspondence.Report) { r.Undecided++ }
	gaveUp := func(r *correspondence.Report) { r.Unfinished = true }
	refuted := func(r *correspondence.Report) { r.Verdict = correspondence.Refuted }
	moreTime, moreMemory := usual.With(time.Minute, 0), usual.With(0, gib)

	ginkgo.DescribeTable("follows a report, or not",
		func(r *correspondence.Report, second limit.Limits, follows, advised bool) {
			gomega.Expect(worthRepeating(r, usual, second)).To(gomega.Equal(follows))
			hasAdvice := limitAdvice(r) != ""
			gomega.Expect(hasAdvice).To(gomega.Equal(advised))
		},
		ginkgo.Entry("after a slow program", overran(slow), moreTime, true, true),
		ginkgo.Entry("after a large one", overran(large), moreMemory, true, true),
		ginkgo.Entry("after four", overran(slow, threeWalks), moreTime, true, true),
		ginkgo.Entry("not after five", overran(slow, threeWalks, anotherProgram), moreTime, false, true),
		ginkgo.Entry("not with the same time", overran(slow), moreMemory, false, true),
		ginkgo.Entry("not with the same memory", overran(large), moreTime, false, true),
		ginkgo.Entry("not after giving up", overran(slow, gaveUp), moreTime, false, true),
		ginkgo.Entry("not after a counterexample", overran(slow, refuted), moreTime, false, false),
		ginkgo.Entry("not after too many states", overran("undecided: more than 6 states"), moreTime, false, false),
	)
})
