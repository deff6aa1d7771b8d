// Operands deletes each operand of each union and sequence of the built-in models, one at a
// time. It says how many of these mutants a program tells from their model, and how many are
// proved equal to it. It fails if one is both, or if too many are neither.
package main

import (
	"context"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/lockstep-mm/lockstep/correspondence/catalogue"
	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
	"github.com/lockstep-mm/lockstep/internal/suite/mutate"
)

// leastSettled is the percentage of all mutants that must be separated or proved.
const leastSettled = 95

func main() {
	c := classifier{prove: provedEqual}
	name := flag.String("model", "", "only this model")
	verbose := flag.Bool("v", false, "list the open mutants")
	flag.BoolVar(&c.audit, "audit", false, "try to prove every mutant, even one that is separated")
	flag.Int64Var(&c.seed, "seed", 1, "the seed of the searches")
	flag.IntVar(&c.budget.draws, "draws", 200_000, "the graphs to derive for a mutant that is not proved")
	flag.IntVar(&c.budget.programs, "programs", 2000, "the programs of the default search to try after those")
	flag.Parse()

	models := slices.DeleteFunc(slices.Clone(catalogue.Models()), func(m *catalogue.MemoryModel) bool {
		return m.Axioms == nil || *name != "" && m.Name != *name
	})
	if len(models) == 0 && filepath.Ext(*name) != "" {
		m, _, err := catalogue.Lookup(*name)
		if err != nil {
			fmt.Fprintln(os.Stderr, "operands:", err)
			os.Exit(2)
		}
		models = append(models, m)
	}
	if len(models) == 0 || flag.NArg() > 0 || c.budget.draws < 0 || c.budget.programs < 1 {
		fmt.Fprintln(os.Stderr, "usage: operands [-v] [-audit] [-model NAME] [-seed S] [-draws N] [-programs N]")
		fmt.Fprintln(os.Stderr, "NAME is a built-in model that has axioms, or a .cat or .cfg file.")
		os.Exit(2)
	}
	t := newTable(os.Stdout)
	for _, m := range models {
		results, err := c.classifyAll(context.Background(), m)
		if err != nil {
			fmt.Fprintln(os.Stderr, "operands:", err)
			os.Exit(1)
		}
		t.add(m.Name, results)
	}
	t.finish(*verbose)
	if *name == "" && t.settled() < leastSettled {
		fmt.Fprintf(os.Stderr, "operands: that is under %d%%\n", leastSettled)
		os.Exit(1)
	}
}

// classifyAll classifies each mutant of m, on every core.
func (c *classifier) classifyAll(ctx context.Context, m *catalogue.MemoryModel) ([]result, error) {
	mutants := mutate.Deletions((*algebra.Model)(m.Axioms))
	results := make([]result, len(mutants))
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(runtime.GOMAXPROCS(0))
	for i, mutant := range mutants {
		group.Go(func() error {
			class, err := c.classify(ctx, newPair(m, mutant.Model))
			if err != nil {
				return fmt.Errorf("%s: %s: %w", m.Name, mutant.Edit, err)
			}
			results[i] = result{model: m.Name, edit: mutant.Edit, class: class}
			return nil
		})
	}
	return results, group.Wait()
}
