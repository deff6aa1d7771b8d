// Package families generates the benchmark programs: six families, at any size,
// each as a C litmus test and as a pthreads program with the same executions.
package families

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// Program is one member of a family.
type Program struct {
	Name      string // the family and the size, as in "readers16"
	threads   [][]statement
	condition []string // a conjunction
}

// statement is a line of C, with %s for the pointer to its location if it has one.
type statement struct{ format, location string }

// Standard names each family at its usual size.
var Standard = []string{"readers16", "writers8", "counter9", "fences13", "chain14", "fib6"}

var families = map[string]func(p *Program, n int){
	"readers": readers, "writers": writers, "counter": counter, "fences": fences, "chain": chain, "fib": fib,
}

var name = regexp.MustCompile(`^([a-z]+)([1-9][0-9]{0,2})$`)

// Named returns the program with a name like those of [Standard].
func Named(s string) (*Program, error) {
	match := name.FindStringSubmatch(s)
	if match == nil || families[match[1]] == nil {
		return nil, fmt.Errorf("%q is not a family and a size from 1 to 999, as in %s", s, strings.Join(Standard, ", "))
	}
	n, err := strconv.Atoi(match[2])
	p := &Program{Name: s}
	families[match[1]](p, n)
	return p, err
}

func load(register, x, order string) statement {
	return statement{"int " + register + " = atomic_load_explicit(%s, memory_order_" + order + ");", x}
}

func store(x, value, order string) statement {
	return statement{"atomic_store_explicit(%s, " + value + ", memory_order_" + order + ");", x}
}

func cell(i int) string { return "x" + strconv.Itoa(i) }

func (p *Program) thread(body ...statement) { p.threads = append(p.threads, body) }

// ends adds to the condition that a register of the last thread has a value.
func (p *Program) ends(register string, value int) {
	p.condition = append(p.condition, fmt.Sprintf("%d:%s=%d", len(p.threads)-1, register, value))
}

// readers has n threads read one write or not: 2ⁿ choices of rf, and as many outcomes.
func readers(p *Program, n int) {
	p.thread(store("x", "1", "relaxed"))
	for range n {
		p.thread(load("r0", "x", "relaxed"))
		p.ends("r0", 1)
	}
}

// writers has n writes in any mo, and one read: (n+1)! executions.
func writers(p *Program, n int) {
	p.thread(load("r0", "x", "relaxed"))
	p.ends("r0", 1)
	for i := range n {
		p.thread(store("x", strconv.Itoa(i+1), "relaxed"))
	}
	p.condition = append(p.condition, "x=2")
}

// counter has n increments: n! executions.
func counter(p *Program, n int) {
	for range n {
		p.thread(statement{"int r0 = atomic_fetch_add_explicit(%s, 1, memory_order_relaxed);", "x"})
	}
	p.condition = []string{"0:r0=0", fmt.Sprintf("x=%d", n)}
}

// fences is store buffering round a ring of n threads with SC fences: 2ⁿ - 1 executions.
func fences(p *Program, n int) {
	for i := range n {
		p.thread(store(cell(i), "1", "relaxed"), statement{format: "atomic_thread_fence(memory_order_seq_cst);"}, load("r0", cell((i+1)%n), "relaxed"))
		p.ends("r0", 0)
	}
}

// chain passes a message through n flags: 2ⁿ⁺¹ - 1 executions.
func chain(p *Program, n int) {
	p.thread(store("d", "1", "relaxed"), store(cell(0), "1", "release"))
	for i := range n {
		next := store(cell(i+1), "1", "release")
		if i == n-1 {
			next = load("r1", "d", "relaxed")
		}
		p.thread(load("r0", cell(i), "acquire"), next)
		p.ends("r0", 1)
	}
	p.ends("r1", 0)
}

// fib has two threads add up each other's values, n times each.
func fib(p *Program, n int) {
	for _, own := range []string{"x", "y"} {
		var body []statement
		for i := range n {
			a, b := fmt.Sprint("a", i), fmt.Sprint("b", i)
			body = append(body, load(a, "x", "acquire"), load(b, "y", "acquire"), store(own, a+" + "+b+" + 1", "release"))
		}
		p.thread(body...)
	}
	p.condition = []string{"x=0", "y=0"}
}

func locations(body []statement) []string {
	var names []string
	for _, s := range body {
		if s.location != "" && !slices.Contains(names, s.location) {
			names = append(names, s.location)
		}
	}
	return names
}

// lines spells a thread's body, with prefix before each location.
func lines(body []statement, prefix string) string {
	var text strings.Builder
	for _, s := range body {
		fmt.Fprintf(&text, "  %s\n", strings.Replace(s.format, "%s", prefix+s.location, 1))
	}
	return text.String()
}

// Litmus is p as a C litmus test.
func (p *Program) Litmus() []byte {
	text := fmt.Appendf(nil, "C %s\n{}\n", p.Name)
	for i, body := range p.threads {
		text = fmt.Appendf(text, "P%d (atomic_int* %s) {\n%s}\n", i, strings.Join(locations(body), ", atomic_int* "), lines(body, ""))
	}
	return fmt.Appendf(text, "exists (%s)\n", strings.Join(p.condition, ` /\ `))
}

// Pthreads is p as a C program.
func (p *Program) Pthreads() []byte {
	shared := strings.Join(locations(slices.Concat(p.threads...)), ", ")
	text := fmt.Appendf(nil, "#include <pthread.h>\n#include <stdatomic.h>\n\natomic_int %s;\n", shared)
	for i, body := range p.threads {
		text = fmt.Appendf(text, "\nvoid *thread%d(void *unused) {\n%s  return NULL;\n}\n", i, lines(body, "&"))
	}
	text = fmt.Appendf(text, "\nint main(void) {\n  pthread_t threads[%d];\n", len(p.threads))
	for i := range p.threads {
		text = fmt.Appendf(text, "  pthread_create(&threads[%d], NULL, thread%d, NULL);\n", i, i)
	}
	return append(text, "  return 0;\n}\n"...)
}
