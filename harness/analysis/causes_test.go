package analysis_test

import (
	"slices"
	"time"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/atnconform/atnconform/harness/analysis"
	"github.com/atnconform/atnconform/harness/osi"
)

// cc sends a further copy of the responder's CC.
func (s *script) cc(at float64) *script { return s.send(responder, at, osi.TPDU{Type: osi.CC}) }

// again has the network deliver a frame, counted from 1, a second time.
func (s *script) again(number int, at float64) *script {
	s.frames = append(s.frames, s.frames[number-1])
	s.frames[len(s.frames)-1].At = time.Duration(at * float64(time.Second))
	return s
}

func (s *script) ed(times ...float64) *script {
	for _, at := range times {
		s.send(initiator, at, osi.TPDU{Type: osi.ED})
	}
	return s
}

// window sends an AK of the initiator with any credit, 0 too.
func (s *script) window(credit uint16, at float64) *script {
	s.send(initiator, at, osi.TPDU{Type: osi.AK})
	s.frames[len(s.frames)-1].NPDU = osi.DataNPDU(s.nsaps[responder], s.nsaps[initiator], s.ids[initiator],
		osi.TPDU{Type: osi.AK, DstRef: s.refs[responder], Credit: credit})
	return s
}

var _ = DescribeTable("a lawful cause of a copy excuses what is a mismatch without it",
	func(lawful, faulty *script) {
		mismatches := func(s *script) []string {
			result := analyze(s.pcap(), groundPICS)
			return append(failed(result), oneFrameShort(result)...)
		}
		Expect(mismatches(lawful)).To(BeEmpty())
		Expect(mismatches(faulty)).NotTo(BeEmpty())
	},
	Entry("a timeout restarts the later timers",
		opened().dt(0, 10).dt(1, 11).dt(0, 22).ak(1, 30).dt(1, 46, 94.5),
		opened().dt(0, 10).dt(1, 11).dt(0, 22).ak(1, 30).dt(1, 46, 64.5)),
	Entry("a DT answers a repeated CC",
		opened().dt(0, 3).cc(3.5).dt(0, 3.501, 13),
		opened().dt(0, 3, 3.501, 13)),
	Entry("it does so a little late",
		opened().dt(0, 3).cc(3.1).dt(0, 4.1, 13),
		opened().dt(0, 3, 4.1, 13)),
	Entry("an ED answers a CC that the network has doubled",
		opened().ed(3).again(2, 3.5).ed(3.501, 13),
		opened().ed(3, 3.501, 13)),
	Entry("a gap in the identifiers may hide that CC",
		opened().dt(0, 3).cc(3.5).dt(0, 3.501).ak(1, 6).without(5),
		opened().dt(0, 3, 3.501).ak(1, 6)),
	Entry("an AK that opens the window times out too",
		opened().window(0, 3).dt(0, 10).window(8, 11).dt(0, 15).window(8, 16).dt(0, 25, 65.5),
		opened().window(8, 3).dt(0, 10).window(8, 11).dt(0, 15).window(8, 16).dt(0, 25, 65.5)),
	Entry("the capture begins with a CC that answers a repeated CR",
		newScript().cr(0).cc(0.001).cc(1.001).cc(21.001),
		newScript().cr(0).cc(0.001).cc(1.001).cc(3.001)),
)

var _ = Describe("timestamps", func() {
	faulty := func() frames { return opened().dt(0, 10, 15, 25, 65).frames }

	DescribeTable("that are not real prove nothing, and a note says so",
		func(stamp func(place int, at time.Duration) time.Duration) {
			declared := variant("").PICS
			result := analyze(pcapOf(stamped(faulty(), stamp)), &declared)
			Expect(append(failed(result), passed(result)...)).To(BeEmpty())
			Expect(result.Notes).To(ContainElement(ContainSubstring("do not look real")))
		},
		Entry("all 0", func(int, time.Duration) time.Duration { return 0 }),
		Entry("1 µs apart", func(i int, _ time.Duration) time.Duration { return time.Hour + time.Duration(i)*time.Microsecond }),
		Entry("1 s apart", func(i int, _ time.Duration) time.Duration { return time.Duration(i) * time.Second }),
		Entry("of a replay at speed", func(_ int, at time.Duration) time.Duration { return at / 1000 }),
	)

	It("are believed where a timer alone sets an even pace", func() {
		result := analyze(newScript().cr(0, 30, 60, 90, 120).pcap(), groundPICS)
		Expect(failed(result)).To(ConsistOf(backOff))
		Expect(result.Notes).NotTo(ContainElement(ContainSubstring("do not look real")))
	})

	It("may be a second out if all are whole seconds", func() {
		Expect(failed(analyze(opened().ak(0, 3).dt(0, 110, 114, 126).pcap(), groundPICS))).To(BeEmpty())
		Expect(failed(analyze(opened().ak(0, 3).dt(0, 110, 114, 126.001).pcap(), groundPICS))).To(ConsistOf(backOff))
	})
})

