package cli

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/lockstep-mm/lockstep/correspondence"
	"github.com/lockstep-mm/lockstep/internal/text/source"
)

// parsedValue is a flag's value with a parser of its own, which words its errors for a person.
type parsedValue[T any] struct {
	to    *T
	kind  string // what stands for the value in the help, such as N
	text  string // as it was given
	parse func(string) (T, error)
}

func value[T any](to *T, kind string, parse func(string) (T, error)) pflag.Value {
	return &parsedValue[T]{to: to, kind: kind, parse: parse}
}

func (v *parsedValue[T]) Type() string   { return v.kind }
func (v *parsedValue[T]) String() string { return v.text }
func (v *parsedValue[T]) Set(text string) (err error) {
	v.text = text
	*v.to, err = v.parse(text)
	return err
}

// count is a flag for a number from 1 to most.
func count(to *int, most int) pflag.Value {
	return value(to, "N", func(text string) (int, error) {
		n, err := strconv.Atoi(text)
		switch {
		case n > most:
			return 0, fmt.Errorf("the most is %d", most)
		case err != nil || n < 1:
			return 0, errors.New("want a whole number, 1 or more")
		}
		return n, nil
	})
}

func duration(to *time.Duration) pflag.Value {
	return value(to, "DURATION", func(text string) (time.Duration, error) {
		d, err := time.ParseDuration(text)
		if err != nil { // herd7's -timeout is a number of seconds
			d, err = time.ParseDuration(text + "s")
		}
		if err != nil || d <= 0 {
			return 0, errors.New("want a time above zero, such as 500ms, 30s, 10m or 2h")
		}
		return d, nil
	})
}

// pathname refuses the empty path that an unset shell variable gives.
func pathname(to *string) pflag.Value {
	return value(to, "PATH", func(text string) (string, error) {
		if text == "" {
			return "", errors.New("want a path")
		}
		return text, nil
	})
}

// memorySize is a flag for a number of bytes, such as 512M, 1.5GB or 4 GiB.
func memorySize(to *int64) pflag.Value { return value(to, "SIZE", parseMemorySize) }

func parseMemorySize(text string) (int64, error) {
	const least, tooLarge = 16 << 20, 1 << 60
	units := map[string]float64{"K": 1 << 10, "M": 1 << 20, "G": 1 << 30, "T": 1 << 40}
	syntax := regexp.MustCompile(`^([\d.]+) ?([KMGT])(I?B)?$`)
	if match := syntax.FindStringSubmatch(strings.ToUpper(text)); match != nil {
		number, err := strconv.ParseFloat(match[1], 64)
		size := number * units[match[2]]
		if err == nil && least <= size && size < tooLarge {
			return int64(size), nil
		}
	}
	return 0, errors.New("want a size of 16M or more, such as 512M or 4G")
}

// choiceFlag adds a flag that takes one of some words.
func choiceFlag[T ~string](cmd *cobra.Command, to *T, name, usage string, words ...string) {
	parse := func(text string) (T, error) {
		for _, word := range words {
			if strings.EqualFold(word, text) {
				return T(word), nil
			}
		}
		return "", fmt.Errorf("want one of %s%s", strings.Join(words, ", "), source.Hint(text, words))
	}
	cmd.Flags().Var(value(to, strings.Join(words, "|"), parse), name, usage)
	_ = cmd.RegisterFlagCompletionFunc(name, cobra.FixedCompletions(words, cobra.ShellCompDirectiveNoFileComp))
}

// searchFlags adds the flags that say which programs to generate. The two defaults are text for the help.
func searchFlags(cmd *cobra.Command, s *correspondence.Search, defaultSize, defaultPrograms string) {
	f := cmd.Flags()
	s.Seed = 1
	f.Var(value(&s.Seed, "S", parseSeed), "seed", "the seed of the generated programs (default 1)")
	f.Var(count(&s.Size, 64), "size", "the most memory events in a program, fences included (default "+defaultSize+")")
	f.Var(count(&s.Programs, math.MaxInt), "programs", "how many programs to test (default "+defaultPrograms+")")
	f.BoolVar(&s.Exhaustive, "exhaustive", false, "test every straight-line program up to --size")
	f.Var(duration(&s.For), "for", "end each search after this long")
}

func parseSeed(text string) (int64, error) {
	seed, err := strconv.ParseInt(text, 10, 64)
	if err != nil {
		return 0, errors.New("want a whole number of up to 64 bits")
	}
	return seed, nil
}
