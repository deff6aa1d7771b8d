package explain

import (
	"fmt"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/lockstep-mm/lockstep/declarative/graph"
	"github.com/lockstep-mm/lockstep/internal/text/words"
)

// Headline is the test's name and the verdict.
func (x *Explanation) Headline() string {
	if x.Test.Name == "" {
		return x.Verdict
	}
	return x.Test.Name + ": " + x.Verdict
}

// Cases lists the executions that x shows, in order.
func (x *Explanation) Cases() []*Case {
	cases := slices.Concat([]*Case{x.Race, x.Witness}, x.Completed, x.Refuted, x.Flagged, []*Case{x.Stuck})
	return slices.DeleteFunc(cases, func(c *Case) bool { return c == nil })
}

// preface is the headline and the notes.
func (x *Explanation) preface() string {
	return strings.Join(append([]string{x.Headline()}, x.Notes...), "\n")
}

// String is the whole explanation, as text.
func (x *Explanation) String() string {
	parts := []string{x.preface()}
	for _, c := range x.Cases() {
		if slices.Contains(x.Flagged, c) && c.blamesSingleEvents() {
			for _, r := range c.Reasons {
				parts = append(parts, fmt.Sprintf("Flag %s is raised by (%s).", r.Axiom, event(c.Graph, r.From)))
			}
		} else {
			parts = append(parts, c.String())
		}
	}
	if x.Trace != nil {
		run := traceText(x.Test.Program, x.Trace)
		parts = append(parts, "The machine's run, with what each step changes:\n"+words.Indent(run))
	}
	return strings.Join(parts, "\n\n")
}

// blamesSingleEvents reports whether all that c shows is members of sets, which need no graph around them.
func (c *Case) blamesSingleEvents() bool {
	return c.Notes == nil && !slices.ContainsFunc(c.Reasons, func(r Reason) bool { return r.Shape != Member })
}

func (c *Case) String() string {
	parts := slices.Concat([]string{c.Graph.String()},
		c.pairLines(true, "one update"), c.pairLines(false, "an exclusive pair"), c.edgeLines())
	for _, r := range c.Reasons {
		parts = append(parts, r.Text(c.Graph))
	}
	return c.Title + ":\n" + words.Indent(strings.Join(append(parts, c.Notes...), "\n"))
}

// pairLines says what the pairs of one kind are: a line for each, unless there are many.
func (c *Case) pairLines(oneUpdate bool, what string) []string {
	var pairs []string
	for _, pair := range c.Pairs {
		if pair.OneUpdate == oneUpdate {
			pairs = append(pairs, c.Graph.Name(pair.Read)+" and "+c.Graph.Name(pair.Write))
		}
	}
	const onALineEach = 2
	if len(pairs) > onALineEach {
		return []string{fmt.Sprintf("Each of these is %s (rmw): %s", what, strings.Join(pairs, ", "))}
	}
	for i := range pairs {
		pairs[i] += " are " + what + " (rmw)"
	}
	return pairs
}

// edgeLines has a line for each relation of Edges: "data: a → b, c → d".
func (c *Case) edgeLines() (lines []string) {
	for i, e := range c.Edges {
		edge := c.Graph.Name(e.From) + " → " + c.Graph.Name(e.To)
		if i > 0 && c.Edges[i-1].Relation == e.Relation {
			lines[len(lines)-1] += ", " + edge
		} else {
			lines = append(lines, e.Relation+": "+edge)
		}
	}
	return lines
}

// event prints an event with its name: "0.1: W y 1".
func event(g *graph.Graph, e int) string {
	switch {
	case e >= len(g.Events): // a reason about no event, in a graph that has none
		return ""
	case g.Events[e].Thread == graph.Init:
		return g.Name(e)
	}
	return g.Name(e) + ": " + g.Events[e].Label.Format(g.Program)
}

