package main

import (
	"encoding/hex"
	"net"
	"time"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/atnconform/atnconform/harness/iut"
	"github.com/atnconform/atnconform/harness/osi"
	"github.com/atnconform/atnconform/pics"
)

// caller speaks to a responder over a link.
type caller struct {
	link  iut.Link
	nsap  []byte
	heard chan osi.TPDU
}

func call(address, nsap string) *caller {
	c := &caller{heard: make(chan osi.TPDU, 100)}
	var err error
	c.nsap, _ = hex.DecodeString(nsap)
	c.link, err = iut.OpenLink("udp:"+address, "")
	Expect(err).NotTo(HaveOccurred())
	DeferCleanup(c.link.Close)
	go func() {
		for octets, _, err := c.link.Receive(); err == nil; octets, _, err = c.link.Receive() {
			npdu, _ := osi.DecodeNPDU(octets)
			for part := range osi.Split(npdu.Data) {
				tpdu, _ := osi.DecodeTPDU(part, osi.Normal)
				c.heard <- tpdu
			}
		}
	}()
	c.send(osi.TPDU{Type: osi.CR, Class: 4, SrcRef: 1, Credit: 1, Params: osi.Params{}.WithSelectors([]byte{1}, []byte{2})})
	return c
}

func (c *caller) send(tpdu osi.TPDU) {
	tpdu.Checksums = osi.Fletcher
	Expect(c.link.Send(osi.DataNPDU(c.nsap, []byte{0x47, 1}, 1, tpdu))).Error().NotTo(HaveOccurred())
}

func (c *caller) hears(kind osi.Type) (tpdu osi.TPDU) {
	GinkgoHelper()
	Eventually(c.heard, "10s").Should(Receive(&tpdu, HaveField("Type", kind)))
	return tpdu
}

var _ = Describe("serve", func() {
	const soundOnRealClock = `(?s)on a real clock.*\n14 ok, 0 wrong`

	It("is an adapter on TCP, for one harness after another", func() {
		at := startServer(`adapter at (tcp:127\.0\.0\.1:\d+)\n`, "serve", "--listen", "0")
		for range 2 {
			Expect(atnconform("check-adapter", "--iut", at[0]).stdout).To(ContainSubstring("0 wrong, 0 noted, 0 skipped"))
		}
	})

	It("passes the campaign on stdio, under the PICS that it prints", func() {
		declared := tempFile("served.yaml", atnconform("serve", "--print-pics").stdout)
		Expect(atnconform("run", "--iut", "exec:"+programCommand("serve"), "--pics", declared).code).To(Equal(exitPass))
		faulty := "exec:" + programCommand("serve --variant no-karn")
		Expect(atnconform("run", "--iut", faulty, "--pics", declared).code).To(Equal(exitFail))
	})

	It("is an adapter on stdio with a real clock", func() {
		got := atnconform("check-adapter", "--iut", "exec:"+programCommand("serve --clock real"))
		Expect(got.stdout).To(MatchRegexp(soundOnRealClock))
	})

	Context("with its NPDUs on a link", func() {
		var link, bind, adapter string
		BeforeEach(func() {
			reserved, err := net.ListenPacket("udp", "127.0.0.1:0")
			Expect(err).NotTo(HaveOccurred())
			defer reserved.Close()
			bind = reserved.LocalAddr().String()
			at := startServer(`link at (\S+)\nadapter at (\S+)\n`, "serve", "--listen", "0", "--link", "udp:"+bind, "--bind", "127.0.0.1:0")
			link, adapter = "udp:"+at[0], at[1]
		})

		It("serves one harness after another", func() {
			for range 2 {
				Expect(atnconform("check-adapter", "--iut", adapter, "--link", link, "--bind", bind).stdout).To(MatchRegexp(soundOnRealClock))
			}
		})

		It("turns a second harness away", func(ctx SpecContext) {
			first, err := parseTarget(adapter, pics.DefaultTable(), iut.Options{})
			Expect(err).NotTo(HaveOccurred())
			held, err := first.open(ctx)
			Expect(err).NotTo(HaveOccurred())
			defer held.Close()
			Expect(atnconform("check-adapter", "--iut", adapter).stderr).To(ContainSubstring("busy with another harness"))
		})
	})

	Context("with --echo", func() {
		const announcement = `link at (127\.0\.0\.1:\d+)\nechoing at NSAP (\w+)\n`

		It("accepts a connection and sends each TSDU back", func() {
			at := startServer(announcement, "serve", "--echo", "--link", "udp:", "--nsap", "4799")
			c := call(at[0], "4799")
			c.send(osi.TPDU{Type: osi.DT, DstRef: c.hears(osi.CC).SrcRef, EOT: true, Data: []byte("ping")})
			Expect(c.hears(osi.DT).Data).To(BeEquivalentTo("ping"))
		})

		It("runs its timers on the scaled clock, within the bounds given", func() {
			at := startServer(announcement, "serve", "--echo", "--link", "udp:", "--time-scale", "10000", "--t1-min", "1000s", "--t1-max", "1000s")
			began := time.Now()
			c := call(at[0], at[1])
			c.hears(osi.CC)
			c.hears(osi.CC)
			Expect(time.Since(began)).To(BeNumerically(">=", 99*time.Millisecond))
		})

		It("prints a PICS that is true of the responder", func() {
			got := atnconform("serve", "--echo", "--print-pics", "--nsap", "4799", "--t1-max", "100s")
			Expect(pics.Parse("printed", []byte(got.stdout))).To(And(
				HaveField("Initiator", false), HaveField("NSAP", []byte{0x47, 0x99}),
				HaveField("Timers.T1Max", 100*time.Second), HaveField("Timers.T1Initial", 100*time.Second)))
		})
	})

	DescribeTable("refuses",
		func(why string, args ...string) {
			got := atnconform(append([]string{"serve"}, args...)...)
			Expect(got.code).To(Equal(exitUsage))
			Expect(got.stderr).To(ContainSubstring(why))
		},
		Entry("an unknown clock", "virtual or real", "--clock", "sundial"),
		Entry("a link on a virtual clock", "need a real clock", "--clock", "virtual", "--link", "udp:"),
		Entry("a clock that stands", "time scale must lie", "--time-scale", "0"),
		Entry("--bind alone", "--listen", "--bind", "0"),
		Entry("an adapter whose link has no far end", "the harness's address", "--link", "udp:"),
		Entry("a responder with no link", "needs a --link", "--echo"),
		Entry("a responder with an adapter", "no --listen", "--echo", "--listen", "0"),
		Entry("an adapter with an address", "belong to --echo", "--nsap", "47"),
		Entry("a bad address", "hexadecimal", "--echo", "--print-pics", "--nsap", "4"),
		Entry("crossed bounds", "cannot be kept between", "--echo", "--print-pics", "--t1-max", "1s"),
		Entry("an unknown variant", "no-such", "--variant", "no-such"),
		Entry("an unknown link", "want udp:", "--link", "serial:1"),
	)
})
