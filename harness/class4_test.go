package harness

import (
	"context"
	"slices"
	"testing"
	"time"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/atnconform/atnconform/features"
	"github.com/atnconform/atnconform/harness/iut"
	"github.com/atnconform/atnconform/harness/osi"
	"github.com/atnconform/atnconform/harness/refstack/variants"
	"github.com/atnconform/atnconform/harness/verdict"
	"github.com/atnconform/atnconform/pics"
)

func runClass4(variant string, config Config) (*Result, pics.PICS, error) {
	stack, err := variants.Lookup(variant, pics.DefaultTable())
	if err != nil {
		return nil, pics.PICS{}, err
	}
	config.Open, config.PICS, config.Suites = iut.InProcess("reference", stack.New), stack.PICS, append(config.Suites, features.Class4Suite)
	result, err := Run(context.Background(), config)
	return result, stack.PICS, err
}

var _ = Describe("the class 4 suite", func() {
	It("passes the reference stack in every clause, names its text, and replays", func() {
		result, declared, err := runClass4("", Config{Seed: 1})
		Expect(err).NotTo(HaveOccurred())
		for _, clause := range result.Campaign.Clauses {
			Expect(clause.Verdict).To(BeElementOf(verdict.Pass, verdict.NotApplicable), clause.ID+": "+clause.Reason)
		}
		Expect(result.Campaign.Verdict).To(Equal(verdict.Pass))
		Expect(result.Campaign.Setup.TextJudged).To(ContainSubstring("RFC 905"))
		evidence, err := result.Evidence()
		Expect(err).NotTo(HaveOccurred())
		again, err := Verify(context.Background(), evidence, declared, pics.DefaultTable())
		Expect(err).NotTo(HaveOccurred())
		Expect(again.Campaign.Clauses).To(Equal(result.Campaign.Clauses))
	})

	It("has no bearing on ATN6", func() {
		result, _, err := runClass4("dc-without-checksum", Config{Suites: []string{"ATN6"}, Search: NoSearch, VerdictsOnly: true})
		Expect(err).NotTo(HaveOccurred())
		clauses := result.Campaign.Clauses
		Expect(clauses[slices.IndexFunc(clauses, func(c verdict.Clause) bool { return c.ID == features.APRLEntry })].Verdict).To(Equal(verdict.Pass))
		Expect(result.Campaign.Verdict).To(Equal(verdict.Fail))
	})

	Context("on generated histories", func() {
		const flowControl = "TP4-12.2.3.6"
		// overrunning is the reference stack, but for one DT that it sends far beyond its credit once a condition holds.
		overrunning := func(config Config, when func(iut.Request, osi.TPDU) bool) (*Result, pics.PICS) {
			GinkgoHelper()
			stack, err := variants.Lookup("", pics.DefaultTable())
			Expect(err).NotTo(HaveOccurred())
			config.PICS, config.Open = stack.PICS, iut.InProcess("odd", func() iut.Stack { return overrun{stack.New(), when} })
			result, err := Run(context.Background(), config)
			Expect(err).NotTo(HaveOccurred())
			return result, stack.PICS
		}
		replays := func(result *Result, declared pics.PICS) {
			GinkgoHelper()
			evidence, err := result.Evidence()
			Expect(err).NotTo(HaveOccurred())
			again, err := Verify(context.Background(), evidence, declared, pics.DefaultTable())
			Expect(err).NotTo(HaveOccurred())
			Expect(again.Campaign).To(Equal(result.Campaign))
		}

		DescribeTable("plays as many as the search asks for", func(search int, note string) {
			result, _, err := runClass4("", Config{Search: search, Clauses: []string{"TP4-12.2.3.5/27", "TP4-12.2.3.5/28"}, VerdictsOnly: true})
			Expect(err).NotTo(HaveOccurred())
			Expect(result.Campaign.Notes).To(ContainElement(ContainSubstring(note)))
		}, Entry(nil, NoSearch, ": 1 of the suite's own"), Entry(nil, 0, ": 7 of the suite's own"), Entry(nil, 3000, ": 21 of the suite's own"))

		It("keeps the one that breaks a rule", func() {
			config := Config{Suites: []string{features.Class4Suite}, Clauses: []string{"TP4-12.2.3.5/27", flowControl + "/34"}, Seed: 2, Search: NoSearch}
			rare := func(_ iut.Request, dt osi.TPDU) bool { return dt.Number == 127 }
			result, _ := overrunning(config, rare)
			Expect(result.Campaign.Verdict).To(Equal(verdict.Pass))

			config.Search = 9000
			result, declared := overrunning(config, rare)
			Expect(result.Campaign.Clauses).To(ContainElement(And(HaveField("ID", flowControl), HaveField("Verdict", verdict.Fail))))
			replays(result, declared)
		})

		It("checks the rules on those of the search for faults of T1, which goes as it would without", func() {
			const searched = "5.5.2.6.4.1/16"
			afterUptime := func(r iut.Request, dt osi.TPDU) bool { return r.Now > 1<<32*time.Millisecond && dt.Number == 2 }
			alone, _ := overrunning(Config{Clauses: []string{searched}, Search: 60}, afterUptime)
			joint, declared := overrunning(Config{Suites: []string{features.ATN6Suite, features.Class4Suite}, Clauses: []string{searched, flowControl + "/34"}, Search: 60}, afterUptime)
			Expect(joint.Campaign.Search).To(Equal(alone.Campaign.Search))
			Expect(joint.Campaign.Clauses).To(ContainElement(And(HaveField("ID", flowControl), HaveField("Verdict", verdict.Fail),
				HaveField("Scenarios", ConsistOf(HaveField("Trials", HaveLen(1)))))))
			replays(joint, declared)
		})
	})

	It("refuses a suite that there is not", func() {
		_, _, err := runClass4("", Config{Suites: []string{"class5"}})
		Expect(err).To(MatchError(`there is no suite "class5"; the suites are atn6 and class4`))
	})
})

type overrun struct {
	iut.Stack
	when func(iut.Request, osi.TPDU) bool
}

func (s overrun) Handle(r iut.Request) iut.Answer {
	const farBeyond = 40
	answer := s.Stack.Handle(r)
	for _, e := range answer.Events {
		npdu, _ := osi.DecodeNPDU(e.Data)
		if dt, err := osi.DecodeTPDU(npdu.Data, osi.Normal); e.Kind == iut.EventNPDU && err == nil && dt.Type == osi.DT && s.when(r, dt) {
			dt.Number += farBeyond
			answer.Events = append(answer.Events, iut.Event{Kind: iut.EventNPDU, Data: osi.DataNPDU(npdu.Dst, npdu.Src, 0, dt)})
		}
	}
	return answer
}

func BenchmarkClass4(b *testing.B) {
	for b.Loop() {
		result, _, err := runClass4("", Config{Seed: 1})
		if err == nil {
			_, err = result.Evidence()
		}
		if err != nil || result.Campaign.Verdict != verdict.Pass {
			b.Fatal("the reference stack did not pass", err)
		}
	}
}