// heading names the axiom, and the order if there is one.
func (r *Reason) heading() string {
	if r.Raised {
		return fmt.Sprintf("Flag %s is raised: %s", r.Axiom, r.Statement)
	}
	if r.Order == "" {
		return fmt.Sprintf("Axiom %s fails: %s", r.Axiom, r.Statement)
	}
	others := ""
	if r.Orders > 1 {
		others = fmt.Sprintf(" (and %s)", words.Count(r.Orders-1, "more order"))
	}
	return fmt.Sprintf("With %s%s, axiom %s fails: %s", r.Order, others, r.Axiom, r.Statement)
}

// finding says in a line what is wrong.
func (r *Reason) finding(g *graph.Graph) string {
	from, to := event(g, r.From), event(g, r.To)
	switch {
	case r.Shape == Absence && r.Raised:
		return "This graph has no cycle, edge or event against that"
	case r.Shape == Absence:
		return "It needs a cycle, an edge or an event that this graph does not have"
	case r.Shape == TooLarge:
		return fmt.Sprintf("No path is shown, since the graph has over %d events or the path over %d edges",
			maxEvents, maxEdges)
	case r.Shape == Unsourced:
		return fmt.Sprintf("(%s) has no write to read from: %s", from, valuesWritten(g, g.Events[r.From].Loc))
	case r.Shape == Member:
		return fmt.Sprintf("It has (%s)", from)
	case r.Shape == Race:
		return fmt.Sprintf("(%s) races with (%s)", from, to)
	case r.Shape == Cycle && r.Path == nil:
		return fmt.Sprintf("It relates (%s) to itself", from)
	case r.Shape == Cycle:
		return "Cycle: " + r.Path.String()
	}
	subject := fmt.Sprintf("%s leads", r.Path)
	if r.parallel() != nil {
		subject = fmt.Sprintf("Both %s and %s lead", r.Path, r.parallel())
	}
	text := fmt.Sprintf("%s from %s to %s", subject, g.Name(r.From), g.Name(r.To))
	if r.Lacks != "" {
		text += ", but " + r.Lacks + " does not"
	}
	return text
}

// Text spells r out, an edge a line. g is the graph of its case.
func (r *Reason) Text(g *graph.Graph) string {
	var b strings.Builder
	fmt.Fprintf(&b, "%s\n%s\n", r.heading(), r.finding(g))
	w := tabwriter.NewWriter(&b, 0, 0, 2, ' ', 0)
	for _, e := range slices.Concat(r.Path, r.parallel()) {
		fmt.Fprintf(w, "  %s\t─%s→\t%s\n", event(g, e.From), e.label(), event(g, e.To))
	}
	_ = w.Flush() // a Builder never fails
	for _, line := range r.glosses(g) {
		b.WriteString(line + "\n")
	}
	return strings.TrimSuffix(b.String(), "\n")
}

// glosses say which parts of the path are edges of derived relations, as in
// "hb from 0.0 to 1.1 is po; rf; po", and which further paths the reason needs.
func (r *Reason) glosses(g *graph.Graph) (lines []string) {
	span := func(p Path) string { return fmt.Sprintf("from %s to %s", g.Name(p[0].From), g.Name(p[len(p)-1].To)) }
	for i := 0; i < len(r.Derived); {
		path := r.Derived[i].Path
		var names []string
		for ; i < len(r.Derived) && slices.Equal(r.Derived[i].Path, path); i++ {
			names = append(names, r.Derived[i].Name)
		}
		name := strings.Join(names, " via ")
		obvious := len(path) == 1 && (name == "hb" || name == "eco") // such as that a po edge is in hb
		if !obvious {
			lines = append(lines, fmt.Sprintf("%s %s is %s", name, span(path), path))
		}
	}
	for _, path := range r.Also {
		if !slices.Equal(path, r.parallel()) {
			lines = append(lines, fmt.Sprintf("%s also leads %s", path, span(path)))
		}
	}
	return lines
}
