package families

// The families without loops.

import (
	"fmt"
	"strconv"
)

// x is the name of the i-th location of a ring or a chain.
func x(i int) string { return "x" + strconv.Itoa(i) }

// readers has n threads read one write or not: 2ⁿ choices of rf, and as many outcomes.
func readers(p *Program, n int) {
	p.Executions = power(2, n)
	p.addThread(store("x", "1", "relaxed"))
	for range n {
		p.addThread(load("r0", "x", "relaxed"))
		p.require("r0", 1)
	}
}

// writers has n writes in any mo, and one read: (n+1)! executions.
func writers(p *Program, n int) {
	p.Executions = factorial(n + 1)
	p.addThread(load("r0", "x", "relaxed"))
	p.require("r0", 1)
	for i := range n {
		p.addThread(store("x", strconv.Itoa(i+1), "relaxed"))
	}
	p.condition = append(p.condition, "x=2")
}

// counter has n increments: n! executions.
func counter(p *Program, n int) {
	p.Executions = factorial(n)
	for range n {
		p.addThread(let("r0", increment("x")))
	}
	p.condition = []string{"0:r0=0", fmt.Sprintf("x=%d", n)}
}

// fences is store buffering round a ring of n threads with SC fences: 2ⁿ - 1 executions.
func fences(p *Program, n int) {
	p.Executions = power(2, n) - 1
	const fence = "atomic_thread_fence(memory_order_seq_cst);"
	for i := range n {
		p.addThread(store(x(i), "1", "relaxed"), fence, load("r0", x((i+1)%n), "relaxed"))
		p.require("r0", 0)
	}
}

// chain passes a message through n flags: 2ⁿ⁺¹ - 1 executions.
func chain(p *Program, n int) {
	p.Executions = power(2, n+1) - 1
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

// fib has two threads add up each other's values, n times each. The executions are
// the Narayana number N(2n+1, n+1), which grows about twelvefold with each n.
func fib(p *Program, n int) {
	ways := binomial(2*n+1, n)
	p.Executions = ways * ways / (2*n + 1)
	for _, own := range []string{"x", "y"} {
		var body []string
		for i := range n {
			a, b := fmt.Sprint("a", i), fmt.Sprint("b", i)
			sum := a + " + " + b + " + 1"
			body = append(body, load(a, "x", "acquire"), load(b, "y", "acquire"), store(own, sum, "release"))
		}
		p.addThread(body...)
	}
	p.condition = []string{"x=0", "y=0"}
}
