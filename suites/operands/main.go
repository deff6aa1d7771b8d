// Operands deletes each operand of each union and sequence of the built-in models, one at
// a time, and says of how many of these mutants a program tells them from their model.
package main

import (
	"context"
	"flag"
	"fmt"
	"os"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/lockstep-mm/lockstep/correspondence/catalogue"
	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
	"github.com/lockstep-mm/lockstep/internal/suite/mutate"
)

func main() {
	var b budget
	name := flag.String("model", "", "only this model")
	verbose := flag.Bool("v", false, "list the open mutants")
	flag.Int64Var(&b.seed, "seed", 1, "the seed of every search")
	flag.IntVar(&b.draws, "draws", 20_000, "the graphs to derive for each mutant")
	flag.IntVar(&b.programs, "programs", 200, "the programs of the default search to try after those")
	flag.Parse()

	models := slices.DeleteFunc(slices.Clone(catalogue.Models()), func(m *catalogue.MemoryModel) bool {
		return m.Axioms == nil || *name != "" && m.Name != *name
	})
	if len(models) == 0 || flag.NArg() > 0 || b.draws < 0 || b.programs < 1 {
		fmt.Fprintln(os.Stderr, "usage: operands [-v] [-model NAME] [-seed S] [-draws N] [-programs N]")
		fmt.Fprintln(os.Stderr, "NAME is a built-in model that has axioms.")
		os.Exit(2)
	}
	t := newTable(os.Stdout)
	for _, m := range models {
		results, err := classifyAll(context.Background(), m, b)
		if err != nil {
			fmt.Fprintln(os.Stderr, "operands:", err)
			os.Exit(1)
		}
		t.add(m.Name, results)
	}
	t.finish(*verbose)
}

// classifyAll classifies each mutant of m, on every core.
func classifyAll(ctx context.Context, m *catalogue.MemoryModel, b budget) ([]result, error) {
	mutants := mutate.Deletions((*algebra.Model)(m.Axioms))
	results := make([]result, len(mutants))
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(runtime.GOMAXPROCS(0))
	for i, mutant := range mutants {
		group.Go(func() (err error) {
			results[i] = result{model: m.Name, edit: mutant.Edit}
			results[i].class, err = classify(ctx, m, mutant, b)
			return err
		})
	}
	return results, group.Wait()
}
