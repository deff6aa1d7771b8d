package cli

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/lockstep-mm/lockstep/cmd/cli/internal/campaign"
	"github.com/lockstep-mm/lockstep/correspondence"
	"github.com/lockstep-mm/lockstep/internal/search/contract"
	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus"
)

// checker is the check subcommand.
type checker struct {
	reporter
	search correspondence.Search
	shard  shard
	on     []string
	out    string
	resume bool
}

func (a *app) checkCommand() *cobra.Command {
	c := &checker{reporter: reporter{app: a}}
	cmd := &cobra.Command{
		Use:   "check [THEOREM|GLOB...]",
		Short: "Test theorems on generated or given programs",
		Long: `Test theorems of the catalogue, by default all, and shrink any counterexample.
A GLOB has * and ?, or is the first parts of some names, such as ra.
With --on, the default is '*/outcomes' '*/graphs' '*/steps'.
--programs and --for hold for each theorem, not for all together.`,
		Example: `  lockstep check 'ra/*' --seed 7 --programs 10000
  lockstep check tso/outcomes --exhaustive --size 5
  lockstep check tso/steps --on tests/ --timeout 10s
  lockstep check --for 1m --save suites/regressions
  lockstep check ra --programs 1000000 --shard 1/4 --out 1.jsonl --resume`,
		ValidArgsFunction: a.completeTheorems,
		RunE: func(cmd *cobra.Command, args []string) error {
			for _, name := range []string{"exhaustive", "programs", "size"} {
				if c.on != nil && cmd.Flags().Changed(name) {
					return fmt.Errorf("--on tests the given programs, so it takes no --%s", name)
				}
			}
			return c.check(cmd.Context(), args)
		},
	}
	searchFlags(cmd, &c.search, "the theorem's", "the theorem's")
	f := cmd.Flags()
	f.StringArrayVar(&c.on, "on", nil, "test the programs in this `FILE|DIR` instead; may be repeated")
	f.Var(value(&c.shard, "I/N", parseShard), "shard", "do part I of N of each search, counting from 1")
	f.Var(pathname(&c.out), "out", "keep a record in this `FILE`, for --resume and merge")
	f.BoolVar(&c.resume, "resume", false, "continue the record of --out, if there is one")
	a.anyBuildFlag(cmd)
	c.reportFlags(cmd)
	c.page.addFlag(cmd)
	a.limitFlags(cmd)
	if a.catalogue != nil {
		cmd.Long = `Test theorems, and shrink any counterexample. By default they are this command's
own; Lockstep's can be named too. A GLOB has * and ?, or is the first parts of
some names. --programs and --for hold for each theorem, not for all together.`
	}
	return cmd
}

// shard is the I/N of --shard. It is zero if the flag is not given.
type shard struct{ index, count int }

func parseShard(text string) (shard, error) {
	index, count, _ := strings.Cut(text, "/")
	i, errI := strconv.Atoi(index)
	n, errN := strconv.Atoi(count)
	if errI != nil || errN != nil || i < 1 || i > n || n > 1_000_000 {
		return shard{}, errors.New("want I/N with I from 1 to N, such as 1/4, and at most a million shards")
	}
	return shard{index: i, count: n}, nil
}

func (c *checker) check(ctx context.Context, patterns []string) error {
	if c.resume && c.out == "" {
		return errors.New("--resume needs --out, to name the record")
	}
	plan, err := c.plan(patterns)
	if err != nil {
		return err
	}
	if c.out != "" {
		plan.Build, err = build(plan.Theorems)
		if err == nil && c.resume {
			err = c.checkBuild(c.out, plan.Build)
		}
		if err != nil {
			return err
		}
	}
	run, err := campaign.Open(c.out, c.resume, plan)
	if err != nil {
		return err
	}
	if run.Unlocked != nil {
		c.warn("%s: warning: cannot lock the record (%v), so make sure that no other process writes it",
			c.out, run.Unlocked)
	}
	c.warnOfLeftOut(plan.Theorems, run.Theorems)
	run.Progress = c.progress()
	ctx = interruptible(ctx)
	err = c.report(ctx, run)
	if ctx.Err() != nil && c.out != "" {
		// docs/lockstep.sbatch looks for these words.
		c.warn("%s: to continue, run the same command with --resume", c.command.name)
	}
	return errors.Join(err, run.Close())
}

