package remote

import (
	"fmt"
	"testing"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/lockstep-mm/lockstep/internal/suite"
)

func TestRemote(t *testing.T) { suite.Run(t, "remote", "external") }

var _ = DescribeTable("two spellings of a state", func(a, b string, same bool) {
	t := newTexts()
	isOne := t.state([]byte(a)) == t.state([]byte(b))
	Expect(isOne).To(Equal(same))
},
	Entry("are one but for spacing", `[1, [2]]`, `[1,[2]]`, true),
	Entry("are one but for keys and escapes", `{"a": 1, "b": "\u0078"}`, `{"b":"x","a":1}`, true),
	Entry("differ by a space in a string", `["a b"]`, `["ab"]`, false),
	Entry("differ by the order of a list", `[1,2]`, `[2,1]`, false),
	Entry("differ by the last of 64 bits", `{"a":9223372036854775807}`, `{"a":9223372036854775806}`, false),
)

var _ = DescribeTable("the elements of", func(raw, want string) {
	Expect(fmt.Sprintf("%s", elements([]byte(raw)))).To(Equal(want))
},
	Entry("an empty array", `[ ]`, `[]`),
	Entry("nested values", `[1, [2,3], {"a":[4,5]}]`, `[1 [2,3] {"a":[4,5]}]`),
	Entry("strings with brackets and quotes", `["],\"", "\\"]`, `["],\"" "\\"]`),
)
