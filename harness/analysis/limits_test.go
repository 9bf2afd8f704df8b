package analysis_test

import (
	"context"
	"encoding/binary"
	"io"
	"runtime"
	"runtime/debug"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/atnconform/atnconform/harness/analysis"
	"github.com/atnconform/atnconform/harness/osi"
)

// fleet streams the script of one aircraft after another, and measures the heap now and then.
type fleet struct {
	aircraft, count int
	play            func(s *script, at float64)
	pending         []byte
	peak            uint64
}

func (f *fleet) Read(into []byte) (int, error) {
	const headerLen = 24
	if len(f.pending) == 0 {
		if f.aircraft%10_000 == 0 {
			var stats runtime.MemStats
			runtime.GC()
			runtime.ReadMemStats(&stats)
			f.peak = max(f.peak, stats.HeapAlloc)
		}
		if f.aircraft == f.count {
			return 0, io.EOF
		}
		s := newScript()
		s.nsaps[initiator] = binary.BigEndian.AppendUint32(make([]byte, 16), uint32(f.aircraft))
		f.play(s, float64(f.aircraft)/100)
		f.pending = s.pcap()[min(f.aircraft, 1)*headerLen:]
		f.aircraft++
	}
	n := copy(into, f.pending)
	f.pending = f.pending[n:]
	return n, nil
}

func analyzeFleet(f *fleet) (*analysis.Result, error) {
	return analysis.Analyze(context.Background(), []analysis.File{{Name: "fleet", Reader: f}}, analysis.Options{})
}

var _ = Describe("memory", func() {
	It("does not grow with the connections that are over", func() {
		f := &fleet{count: 60_000, play: func(s *script, at float64) { s.open(at).dt(0, at+3, at+8, at+18).release(at + 19) }}
		result := must(analyzeFleet(f))
		Expect(result.Summary.Connections).To(Equal(f.count))
		Expect(result.Connections).To(HaveLen(100))
		Expect(len(result.Timeline.T1.Mean)).To(BeNumerically("<=", 200))
		Expect(f.peak).To(BeNumerically("<", 64<<20))
	})

	It("is not taken past the limit of the process", func() {
		defer debug.SetMemoryLimit(debug.SetMemoryLimit(1 << 20))
		f := &fleet{count: 20_000, play: func(s *script, at float64) { s.cr(at) }}
		Expect(analyzeFleet(f)).Error().To(MatchError(ContainSubstring("open connections take more memory")))
	})

	It("holds the most connections that may be open, and refuses one more", func() {
		f := &fleet{count: 2 * analysis.MaxOpen, play: func(s *script, at float64) { s.cr(at) }}
		Expect(analyzeFleet(f)).Error().To(MatchError(HavePrefix("fleet: frame 100001: more than 100000 connections are open")))
		Expect(f.peak).To(BeNumerically("<", 400<<20))
	})
})

var _ = Describe("the limit on outstanding DTs", func() {
	const longest, short = 4096, 32
	fly := func(s *script, dts uint32, at float64) *script {
		for number := range dts {
			s.dt(number, at)
		}
		return s
	}
	extended := func(s *script) *script {
		s.format = osi.Extended
		return s
	}

	DescribeTable("takes the oldest as acknowledged, and still times the rest",
		func(dts int, want ...string) {
			s := fly(extended(newScript()).open(0), uint32(dts), 10).ak(1, 12).ak(2, 13)
			Expect(told(s.pcap())[2:]).To(Equal(want))
		},
		Entry("at the limit", longest, "1: DT 0 2s", "1: DT 1 3s"),
		Entry("past it", longest+1, "1: DT 1 3s"),
	)

	DescribeTable("is lower where the peer is not heard",
		func(dts int, want ...string) {
			Expect(told(fly(extended(newScript()), uint32(dts), 10).dt(0, 20).pcap())).To(ConsistOf(want))
		},
		Entry("at the limit", short, "1: DT 0 timeout 10s"),
		Entry("past it", short+1),
	)

	It("is lower once a million are outstanding in all", func() {
		const full = 1 << 20 / longest
		f := &fleet{count: full + 2}
		f.play = func(s *script, at float64) {
			if extended(s).open(at); f.aircraft < full {
				fly(s, longest, at+3)
			} else {
				// The first of these keeps DT 0 for its AK to time, and the second does not.
				fly(s, uint32(short+f.aircraft-full), at+3).ak(1, at+4)
			}
		}
		const handshake = 2
		Expect(must(analyzeFleet(f)).Summary.ValidSamples).To(Equal(handshake*f.count + 1))
	})

	It("makes no failure of a timer that it has lost track of", func() {
		tripling := func(dts uint32) []string {
			return failed(analyze(fly(extended(newScript()).open(0).settle(2.5), dts, 10).dt(0, 15, 30, 75).pcap(), groundPICS))
		}
		Expect(tripling(longest)).To(ConsistOf(backOff))
		Expect(tripling(longest + 1)).To(BeEmpty())
	})
})