// warnOfLeftOut names the selected theorems that a resumed record does not have.
func (c *checker) warnOfLeftOut(selected, recorded []correspondence.Theorem) {
	var names []string
	for _, t := range selected {
		if !slices.ContainsFunc(recorded, func(r correspondence.Theorem) bool { return r.Name == t.Name }) {
			names = append(names, t.Name)
		}
	}
	if names != nil {
		c.warn("%s: warning: these theorems are newer than the record, and are not tested: %s",
			c.out, strings.Join(names, ", "))
	}
}

// correspondences are what --on tests by default, of the built-in theorems. Some others run
// naive explorers, which would not finish on a directory of real tests.
var correspondences = []string{"*/outcomes", "*/graphs", "*/steps"}

func (c *checker) plan(patterns []string) (campaign.Plan, error) {
	if len(patterns) == 0 && c.on != nil && c.catalogue == nil {
		patterns = correspondences
	}
	theorems, err := c.selectTheorems(patterns)
	if err != nil {
		return campaign.Plan{}, err
	}
	plan := campaign.Plan{Patterns: patterns, Search: c.search, Timeout: c.timeout}
	plan.Search.Shard, plan.Search.Shards = c.shard.index, c.shard.count
	plan.Search.Options = c.options
	plan.Search.Workers = c.workers()
	for _, f := range litmus.Files(c.on) {
		if f.Err != nil {
			c.fail(f.Err)
			continue
		}
		test := c.load(f.Path)
		if test != nil {
			plan.Search.On = append(plan.Search.On, test.Program)
			plan.Files = append(plan.Files, fileName(f.Path))
		}
	}
	if c.on != nil && plan.Files == nil {
		return plan, errors.New("--on gave no program to test")
	}
	for _, t := range theorems {
		t = c.limitedTheorem(t)
		if c.on != nil {
			t = t.Wrap(c.forGivenPrograms)
		}
		plan.Theorems = append(plan.Theorems, t)
	}
	return plan, nil
}

// The step checks explore without reduction. So that a few large programs do not
// hold up a directory, they get fewer states unless --max-states is given.
const (
	largeProgramEvents = 10 // a program with more is large
	largeProgramStates = 100_000
)

// forGivenPrograms adapts a check to the programs of --on. One that it cannot run is left
// undecided, so that the others still run. But after a breach, no result of that machine counts.
func (c *checker) forGivenPrograms(check correspondence.Check) correspondence.Check {
	return func(ctx context.Context, p *program.Program, o program.Options) (correspondence.Finding, error) {
		capped := o.MaxStates == 0 && p.Size() > largeProgramEvents
		if capped {
			o.MaxStates = largeProgramStates
		}
		f, err := check(ctx, p, o)
		if _, breach := errors.AsType[*contract.Breach](err); breach || err == nil {
			return f, err
		}
		if !errors.Is(err, program.ErrUndecided) {
			c.raise(badInput)
			return f, program.Undecided("%v", err)
		}
		if capped {
			err = fmt.Errorf("%w; with over %d events it gets %d states, unless --max-states is set",
				err, largeProgramEvents, largeProgramStates)
		}
		return f, err
	}
}

// selectTheorems is Select, with advice for a pattern that names a file.
func (a *app) selectTheorems(patterns []string) ([]correspondence.Theorem, error) {
	const advice = "quote a glob, and put --on before each file to test"
	for _, pattern := range patterns {
		if _, err := a.catalogue.Select(pattern); err != nil && exists(pattern) {
			return nil, fmt.Errorf("%q is a file, not a theorem; %s", pattern, advice)
		}
	}
	return a.catalogue.Select(patterns...)
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}
