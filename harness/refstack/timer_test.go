package refstack_test

import (
	"time"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/atnconform/atnconform/harness/iut"
	"github.com/atnconform/atnconform/harness/osi"
	"github.com/atnconform/atnconform/harness/refstack"
)

var _ = Describe("T1", func() {
	It("starts at the nominal value, stops at the upper bound, and gives up after N copies", func() {
		p := newPeer()
		p.connect()
		var waits []time.Duration
		for p.last.Waking {
			wait, _ := p.expire()
			waits = append(waits, wait)
		}
		Expect(waits).To(Equal([]time.Duration{table.T1.Nominal, table.T1.Maximum, table.T1.Maximum}))
		Expect(p.told).To(event(iut.EventDisconnected))
	})

	It("follows the recommended formula, and doubles on each timeout", func() {
		p := opened()
		p.write("a")
		Expect(p.t1()).To(Equal(20 * second))
		p.after(18 * second).ak(1) // Err 16: SRTT 4, D 7.
		p.write("b")
		Expect(p.t1()).To(Equal(34 * second))
		_, resent := p.expire()
		Expect(resent).To(numbered(osi.DT, 1))
		Expect(p.t1()).To(Equal(68 * second))
	})

	DescribeTable("samples a CC", func(by osi.TPDU) {
		p := newPeer().listen()
		p.put(handshake(osi.CR))
		p.after(16 * second).put(by)
		p.write("a")
		Expect(p.t1()).To(Equal(20 * second))
	},
		Entry("acknowledged by an AK", osi.TPDU{Type: osi.AK, Credit: 1}),
		Entry("acknowledged by a DT", osi.TPDU{Type: osi.DT, EOT: true, Data: []byte("x")}),
		Entry("acknowledged by an ED", osi.TPDU{Type: osi.ED, Data: []byte("x")}),
		Entry("acknowledged by an EA", osi.TPDU{Type: osi.EA}))

	It("keeps the back-off over an ambiguous AK, and drops it at the next valid sample", func() {
		p := opened()
		p.write("a")
		p.expire()
		p.after(second).ak(1)
		p.write("b")
		Expect(p.t1()).To(Equal(40 * second))
		p.after(18 * second).ak(2)
		p.write("c")
		Expect(p.t1()).To(Equal(34 * second))
	})

	It("times the newest DT of a cumulative AK, and nothing on a duplicate", func() {
		p := opened(noWindow)
		p.write("a")
		p.after(second).write("b")
		p.after(18 * second).ak(2)
		p.after(5 * second).ak(2)
		p.write("c")
		Expect(p.t1()).To(Equal(34 * second))
	})

	It("keeps to the lower bound", func() {
		p := opened()
		for n := range uint32(20) {
			p.write("a")
			p.ak(n + 1)
		}
		p.write("a")
		Expect(p.t1()).To(Equal(table.T1.Minimum))
	})

	It("takes its bounds from a reset, until the next", func() {
		p := newPeer()
		p.do(iut.Request{Op: iut.OpReset, NSAP: stackNSAP, Config: iut.Config{T1Max: 50 * second}})
		p.connect()
		Expect(p.t1()).To(Equal(50 * second))
		p.do(iut.Request{Op: iut.OpReset, NSAP: stackNSAP})
		Expect(p.last.Waking).To(BeFalse())
		p.connect()
		Expect(p.t1()).To(Equal(table.T1.Nominal))
	})

	DescribeTable("on a ticking clock", func(early bool, want time.Duration) {
		p := newPeer(func(o *refstack.Options) { o.Tick, o.TickEarly = second, early })
		p.after(300 * time.Millisecond).connect()
		Expect(p.t1()).To(Equal(table.T1.Nominal + want))
	},
		Entry("fires early", true, -300*time.Millisecond),
		Entry("or late", false, 700*time.Millisecond))

	DescribeTable("with one timer a connection restarts on a partial AK", func(resendAll bool, resent []uint32) {
		p := opened(noWindow, func(o *refstack.Options) { o.TimerPerConnection, o.ResendAll = true, resendAll })
		for range 3 {
			p.write("a")
		}
		p.after(18 * second).ak(1)
		wait, tpdus := p.expire()
		Expect(wait).To(Equal(34 * second))
		Expect(tpdus).To(numbered(osi.DT, resent...))
	},
		Entry("and resends the oldest", false, []uint32{1}),
		Entry("or all", true, []uint32{1, 2}))
})
