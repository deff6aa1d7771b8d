package main

// Which programs the corpus has. No model under test has a say in that, but for the
// axioms from which some are derived.

import (
	"context"
	"fmt"
	"iter"
	"math/rand/v2"
	"slices"

	"github.com/lockstep-mm/lockstep/correspondence"
	"github.com/lockstep-mm/lockstep/correspondence/catalogue"
	"github.com/lockstep-mm/lockstep/declarative"
	"github.com/lockstep-mm/lockstep/declarative/models"
	"github.com/lockstep-mm/lockstep/generators"
	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus"
)

// A dialect is one file of the corpus.
type dialect struct {
	name     string
	arch     program.Arch // "" for C
	stock    string       // herd7's model
	model    *declarative.Model
	programs int
}

var dialects = []dialect{
	{"x86", program.X86, "x86tso.cat", models.TSO, 50},
	{"ppc", program.PPC, "ppc.cat", models.Power, 80},
	{"aarch64", program.AArch64, "aarch64.cat", models.ARMv8, 110},
	{"riscv", program.RISCV, "riscv.cat", models.RISCV, 100},
	{"c", "", "rc11.cat", models.RC11, 60},
}

// repair is an axiom to add to the stock model, or "". herd7 does not order the read of a locked
// X86 instruction before its write, so that it can read a write that then overwrites it.
func (d dialect) repair() string {
	if d.arch == program.X86 {
		return "acyclic ghb | rmw"
	}
	return ""
}

func (d dialect) write(t *litmus.Test) (string, error) {
	if d.arch == "" {
		return t.C()
	}
	return t.Assembly(d.arch)
}

const (
	mostEvents = 8
	mostStates = 24 // which keeps the files small
	mostWork   = 11 // which keeps herd7 to a second or so
)

// tests yields, without end, tests that d can express, with their text. By turns, they are random
// and then decorated, derived from the axioms and then decorated, and derived with tags of their own.
func (d dialect) tests(seed int64) iter.Seq2[*litmus.Test, string] {
	all := catalogue.Models()
	m := all[slices.IndexFunc(all, func(m *catalogue.MemoryModel) bool { return m.Axioms == d.model })]
	fragments := []generators.Fragment{
		m.Fragment,
		correspondence.Proposing(m.Fragment, d.model),
		correspondence.Proposing(catalogue.Common(m, m), d.model),
	}
	return func(yield func(*litmus.Test, string) bool) {
		r := rand.New(rand.NewPCG(uint64(seed), 0))
		const pastTheSmallest = 1000
		for i := pastTheSmallest; ; i++ {
			f := fragments[i%len(fragments)]
			p := f.Nth(seed, i, mostEvents)
			if p == nil {
				continue
			}
			p = p.Clone()
			p.Arch = d.arch
			if len(f.Forms) == 0 {
				decorate(p, r)
			}
			test := &litmus.Test{Name: fmt.Sprint(d.name, "-", i), Program: p}
			if text, err := d.write(test); err == nil && !yield(test, text) {
				return
			}
		}
	}
}

// Every model lies between these two.
var strongest, weakest = coherent("strongest", declarative.PO), coherent("weakest", declarative.PO.SameLoc())

// coherent is the model in which some of program order is respected, and exclusive pairs are atomic.
func coherent(name string, po declarative.Rel) *declarative.Model {
	rf, mo, rb := declarative.RF, declarative.MO, declarative.RB
	return declarative.NewModel(name,
		declarative.Acyclic("order", declarative.Union(po, rf, mo, rb)),
		declarative.Empty("atomicity", declarative.RMW.And(declarative.Seq(rb.External(), mo.External()))),
	).WithExclusivePairs()
}

// matters reports whether the answer to t depends on the model, and is of a size to keep.
// It is not if values may come out of thin air, for which herd7 prints symbols or nothing.
func matters(t *litmus.Test) bool {
	if work(t.Program) > mostWork {
		return false
	}
	strong, err := run(strongest, t)
	if err != nil {
		return false
	}
	weak, err := run(weakest, t)
	return err == nil && !weak.Guessed && strong.Len() < weak.Len() && weak.Len() <= mostStates
}

// work is about how many events herd7 has for p. It unrolls loops, and in C a CAS has a
// location for its expected value, and a lock is a loop around one.
func work(p *program.Program) (events int) {
	for _, s := range p.Stmts() {
		switch {
		case s.Command == program.While:
			events += program.DefaultUnroll * (&program.Program{Threads: []program.Thread{{Body: s.Then}}}).Size()
		case s.Command == program.Lock && p.Arch == "":
			events += 7
		case s.Command == program.CAS && p.Arch == "":
			events += 4
		case s.Kind() == program.Update:
			events += 2
		case s.Accesses():
			events++
		}
	}
	return events
}

func run(m *declarative.Model, t *litmus.Test) (*program.Result, error) {
	return correspondence.Declarative(m).Run(context.Background(), t.Program, t.Options(program.Options{}))
}
