package iut

import (
	"net"
	"runtime"
	"testing"
	"time"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"
)

// clnp is as much of a header as a link reads, with addresses of one octet.
func clnp(to, from byte, data string) []byte {
	return append([]byte{protocolCLNP, 0, 0, 0, 0, 0, 0, 0, 0, 1, to, 1, from}, data...)
}

// end is a link whose arrivals can be awaited.
type end struct {
	*Wire
	arrivals chan []byte
}

func openWire(spec, bind string) *Wire {
	GinkgoHelper()
	link, err := OpenLink(spec, bind)
	Expect(err).NotTo(HaveOccurred())
	DeferCleanup(func() { link.Close() })
	return link.(*Wire)
}

func receiving(wire *Wire) end {
	e := end{wire, make(chan []byte, 100)}
	go func() {
		for npdu, _, err := wire.Receive(); err == nil; npdu, _, err = wire.Receive() {
			e.arrivals <- npdu
		}
	}()
	return e
}

func (e end) send(npdu []byte) {
	GinkgoHelper()
	Expect(e.Send(npdu)).Error().NotTo(HaveOccurred())
}

// hears expects this NPDU next, so that one which should have been ignored fails it.
func (e end) hears(npdu []byte) {
	GinkgoHelper()
	var next []byte
	Eventually(e.arrivals, "10s").Should(Receive(&next))
	Expect(next).To(Equal(npdu))
}

// expectKernelStamps reads an NPDU late, and expects the time at which it arrived.
func expectKernelStamps(from, to *Wire) {
	GinkgoHelper()
	Eventually(func(g Gomega) { // the kernel takes a moment to switch stamping on
		left, err := from.Send(clnp(1, 2, "stamp me"))
		g.Expect(err).NotTo(HaveOccurred())
		time.Sleep(20 * time.Millisecond)
		asked := time.Now()
		_, arrived, err := to.Receive()
		g.Expect(err).NotTo(HaveOccurred())
		g.Expect(arrived).To(And(BeTemporally(">", left.Add(-time.Millisecond)), BeTemporally("<", asked)))
		g.Expect(arrived.String()).To(ContainSubstring("m="), "a monotonic reading")
	}, "10s").Should(Succeed())
}

func expectRefusalReported(e end) {
	GinkgoHelper()
	Expect(Refused(e.Wire)).To(Succeed())
	Eventually(func() error {
		e.send(clnp(1, 2, "anyone?"))
		return Refused(e.Wire)
	}, "10s").Should(MatchError(ContainSubstring("nothing listens")))
}

var _ = Describe("a udp: link", func() {
	towards := func(w *Wire) string { return "udp:" + w.LocalAddr().String() }

	It("binds to loopback, and without a peer answers each NSAP where it spoke", func() {
		responder := receiving(openWire("udp:", ":0"))
		Expect(responder.LocalAddr().String()).To(HavePrefix("127.0.0.1:"))
		first, second := receiving(openWire(towards(responder.Wire), "")), receiving(openWire(towards(responder.Wire), ""))
		first.send([]byte("not CLNP"))
		first.send(clnp(9, 1, "one"))
		responder.hears(clnp(9, 1, "one"))
		second.send(clnp(9, 2, "two"))
		responder.hears(clnp(9, 2, "two"))
		responder.send(clnp(1, 9, "for one"))
		responder.send(clnp(2, 9, "for two"))
		first.hears(clnp(1, 9, "for one"))
		second.hears(clnp(2, 9, "for two"))
	})

	It("hears only its peer, even what is malformed, but no routing protocol", func() {
		peer := receiving(openWire("udp:", ""))
		harness := receiving(openWire(towards(peer.Wire), ""))
		harness.send(clnp(1, 2, "hello"))
		peer.hears(clnp(1, 2, "hello"))
		receiving(openWire(towards(harness.Wire), "")).send(clnp(2, 1, "from a stranger"))
		peer.send([]byte{protocolESIS, 1})
		peer.send([]byte("malformed"))
		harness.hears([]byte("malformed"))
	})

	It("gives the kernel's time of arrival", func() {
		if runtime.GOOS == "windows" {
			Skip("Windows gives no receive timestamps")
		}
		to := openWire("udp:", "")
		expectKernelStamps(openWire(towards(to), ""), to)
	})

	It("survives ICMP refusals until the peer starts, and reports them", func() {
		if runtime.GOOS == "windows" {
			Skip("Windows hides ICMP refusals")
		}
		absent := openWire("udp:", "")
		harness := receiving(openWire(towards(absent), ""))
		absent.Close()
		expectRefusalReported(harness)
		receiving(openWire(towards(harness.Wire), absent.LocalAddr().String())).send(clnp(2, 1, "here now"))
		harness.hears(clnp(2, 1, "here now"))
	})

	It("says that it is closed", func() {
		wire := openWire("udp:", "")
		wire.Close()
		Expect(wire.Receive()).Error().To(MatchError(net.ErrClosed))
	})
})

var _ = DescribeTable("a link that cannot be meant",
	func(spec, bind, why string) {
		Expect(OpenLink(spec, bind)).Error().To(MatchError(ContainSubstring(why)))
	},
	Entry("another kind", "x25:1", "", "want udp:HOST:PORT, ip:HOST or eth:"),
	Entry("no port", "udp:127.0.0.1", "", "the port is missing"),
	Entry("a port too large", "udp:127.0.0.1:65536", "", "not a number from 0 to 65535"),
	Entry("a bad bind address", "udp:127.0.0.1:9", "127.0.0.1:x", `bind address "127.0.0.1:x"`),
)

func FuzzAddresses(f *testing.F) {
	f.Add(clnp(1, 2, ""))
	f.Add([]byte("[::1]:80"))
	f.Fuzz(func(t *testing.T, data []byte) {
		if to, from := clnpAddresses(data); len(to)+len(from) > len(data) {
			t.Fatalf("addresses %x and %x from %x", to, from, data)
		}
		if host, _, err := splitAddress(string(data)); err == nil && len(host) > len(data) {
			t.Fatalf("host %q from %q", host, data)
		}
	})
}
