package analysis_test

import (
	"bytes"
	"context"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/atnconform/atnconform/harness/analysis"
	"github.com/atnconform/atnconform/harness/osi"
	"github.com/atnconform/atnconform/harness/rto"
)

// told gives each sample in a few words.
func told(contents ...[]byte) (lines []string) {
	must(analyzeWith(analysis.Options{OnSample: func(s *analysis.Sample) {
		line := fmt.Sprintf("%d: %v %d %v", s.Connection, s.Type, s.Number, s.Cause)
		switch {
		case s.Cause == analysis.NoCause:
			line += fmt.Sprint(s.RTT, map[bool]string{false: " invalid"}[s.Valid])
		case s.T1 > 0:
			line += " " + s.T1.String()
		}
		lines = append(lines, line)
	}}, contents...))
	return lines
}

var _ = Describe("a connection", func() {
	DescribeTable("gives its round trips, and each copy with its cause",
		func(s *script, want ...string) {
			Expect(told(s.pcap())).To(Equal(append([]string{"1: CR 0 2s", "1: CC 0 0s"}, want...)))
		},
		Entry("a cumulative AK", opened().dt(0, 10).dt(1, 11).ak(2, 14, 15), "1: DT 1 3s"),
		Entry("a timeout", opened().dt(0, 10, 20).ak(1, 22), "1: DT 0 timeout 10s", "1: DT 0 12s invalid"),
		Entry("one timeout for two DTs, after a partial AK", opened().dt(0, 10).dt(1, 10).dt(2, 10).ak(1, 12).dt(1, 22).dt(2, 22),
			"1: DT 0 2s", "1: DT 1 timeout 10s", "1: DT 2 timeout"),
		Entry("a timer for each DT", opened().dt(0, 10).dt(1, 13).dt(0, 20).dt(1, 23), "1: DT 0 timeout 10s", "1: DT 1 timeout 10s"),
		Entry("copies that an AK and then a write release", opened().dt(0, 10).dt(1, 10).dt(2, 10).dt(0, 20).ak(0, 22).dt(1, 22).dt(2, 25),
			"1: DT 0 timeout 10s", "1: DT 1 released", "1: DT 2 released"),
		Entry("a DT that is captured after its AK", opened().ak(1, 10).dt(0, 10.001)),
		Entry("duplicate AKs", opened().dt(0, 10).dt(1, 10).ak(0, 12, 13, 14).dt(0, 14).dt(1, 14), "1: DT 0 fast-retransmit", "1: DT 1 fast-retransmit"),
	)

	It("tells a duplicate from a retransmission, with identifiers or without", func() {
		s := opened().dt(0, 10).dt(1, 10)
		s.frames = append(s.frames, s.frames[3:]...)
		s.dt(0, 20)
		want := []string{"1: DT 0 duplicate", "1: DT 1 duplicate", "1: DT 0 timeout 10s"}
		Expect(told(s.pcap())[2:]).To(Equal(want))
		Expect(told(s.unnumbered().pcap())[2:]).To(Equal(want))
	})

	It("counts the retransmissions of a stack whose identifier never changes", func() {
		s := newScript()
		for _, step := range []func(){func() { s.cr(0) }, func() { s.dt(0, 5) }, func() { s.dt(0, 10) }} {
			s.ids[initiator] = 0
			step()
		}
		Expect(analyze(s.pcap(), nil).Summary.DTRetransmissions).To(Equal(1))
	})

	It("tells a radio link's repeat from a retransmission", func() {
		line := func(at, id, sseq int) string {
			return fmt.Sprintf(`{"vdl2":{"t":{"sec":%d},"avlc":{"src":{"addr":"A","type":"Aircraft"},"x25":{"sseq":%d,`+
				`"clnp":{"lifetime":20,"pdu_id":%d,"cotp":{"pdu_list":[{"tpdu_code":240,"dst_ref":1,"sseq":5}]}}}}}}`+"\n", at, sseq, id)
		}
		Expect(told([]byte(line(0, 1, 1) + line(3, 1, 1) + line(30, 2, 2)))).To(Equal([]string{"1: DT 5 radio-link-repeat", "1: DT 5 timeout 30s"}))
	})

	DescribeTable("is followed round the wrap of its numbers, with no handshake",
		func(format osi.Format, bothWays bool) {
			s := newScript()
			s.format = format
			for i := range 300 {
				at, number := 10*float64(i), format.Add(0, i-150)
				if s.dt(number, at); i%50 == 49 {
					s.dt(number, at+5)
				}
				if bothWays {
					s.ak(format.Add(number, 1), at+6)
				}
			}
			summary := analyze(s.pcap(), nil).Summary
			Expect([]int{summary.Connections, summary.DTRetransmissions}).To(Equal([]int{1, 6}))
			Expect(summary.ValidSamples).To(Equal(map[bool]int{true: 294}[bothWays]))
		},
		Entry("normal", osi.Normal, true), Entry("extended", osi.Extended, true), Entry("in one direction", osi.Normal, false),
	)

	It("finds its other direction among several that lack a handshake", func() {
		s := newScript().dt(5, 0)
		s.refs = [2]uint16{33, 44}
		s.dt(70, 1).ak(71, 2)
		s.refs = [2]uint16{11, 22}
		Expect(told(s.ak(6, 4).pcap())).To(Equal([]string{"1: DT 70 1s", "2: DT 5 4s"}))
		Expect(analyze(s.pcap(), nil).Summary.Connections).To(Equal(2))
	})

	It("is a new one when its references are used again, released or not", func() {
		s := opened().dt(0, 5).ak(1, 6).release(7).open(100).dt(0, 105).ak(1, 106).open(200).dt(0, 205)
		summary := analyze(s.pcap(), nil).Summary
		Expect([]int{summary.Connections, summary.Retransmissions, summary.Duplicates}).To(Equal([]int{3, 0, 0}))
	})

	It("shows the recommended T1 beside each timeout", func() {
		var recommended []time.Duration
		must(analyzeWith(analysis.Options{PICS: groundPICS, OnSample: func(s *analysis.Sample) {
			if s.Cause == analysis.Timeout {
				recommended = append(recommended, s.Recommended)
			}
		}}, opened().dt(0, 10, 20, 40).pcap()))
		// One sample of 2 s gives SRTT = 0.25 s and D = 0.5 s.
		Expect(recommended).To(Equal([]time.Duration{2250 * time.Millisecond, 4500 * time.Millisecond}))
	})

	It("gives its valid round trips for replay, up to a limit", func() {
		file := opened().dt(0, 10, 20).ak(1, 22).dt(1, 30).ak(2, 33).pcap()
		senders, _, err := analysis.ReadRoundTrips(context.Background(), analysis.File{Reader: bytes.NewReader(file)}, 4)
		Expect(err).NotTo(HaveOccurred())
		Expect(*senders[0]).To(Equal(analysis.RoundTrips{
			Sender: "4701", Invalid: 1, Connections: [][]rto.Sample{{{RTT: 2 * time.Second}, {RTT: 3 * time.Second, Sent: 30 * time.Second}}},
		}))
		Expect(analysis.ReadRoundTrips(context.Background(), analysis.File{Reader: bytes.NewReader(file)}, 3)).Error().To(MatchError(ContainSubstring("limit of 3")))
	})
})

