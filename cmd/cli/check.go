package cli

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/lockstep-mm/lockstep/cmd/cli/internal/campaign"
	"github.com/lockstep-mm/lockstep/correspondence"
	"github.com/lockstep-mm/lockstep/correspondence/catalogue"
	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus"
)

// checker is the check subcommand.
type checker struct {
	reporter
	search correspondence.Search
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
		ValidArgsFunction: completeTheorems,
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
	f.Var(value(new(string), "I/N", c.parseShard), "shard", "do part I of N of each search, counting from 1")
	f.Var(pathname(&c.out), "out", "keep a record in this `FILE`, for --resume and merge")
	f.BoolVar(&c.resume, "resume", false, "continue the record of --out, if there is one")
	c.reportFlags(cmd)
	c.page.flag(cmd)
	a.limitFlags(cmd)
	return cmd
}

func (c *checker) parseShard(text string) (string, error) {
	part, whole, _ := strings.Cut(text, "/")
	i, errI := strconv.Atoi(part)
	n, errN := strconv.Atoi(whole)
	if errI != nil || errN != nil || i < 1 || i > n || n > 1_000_000 {
		return "", errors.New("want I/N with I from 1 to N, such as 1/4, and at most a million shards")
	}
	c.search.Shard, c.search.Shards = i, n
	return text, nil
}

func (c *checker) check(ctx context.Context, patterns []string) error {
	if c.resume && c.out == "" {
		return errors.New("--resume needs --out, to name the record")
	}
	plan, err := c.plan(patterns)
	if err != nil {
		return err
	}
	run, err := campaign.Open(c.out, c.resume, plan)
	if err != nil {
		return err
	}
	run.Progress = c.progress()
	ctx = interruptible(ctx)
	if err = c.report(ctx, run); ctx.Err() != nil && c.out != "" {
		c.warn("lockstep: to continue, run the same command with --resume")
	}
	return errors.Join(err, run.Close())
}

// correspondences are what --on tests by default. Some other theorems run naive
// explorers, which would not finish on a directory of real tests.
var correspondences = []string{"*/outcomes", "*/graphs", "*/steps"}

func (c *checker) plan(patterns []string) (campaign.Plan, error) {
	if len(patterns) == 0 && c.on != nil {
		patterns = correspondences
	}
	theorems, err := selectTheorems(patterns)
	if err != nil {
		return campaign.Plan{}, err
	}
	plan := campaign.Plan{Patterns: patterns, Search: c.search, Timeout: c.timeout}
	plan.Search.Options, plan.Search.Workers = c.options, c.workers()
	for _, f := range litmus.Files(c.on) {
		if f.Err != nil {
			c.fail(f.Err)
		} else if test := c.load(f.Path); test != nil {
			plan.Search.On, plan.Files = append(plan.Search.On, test.Program), append(plan.Files, fileName(f.Path))
		}
	}
	if c.on != nil && plan.Files == nil {
		return plan, errors.New("--on gave no program to test")
	}
	for _, t := range theorems {
		if t = c.limited(t); c.on != nil {
			t = c.forGiven(t)
		}
		plan.Theorems = append(plan.Theorems, t)
	}
	return plan, nil
}

// The step checks explore without reduction. So that a few large files do not
// hold up a directory, they get fewer states unless --max-states is given.
const largeProgram, largeProgramStates = 10, 100_000

// forGiven returns t for the programs of --on. One that t cannot run is left
// undecided, so that the others still run.
func (c *checker) forGiven(t correspondence.Theorem) correspondence.Theorem {
	check := t.Check
	t.Check = func(ctx context.Context, p *program.Program, o program.Options) (correspondence.Finding, error) {
		large := o.MaxStates == 0 && p.Size() > largeProgram
		if large {
			o.MaxStates = largeProgramStates
		}
		f, err := check(ctx, p, o)
		switch {
		case err == nil:
		case !errors.Is(err, program.ErrUndecided):
			c.raise(badInput)
			err = program.Undecided("%v", err)
		case large:
			err = fmt.Errorf("%w; with over %d events it gets %d states, unless --max-states is set", err, largeProgram, o.MaxStates)
		}
		return f, err
	}
	return t
}

func selectTheorems(patterns []string) ([]correspondence.Theorem, error) {
	for _, pattern := range patterns {
		if _, err := catalogue.Select(pattern); err != nil {
			if _, absent := os.Stat(pattern); absent == nil {
				return nil, fmt.Errorf("%q is a file, not a theorem; quote a glob, and put --on before each file to test", pattern)
			}
		}
	}
	return catalogue.Select(patterns...)
}
