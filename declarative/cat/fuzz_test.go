package cat_test

import (
	"context"
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/lockstep-mm/lockstep/declarative"
	"github.com/lockstep-mm/lockstep/declarative/cat"
	"github.com/lockstep-mm/lockstep/declarative/models"
	"github.com/lockstep-mm/lockstep/internal/text/source"
	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus"
)

// FuzzParse checks that any file is refused with its place, or else gives a
// model that runs, and that keeps its answer when printed and read back.
func FuzzParse(f *testing.F) {
	for _, m := range []*declarative.Model{models.TSO, models.RC11, models.C11Orig, awkward()} {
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

// summary is what a model says of a test, in a form that == compares.
type summary struct {
	states            string
	executions, flags int
	undefined         bool
}

func fuzzRun(m *declarative.Model, t *litmus.Test) (_ summary, decided bool) {
	ctx, cancel := context.WithTimeout(context.Background(), time.Second)
	defer cancel()
	result, err := m.Run(ctx, t.Program, program.Options{})
	if err != nil {
		return summary{}, false
	}
	v := t.Judge(result)
	return summary{string(v.StatesJSON()), v.Positive + v.Negative, len(result.Flags), v.Undefined}, true
}
