// Package families generates the benchmark programs: six families, at any size,
// each as a C litmus test and as a pthreads program with the same executions.
package families

import (
	"fmt"
	"regexp"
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

var namePattern = regexp.MustCompile(`^([a-z]+)([1-9][0-9]{0,2})$`)

// Named returns the program with a name like those of [Standard].
func Named(s string) (*Program, error) {
	match := namePattern.FindStringSubmatch(s)
	if match == nil || families[match[1]] == nil {
		return nil, fmt.Errorf("%q is not a family and a size from 1 to 999, as in %s", s, strings.Join(Standard, ", "))
	}
	build := families[match[1]]
	size, _ := strconv.Atoi(match[2]) // the pattern admits only digits
	p := &Program{Name: s}
	build(p, size)
	return p, nil
}

func load(register, location, order string) statement {
	return statement{"int " + register + " = atomic_load_explicit(%s, memory_order_" + order + ");", location}
}

func store(location, value, order string) statement {
	return statement{"atomic_store_explicit(%s, " + value + ", memory_order_" + order + ");", location}
}

// x is the name of the i-th location of a ring or a chain.
func x(i int) string { return "x" + strconv.Itoa(i) }

func (p *Program) addThread(body ...statement) { p.threads = append(p.threads, body) }

// require adds to the condition that a register of the latest thread ends with a value.
func (p *Program) require(register string, value int) {
	p.condition = append(p.condition, fmt.Sprintf("%d:%s=%d", len(p.threads)-1, register, value))
}

// readers has n threads read one write or not: 2ⁿ choices of rf, and as many outcomes.
func readers(p *Program, n int) {
	p.addThread(store("x", "1", "relaxed"))
	for range n {
		p.addThread(load("r0", "x", "relaxed"))
		p.require("r0", 1)
	}
}

// writers has n writes in any mo, and one read: (n+1)! executions.
func writers(p *Program, n int) {
	p.addThread(load("r0", "x", "relaxed"))
	p.require("r0", 1)
	for i := range n {
		p.addThread(store("x", strconv.Itoa(i+1), "relaxed"))
	}
	p.condition = append(p.condition, "x=2")
}

// counter has n increments: n! executions.
func counter(p *Program, n int) {
	for range n {
		p.addThread(statement{"int r0 = atomic_fetch_add_explicit(%s, 1, memory_order_relaxed);", "x"})
	}
	p.condition = []string{"0:r0=0", fmt.Sprintf("x=%d", n)}
}

// fences is store buffering round a ring of n threads with SC fences: 2ⁿ - 1 executions.
func fences(p *Program, n int) {
	fence := statement{format: "atomic_thread_fence(memory_order_seq_cst);"}
	for i := range n {
		p.addThread(store(x(i), "1", "relaxed"), fence, load("r0", x((i+1)%n), "relaxed"))
		p.require("r0", 0)
	}
}

// chain passes a message through n flags: 2ⁿ⁺¹ - 1 executions.
func chain(p *Program, n int) {
	p.addThread(store("d", "1", "relaxed"), store(x(0), "1", "release"))
	for i := range n {
		next := store(x(i+1), "1", "release")
		if i == n-1 {
			next = load("r1", "d", "relaxed")
		}
		p.addThread(load("r0", x(i), "acquire"), next)
		p.require("r0", 1)
	}
	p.require("r1", 0)
}

// fib has two threads add up each other's values, n times each.
func fib(p *Program, n int) {
	for _, own := range []string{"x", "y"} {
		var body []statement
		for i := range n {
			a, b := fmt.Sprint("a", i), fmt.Sprint("b", i)
			sum := a + " + " + b + " + 1"
			body = append(body, load(a, "x", "acquire"), load(b, "y", "acquire"), store(own, sum, "release"))
		}
		p.addThread(body...)
	}
	p.condition = []string{"x=0", "y=0"}
}
