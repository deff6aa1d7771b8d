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

// parsed is a flag with a parser of its own, which words its errors for a person.
type parsed[T any] struct {
	to         *T
	kind, text string
	parse      func(string) (T, error)
}

func value[T any](to *T, kind string, parse func(string) (T, error)) pflag.Value {
	return &parsed[T]{to: to, kind: kind, parse: parse}
}

func (f *parsed[T]) Type() string   { return f.kind }
func (f *parsed[T]) String() string { return f.text }
func (f *parsed[T]) Set(text string) (err error) {
	f.text = text
	*f.to, err = f.parse(text)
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

func bytesize(to *int64) pflag.Value {
	return value(to, "SIZE", func(text string) (int64, error) {
		if m := regexp.MustCompile(`^([\d.]+) ?([KMGT])(I?B)?$`).FindStringSubmatch(strings.ToUpper(text)); m != nil {
			n, err := strconv.ParseFloat(m[1], 64)
			if n *= float64(int64(1024) << (10 * strings.Index("KMGT", m[2]))); err == nil && n >= 16<<20 && n < 1<<60 {
				return int64(n), nil
			}
		}
		return 0, errors.New("want a size of 16M or more, such as 512M or 4G")
	})
}

// choice adds a flag that takes one of some words.
func choice[T ~string](cmd *cobra.Command, to *T, name, usage string, words ...string) {
	cmd.Flags().Var(value(to, strings.Join(words, "|"), func(text string) (T, error) {
		for _, word := range words {
			if strings.EqualFold(word, text) {
				return T(word), nil
			}
		}
		return "", fmt.Errorf("want one of %s%s", strings.Join(words, ", "), source.Hint(text, words))
	}), name, usage)
	_ = cmd.RegisterFlagCompletionFunc(name, cobra.FixedCompletions(words, cobra.ShellCompDirectiveNoFileComp))
}

// searchFlags adds the flags that say which programs to generate.
func searchFlags(cmd *cobra.Command, s *correspondence.Search, size, programs string) {
	f := cmd.Flags()
	s.Seed = 1
	f.Var(value(&s.Seed, "S", func(text string) (int64, error) {
		seed, err := strconv.ParseInt(text, 10, 64)
		if err != nil {
			return 0, errors.New("want a whole number of up to 64 bits")
		}
		return seed, nil
	}), "seed", "the seed of the generated programs (default 1)")
	f.Var(count(&s.Size, 64), "size", "the most memory events in a program, fences included (default "+size+")")
	f.Var(count(&s.Programs, math.MaxInt), "programs", "how many programs to test (default "+programs+")")
	f.BoolVar(&s.Exhaustive, "exhaustive", false, "test every straight-line program up to --size")
	f.Var(duration(&s.For), "for", "end each search after this long")
}

// arguments accepts from least to most arguments.
func arguments(least, most int) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		switch {
		case len(args) < least:
			return usageError(cmd, "too few arguments")
		case len(args) > most:
			return usageError(cmd, fmt.Sprintf("unexpected argument %q", args[most]))
		}
		return nil
	}
}

func usageError(cmd *cobra.Command, cause string) error {
	return fmt.Errorf("%s\nusage: %s\nSee '%s --help'", cause, cmd.UseLine(), cmd.CommandPath())
}

// withTwoDashes respells the long flags that have one dash, as herd7's do.
func withTwoDashes(root *cobra.Command, args []string) []string {
	cmd, _, _ := root.Find(args) // an unknown command is reported later
	for i, arg := range args {
		if arg == "--" {
			break
		}
		name, dashed := strings.CutPrefix(arg, "-")
		if name, _, _ = strings.Cut(name, "="); dashed && (name == "help" || name == "version" || cmd.Flags().Lookup(name) != nil) {
			args[i] = "-" + arg
		}
	}
	return args
}

// flagError suggests the nearest flag.
func flagError(cmd *cobra.Command, err error) error {
	unknown, ok := errors.AsType[*pflag.NotExistError](err)
	if !ok {
		return err
	}
	var names []string
	cmd.Flags().VisitAll(func(f *pflag.Flag) { names = append(names, "--"+f.Name) })
	word := unknown.GetSpecifiedName()
	if short := unknown.GetSpecifiedShortnames(); short != "" {
		word = short
	}
	return usageError(cmd, err.Error()+source.Hint("--"+word, names))
}
