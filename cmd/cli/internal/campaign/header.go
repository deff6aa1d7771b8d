// Package campaign keeps the record of a long search, so that it can be resumed
// after a kill and put together from shards. docs/campaigns.md has the format.
package campaign

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"slices"
	"time"

	"github.com/lockstep-mm/lockstep/correspondence"
	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus"
)

const (
	format  = "lockstep-campaign"
	version = 1
)

// Plan is what a campaign is to do.
type Plan struct {
	Theorems []correspondence.Theorem
	Patterns []string // that selected the theorems
	Search   correspondence.Search
	Files    []string      // the names of Search.On
	Timeout  time.Duration // for each program, if the theorems' checks have one
}

// header is the first line of a record: all that the results depend on.
type header struct {
	Format    string        `json:"format"`
	Version   int           `json:"version"`
	Mode      string        `json:"mode"` // "random", "exhaustive" or "files"
	Seed      int64         `json:"seed"`
	Size      int           `json:"size"`
	Programs  int           `json:"programs"`
	For       time.Duration `json:"for_ns"`
	Shard     int           `json:"shard"`
	Shards    int           `json:"shards"`
	Unroll    int           `json:"unroll"`
	MaxStates int           `json:"max_states"`
	Timeout   time.Duration `json:"timeout_ns"`
	Files     []string      `json:"files,omitempty"`
	Patterns  []string      `json:"patterns,omitempty"`
	Theorems  []subject     `json:"theorems"`
}

// subject is a theorem, with the size and number of programs that it got.
type subject struct {
	Name        string `json:"name"`
	Size        int    `json:"size"`
	Programs    int    `json:"programs"`
	Fingerprint string `json:"fingerprint"`
}

func (p Plan) header() header {
	s := p.Search
	h := header{
		Format: format, Version: version, Mode: "random", Seed: s.Seed, Size: s.Size, Programs: s.Programs, For: s.For,
		Shard: cmp.Or(s.Shard, 1), Shards: cmp.Or(s.Shards, 1),
		Unroll: s.Options.Iterations(), MaxStates: s.Options.MaxStates, Timeout: p.Timeout, Files: p.Files, Patterns: p.Patterns,
	}
	given := ""
	if s.On != nil {
		h.Mode, given = "files", digest(s.On)
	} else if s.Exhaustive {
		h.Mode = "exhaustive"
	}
	for _, t := range p.Theorems {
		s, mark := t.Defaults(s), given
		if s.On == nil {
			mark = fingerprint(t, s)
		}
		h.Theorems = append(h.Theorems, subject{t.Name, s.Size, s.Programs, mark})
	}
	return h
}

// fingerprint digests a sample of the programs that a search generates.
func fingerprint(t correspondence.Theorem, s correspondence.Search) string {
	var sample []*program.Program
	if !s.Exhaustive {
		for i := range 48 {
			sample = append(sample, t.Fragment.Nth(s.Seed, i*i, s.Size))
		}
		return digest(sample)
	}
	for p := range t.Fragment.Exhaustive(min(s.Size, 4)) {
		if sample = append(sample, p); len(sample) == 1000 {
			break
		}
	}
	return digest(sample)
}

func digest(programs []*program.Program) string {
	sum := sha256.New()
	for _, p := range programs {
		fmt.Fprintln(sum, litmus.Format(p))
	}
	return fmt.Sprintf("%x", sum.Sum(nil)[:8])
}

// differs says how g departs from h in anything but its own shard, or is "".
func (h header) differs(g header) string {
	difference := cmp.Or(
		changed("the mode", h.Mode, g.Mode),
		changed("--seed", h.Seed, g.Seed),
		changed("--size", h.Size, g.Size),
		changed("--programs", h.Programs, g.Programs),
		changed("--for", h.For, g.For),
		changed("the number of shards", h.Shards, g.Shards),
		changed("--unroll", h.Unroll, g.Unroll),
		changed("--max-states", h.MaxStates, g.MaxStates),
		changed("--timeout", h.Timeout, g.Timeout),
		changed("the number of files", len(h.Files), len(g.Files)),
		changed("the number of theorems", len(h.Theorems), len(g.Theorems)))
	for i := 0; difference == "" && i < len(h.Theorems); i++ {
		a, b := h.Theorems[i], g.Theorems[i]
		switch difference = changed("a theorem", a.Name, b.Name); {
		case difference != "" || a == b:
		case h.Mode == "files":
			difference = "the programs in the files are not the same"
		default:
			difference = "another release generated the programs of " + a.Name
		}
	}
	return difference
}

func changed[T comparable](what string, want, got T) string {
	if want == got {
		return ""
	}
	return fmt.Sprintf("%s is %v, not %v", what, got, want)
}

func (h header) valid() bool {
	return 1 <= h.Shard && h.Shard <= h.Shards && min(h.Size, h.Programs, h.Unroll, h.MaxStates) >= 0 &&
		slices.Contains([]string{"random", "exhaustive", "files"}, h.Mode) && (h.Mode == "files") == (len(h.Files) > 0) &&
		len(h.Theorems) > 0 && !slices.ContainsFunc(h.Theorems, func(t subject) bool { return t.Size < 1 || t.Programs < 0 })
}
