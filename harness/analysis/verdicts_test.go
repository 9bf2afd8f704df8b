package analysis_test

import (
	"time"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/atnconform/atnconform/harness/analysis"
	"github.com/atnconform/atnconform/harness/osi"
	"github.com/atnconform/atnconform/harness/verdict"
	"github.com/atnconform/atnconform/pics"
)

var _ = Describe("the verdicts", func() {
	const none = ""
	// Intervals of 5, 10 and 40 s.
	compounding := func() *script { return opened().dt(0, 10, 15, 25, 65) }
	// A timeout of 14 s, the AK of the resent DT, and another timeout of 14 s.
	forgetful := func() *script { return opened().dt(0, 10, 24).ak(1, 26).dt(1, 30, 44) }

	twoDTs := func(times ...float64) *script {
		s := established()
		for _, at := range times {
			s.dt(0, at).dt(1, at)
		}
		return s
	}

	DescribeTable("fail only what is proven, with a PICS and without",
		func(s *script, withPICS, without string) {
			for declared, want := range map[*pics.PICS]string{groundPICS: withPICS, nil: without} {
				if got := failed(analyze(s.pcap(), declared)); want == none {
					Expect(got).To(BeEmpty())
				} else {
					Expect(got).To(Equal([]string{want}))
				}
			}
		},
		Entry("doubling up to the bound", opened().dt(0, 10, 20, 40, 80, 144, 208), none, none),
		Entry("timers that fire a tick early and late", opened().dt(0, 10, 19.5, 40), none, none),
		Entry("a step of four times", compounding(), backOff, backOff),
		Entry("the same from afar", compounding().fromAfar(time.Second/2), none, none),
		Entry("the same in one direction", compounding().without(2), none, none),
		Entry("a T1 that shrinks twice, with no identifiers", established().dt(0, 10, 70, 85, 88.001).unnumbered(), backOff, none),
		Entry("a lawful series with a copy missing", opened().dt(0, 10, 15, 25, 45, 85).without(7), none, none),
		Entry("the same with no identifiers", opened().dt(0, 10, 15, 25, 45, 85).without(7).unnumbered(), none, none),
		Entry("no doubling, which could be the bound", established().dt(0, 10, 20, 30), backOff, none),
		Entry("a T1 that grows by half twice", established().dt(0, 10, 34, 70, 124), backOff, backOff),
		Entry("a T1 that shrinks", established().dt(0, 10, 40, 50), backOff, backOff),
		Entry("unanswered CRs at a steady pace", newScript().cr(0, 30, 60, 90, 120), backOff, none),
		Entry("too few of them to rule delay out", newScript().cr(0, 30, 60, 90), none, none),
		Entry("a new attempt with an old reference", newScript().cr(0, 10, 30, 70, 134, 198, 262, 326, 390, 454, 900, 910), none, none),

		Entry("back-off that is forgotten", forgetful(), karn, none),
		Entry("the same with a valid sample between", opened().dt(0, 10, 24).ak(1, 26).dt(1, 27).ak(2, 29).dt(2, 30, 44), none, none),
		Entry("the same with that sample's frames missing", opened().dt(0, 10, 24).ak(1, 26).dt(1, 27).ak(2, 29).dt(2, 30, 44).without(7, 8), none, none),
		Entry("an AK for a resent and a fresh DT", opened().dt(0, 10, 24).dt(1, 24).ak(2, 26).dt(2, 30, 44), none, none),
		Entry("a CR's back-off that is lost on the first DT", newScript().cr(0).open(30).settle(33).dt(0, 40, 50), karn, none),
		Entry("back-off that is kept", opened().dt(0, 10, 24).ak(1, 26).dt(1, 30, 58), none, none),
		Entry("one timer, restarted by a partial AK", opened().dt(0, 10).dt(1, 10).ak(1, 18).dt(1, 28, 48), none, none),
		Entry("two timers that each double T1", opened().dt(0, 10).dt(1, 13).dt(0, 15).dt(1, 18).dt(0, 25).dt(1, 38).dt(0, 65), none, none),
		Entry("two DTs that double T1 twice each time", twoDTs(10, 13, 25, 73), none, none),
		Entry("two DTs that double it once, and then twice", twoDTs(10, 15, 25, 65), backOff, none),
		Entry("two DTs that double it in turn", twoDTs(10, 15).dt(0, 25).dt(1, 35).dt(0, 65), none, none),
		Entry("a fast retransmission", opened().dt(0, 10).dt(1, 10).dt(0, 20).ak(0, 21, 22, 23).dt(0, 23, 33), none, none),
		Entry("the same with its last AK missing", opened().dt(0, 10).dt(1, 10).dt(0, 20).ak(0, 21, 22, 23).dt(0, 23).ak(2, 25).without(9), none, none),

		Entry("a T1 under the lower bound", established().dt(0, 10, 10.6), declaredBounds, none),
		Entry("a T1 over the upper bound", opened().dt(0, 10, 50, 130), declaredBounds, none),
		Entry("an initial T1 under the expected round trip", newScript().cr(0).open(2.5), groundInitial, none),
	)

	It("cite the frames and the figures", func() {
		Expect(checksOf(analyze(compounding().pcap(), groundPICS), backOff)).To(ConsistOf(verdict.Check{
			What: "T1 of the DT after a timeout of 10 s", Verdict: verdict.Fail, Expected: "20 s", Seen: "40 s", Tolerance: 5.28, Frames: []int{5, 6, 7},
		}))
		Expect(checksOf(analyze(forgetful().pcap(), groundPICS), karn)[0].Frames).To(Equal([]int{4, 5, 7, 8}))
		Expect(checksOf(analyze(forgetful().pcap(), nil), karn)[0].Reason).To(ContainSubstring("could be the upper bound"))
	})

	DescribeTable("pass only what is measured",
		func(s *script, want ...string) {
			result := analyze(s.pcap(), groundPICS)
			Expect(passed(result)).To(ConsistOf(want))
			Expect(result.Verdict).To(Equal(verdict.Inconclusive))
		},
		Entry("no timeout", opened().dt(0, 10).ak(1, 12)),
		Entry("one timeout", opened().dt(0, 10, 20)),
		Entry("timeouts at the upper bound", opened().dt(0, 10, 74, 138)),
		Entry("a doubling", opened().dt(0, 10, 20, 40), backOff),
		Entry("a doubling beside a step that distance may explain", compounding().fromAfar(time.Second/2)),
		Entry("back-off that is kept", opened().dt(0, 10, 24).ak(1, 26).dt(1, 30, 58), karn),
		Entry("both bounds", opened().dt(0, 10, 12, 16, 24, 40, 72, 136), backOff, declaredBounds),
		Entry("the declared initial T1", newScript().cr(0, 10), groundInitial),
	)

	It("hold an air/ground stack to the table", func() {
		declared, t1 := variant("").PICS, pics.DefaultTable().T1
		firstT1 := func(d time.Duration) *analysis.Result {
			return analyze(newScript().cr(0).open(d.Seconds()).pcap(), &declared)
		}
		Expect(passed(firstT1(t1.Nominal))).To(ConsistOf(airGroundInitial))
		Expect(failed(firstT1(t1.Nominal / 2))).To(ConsistOf(airGroundInitial))
		Expect(failed(firstT1(t1.Maximum))).To(BeEmpty(), "the capture may have begun after the first CR")
		Expect(failed(analyze(established().dt(0, 10, 10+t1.Minimum.Seconds()/2).pcap(), &declared))).To(ConsistOf(declaredBounds, tableBounds))
	})

	It("leave alone a timer whose window has closed", func() {
		s := opened().dt(0, 10).dt(1, 10).ak(1, 12).dt(1, 22)
		closed := osi.TPDU{Type: osi.AK, DstRef: s.refs[initiator], Number: 1, Params: osi.Params{}.WithSubsequence(1)}
		s.ak(1, 23).frames[len(s.frames)-1].NPDU = osi.DataNPDU(s.nsaps[initiator], s.nsaps[responder], s.ids[responder], closed)
		Expect(failed(analyze(s.ak(1, 100).dt(1, 120).pcap(), groundPICS))).To(BeEmpty())
	})

	It("apply to the senders that are named, and a PICS to its own address", func() {
		failedFor := func(senders ...string) []string {
			return failed(must(analyzeWith(analysis.Options{PICS: groundPICS, Senders: senders}, forgetful().pcap())))
		}
		Expect(failedFor("47.01")).To(ConsistOf(karn))
		Expect(failedFor("4702")).To(BeEmpty())
		Expect(analyzeWith(analysis.Options{Senders: []string{"4703"}}, forgetful().pcap())).Error().To(MatchError(ContainSubstring("4701, 4702")))
		addressed := *groundPICS
		addressed.NSAP = []byte{0x47, 2}
		Expect(failed(analyze(forgetful().pcap(), &addressed))).To(BeEmpty())
	})
})
