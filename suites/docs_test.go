package suites_test

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/lockstep-mm/lockstep/correspondence"
	"github.com/lockstep-mm/lockstep/correspondence/catalogue"
	"github.com/lockstep-mm/lockstep/declarative/cat"
	"github.com/lockstep-mm/lockstep/internal/suite"
)

var _ = Describe("the generated docs", Label("docs"), func() {
	It("list today's models", func() { suite.Current("../docs/models.md", modelsPage()) })
	It("show in the README which semantics each model has", func() {
		before, rest, found := strings.Cut(readPage("../README.md"), generated)
		Expect(found).To(BeTrue())
		_, after, _ := strings.Cut(rest, "\n\n") // drops the old table
		suite.Current("../README.md", before+generated+semanticsTable()+"\n"+after)
	})
	It("list today's theorems", func() { suite.Current("../docs/theorems.md", theoremsPage()) })
})

const generated = "<!-- Generated from the catalogue by `make docs`. -->\n\n"

// cell escapes text for a Markdown table.
func cell(text string) string { return strings.ReplaceAll(text, "|", `\|`) }

func tableRow(cells ...string) string { return "| " + strings.Join(cells, " | ") + " |\n" }

func tableHead(titles ...string) string {
	return tableRow(titles...) + tableRow(slices.Repeat([]string{"---"}, len(titles))...)
}

func code(text string) string { return "`" + text + "`" }

func list(items []string) string { return strings.Join(items, ", ") }

// defaultSearch prints a theorem's budget as programs × events.
func defaultSearch(t correspondence.Theorem) string {
	return fmt.Sprintf("%d × %d", t.DefaultPrograms(), t.DefaultSize())
}

// sources numbers the sources that a page cites.
type sources []string

// cite returns the number of a source, and gives it the next one if it is new.
func (s *sources) cite(source string) string {
	if !slices.Contains(*s, source) {
		*s = append(*s, source)
	}
	return strconv.Itoa(slices.Index(*s, source) + 1)
}

func (s sources) section() string {
	text := "\n## Sources\n\n"
	for i, source := range s {
		text += fmt.Sprintf("%d. %s\n", i+1, source)
	}
	return text
}

// prose reads the fixed text of a generated page. The pairs are names and texts: each text replaces its {{name}}.
func prose(file string, pairs ...string) string {
	text := readPage("testdata/" + file)
	for pair := range slices.Chunk(pairs, 2) {
		place := "{{" + pair[0] + "}}"
		Expect(text).To(ContainSubstring(place))
		text = strings.Replace(text, place, strings.TrimSuffix(pair[1], "\n"), 1)
	}
	return text
}

func modelsPage() string {
	var cited sources
	table := tableHead("Model", "What it is", "Semantics", "Axioms", "Source")
	var modeless, unprintable []string
	for _, m := range catalogue.Models() {
		var ways, axioms []string
		for _, way := range m.Ways() {
			ways = append(ways, string(way))
		}
		if m.Axioms != nil {
			for _, a := range m.Axioms.Axioms() {
				axioms = append(axioms, a.Name)
			}
			if _, err := cat.Print(m.Axioms); err != nil {
				unprintable = append(unprintable, code(m.Name))
			}
		}
		if m.Modeless {
			modeless = append(modeless, code(m.Name))
		}
		table += tableRow(code(m.Name), cell(m.Summary), list(ways), list(axioms), cited.cite(m.Source))
	}
	text := prose("models.md.in", "table", table, "modeless", list(modeless), "unprintable", list(unprintable))
	return generated + text + cited.section()
}

// semanticsTable has a row for the models that have the same kinds of semantics.
func semanticsTable() string {
	tick := func(has bool) string {
		if has {
			return "yes"
		}
		return ""
	}
	var order [][3]string
	models := map[[3]string][]string{}
	for _, m := range catalogue.Models() {
		_, noSteps := catalogue.Find(m.Name + "/steps")
		has := [3]string{tick(m.Axioms != nil), tick(m.Machine != nil), tick(noSteps == nil)}
		if m.MachineIsNarrow() {
			has[1] = "on a fragment"
		}
		if models[has] == nil {
			order = append(order, has)
		}
		models[has] = append(models[has], code(m.Name))
	}
	blanks := func(has [3]string) int { return len(slices.DeleteFunc(has[:], func(s string) bool { return s != "" })) }
	slices.SortStableFunc(order, func(a, b [3]string) int { return blanks(a) - blanks(b) })
	text := tableHead("Models", "Axioms", "Machine", "Bisimulation")
	for _, has := range order {
		text += tableRow(list(models[has]), has[0], has[1], has[2])
	}
	return text
}

func theoremsPage() string {
	families := map[string][]correspondence.Theorem{}
	var order []string
	for _, t := range catalogue.Theorems() {
		family, _, _ := strings.Cut(t.Name, "/")
		if families[family] == nil {
			order = append(order, family)
		}
		families[family] = append(families[family], t)
	}
	var cited sources
	var index []string
	for _, family := range order {
		index = append(index, fmt.Sprintf("[%s](#%s) (%d)", code(family), family, len(families[family])))
	}
	text := generated + prose("theorems.md.in", "families", list(index))
	for _, family := range order {
		text += "\n## " + family + "\n\n" + tableHead("Name", "Claim", "Expected", "Non-trivial if", "Source")
		for _, t := range families[family] {
			var expected, nonTrivial string
			switch {
			case t.Witness != "":
				expected = "**refuted**, stored"
			case t.Refuted:
				expected = "**refuted** by search"
			default:
				expected = "holds, " + defaultSearch(t)
				nonTrivial = t.NonTrivial
			}
			text += tableRow(code(t.Name), cell(t.Statement), expected, cell(nonTrivial), cited.cite(t.Source))
		}
	}
	return text + cited.section()
}
