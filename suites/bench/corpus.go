package main

// Rows that run a whole folder of litmus tests in one process.

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
)

// stockRun is a folder of tests, and the file of the model to run them under.
type stockRun struct{ model, tests string }

func (s *settings) addStock(text string) error {
	model, tests, found := strings.Cut(text, "=")
	if !found {
		return errors.New("want MODEL=DIR")
	}
	s.stock = append(s.stock, stockRun{model, tests})
	return nil
}

func (s settings) corpusRows() (rows []row, _ error) {
	if s.corpus != "" {
		files, err := litmusFiles(s.corpus)
		if err != nil {
			return nil, err
		}
		rows = append(rows, litmusRow(fmt.Sprintf("corpus, %d files", len(files)), s.corpus, files...))
	}
	for _, run := range s.stock {
		files, err := litmusFiles(run.tests)
		if err != nil {
			return nil, err
		}
		folder, name := filepath.Dir(run.model), filepath.Base(run.model)
		option := "-model"
		if filepath.Ext(name) == ".cfg" {
			option = "-conf"
		}
		rows = append(rows, row{name: fmt.Sprintf("`%s`, %d files", name, len(files)), args: [toolCount][]string{
			// With herd7's own bound on loops, so that both count the same executions.
			lockstep: {"run", "-m", run.model, "-j", "1", "--unroll", "2", run.tests},
			herd7:    append([]string{"-I", folder, option, run.model}, files...),
		}})
	}
	return rows, nil
}

func litmusFiles(dir string) (files []string, err error) {
	err = filepath.WalkDir(dir, func(path string, _ os.DirEntry, err error) error {
		if filepath.Ext(path) == ".litmus" {
			files = append(files, path)
		}
		return err
	})
	if err == nil && files == nil {
		err = fmt.Errorf("%s holds no .litmus file", dir)
	}
	return files, err
}
