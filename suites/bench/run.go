package main

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"os/exec"
	"slices"
	"time"
)

// run is one process of one tool.
type run struct {
	wall    time.Duration
	peak    int64    // resident bytes, or 0 if the system does not say
	answers []answer // nil if the run reached the limit
}

// answer is the number of executions of one test. GenMC gives it no name.
type answer struct {
	name       string
	executions int
	cut        bool // whether a run was cut at the loop bound
}

// undefined stands for the executions of a test that has a race, where tools need not agree.
const undefined = -1

func (r run) timedOut() bool { return r.answers == nil }

// execute runs a tool with its output in a file, which is read once the clock has stopped.
func execute(ctx context.Context, limit time.Duration, output, tool string, args []string) (_ run, err error) {
	file, err := os.Create(output)
	if err != nil {
		return run{}, err
	}
	defer func() { err = errors.Join(err, file.Close()) }()
	limited, cancel := context.WithTimeout(ctx, limit)
	defer cancel()
	cmd := exec.CommandContext(limited, tool, args...)
	cmd.Stdout, cmd.Stderr = file, file
	cmd.Env = append(cmd.Environ(), "GOMAXPROCS=1") // or Go's collector would have cores that the peers do not use

	start := time.Now()
	failure := cmd.Run()
	r := run{wall: time.Since(start)}
	if failure != nil && limited.Err() != nil {
		return r, ctx.Err()
	}
	answers, lastLine, err := parseLog(io.NewSectionReader(file, 0, math.MaxInt64))
	if failure == nil && answers == nil {
		failure = errors.New("no count of executions")
	}
	if err := errors.Join(failure, err); err != nil {
		return r, fmt.Errorf("%s: %w; its last line was %q", tool, err, lastLine)
	}
	r.peak = peak(cmd.ProcessState)
	r.answers = answers
	return r, nil
}

// parseLog finds the executions of each test in a log of herd7's form, or of GenMC's.
// It also returns the last line that it read, for an error message.
func parseLog(log io.Reader) (answers []answer, last []byte, err error) {
	lines := bufio.NewScanner(log)
	var racy, cut bool // what the current test's verdict line says, as in "Loop Undef"
	// These escape. Were they allocated for each line, the garbage would raise the least peak that can be measured.
	var name, observation string
	var positive, negative int
	for lines.Scan() {
		line := lines.Bytes()
		if len(line) > 0 {
			last = append(last[:0], line...)
		}
		name, positive, negative = "", 0, 0
		switch {
		case bytes.HasPrefix(line, []byte("Loop ")), string(line) == "Undef":
			racy, cut = bytes.HasSuffix(line, []byte("Undef")), bytes.HasPrefix(line, []byte("Loop "))
			continue
		case bytes.HasPrefix(line, []byte("Observation ")):
			_, err = fmt.Sscanf(string(line), "Observation %s %s %d %d", &name, &observation, &positive, &negative)
		case bytes.HasPrefix(line, []byte("Number of complete executions")):
			_, err = fmt.Sscanf(string(line), "Number of complete executions explored: %d", &positive)
		default:
			continue
		}
		if err != nil {
			return nil, last, err
		}
		a := answer{name: name, executions: positive + negative, cut: cut}
		if racy {
			a.executions = undefined
		}
		answers = append(answers, a)
		racy, cut = false, false
	}
	return answers, last, lines.Err()
}

// confirm checks that each of a peer's answers is among ours, in order. A peer
// may have fewer: herd7 passes over a test whose name it has seen before.
func confirm(peer, ours []answer) error {
	for _, a := range peer {
		i := slices.IndexFunc(ours, func(b answer) bool {
			return a.executions == b.executions && (a.name == "" || a.name == b.name)
		})
		if i < 0 {
			name := cmp.Or(a.name, "the program")
			return fmt.Errorf("it counts %d executions of %s, and lockstep does not", a.executions, name)
		}
		ours = ours[i+1:]
	}
	return nil
}
