package refstack_test

import (
	"strings"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/atnconform/atnconform/harness/iut"
	"github.com/atnconform/atnconform/harness/osi"
	"github.com/atnconform/atnconform/harness/refstack"
)

var _ = Describe("Data transfer", func() {
	It("segments a TSDU to the agreed size", func() {
		dts := opened(noWindow).write(strings.Repeat("x", 600))
		Expect(dts).To(numbered(osi.DT, 0, 1, 2))
		Expect(dts[0].HeaderLen() + len(dts[0].Data)).To(Equal(256))
		Expect([]bool{dts[0].EOT, dts[1].EOT, dts[2].EOT}).To(Equal([]bool{false, false, true}))
	})

	It("delivers in order and once, and drops what lies beyond its window", func() {
		p := opened()
		Expect(p.dt(1, "b")).To(numbered(osi.AK, 0))
		Expect(p.dt(8, "far")).To(numbered(osi.AK, 0))
		Expect(p.dt(0, "a")).To(numbered(osi.AK, 2))
		Expect(p.dt(1, "b")).To(numbered(osi.AK, 2))
		for n := uint32(2); n < 8; n++ {
			p.dt(n, "c")
		}
		Expect(strings.Join(p.delivered(), "")).To(Equal("abcccccc"))
	})

	It("reassembles CLNP segments", func() {
		p := opened()
		text := strings.Repeat("y", 200)
		whole, err := osi.DecodeNPDU(p.npdu(osi.TPDU{Type: osi.DT, EOT: true, Data: []byte(text)}))
		Expect(err).NotTo(HaveOccurred())
		segments, err := whole.Segments(whole.HeaderLen() + 128)
		Expect(err).NotTo(HaveOccurred())
		Expect(p.inject(segments[1])).To(BeEmpty())
		p.inject(segments[0])
		Expect(p.delivered()).To(Equal([]string{text}))
	})

	It("discards a damaged TPDU", func() {
		p := opened()
		npdu := p.npdu(osi.TPDU{Type: osi.DT, EOT: true, Data: []byte("a")})
		npdu[len(npdu)-1] ^= 1
		Expect(p.inject(npdu)).To(BeEmpty())
		Expect(p.told).To(BeEmpty())
	})

	It("holds DTs back behind an ED, and delivers a repeated ED once", func() {
		p := opened()
		Expect(p.do(iut.Request{Op: iut.OpExpedite, Conn: 1, Data: []byte("!")})).To(numbered(osi.ED, 0))
		Expect(p.write("a")).To(BeEmpty())
		Expect(p.put(osi.TPDU{Type: osi.EA})).To(numbered(osi.DT, 0))
		for range 2 {
			Expect(p.put(osi.TPDU{Type: osi.ED, Data: []byte("?")})).To(numbered(osi.EA, 0))
		}
		Expect(p.delivered()).To(Equal([]string{"?"}))
	})

	It("sends a delayed AK with its next DT", func() {
		p := opened(func(o *refstack.Options) { o.AckDelay, o.Concatenate = 3*second, true })
		Expect(p.dt(0, "a")).To(BeEmpty())
		Expect(p.t1()).To(Equal(3 * second))
		Expect(p.write("b")).To(HaveExactElements(HaveField("Type", osi.AK), HaveField("Type", osi.DT)))
		Expect(p.last.Events).To(HaveLen(1))
	})

	It("echoes without a listener", func() {
		p := newPeer(func(o *refstack.Options) { o.Echo = true })
		Expect(p.put(handshake(osi.CR))).To(only(osi.CC))
		Expect(p.dt(0, "ping")).To(ContainElement(HaveField("Data", []byte("ping"))))
		Expect(p.told).To(BeEmpty())
	})
})

var _ = Describe("Flow control", func() {
	credit := func(n, subsequence uint16) osi.TPDU {
		return osi.TPDU{Type: osi.AK, Credit: n, Params: osi.Params{}.WithSubsequence(subsequence)}
	}

	It("stops at zero credit, ignores an older AK, and confirms the reopening", func() {
		p := opened(noWindow)
		p.write("a")
		p.put(credit(0, 2))
		Expect(p.t1()).To(Equal(table.W.Nominal), "the DT is outside the window, and is not timed")
		Expect(p.write("b")).To(BeEmpty())
		Expect(p.put(credit(5, 1))).To(BeEmpty())
		sent := p.put(credit(5, 3))
		Expect(sent).To(HaveLen(2))
		confirmed, _ := sent[0].Params.FlowConfirmation()
		Expect(confirmed).To(Equal(osi.FlowConfirmation{Subsequence: 3, Credit: 5}))
		Expect(sent[1:]).To(numbered(osi.DT, 1))
	})

	// rounds acknowledges each window whole, and returns their sizes.
	rounds := func(p *peer, next uint32, count int) (sizes []int, edge uint32) {
		for range count {
			size := len(p.ak(next))
			sizes, next = append(sizes, size), next+uint32(size)
		}
		return sizes, next
	}

	DescribeTable("starts slowly, and starts again from half the window", func(congest func(*peer)) {
		p := opened()
		Expect(p.write(strings.Repeat("x", 30000))).To(HaveLen(1))
		sizes, next := rounds(p, 1, 5)
		Expect(sizes).To(Equal([]int{2, 4, 8, 9, 10}))
		congest(p)
		sizes, _ = rounds(p, next, 3)
		Expect(sizes).To(Equal([]int{5, 6, 7}))
	},
		Entry("after a timeout", func(p *peer) { p.expire() }),
		Entry("after a congestion report", func(p *peer) {
			report, err := osi.ReportDiscard([]byte{0x47, 9}, p.last.Events[0].Data, osi.DiscardCongestion)
			Expect(err).NotTo(HaveOccurred())
			p.inject(report)
		}))
})
