package main

import (
	"testing"
	"time"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/lockstep-mm/lockstep/correspondence"
	"github.com/lockstep-mm/lockstep/suites"
)

var _ = suites.Describe(Catalogue, "regressions")

func TestModel(t *testing.T) {
	// The step check tries every order of the writes, so a rare program of many outlasts the usual 10 s.
	correspondence.SetDefaultLimits(2*time.Minute, 0)
	RegisterFailHandler(Fail)
	RunSpecs(t, name)
}