var _ = Describe("files of one recording", func() {
	split := func(s *script, at int, stamp func(place int, at time.Duration) time.Duration) []string {
		return failed(must(analyzeWith(analysis.Options{PICS: groundPICS}, pcapOf(stamped(s.frames[:at], stamp)), pcapOf(s.frames[at:]))))
	}
	// fine adds frames whose times are neither round nor evenly spaced.
	fine := func(s *script) *script { return s.ak(1, 200.0013).dt(1, 201.0507).ak(2, 203.1234) }

	It("keep the allowance of a coarse one when a fine one follows", func() {
		inSeconds := func(_ int, at time.Duration) time.Duration { return at.Truncate(time.Second) }
		Expect(split(fine(established().dt(0, 0.01, 4.99, 16.3)), 7, inSeconds)).To(BeEmpty())
		Expect(split(fine(established().dt(0, 0.01, 4.99, 40.3)), 7, inSeconds)).To(ConsistOf(backOff))
	})

	DescribeTable("prove nothing by times that are not real when real ones follow",
		func(stamp func(place int, at time.Duration) time.Duration) {
			Expect(split(fine(established().dt(0, 0, 10, 30, 70)), 8, stamp)).To(BeEmpty())
		},
		Entry("evenly spaced", func(i int, _ time.Duration) time.Duration { return time.Duration(i) * 3 * time.Second }),
		Entry("of a replay at speed", func(_ int, at time.Duration) time.Duration { return at / 2000 }),
	)
})

var _ = DescribeTable("the first DT is held to the handshake's back-off unless the PICS gives it another start",
	func(cc, dt time.Duration, ofInitiator, ofResponder bool) {
		declared := *groundPICS
		declared.Timers.T1InitialCC, declared.Timers.T1InitialDT = cc, dt
		afterCR := newScript().cr(0).open(30).ak(0, 33).dt(0, 140, 150)
		Expect(slices.Contains(failed(analyze(afterCR.pcap(), &declared)), karn)).To(Equal(ofInitiator))

		afterCC := newScript().cr(-200).cc(-200).send(initiator, -198, osi.TPDU{Type: osi.AK})
		for _, start := range []float64{0, 1000} {
			afterCC.refs[initiator]++
			afterCC.refs[responder]++
			afterCC.cr(start).cc(start).cc(start+30).send(initiator, start+32, osi.TPDU{Type: osi.AK})
			afterCC.send(responder, start+140, osi.TPDU{Type: osi.DT}).send(responder, start+150, osi.TPDU{Type: osi.DT})
		}
		later := stamped(afterCC.frames, func(_ int, at time.Duration) time.Duration { return at + time.Hour })
		Expect(slices.Contains(failed(analyze(pcapOf(later), &declared)), karn)).To(Equal(ofResponder))
	},
	Entry("one initial value", time.Duration(0), time.Duration(0), true, true),
	Entry("the same one again for a CC", 10*time.Second, time.Duration(0), true, true),
	Entry("another for a CC", 30*time.Second, time.Duration(0), true, false),
	Entry("another for a DT", time.Duration(0), 5*time.Second, false, false),
)

var _ = It("does not time a CC from its answer to a doubled CR, since the first may be missing", func() {
	declared := variant("").PICS
	firstT1 := func(s *script) []string {
		return failed(analyze(s.cc(1221).send(initiator, 1222, osi.TPDU{Type: osi.AK}).pcap(), &declared))
	}
	earlier := func() *script {
		s := opened()
		s.nsaps[responder], s.ids = []byte{0x47, 3}, [2]uint16{}
		return s
	}
	Expect(firstT1(earlier().cr(1000).again(4, 1005).cc(1005))).To(BeEmpty())
	Expect(firstT1(earlier().cr(1005).cc(1005))).To(ConsistOf(airGroundInitial))
})
