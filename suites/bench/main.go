// Bench times lockstep against herd7 and GenMC, where those are on PATH, and
// prints a Markdown table. It fails if they count different executions.
//
//	go run ./suites/bench [flags] [PROGRAM...]
//
// A program is a family and a size, such as fences17. herd7 finds rc11.cat in
// its own library, or in the directory that HERDLIB names.
package main

import (
	"cmp"
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"golang.org/x/text/language"
	"golang.org/x/text/message"

	"github.com/lockstep-mm/lockstep/suites/bench/internal/families"
)

var english = message.NewPrinter(language.English)

type settings struct {
	lockstep, corpus string
	runs             int
	limit            time.Duration
	programs         []string
}

func main() {
	var s settings
	flag.StringVar(&s.lockstep, "lockstep", "./lockstep", "the `command` to time")
	flag.StringVar(&s.corpus, "corpus", "", "a `directory` of C litmus tests, to be timed in one process")
	flag.IntVar(&s.runs, "runs", 3, "the runs that each median is taken from")
	flag.DurationVar(&s.limit, "limit", 20*time.Second, "the time after which a run is given up")
	flag.Parse()
	if s.programs = flag.Args(); len(s.programs) == 0 {
		s.programs = families.Standard
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	err := s.compare(ctx, os.Stdout)
	if stop(); err != nil {
		fmt.Fprintln(os.Stderr, "compare:", err)
		os.Exit(1)
	}
}

// row is one input, with the arguments for each tool that can run it.
type row struct {
	name string
	args [toolCount][]string
}

const (
	lockstep = iota
	genmc
	herd7
	toolCount
)

// litmusRow runs path, a file or a directory. herd7 takes only files.
func litmusRow(name, path string, files ...string) row {
	return row{name, [toolCount][]string{
		lockstep: {"run", "-m", "rc11", "-j", "1", path},
		herd7:    append([]string{"-c11", "-cat", "rc11.cat"}, files...),
	}}
}

// rows writes the programs into dir, and finds the files of the corpus.
func (s settings) rows(dir string) (rows []row, err error) {
	for _, name := range s.programs {
		p, err := families.Named(name)
		if err != nil {
			return nil, err
		}
		test, twin := filepath.Join(dir, name+".litmus"), filepath.Join(dir, name+".c")
		if err := errors.Join(os.WriteFile(test, p.Litmus(), 0o600), os.WriteFile(twin, p.Pthreads(), 0o600)); err != nil {
			return nil, err
		}
		r := litmusRow("`"+name+"`", test, test)
		r.args[genmc] = []string{"-rc11", "-disable-estimation", twin}
		rows = append(rows, r)
	}
	if s.corpus == "" {
		return rows, nil
	}
	var files []string
	err = filepath.WalkDir(s.corpus, func(path string, _ os.DirEntry, err error) error {
		if filepath.Ext(path) == ".litmus" {
			files = append(files, path)
		}
		return err
	})
	if err == nil && files == nil {
		err = fmt.Errorf("%s holds no .litmus file", s.corpus)
	}
	return append(rows, litmusRow(fmt.Sprintf("corpus, %d files", len(files)), s.corpus, files...)), err
}

func (s settings) compare(ctx context.Context, out io.Writer) (err error) {
	if s.runs < 1 || s.limit <= 0 {
		return errors.New("-runs and -limit must be positive")
	}
	var tools [toolCount]string
	for i, name := range [...]string{s.lockstep, "genmc", "herd7"} {
		if tools[i], err = exec.LookPath(name); err != nil && i == lockstep {
			return fmt.Errorf("%w; build it with go build ./cmd/lockstep", err)
		} else if err != nil {
			fmt.Fprintf(os.Stderr, "%s is not on PATH, so its columns stay empty\n", name)
		}
	}
	dir, err := os.MkdirTemp("", "lockstep-bench")
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(dir)) }()
	rows, err := s.rows(dir)
	if err != nil {
		return err
	}
	fmt.Fprintln(out, "| Program | Executions | Lockstep | GenMC | Ratio | herd7 | Ratio |\n| --- | --: | --: | --: | --: | --: | --: |")
	for _, r := range rows {
		runs, err := s.measure(ctx, tools, r, filepath.Join(dir, "output"))
		if err != nil {
			return fmt.Errorf("%s: %w", r.name, err)
		}
		fmt.Fprintf(out, "| %s |\n", strings.Join(s.cells(r, runs), " | "))
	}
	return nil
}

// measure lets the tools take turns, so that a drift in the machine's speed
// touches all alike. A tool that reaches the limit is not run again.
func (s settings) measure(ctx context.Context, tools [toolCount]string, r row, output string) (runs [toolCount][]run, err error) {
	for range s.runs {
		for i, tool := range tools {
			if tool == "" || r.args[i] == nil || slices.ContainsFunc(runs[i], run.cut) {
				continue
			}
			this, err := execute(ctx, s.limit, output, tool, r.args[i])
			if err != nil {
				return runs, err
			}
			runs[i] = append(runs[i], this)
			if first := runs[lockstep][0]; first.cut() {
				return runs, fmt.Errorf("lockstep takes more than %v", s.limit)
			} else if err := confirm(this.answers, first.answers); err != nil {
				return runs, fmt.Errorf("%s: %w", tool, err)
			}
		}
	}
	return runs, nil
}

func (s settings) cells(r row, runs [toolCount][]run) []string {
	total := 0
	for _, a := range runs[lockstep][0].answers {
		total += max(a.executions, 0)
	}
	cells, own := []string{r.name, english.Sprint(total)}, median(runs[lockstep], func(r run) time.Duration { return r.wall })
	for i, tool := range runs {
		figure, ratio := "", ""
		if slices.ContainsFunc(tool, run.cut) {
			figure, ratio = fmt.Sprintf("over %g s", s.limit.Seconds()), english.Sprintf("over %.0f×", s.limit.Seconds()/own.Seconds())
		} else if tool != nil {
			wall, peak := median(tool, func(r run) time.Duration { return r.wall }), median(tool, func(r run) int64 { return r.peak })
			if figure, ratio = fmt.Sprintf("%.3f s", wall.Seconds()), fmt.Sprintf("%.1f×", wall.Seconds()/own.Seconds()); peak > 0 {
				figure += fmt.Sprintf(", %d MiB", peak>>20)
			}
			if n := len(tool[0].answers); n < len(runs[lockstep][0].answers) {
				figure += fmt.Sprintf(" (answers %d)", n)
			}
		}
		if cells = append(cells, figure); i != lockstep {
			cells = append(cells, ratio)
		}
	}
	return cells
}

func median[T cmp.Ordered](runs []run, of func(run) T) T {
	var values []T
	for _, r := range runs {
		values = append(values, of(r))
	}
	slices.Sort(values)
	return values[len(values)/2]
}
