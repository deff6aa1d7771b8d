package main

import (
	"testing"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/lockstep-mm/lockstep/declarative/models"
	"github.com/lockstep-mm/lockstep/internal/suite"
	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus"
	"github.com/lockstep-mm/lockstep/suites/bench/internal/families"
)

func TestBench(t *testing.T) { suite.Run(t, "bench") }

var _ = DescribeTable("a family has the executions that its formula gives",
	func(ctx SpecContext, name string, executions int) {
		p, err := families.Named(name)
		Expect(err).NotTo(HaveOccurred())
		test, err := litmus.Parse(name, p.Litmus())
		Expect(err).NotTo(HaveOccurred())
		result, err := models.RC11.Run(ctx, test.Program, test.Options(program.Options{}))
		Expect(err).NotTo(HaveOccurred())
		v := test.Judge(result)
		Expect(v.Positive + v.Negative).To(Equal(executions))
	},
	Entry(nil, "readers5", 32), Entry(nil, "writers4", 120), Entry(nil, "counter3", 6),
	Entry(nil, "fences4", 15), Entry(nil, "chain3", 15),
)
