package threads

import (
	"encoding/binary"
	"fmt"
	"testing"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/lockstep-mm/lockstep/internal/suite"
	"github.com/lockstep-mm/lockstep/program"
)

func TestThreads(t *testing.T) { suite.Run(t, "threads") }

var _ = It("The table has one state for each thread and store, however it grows", func() {
	thread := program.Thread{Registers: []string{"a"}}
	pool, err := Start(&program.Program{Threads: []program.Thread{thread, thread}}, program.Options{})
	Expect(err).NotTo(HaveOccurred())
	const stores = 1000
	distinct := map[*State]bool{}
	for i := range program.Value(2 * stores) {
		for _, start := range pool {
			s := start.thread.intern(start.PC, []program.Value{i % stores}, nil)
			Expect(s.Store).To(Equal([]program.Value{i % stores}))
			distinct[s] = true
		}
	}
	Expect(distinct).To(HaveLen(len(pool) * stores))
})

// BenchmarkIntern meets each state of a thread twice, in the table and in a map.
// A generated program has a few dozen states, and a large one has thousands.
func BenchmarkIntern(b *testing.B) {
	p := &program.Program{Threads: []program.Thread{{Registers: []string{"a", "b", "c", "d"}}}}
	for _, n := range []int{30, 30_000} {
		meet := func(b *testing.B, intern func(t *thread, pc int, store []program.Value) *State) {
			pool, err := Start(p, program.Options{})
			if err != nil {
				b.Fatal(err)
			}
			store := make([]program.Value, len(p.Threads[0].Registers))
			for i := range 2 * n {
				for r := range store { // the four hexadecimal digits of the state's number
					store[r] = program.Value(i % n >> (4 * r) & 0xf)
				}
				intern(pool[0].thread, pool[0].PC, store)
			}
		}
		b.Run(fmt.Sprint(n, "/table"), func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				meet(b, func(t *thread, pc int, store []program.Value) *State { return t.intern(pc, store, nil) })
			}
		})
		b.Run(fmt.Sprint(n, "/map"), func(b *testing.B) {
			b.ReportAllocs()
			var key []byte
			for b.Loop() {
				states := make(map[string]*State, 32)
				meet(b, func(t *thread, pc int, store []program.Value) *State {
					key = binary.AppendUvarint(key[:0], uint64(pc))
					for _, v := range store {
						key = binary.AppendVarint(key, v)
					}
					s, ok := states[string(key)]
					if !ok {
						s = t.newState(pc, store)
						states[string(key)] = s
					}
					return s
				})
			}
		})
	}
}
