package catalogue

// The parts of the tables in compilation.go and transformations.go.

import (
	"fmt"
	"slices"

	. "github.com/lockstep-mm/lockstep/correspondence"
	"github.com/lockstep-mm/lockstep/correspondence/catalogue/internal/transform"
	. "github.com/lockstep-mm/lockstep/declarative"
	"github.com/lockstep-mm/lockstep/declarative/models"
	"github.com/lockstep-mm/lockstep/generators"
	"github.com/lockstep-mm/lockstep/program"
)

// A row is one transformation. Each of its cells is a theorem about one model.
type row struct {
	transform.Transformation
	name, source   string
	what           string // completes "it is sound to"
	target         string // the model of the target; by default, that of the source
	untyped        bool   // it lifts the premise of typed locations
	programs, size int
}

// A verdict is what some cells of a row expect. Without a witness, they hold.
type verdict struct {
	models  []string
	witness string
}

func sound(models ...string) verdict                   { return verdict{models: models} }
func unsound(witness string, models ...string) verdict { return verdict{models, witness} }

func (r row) cells(verdicts ...verdict) (all []Theorem) {
	for _, v := range verdicts {
		for _, name := range v.models {
			t := r.cell(name)
			if v.witness != "" {
				t.Refuted, t.Witness, t.Programs, t.Size = true, v.witness, 0, 8
			}
			all = append(all, t)
		}
	}
	return all
}

func (r row) cell(name string) Theorem {
	source, f := column(name)
	target, t, premise := source, r.Transformation, ""
	if r.target != "" {
		target, _ = column(r.target)
	} else {
		t = t.Within(f.Contains)
	}
	if slices.Contains(standard2011, name) && !r.untyped {
		f.Admits, premise = typed, " if no atomic location is read non-atomically,"
	}
	if name == "promising" { // its machine is ten times as dear
		r.programs, r.size = r.programs/2, r.size-1
	}
	theorem := Refinement{Source: source, Target: target, Transform: t.Apply}.Theorem(r.name+"/"+name, shaped(f, t.Shape))
	return entry(theorem, r.source, fmt.Sprintf("Under %s,%s it is sound to %s.", name, premise, r.what), budget(r.programs, r.size))
}

// column returns the default semantics of a model, and its source programs.
func column(name string) (Semantics, generators.Fragment) {
	if name == arfna.Name() {
		return Declarative(arfna), generators.C11
	}
	m := model(name)
	if m.Axioms == nil {
		return *m.Machine, m.Fragment
	}
	return Declarative(m.Axioms), m.Fragment
}

// standard2011 are the models in which a non-atomic read must see a visible write.
var standard2011 = []string{"c11-orig", "c11-partial", "c11-simp"}

// typed holds if no location is both read non-atomically and accessed
// atomically, as C's types ensure. Without that, coherence can leave a read
// with no visible write, and so a racy run with no execution.
func typed(p *program.Program) bool {
	return !p.Has(func(read *program.Stmt) bool {
		return read.Reads() && read.Mode == program.NA && p.Has(func(s *program.Stmt) bool {
			return s.Accesses() && s.Mode != program.NA && (s.Reaches(read.Loc) || read.Reaches(s.Loc))
		})
	})
}

// arfna forbids cycles of hb and of the rf edges that have a non-atomic end, in
// place of asking a non-atomic read to see a visible write.
var arfna = models.C11Partial.Without("", "visible-read").With("c11-arfna",
	Acyclic("arfna", Union(models.HB2011, RF.Between(Mode(program.NA), E), RF.Between(E, Mode(program.NA)))))
