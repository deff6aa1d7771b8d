package main

import (
	"testing"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/lockstep-mm/lockstep/suites"
)

var _ = suites.Describe(Catalogue, "regressions")

func TestModel(t *testing.T) {
	RegisterFailHandler(Fail)
	RunSpecs(t, name)
}
