package atexit_test

import (
	"testing"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/lockstep-mm/lockstep/internal/atexit"
	"github.com/lockstep-mm/lockstep/internal/suite"
)

func TestAtExit(t *testing.T) { suite.Run(t, "atexit") }

var _ = It("Run calls what was not removed, once, the latest first", func() {
	var calls []string
	add := func(name string) func() { return atexit.Add(func() { calls = append(calls, name) }) }
	removeFirst := add("first")
	removeSecond := add("second")
	atexit.Add(removeFirst) // a function may itself remove another
	add("third")
	add("fourth")
	removeSecond()
	atexit.Run()
	atexit.Run()
	Expect(calls).To(Equal([]string{"fourth", "third"}))
})
