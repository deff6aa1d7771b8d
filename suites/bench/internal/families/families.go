// Package families generates the benchmark programs: each family at any size, as a
// C litmus test and as a pthreads program with the same executions.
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
	Name string // the family and the size, as in "readers16"
	// Executions is their number under RC11, by the family's formula. It leaves out the
	// failed iterations of loops, and overflows at sizes that no tool can finish.
	Executions int
	Waits      bool // whether it has loops that wait

	threads   [][]string     // lines of C, in which &x points to the location x
	arrays    map[string]int // the cells of each location that is an array
	condition []string       // a conjunction
}

// Straight and Waiting name the families without and with loops, each at its usual size.
var (
	Straight = []string{"readers16", "writers8", "counter9", "fences13", "chain14", "fib6"}
	Waiting  = []string{"spinlock7", "ticket8", "seqlock4", "clh8", "ring12"}
	Standard = slices.Concat(Straight, Waiting)
)

var families = map[string]func(p *Program, n int){
	"readers": readers, "writers": writers, "counter": counter, "fences": fences, "chain": chain, "fib": fib,
	"spinlock": spinlock, "ticket": ticket, "seqlock": seqlock, "clh": clh, "ring": ring,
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

func (p *Program) addThread(body ...string) { p.threads = append(p.threads, body) }

// require adds to the condition that a register of the latest thread ends with a value.
func (p *Program) require(register string, value int) {
	p.condition = append(p.condition, fmt.Sprintf("%d:%s=%d", len(p.threads)-1, register, value))
}

func read(location, order string) string {
	return fmt.Sprintf("atomic_load_explicit(&%s, memory_order_%s)", location, order)
}

func exchange(location, value, order string) string {
	return fmt.Sprintf("atomic_exchange_explicit(&%s, %s, memory_order_%s)", location, value, order)
}

func increment(location string) string {
	return fmt.Sprintf("atomic_fetch_add_explicit(&%s, 1, memory_order_relaxed)", location)
}

func let(register, value string) string { return fmt.Sprintf("int %s = %s;", register, value) }

func load(register, location, order string) string { return let(register, read(location, order)) }

func store(location, value, order string) string {
	return fmt.Sprintf("atomic_store_explicit(&%s, %s, memory_order_%s);", location, value, order)
}
