// Package testbed wires a tester to the reference stack on a virtual clock, for the tests of other packages.
package testbed

import (
	"github.com/onsi/ginkgo/v2"
	"github.com/onsi/gomega"

	"github.com/atnconform/atnconform/harness/bench"
	"github.com/atnconform/atnconform/harness/iut"
	"github.com/atnconform/atnconform/harness/refstack/variants"
	"github.com/atnconform/atnconform/harness/tester"
	"github.com/atnconform/atnconform/pics"
)

// Stack is the reference stack with variants, which are names from "atnconform list --variants" joined by "+".
func Stack(variant string) variants.Stack {
	ginkgo.GinkgoHelper()
	stack, err := variants.Lookup(variant, pics.DefaultTable())
	gomega.Expect(err).NotTo(gomega.HaveOccurred())
	return stack
}

// Tester plays each trial against such a stack, after a reset.
func Tester(variant string) *tester.Tester {
	ginkgo.GinkgoHelper()
	stack := Stack(variant)
	venue, _ := bench.NewVirtual(bench.Setup{Open: iut.InProcess(variant, stack.New), PICS: stack.PICS}, nil).Reserve()
	timing := tester.Timing{Scale: 1, Tick: stack.PICS.Timers.Granularity}
	return &tester.Tester{Setup: tester.Setup{PICS: stack.PICS, Timing: timing}, Venue: venue}
}
