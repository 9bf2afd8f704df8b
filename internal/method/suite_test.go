package method_test

import (
	"context"
	"testing"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/atnconform/atnconform/features"
	"github.com/atnconform/atnconform/harness/tester"
	"github.com/atnconform/atnconform/harness/verdict"
	"github.com/atnconform/atnconform/internal/method"
	"github.com/atnconform/atnconform/pics"
)

func TestMethod(t *testing.T) {
	RegisterFailHandler(Fail)
	RunSpecs(t, "method")
}

// step does what a Gherkin phrase would: one call to the attempt.
type step func(*method.Attempt) error

// run takes the steps of a "shall" scenario to its verdict, with an interpreter that needs no Gherkin.
func run(t *tester.Tester, steps ...step) (method.Outcome, error) {
	scenario := features.Scenario{ID: "1/1", Level: verdict.Shall, Steps: make([]verdict.Step, len(steps))}
	interpreter := method.Interpreter{Timer: func(a *method.Attempt) {
		for _, call := range steps {
			err := call(a)
			if a.EndStep(err); err != nil {
				return
			}
		}
	}}
	return method.Run(context.Background(), scenario, method.Conditions{Tester: t, Table: pics.DefaultTable()}, interpreter)
}

func judge(t *tester.Tester, steps ...step) method.Outcome {
	GinkgoHelper()
	outcome, err := run(t, steps...)
	Expect(err).NotTo(HaveOccurred())
	return outcome
}

func open(twins ...string) step {
	return func(a *method.Attempt) error { return a.OpenTwins(twins, method.ByIUT) }
}

func add(actions ...tester.Action) step {
	return func(a *method.Attempt) error {
		a.Add(actions...)
		return nil
	}
}

func share(percent int, of method.Reference) method.Quantity {
	return method.Quantity{Of: of, Share: true, Percent: percent}
}

// acknowledge answers what is outstanding after a share of some time: the same in all twins, or one for A, B and so on.
func acknowledge(of method.Reference, percents ...int) step {
	times := make(method.Times, len(percents))
	for i, percent := range percents {
		if times[i].Quantity = share(percent, of); len(percents) > 1 {
			times[i].For = method.Twins{string(rune('A' + i))}
		}
	}
	return func(a *method.Attempt) error { return a.Acknowledge(nil, tester.Ack{}, times) }
}

var (
	probe   step = (*method.Attempt).Probe
	control step = (*method.Attempt).Control
	equal   step = (*method.Attempt).Equal
	differ  step = func(a *method.Attempt) error { return a.Differ(0) }

	initialIsNominal = []step{open("A"), probe, func(a *method.Attempt) error { return a.ProbeIs(method.Quantity{Of: method.NominalT1}) }}
)
