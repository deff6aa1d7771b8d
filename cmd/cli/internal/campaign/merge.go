package campaign

import (
	"cmp"
	"fmt"
	"math"
	"strings"

	"github.com/lockstep-mm/lockstep/correspondence"
	"github.com/lockstep-mm/lockstep/program"
)

// Merge reads every shard of a campaign, and returns a campaign whose checks give
// the reports of one run. They test a program of the search again only
// to shrink it. find gives the theorem of a name. generatorChanged is set if this
// release makes other programs from the seed than the one that wrote the shards.
func Merge(
	paths []string, find func(string) (correspondence.Theorem, error),
) (c *Campaign, generatorChanged bool, err error) {
	shards, err := readShards(paths)
	if err != nil {
		return nil, false, err
	}
	h := shards[0].header
	c = &Campaign{Plan: h.plan(), recorded: h}
	for _, entry := range h.Theorems {
		t, err := find(entry.Name)
		if err != nil {
			return nil, false, fmt.Errorf("%s: %w", paths[0], err)
		}
		t = entry.budgeted(t)
		c.Theorems = append(c.Theorems, t)
		if !generatorChanged && h.Mode != filesMode {
			generatorChanged = fingerprint(t, t.Defaults(c.Search)) != entry.Fingerprint
		}
	}
	c.past, err = combine(shards)
	return c, generatorChanged, err
}

// plan returns the plan that h records, without its theorems. A record does not hold
// the programs of its files, so empty programs stand for them.
func (h header) plan() Plan {
	p := Plan{Patterns: h.Patterns, Files: h.Files, Timeout: h.Timeout, Search: correspondence.Search{
		Seed: h.Seed, Size: h.Size, Programs: h.Programs, Exhaustive: h.Mode == exhaustiveMode,
		Options: program.Options{Unroll: h.Unroll, MaxStates: h.MaxStates},
	}}
	if h.For > 0 && h.Mode == randomMode && h.Programs == 0 {
		// Only time bounded the search. The merged one has no --for, and must not get
		// the theorem's default number of programs instead.
		p.Search.Programs = math.MaxInt
	}
	for range h.Files {
		p.Search.On = append(p.Search.On, new(program.Program))
	}
	return p
}

// readShards refuses anything but each shard of one campaign, once and finished.
func readShards(paths []string) ([]*contents, error) {
	var shards []*contents
	pathOf := map[int]string{} // by shard
	for _, path := range paths {
		c, err := readFile(path, func(line) {})
		if err != nil {
			return nil, err
		}
		shards = append(shards, c)
		if difference := shards[0].difference(c.header); difference != "" {
			return nil, fmt.Errorf("%s: does not match %s: %s", path, paths[0], difference)
		}
		if other, ok := pathOf[c.Shard]; ok {
			return nil, fmt.Errorf("%s: shard %d/%d is repeated: %s has it too", path, c.Shard, c.Shards, other)
		}
		pathOf[c.Shard] = path
		for _, t := range c.Theorems {
			if !c.histories[t.Name].ended {
				return nil, fmt.Errorf("%s: shard %d/%d is unfinished, at %s; run its command again with --resume",
					path, c.Shard, c.Shards, t.Name)
			}
		}
	}
	if missing := missingShards(pathOf, shards[0].Shards); missing != "" {
		return nil, fmt.Errorf("missing shards: %s", missing)
	}
	return shards, nil
}

// missingShards lists the shards that have no path, as in "2/4, 3/4", or is "".
func missingShards(pathOf map[int]string, total int) string {
	const mostListed = 10
	var missing []string
	for i := 1; i <= total && len(missing) < mostListed; i++ {
		if pathOf[i] == "" {
			missing = append(missing, fmt.Sprintf("%d/%d", i, total))
		}
	}
	if more := total - len(pathOf) - len(missing); more > 0 {
		missing = append(missing, fmt.Sprintf("and %d more", more))
	}
	return strings.Join(missing, ", ")
}

// combine gives each theorem the history of one run, which stops at the first
// counterexample. It reads the records again to add up the batches before that.
func combine(shards []*contents) (map[string]*history, error) {
	whole := map[string]*history{}
	cuts := map[string]string{} // for each theorem, the first reason why a shard ended with programs left
	for name := range shards[0].histories {
		h := &history{ended: true}
		for _, shard := range shards {
			part := shard.histories[name]
			if part.found != nil && h.beforeFound(part.found.Index) {
				h.found = part.found
			}
			cuts[name] = cmp.Or(cuts[name], part.cut)
			h.setAside += part.setAside
			h.classes = append(h.classes, shard.classesOf(name, part)...)
		}
		whole[name] = h
	}
	for _, shard := range shards {
		restarts := map[string]int{} // so far, by theorem
		_, err := readFile(shard.path, func(l line) {
			h := whole[l.Theorem]
			switch {
			case h == nil || l.End:
			case l.Restart:
				restarts[l.Theorem]++
			case restarts[l.Theorem] == shard.histories[l.Theorem].restarts && h.beforeFound(l.Index):
				h.addToSum(l)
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
