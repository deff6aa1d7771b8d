package cat_test

import (
	"context"
	"errors"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/lockstep-mm/lockstep/declarative"
	"github.com/lockstep-mm/lockstep/declarative/cat"
	"github.com/lockstep-mm/lockstep/declarative/models"
	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
	"github.com/lockstep-mm/lockstep/internal/text/source"
	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus"
)

// FuzzParse checks that any file is refused with its place, or else gives a
// model that runs, and that keeps its answer when printed and read back.
func FuzzParse(f *testing.F) {
	for _, m := range []*declarative.Model{models.TSO, models.RC11, models.C11Orig, models.ARMv8, awkward()} {
		text, err := cat.Print(m)
		if err != nil {
			f.Fatal(err)
		}
		f.Add(text)
	}
	f.Add("PPC t include \"fences.cat\"\nlet rec a = rf | b; a and b = ~(W * R) & po?\nflag ~empty a | sync as f")
	f.Add("C t procedure p(a, b) = irreflexive a^-1; b* end\ncall p(try x with fr, (po)) as q " +
		"if not \"v\" ~empty _ end")
	f.Add("C t let f s = fun r -> [s]; r+ in with o from generate_orders(W, co0)\n" +
		"let rec s = IW | range(f s o) empty s \\ {}")
	const sampleText = "test t\nshared x\n{ x.na := 1; fence } || { a := FAA(x, 1); b := x.acq }"
	sample, err := litmus.Parse("t", []byte(sampleText))
	if err != nil {
		f.Fatal(err)
	}
	f.Chdir(f.TempDir())
	f.Fuzz(func(t *testing.T, text string) {
		if strings.Contains(text, "include") && strings.Contains(text, "/") {
			t.Skip("it might read outside its directory")
		}
		m, err := cat.Parse("m.cat", []byte(text))
		if err != nil {
			if e, ok := errors.AsType[*source.Error](err); !ok || e.File != "m.cat" || e.Line == 0 {
				t.Fatalf("an error without its place: %v", err)
			}
			return
		}
		before, decided := fuzzRun(m, sample)
		printed, err := cat.Print(m)
		if err != nil {
			return
		}
		again, err := cat.Parse("printed.cat", []byte(printed))
		if err != nil {
			t.Fatalf("%v in\n%s", err, printed)
		}
		after, decidedAgain := fuzzRun(again, sample)
		if decided && decidedAgain && before != after {
			t.Fatalf("%+v became %+v in\n%s", before, after, printed)
		}
	})
}

// FuzzConfig checks that any .cfg file, with any bell and model, is refused or gives a model that runs.
func FuzzConfig(f *testing.F) {
	f.Add("bell m.bell\nmodel m.cat", smallBell, smallModel)
	f.Add("conf none.cfg\nunroll 2", "", "")
	f.Add("variant lkmmv2\nskipchecks a\nbell = m.bell\ncat m.cat\n# b",
		"if \"t01\" enum E = 'MB end instructions F['A]",
		"\"t\" catdep assert empty T; let rec r = po \\ r\nflag ~empty tag2events('A) & FW as a")
	const sampleText = "shared x, l\n{ lock(l); a := CAS.rel(x, 0, 1); fence'open } || { srcu'enter(x, 1); x := 2 }"
	sample, err := litmus.Parse("t", []byte(sampleText))
	if err != nil {
		f.Fatal(err)
	}
	f.Chdir(f.TempDir())
	f.Fuzz(func(t *testing.T, cfg, bell, model string) {
		if all := cfg + bell + model; strings.Contains(all, "/") || strings.Contains(cfg, "..") {
			t.Skip("it might read outside its directory")
		}
		for path, text := range map[string]string{"m.cfg": cfg, "m.bell": bell, "m.cat": model} {
			if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
				t.Fatal(err)
			}
		}
		var c cat.Config
		if err := c.Read("m.cfg"); err != nil {
			if e, ok := errors.AsType[*source.Error](err); !ok || e.Line == 0 {
				t.Fatalf("an error without its place: %v", err)
			}
			return
		}
		if m, err := c.Load(); err == nil {
			fuzzRun(m, sample)
		}
	})
}

// summary is what a model says of a test, in a form that == compares.
type summary struct {
	states            string
	executions, flags int
	undefined         bool
}

func fuzzRun(m *declarative.Model, t *litmus.Test) (_ summary, decided bool) {
	ctx, cancel := context.WithTimeout(context.Background(), time.Second)
	defer cancel()
	(*algebra.Model)(m).Habits().Cautions(t.Program)
	result, err := m.Run(ctx, t.Program, program.Options{})
	if err != nil {
		return summary{}, false
	}
	v := t.Judge(result)
	return summary{string(v.StatesJSON()), v.Positive + v.Negative, len(result.Flags), v.Undefined}, true
}
