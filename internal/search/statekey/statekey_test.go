package statekey_test

import (
	"encoding/binary"
	"slices"
	"testing"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/lockstep-mm/lockstep/internal/search/statekey"
	"github.com/lockstep-mm/lockstep/internal/suite"
)

func TestStateKey(t *testing.T) { suite.Run(t, "statekey") }

var _ = Describe("state keys", func() {
	It("are equal exactly for deeply equal states", func() {
		type state struct {
			Lists [][]int
			Names map[string]*bool
		}
		pack, err := statekey.For[state]()
		Expect(err).NotTo(HaveOccurred())
		states := func() []state {
			return []state{
				{},
				{Lists: [][]int{nil}},
				{Lists: [][]int{{1}, nil}},
				{Lists: [][]int{nil, {1}}},
				{Lists: [][]int{{-1}}},
				{Lists: [][]int{{255}}},
				{Names: map[string]*bool{"a": nil, "b": new(true)}},
				{Names: map[string]*bool{"a": new(false), "b": new(true)}},
			}
		}
		for i, a := range states() {
			for j, b := range states() {
				Expect(slices.Equal(pack.Append(nil, a), pack.Append(nil, b))).
					To(Equal(i == j), "states %d and %d", i, j)
			}
		}
	})

	It("are all kept, among enough for their 32-bit hashes to collide", func() {
		const n = 300_000
		set := statekey.NewSet()
		added := 0
		for i := range uint32(2 * n) {
			if set.Add(binary.BigEndian.AppendUint32(nil, i%n)) {
				added++
			}
		}
		Expect(added).To(Equal(n))
	})

	It("are numbered as they come, whatever a released set held", func() {
		for _, n := range []uint32{5000, 3, 700, 0, 40_000, 200} {
			set := statekey.NewSet()
			wrong := 0
			for i := range 2 * n {
				number, isNew := set.Number(binary.BigEndian.AppendUint32(nil, i%n))
				if number != int(i%n) || isNew != (i < n) {
					wrong++
				}
			}
			Expect(wrong).To(BeZero())
			Expect(set.Len()).To(BeEquivalentTo(n))
			set.Release()
		}
	})
})
