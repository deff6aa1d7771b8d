// Bench times lockstep against herd7 and GenMC, where those are on PATH, and
// prints a Markdown table. It fails if they count different executions, or if
// lockstep cuts a run of a family at the loop bound.
//
//	go run ./suites/bench [flags] [PROGRAM...]
//
// A program is a family and a size, such as fences17. herd7 finds rc11.cat in
// its own library, or in the directory that HERDLIB names.
package main

import (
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

	"github.com/lockstep-mm/lockstep/suites/bench/internal/families"
)

type settings struct {
	lockstep, corpus string
	peers            string
	write            string
	runs             int
	limit            time.Duration
	programs         []string
	stock            []stockRun
}

func main() {
	var s settings
	flag.StringVar(&s.lockstep, "lockstep", "./lockstep", "the `command` to time")
	flag.StringVar(&s.corpus, "corpus", "", "a `directory` of C litmus tests, to be timed in one process")
	flag.Func("stock", "`MODEL=DIR`: time the tests of DIR under a .cat or .cfg file", s.addStock)
	flag.StringVar(&s.write, "write", "", "write the programs into this `directory`, and time nothing")
	flag.StringVar(&s.peers, "peers", "genmc,herd7", "the `tools` to compare with")
	flag.IntVar(&s.runs, "runs", 3, "the runs that each median is taken from")
	flag.DurationVar(&s.limit, "limit", 20*time.Second, "the time after which a run is given up")
	flag.Parse()
	s.programs = flag.Args()
	if len(s.programs) == 0 && s.stock == nil {
		s.programs = families.Standard
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	err := s.compare(ctx, os.Stdout)
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

// row is one input, with the arguments for each tool that can run it.
type row struct {
	name   string
	args   [toolCount][]string
	family *families.Program // nil for a folder of tests
}

// The tools, in the order of their columns.
const (
	lockstep = iota
	genmc
	herd7
	toolCount
)

// litmusRow is the row for a litmus file or a directory of them. Lockstep gets the path,
// and herd7, which takes no directory, gets the files.
func litmusRow(name, path string, files ...string) row {
	return row{name: name, args: [toolCount][]string{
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
		litmusFile, cFile := filepath.Join(dir, name+".litmus"), filepath.Join(dir, name+".c")
		err = errors.Join(os.WriteFile(litmusFile, p.Litmus(), 0o600), os.WriteFile(cFile, p.Pthreads(), 0o600))
		if err != nil {
			return nil, err
		}
		r := litmusRow("`"+name+"`", litmusFile, litmusFile)
		r.family = p
		if p.Waits {
			r.args[herd7] = nil // it cuts loops, so it answers another question
		}
		r.args[genmc] = []string{"-rc11", "-disable-estimation", cFile}
		rows = append(rows, r)
	}
	corpora, err := s.corpusRows()
	return append(rows, corpora...), err
}

// findTools returns the path of each tool, or "" for a peer that is not wanted or not installed.
func (s settings) findTools() (tools [toolCount]string, _ error) {
	names := [toolCount]string{lockstep: s.lockstep, genmc: "genmc", herd7: "herd7"}
	wanted := strings.FieldsFunc(s.peers, func(r rune) bool { return r == ',' })
	for _, name := range wanted {
		if !slices.Contains(names[genmc:], name) {
			return tools, fmt.Errorf("-peers: %q is neither genmc nor herd7", name)
		}
	}
	for i, name := range names {
		if i != lockstep && !slices.Contains(wanted, name) {
			continue
		}
		path, err := exec.LookPath(name)
		if err != nil && i == lockstep {
			return tools, fmt.Errorf("%w; build it with go build ./cmd/lockstep", err)
		}
		if err != nil {
			fmt.Fprintf(os.Stderr, "%s is not on PATH, so it is left out\n", name)
		}
		tools[i] = path
	}
	return tools, nil
}

// compare times the tools on each row, and prints the table.
func (s settings) compare(ctx context.Context, out io.Writer) (err error) {
	if s.runs < 1 || s.limit <= 0 {
		return errors.New("-runs and -limit must be positive")
	}
	if s.write != "" {
		if err = os.MkdirAll(s.write, 0o750); err == nil {
			_, err = s.rows(s.write)
		}
		return err
	}
	tools, err := s.findTools()
	if err != nil {
		return err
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
	for i := range tools {
		if !slices.ContainsFunc(rows, func(r row) bool { return r.args[i] != nil }) {
			tools[i] = "" // it would have empty columns
		}
	}
	fmt.Fprint(out, tableHead(tools))
	for _, r := range rows {
		runs, err := s.measure(ctx, tools, r, filepath.Join(dir, "output"))
		if err != nil {
			return fmt.Errorf("%s: %w", r.name, err)
		}
		fmt.Fprint(out, s.tableRow(r.name, tools, runs))
	}
	return nil
}

// check holds lockstep's answer on a family to the family's formula, with no run cut.
func (r row) check(ours []answer) error {
	switch a := ours[0]; {
	case r.family == nil:
		return nil
	case a.cut:
		return errors.New("lockstep cut a run at the loop bound")
	case a.executions != r.family.Executions:
		return fmt.Errorf("lockstep counts %d executions, and the formula gives %d", a.executions, r.family.Executions)
	}
	return nil
}

// toolRuns holds the runs of each tool on one row.
type toolRuns [toolCount][]run

// measure runs the tools on r, with their output in the given file. They take turns, so
// that a drift in the machine's speed touches all alike. A tool that reaches the limit
// is not run again.
func (s settings) measure(ctx context.Context, tools [toolCount]string, r row, output string) (toolRuns, error) {
	var runs toolRuns
	for range s.runs {
		for i, tool := range tools {
			if tool == "" || r.args[i] == nil || slices.ContainsFunc(runs[i], run.timedOut) {
				continue
			}
			this, err := execute(ctx, s.limit, output, tool, r.args[i])
			if err != nil {
				return runs, err
			}
			runs[i] = append(runs[i], this)
			ours := runs[lockstep][0]
			if ours.timedOut() {
				return runs, fmt.Errorf("lockstep takes more than %v", s.limit)
			}
			if err := r.check(ours.answers); err != nil {
				return runs, err
			}
			if err := confirm(this.answers, ours.answers); err != nil {
				return runs, fmt.Errorf("%s: %w", tool, err)
			}
		}
	}
	return runs, nil
}
