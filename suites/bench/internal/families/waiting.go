package families

// The families with loops that wait. The condition of each is a failure that RC11 forbids.

import (
	"fmt"
	"slices"
	"strconv"
)

func spinWhile(condition string) string { return "while (" + condition + ") {}" }

// addLocker adds a thread that increments a counter under a lock, by a load and a store.
func (p *Program) addLocker(acquire []string, release string) {
	critical := []string{load("seen", "count", "relaxed"), store("count", "seen + 1", "relaxed"), release}
	p.addThread(slices.Concat(acquire, critical)...)
}

// lockOf completes a program of n lockers. Its executions are the n! orders in which
// they get the lock, and its condition is that an increment is lost.
func (p *Program) lockOf(n int) {
	p.Waits, p.Executions = true, factorial(n)
	p.condition = []string{fmt.Sprintf("count=%d", n-1)}
}

// spinlock has n threads take a lock by exchanging 1 into it until they get 0 back.
func spinlock(p *Program, n int) {
	for range n {
		acquire := []string{spinWhile(exchange("held", "1", "acquire") + " != 0")}
		p.addLocker(acquire, store("held", "0", "release"))
	}
	p.lockOf(n)
}

// ticket has n threads each draw a number, and wait until it is served.
func ticket(p *Program, n int) {
	for range n {
		acquire := []string{let("mine", increment("drawn")), spinWhile(read("served", "acquire") + " != mine")}
		p.addLocker(acquire, store("served", "mine + 1", "release"))
	}
	p.lockOf(n)
}

// clh is the queue lock of Craig, Landin and Hagersten. Each of n threads marks its own
// node busy, makes it the tail, and waits on the node that was the tail. Node 0 is free.
func clh(p *Program, n int) {
	p.arrays = map[string]int{"busy": n + 1}
	for i := range n {
		node := strconv.Itoa(i + 1)
		own := "busy[" + node + "]"
		acquire := []string{
			store(own, "1", "relaxed"),
			let("ahead", exchange("tail", node, "acq_rel")),
			spinWhile(read("busy[ahead]", "acquire") + " != 0"),
		}
		p.addLocker(acquire, store(own, "0", "release"))
	}
	p.lockOf(n)
}

// seqlock has a writer update a pair twice, with an odd version while it does. Each of n
// readers tries until it has read the pair within one even version: 3ⁿ executions.
// The condition is that the last reader's pair is torn.
func seqlock(p *Program, n int) {
	p.Waits, p.Executions = true, power(3, n)
	var writer []string
	for round := 1; round <= 2; round++ {
		value := strconv.Itoa(round)
		writer = append(writer,
			store("version", strconv.Itoa(2*round-1), "relaxed"),
			store("x", value, "release"), store("y", value, "release"),
			store("version", strconv.Itoa(2*round), "release"))
	}
	p.addThread(writer...)
	for range n {
		p.addThread(
			"int before; int a; int b; int after;",
			"do {",
			"  before = "+read("version", "acquire")+";",
			"  a = "+read("x", "acquire")+";",
			"  b = "+read("y", "acquire")+";",
			"  after = "+read("version", "relaxed")+";",
			"} while (before != after || (before & 1));")
	}
	p.require("a", 1)
	p.require("b", 0)
}

// ring passes n items from a producer to a consumer through a buffer of two slots. The
// producer of an item may see that the one before was taken, or the consumer of that
// one see this one put, or neither: 3ⁿ⁻¹ executions. The condition is a stale last item.
func ring(p *Program, n int) {
	const slots = 2
	p.Waits, p.Executions = true, power(3, n-1)
	var producer, consumer []string
	for i := range n {
		slot, item := fmt.Sprint("slot", i%slots), strconv.Itoa(i+1)
		full := fmt.Sprintf("%s + %d == %d", read("taken", "acquire"), slots, i)
		empty := fmt.Sprintf("%s == %d", read("put", "acquire"), i)
		producer = append(producer, spinWhile(full), store(slot, item, "relaxed"), store("put", item, "release"))
		consumer = append(consumer, spinWhile(empty), load("r"+item, slot, "relaxed"), store("taken", item, "release"))
	}
	p.addThread(producer...)
	p.addThread(consumer...)
	p.require(fmt.Sprint("r", n), max(0, n-slots))
}