var _ = Describe("several files", func() {
	whole := opened().dt(0, 10, 15, 25, 65).frames

	It("are read in the order of time, as one recording", func() {
		result := must(analyzeWith(analysis.Options{}, pcapOf(whole[5:]), pcapOf(whole[:5])))
		Expect(result.Summary.Connections).To(Equal(1))
		check := checksOf(result, backOff)[0]
		Expect(check.What).To(HaveSuffix("in b and then a"))
		Expect(check.Frames).To(Equal([]int{5, 1, 2}))
	})

	It("are kept apart if they overlap", func() {
		result := must(analyzeWith(analysis.Options{}, pcapOf(whole), pcapOf(whole)))
		Expect([]int{result.Summary.Connections, result.Summary.DTRetransmissions}).To(Equal([]int{2, 6}))
		Expect(result.Notes).To(ContainElement(ContainSubstring("separate recordings")))
	})

	It("may include an empty one, but are refused if none has a frame", func() {
		result := must(analyzeWith(analysis.Options{}, pcapOf(whole), nil))
		Expect(failed(result)).To(ConsistOf(backOff))
		Expect(result.Warnings).To(ConsistOf("b: the file is empty."))
		Expect(analyzeWith(analysis.Options{}, pcapOf(whole)[:30], nil)).Error().To(MatchError("a: the file is cut off"))
	})

	It("are judged as far as they go", func() {
		file := pcapOf(append(slices.Clone(whole), whole[0]))
		result := analyze(file[:len(file)-1], nil)
		Expect(failed(result)).To(ConsistOf(backOff))
		Expect(result.Warnings).To(ConsistOf("a: the file is cut off. It is judged as far as frame 7."))
	})
})

// FuzzConnections plays any series of well-formed TPDUs between two addresses, four octets to each.
func FuzzConnections(f *testing.F) {
	f.Add([]byte("\x00\x00\x00\x00\x11\x00\x02\x00\x03\x00\x00\x00\x02\x00\x10\x00\x02\x00\x20\x00\x02\x00\x70\x00\x13\x01\x01\x00\x06\x00\x01\x00"))
	f.Add([]byte(strings.Repeat("\x22\x05\x09\x01\x13\x06\x01\x02\x47\x00\x01\x00", 3)))
	f.Fuzz(func(t *testing.T, steps []byte) {
		s, at := newScript(), 1e6
		for step := range slices.Chunk(steps[:len(steps)&^3], 4) {
			from := int(step[0] >> 4 & 1)
			s.refs, s.format = [2]uint16{uint16(step[0] >> 5 & 1), uint16(step[0] >> 6 & 1)}, osi.Format(step[0]>>7)
			s.nsaps[responder][1] = 2 - step[0]>>3&1
			s.ids[from] += uint16(int8(step[3]) % 4)
			at = max(at+float64(step[2])*float64(step[2])/8-float64(step[3]>>7), 0)
			kind := [...]osi.Type{osi.CR, osi.CC, osi.DT, osi.AK, osi.ED, osi.EA, osi.DR, osi.DC}[step[0]&7]
			s.send(from, at, osi.TPDU{Type: kind, Number: uint32(step[1]), Credit: uint16(step[3] >> 4)})
		}
		for _, file := range [][]byte{s.pcap(), s.unnumbered().pcap()} {
			if got := analyze(file, groundPICS).Summary; got.TPDUs != len(s.frames) || got.Connections > got.TPDUs || got.Retransmissions > got.TPDUs {
				t.Fatalf("%d frames gave %+v", len(s.frames), got)
			}
		}
	})
}
