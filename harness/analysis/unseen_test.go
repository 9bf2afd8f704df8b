package analysis_test

import (
	"slices"
	"strings"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/atnconform/atnconform/harness/analysis"
	"github.com/atnconform/atnconform/harness/osi"
	"github.com/atnconform/atnconform/harness/verdict"
)

// oneFrameShort gives the clauses that would fail, but that one missing frame could explain the mismatch.
func oneFrameShort(result *analysis.Result) []string {
	return slices.DeleteFunc(clausesWith(verdict.Inconclusive, result), func(id string) bool {
		return !slices.ContainsFunc(checksOf(result, id), func(c verdict.Check) bool { return strings.HasPrefix(c.Reason, "One frame that is missing") })
	})
}

var _ = DescribeTable("a mismatch that one missing frame could explain needs more evidence",
	func(doubtful, proven *script) {
		result := analyze(doubtful.pcap(), groundPICS)
		Expect(failed(result)).To(BeEmpty())
		Expect(oneFrameShort(result)).To(ConsistOf(backOff))
		Expect(failed(analyze(proven.pcap(), groundPICS))).To(ConsistOf(backOff))
	},
	Entry("a CC as the peer's last frame: its next shows no gap",
		opened().dt(0, 30, 40, 50), opened().dt(0, 30, 40, 50).ak(1, 52)),
	Entry("a CC that the network repeats: its lifetime is over",
		opened().dt(0, 3, 13, 23).ak(1, 25), opened().dt(0, 30, 40, 50).ak(1, 52)),
	Entry("either: a second mismatch shares no copy with the first",
		opened().dt(0, 3, 11, 19, 27), opened().dt(0, 3, 11, 19, 27, 35)),
	Entry("either: the timeout before does not fit",
		opened().dt(0, 8, 18, 58.1), opened().dt(0, 3, 8, 18, 58.1)),
	Entry("a CR that the network repeats",
		newScript().cr(0).cc(0).cc(8).cc(16).cc(24), newScript().cr(0).cc(0).cc(8).cc(16).cc(24).cc(32)),
	Entry("one more duplicate AK",
		established().dt(0, 10).dt(1, 10).ak(0, 11).dt(0, 20, 25), established().dt(0, 10).dt(1, 10).dt(0, 20, 25)),
	Entry("a CR whose duplicate stands in for it",
		newScript().cr(0).cc(0).cc(30).cc(55).cr(56).cc(56), newScript().cr(0).cc(0).cc(30).cc(55).send(initiator, 56, osi.TPDU{Type: osi.AK})),
	Entry("a DT with no identifier, which may have restarted the timer",
		established().dt(0, 10, 15, 25, 65.001).unnumbered(), established().dt(0, 10, 15, 25, 65.001)),
	Entry("an ED that answers a CC",
		opened().ed(30, 40, 50), opened().ed(30, 40, 50).send(responder, 52, osi.TPDU{Type: osi.EA})),
)

var _ = DescribeTable("frames that are missing with no gap fail no lawful stack",
	func(s *script) { Expect(failed(analyze(s.pcap(), groundPICS))).To(BeEmpty()) },
	Entry("an AK whose duplicate stands in for it",
		established().dt(0, 10).dt(1, 10).dt(0, 20).ak(1, 25).dt(1, 42, 82)),
	Entry("a DT that seems to pass an ED, whose EA restarts its timer",
		established().dt(0, 5).ed(10, 74).dt(0, 74).send(responder, 83, osi.TPDU{Type: osi.EA}).dt(0, 147).without(5)),
)

var _ = It("takes no mismatch of another connection for more evidence", func() {
	s := opened().dt(0, 3, 13, 23).ak(1, 25)
	s.refs = [2]uint16{12, 23}
	Expect(oneFrameShort(analyze(s.open(100).dt(0, 103, 113, 123).ak(1, 125).pcap(), groundPICS))).To(ConsistOf(backOff))
})

var _ = It("cites the mismatch that is the further evidence", func() {
	checks := checksOf(analyze(opened().dt(0, 3, 11, 19, 27, 35).pcap(), groundPICS), backOff)
	Expect(checks).To(ConsistOf(And(HaveField("Frames", []int{6, 7, 8}), HaveField("Reason", HaveSuffix("at frame 6.")))))
})
