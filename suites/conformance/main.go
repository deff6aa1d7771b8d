// Command conformance checks every semantics against a corpus of litmus tests
// with herd7's answers: folders that each hold an expected.jsonl, whose lines
// have the fields of "lockstep run --json".
//
// Usage: conformance CORPUS
package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"runtime"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"github.com/lockstep-mm/lockstep/correspondence"
	"github.com/lockstep-mm/lockstep/correspondence/catalogue"
	"github.com/lockstep-mm/lockstep/program/litmus"
)

func main() {
	if len(os.Args) != 2 {
		fmt.Fprintln(os.Stderr, "usage: conformance CORPUS")
		os.Exit(2)
	}
	lists, _ := filepath.Glob(filepath.Join(os.Args[1], "*", "expected.jsonl"))
	if lists == nil {
		fmt.Fprintf(os.Stderr, "%s: no folder here has an expected.jsonl\n", os.Args[1])
		os.Exit(2)
	}
	total := score{log: log.New(os.Stdout, "", 0)}
	for _, list := range lists {
		if err := total.checkList(list); err != nil {
			fmt.Fprintln(os.Stderr, err)
			os.Exit(2)
		}
	}
	fmt.Printf("answers: %d matched in every semantics, %d not matched\n", total.matched.Load(), total.failed.Load())
	if total.failed.Load() > 0 {
		os.Exit(1)
	}
}

type score struct {
	matched, failed atomic.Int64
	log             *log.Logger // takes each failure
}

// checkList checks each answer of an expected.jsonl. An error means that the list is unreadable.
func (s *score) checkList(list string) error {
	data, err := os.ReadFile(list)
	if err != nil {
		return err
	}
	var workers errgroup.Group
	workers.SetLimit(runtime.GOMAXPROCS(0))
	for n, line := range bytes.Split(bytes.TrimSpace(data), []byte("\n")) {
		workers.Go(func() error {
			var want answer
			if err := json.Unmarshal(line, &want); err != nil {
				return fmt.Errorf("%s:%d: %w", list, n+1, err)
			}
			if (want.Positive == nil) != (want.Negative == nil) {
				return fmt.Errorf("%s:%d: an answer has both positive and negative, or neither", list, n+1)
			}
			path := filepath.Join(filepath.Dir(list), want.File)
			if err := check(path, want); err != nil {
				s.failed.Add(1)
				s.log.Printf("FAILED %s under %s: %v", path, want.Model, err)
			} else {
				s.matched.Add(1)
			}
			return nil
		})
	}
	return workers.Wait()
}

// check holds every semantics of the model, and both declarative engines, to one answer.
func check(path string, want answer) error {
	test, err := litmus.ReadFile(path)
	if err != nil {
		return err
	}
	m, _, err := catalogue.Lookup(want.Model)
	if err != nil {
		return err
	}
	if m.Axioms != nil {
		reference := correspondence.Semantics{Name: "the reference enumerator", Run: m.Axioms.Run}
		if err := want.verify(test, reference); err != nil {
			return err
		}
	}
	for _, way := range m.Ways() {
		s, err := m.Semantics(way)
		if err != nil {
			return err
		}
		expected := want
		if way == catalogue.ViaOperational {
			expected = want.withoutCounts()
		}
		if err := expected.verify(test, s); err != nil {
			return err
		}
	}
	return nil
}
