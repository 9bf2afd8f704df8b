package interop_test

import (
	"context"
	"slices"
	"testing"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/atnconform/atnconform/harness/interop"
	"github.com/atnconform/atnconform/harness/iut"
	"github.com/atnconform/atnconform/harness/osi"
	"github.com/atnconform/atnconform/harness/refstack"
	"github.com/atnconform/atnconform/harness/refstack/variants"
	"github.com/atnconform/atnconform/harness/verdict"
	"github.com/atnconform/atnconform/netem"
	"github.com/atnconform/atnconform/pics"
)

func TestInterop(t *testing.T) {
	RegisterFailHandler(Fail)
	RunSpecs(t, "interop")
}

func variant(names string) variants.Stack {
	GinkgoHelper()
	stack, err := variants.Lookup(names, pics.DefaultTable())
	Expect(err).NotTo(HaveOccurred())
	return stack
}

func reference(names string) interop.Stack {
	GinkgoHelper()
	stack := variant(names)
	return interop.Stack{IUT: "reference:" + names, Open: iut.InProcess(stack.PICS.Name, stack.New)}
}

// meddler stands between the harness and a reference stack.
type meddler func(iut.Stack, iut.Request) iut.Answer

type meddledStack struct {
	iut.Stack
	meddle meddler
}

func (s meddledStack) Handle(r iut.Request) iut.Answer { return s.meddle(s.Stack, r) }

func meddled(meddle meddler) interop.Stack {
	stack := variant("")
	return interop.Stack{IUT: "odd", Open: iut.InProcess("odd", func() iut.Stack { return meddledStack{stack.New(), meddle} })}
}

// tuned is a reference stack with options that no variant has.
func tuned(change func(*refstack.Options)) interop.Stack {
	options := refstack.AirGround(pics.DefaultTable())
	change(&options)
	return interop.Stack{IUT: "tuned", Open: iut.InProcess("tuned", func() iut.Stack { return refstack.New(options) })}
}

func firstTPDU(npdu []byte) (t osi.TPDU, found bool) {
	decoded, err := osi.DecodeNPDU(npdu)
	if err == nil {
		t, err = osi.DecodeTPDU(decoded.Data, osi.Normal)
	}
	return t, err == nil
}

func withholding(unwanted func(iut.Event) bool) meddler {
	return func(s iut.Stack, r iut.Request) iut.Answer {
		answer := s.Handle(r)
		answer.Events = slices.DeleteFunc(answer.Events, unwanted)
		return answer
	}
}

func neverSending(kind osi.Type) meddler {
	return withholding(func(e iut.Event) bool {
		t, found := firstTPDU(e.Data)
		return e.Kind == iut.EventNPDU && found && t.Type == kind
	})
}

func neverTelling(kind iut.EventKind) meddler {
	return withholding(func(e iut.Event) bool { return e.Kind == kind })
}

func links(texts ...string) (specs []netem.Spec) {
	GinkgoHelper()
	for _, text := range texts {
		spec, err := netem.Parse(text)
		Expect(err).NotTo(HaveOccurred())
		specs = append(specs, spec)
	}
	return specs
}

func run(config interop.Config) interop.Result {
	GinkgoHelper()
	result, err := interop.Run(context.Background(), config)
	Expect(err).NotTo(HaveOccurred())
	return result
}

// against connects the reference stack to another, and back, through one link.
func against(other interop.Stack, link string, exercises ...string) interop.Result {
	GinkgoHelper()
	return run(interop.Config{Stacks: []interop.Stack{reference(""), other}, Links: links(link), Exercises: exercises, Seed: 1})
}

func cellsOf(result interop.Result) (cells []interop.Cell) {
	for _, pair := range result.Pairs {
		cells = append(cells, pair.Cells...)
	}
	return cells
}

func judged(v verdict.Verdict, reason string) OmegaMatcher {
	return And(HaveField("Verdict", v), HaveField("Reason", MatchRegexp(reason)))
}
