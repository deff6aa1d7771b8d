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
	version = 2
)

// mode says where the programs of a campaign come from.
type mode string

const (
	randomMode     mode = "random"
	exhaustiveMode mode = "exhaustive"
	filesMode      mode = "files"
)

// header is the first line of a record: all that the results depend on.
type header struct {
	Format    string         `json:"format"`
	Version   int            `json:"version"`
	Mode      mode           `json:"mode"`
	Seed      int64          `json:"seed"`
	Size      int            `json:"size"`
	Programs  int            `json:"programs"`
	For       time.Duration  `json:"for_ns"`
	Shard     int            `json:"shard"`
	Shards    int            `json:"shards"`
	Unroll    int            `json:"unroll"`
	MaxStates int            `json:"max_states"`
	Timeout   time.Duration  `json:"timeout_ns"`
	Files     []string       `json:"files,omitempty"`
	Patterns  []string       `json:"patterns,omitempty"`
	Build     string         `json:"build,omitempty"`
	Theorems  []theoremEntry `json:"theorems"`
}

// theoremEntry is a theorem in a header, with the size and number of programs that it got.
type theoremEntry struct {
	Name        string `json:"name"`
	Size        int    `json:"size"`
	Programs    int    `json:"programs"`
	Fingerprint string `json:"fingerprint"` // a digest of the given programs, or of a sample of the generated ones
}

// budgeted is t with the size and number of programs that it got.
func (e theoremEntry) budgeted(t correspondence.Theorem) correspondence.Theorem {
	t.Size, t.Programs = e.Size, e.Programs
	return t
}

func (p Plan) header() header {
	s := p.Search
	h := header{
		Format: format, Version: version, Mode: randomMode,
		Seed: s.Seed, Size: s.Size, Programs: s.Programs, For: s.For,
		Shard: cmp.Or(s.Shard, 1), Shards: cmp.Or(s.Shards, 1),
		Unroll: s.Options.Unroll, MaxStates: s.Options.MaxStates, Timeout: p.Timeout,
		Files: p.Files, Patterns: p.Patterns, Build: p.Build,
	}
	filesDigest := ""
	if s.On != nil {
		h.Mode = filesMode
		filesDigest = digest(s.On)
	} else if s.Exhaustive {
		h.Mode = exhaustiveMode
	}
	for _, t := range p.Theorems {
		search := t.Defaults(s)
		entry := theoremEntry{Name: t.Name, Size: search.Size, Programs: search.Programs, Fingerprint: filesDigest}
		if h.Mode != filesMode {
			entry.Fingerprint = fingerprint(t, search)
		}
		h.Theorems = append(h.Theorems, entry)
	}
	return h
}

// fingerprint digests a sample of the programs that a search generates. Records
// hold it, so the choice of the sample is part of their format.
func fingerprint(t correspondence.Theorem, s correspondence.Search) string {
	const randomSample, exhaustiveSample, exhaustiveSize = 48, 1000, 4
	var sample []*program.Program
	if !s.Exhaustive {
		for i := range randomSample {
			sample = append(sample, t.Fragment.Nth(s.Seed, i*i, s.Size))
		}
		return digest(sample)
	}
	for p := range t.Fragment.Exhaustive(min(s.Size, exhaustiveSize)) {
		sample = append(sample, p)
		if len(sample) == exhaustiveSample {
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

// difference describes the first setting in which other departs from h, such as
// "--seed is 2, not 1". It is "" if there is none. The two may be different shards.
func (h header) difference(other header) string {
	flags := cmp.Or(
		changed("the format version", h.Version, other.Version),
		changed("the mode", h.Mode, other.Mode),
		changed("--seed", h.Seed, other.Seed),
		changed("--size", h.Size, other.Size),
		changed("--programs", h.Programs, other.Programs),
		changed("--for", h.For, other.For),
		changed("the number of shards", h.Shards, other.Shards),
		changed("--unroll", h.Unroll, other.Unroll),
		changed("--max-states", h.MaxStates, other.MaxStates),
		changed("--timeout", h.Timeout, other.Timeout),
		changed("the number of files", len(h.Files), len(other.Files)),
		changed("the number of theorems", len(h.Theorems), len(other.Theorems)))
	if flags != "" {
		return flags
	}
	for i, want := range h.Theorems {
		got := other.Theorems[i]
		if got == want {
			continue
		}
		switch {
		case got.Name != want.Name:
			return changed("a theorem", want.Name, got.Name)
		case h.Mode == filesMode:
			return "the programs in the files are not the same"
		default:
			return "another release generated the programs of " + want.Name
		}
	}
	return ""
}

func changed[T comparable](what string, want, got T) string {
	if want == got {
		return ""
	}
	return fmt.Sprintf("%s is %v, not %v", what, got, want)
}

// valid reports whether some plan could have given h.
func (h header) valid() bool {
	for _, t := range h.Theorems {
		if t.Size < 1 || t.Programs < 0 {
			return false
		}
	}
	return len(h.Theorems) > 0 &&
		1 <= h.Shard && h.Shard <= h.Shards &&
		min(h.Size, h.Programs, h.Unroll, h.MaxStates) >= 0 &&
		slices.Contains([]mode{randomMode, exhaustiveMode, filesMode}, h.Mode) &&
		(h.Mode == filesMode) == (len(h.Files) > 0)
}
