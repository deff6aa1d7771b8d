// Oracle makes a corpus of generated programs, with the answers that herd7 gives under its
// stock models. Its specs hold the built-in models to the one in testdata, and need no herd7.
//
//	go run ./suites/oracle [-seed S] [-times N] [-only DIALECT] suites/oracle/testdata
//
// It runs the herd7 on PATH. A program on which Lockstep disagrees is reported and
// stored like any other, and the exit status is then 1.
package main

import (
	"bytes"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
)

func main() {
	seed := flag.Int64("seed", 2, "the seed of the programs")
	times := flag.Int("times", 1, "make so many times the usual number of programs")
	only := flag.String("only", "", "make just this file: x86, ppc, aarch64, riscv or c")
	flag.Parse()
	if flag.NArg() != 1 {
		flag.Usage()
		os.Exit(2)
	}
	status := 0
	for _, d := range dialects {
		if *only != "" && *only != d.name {
			continue
		}
		disagreements, err := d.make(flag.Arg(0), *seed, *times*d.programs)
		if err != nil {
			fmt.Fprintf(os.Stderr, "%s: %v\n", d.name, err)
			os.Exit(2)
		}
		for _, err := range disagreements {
			fmt.Println(err)
			status = 1
		}
		fmt.Printf("%s: %d programs, %d disagreements\n", d.name, *times*d.programs, len(disagreements))
	}
	os.Exit(status)
}

// make writes the file of d, with n tests.
func (d dialect) make(folder string, seed int64, n int) (disagreements []error, _ error) {
	version, err := herd7("-version")
	if err != nil {
		return nil, err
	}
	var entries []entry
	for test, text := range d.tests(seed) {
		if len(entries) == n {
			break
		}
		if !matters(test) {
			continue
		}
		e, err := d.entry(test.Name, text)
		if err != nil {
			return nil, fmt.Errorf("%w, on\n%s", err, text)
		}
		entries = append(entries, e)
		if err := errors.Join(e.check(d.model), d.roundTrip(test, text)); err != nil {
			disagreements = append(disagreements, fmt.Errorf("%s\n%w", test.WM(), err))
		}
	}
	version, _, _ = strings.Cut(version, ",")
	comment := fmt.Sprintf("Made by suites/oracle from seed %d, with herd7 %s and its %s.\n", seed, version, d.stock)
	return disagreements, os.WriteFile(d.path(folder), archive(comment, entries), 0o644)
}

// entry asks herd7 about a test.
func (d dialect) entry(name, text string) (entry, error) {
	stock, err := ask(text, d.stock, "")
	if err != nil || d.repair() == "" {
		return entry{name: name, text: text, answer: stock}, err
	}
	repaired, err := ask(text, d.stock, d.repair())
	if repaired == stock {
		stock = ""
	}
	return entry{name, text, repaired, stock}, err
}

// ask returns herd7's answer to a test, under a stock model and any further axiom.
func ask(text, model, axiom string) (string, error) {
	folder, err := os.MkdirTemp("", "oracle")
	if err != nil {
		return "", err
	}
	defer func() { _ = os.RemoveAll(folder) }()
	file := filepath.Join(folder, "test.litmus")
	err = os.WriteFile(file, []byte(text), 0o644)
	if err == nil && axiom != "" {
		cat := fmt.Sprintf("Repaired\ninclude %q\n%s\n", model, axiom)
		model = filepath.Join(folder, "repaired.cat")
		err = os.WriteFile(model, []byte(cat), 0o644)
	}
	if err != nil {
		return "", err
	}
	log, err := herd7("-model", model, file)
	if err == nil && answerIn(log) == "" {
		err = fmt.Errorf("herd7 gives no answer: %s", log)
	}
	return answerIn(log), err
}

func herd7(args ...string) (string, error) {
	output, err := exec.Command("herd7", args...).CombinedOutput()
	if err != nil {
		return "", fmt.Errorf("herd7: %w: %s", err, bytes.TrimSpace(output))
	}
	return string(output), nil
}
