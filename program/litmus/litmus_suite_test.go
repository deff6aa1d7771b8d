package litmus_test

import (
	"context"
	"strings"
	"testing"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/lockstep-mm/lockstep/internal/suite"
	"github.com/lockstep-mm/lockstep/operational"
	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus"
)

func TestLitmus(t *testing.T) { suite.Run(t, "litmus") }

func parse(text string) *litmus.Test {
	GinkgoHelper()
	test, err := litmus.Parse("t", []byte(text))
	Expect(err).NotTo(HaveOccurred(), text)
	return test
}

// threads returns the threads of a test as a .wm file has them, but on one line.
func threads(text string) string {
	GinkgoHelper()
	wm := litmus.Format(parse(text).Program)
	for strings.HasPrefix(wm, "arch ") || strings.HasPrefix(wm, "shared ") {
		_, wm, _ = strings.Cut(wm, "\n")
	}
	return strings.Join(strings.Fields(wm), " ")
}

// judge runs a test under SC.
func judge(test *litmus.Test) litmus.Verdict {
	GinkgoHelper()
	options := test.Options(program.Options{})
	result, err := operational.Run(context.Background(), operational.SC{}, test.Program, options)
	Expect(err).NotTo(HaveOccurred())
	return test.Judge(result)
}

// states returns the states of a test under SC.
func states(text string) string {
	GinkgoHelper()
	return string(judge(parse(text)).StatesJSON())
}

// refuses checks that reading text fails, with message in the error.
func refuses(text, message string) {
	GinkgoHelper()
	_, err := litmus.Parse("t", []byte(text))
	Expect(err).To(MatchError(ContainSubstring(message)))
}
