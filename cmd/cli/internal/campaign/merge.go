package campaign

import (
	"cmp"
	"fmt"
	"math"
	"os"
	"slices"
	"strings"

	"github.com/lockstep-mm/lockstep/correspondence"
	"github.com/lockstep-mm/lockstep/internal/text/source"
	"github.com/lockstep-mm/lockstep/program"
)

// Merge reads every shard of a campaign, and returns a campaign whose checks
// give the reports of one run. They test no program again but a counterexample,
// to shrink it. find gives the theorem of a name. regenerated is set if this
// release makes other programs from the seed.
func Merge(paths []string, find func(string) (correspondence.Theorem, error)) (c *Campaign, regenerated bool, err error) {
	shards, err := readShards(paths)
	if err != nil {
		return nil, false, err
	}
	h := shards[0].header
	c = &Campaign{Plan: h.plan()}
	for _, s := range h.Theorems {
		t, err := find(s.Name)
		if err != nil {
			return nil, false, fmt.Errorf("%s: %w", paths[0], err)
		}
		t.Size, t.Programs = s.Size, s.Programs
		c.Theorems = append(c.Theorems, t)
		regenerated = regenerated || h.Mode != "files" && fingerprint(t, t.Defaults(c.Search)) != s.Fingerprint
	}
	c.past, err = combine(shards)
	return c, regenerated, err
}

// plan has no theorems yet. Empty programs stand for those of the files.
func (h header) plan() Plan {
	p := Plan{Patterns: h.Patterns, Files: h.Files, Timeout: h.Timeout, Search: correspondence.Search{
		Seed: h.Seed, Size: h.Size, Programs: h.Programs, Exhaustive: h.Mode == "exhaustive",
		Options: program.Options{Unroll: h.Unroll, MaxStates: h.MaxStates},
	}}
	if h.For > 0 && h.Mode == "random" && h.Programs == 0 {
		p.Search.Programs = math.MaxInt // the time is spent, but set no bound on the programs
	}
	for range h.Files {
		p.Search.On = append(p.Search.On, new(program.Program))
	}
	return p
}

func readFile(path string, visit func(line)) (*contents, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, source.Unreadable(path, err)
	}
	defer func() { _ = f.Close() }()
	return read(path, f, visit)
}

// readShards refuses anything but each shard of one campaign, once and finished.
func readShards(paths []string) ([]*contents, error) {
	var shards []*contents
	seen := map[int]string{}
	for _, path := range paths {
		c, err := readFile(path, func(line) {})
		if err != nil {
			return nil, err
		}
		shards = append(shards, c)
		if difference := shards[0].differs(c.header); difference != "" {
			return nil, fmt.Errorf("%s: does not match %s: %s", path, paths[0], difference)
		}
		if other, ok := seen[c.Shard]; ok {
			return nil, fmt.Errorf("%s: shard %d/%d is repeated: %s has it too", path, c.Shard, c.Shards, other)
		}
		seen[c.Shard] = path
		if i := slices.IndexFunc(c.Theorems, func(t subject) bool { return !c.theorems[t.Name].ended }); i >= 0 {
			return nil, fmt.Errorf("%s: shard %d/%d is unfinished, at %s; run its command again with --resume", path, c.Shard, c.Shards, c.Theorems[i].Name)
		}
	}
	total := shards[0].Shards
	var missing []string
	for i := 1; i <= total && len(missing) < 10; i++ {
		if seen[i] == "" {
			missing = append(missing, fmt.Sprintf("%d/%d", i, total))
		}
	}
	if more := total - len(seen) - len(missing); more > 0 {
		missing = append(missing, fmt.Sprintf("and %d more", more))
	}
	if missing != nil {
		return nil, fmt.Errorf("missing shards: %s", strings.Join(missing, ", "))
	}
	return shards, nil
}

// combine gives each theorem the history of one run, which stops at the first
// counterexample. It reads the records again to add up the batches before that.
func combine(shards []*contents) (map[string]*history, error) {
	whole, cuts := map[string]*history{}, map[string]string{}
	for name := range shards[0].theorems {
		h := &history{ended: true}
		for _, shard := range shards {
			part := shard.theorems[name]
			if part.found != nil && (h.found == nil || part.found.Index < h.found.Index) {
				h.found = part.found
			}
			cuts[name] = cmp.Or(cuts[name], part.cut)
		}
		whole[name] = h
	}
	for _, shard := range shards {
		_, err := readFile(shard.path, func(l line) {
			if h := whole[l.Theorem]; h != nil && !l.End && (h.found == nil || l.Index < h.found.Index) {
				h.count(l.Batch)
			}
		})
		if err != nil {
			return nil, err
		}
	}
	for name, h := range whole {
		if h.found == nil {
			h.sum.Limit = cmp.Or(cuts[name], h.sum.Limit)
		}
	}
	return whole, nil
}
