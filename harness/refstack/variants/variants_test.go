package variants_test

import (
	"slices"
	"testing"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/atnconform/atnconform/harness/iut"
	"github.com/atnconform/atnconform/harness/refstack/variants"
	"github.com/atnconform/atnconform/pics"
)

func TestVariants(t *testing.T) {
	RegisterFailHandler(Fail)
	RunSpecs(t, "variants")
}

var table = pics.DefaultTable()

func lookup(names string) variants.Stack {
	GinkgoHelper()
	s, err := variants.Lookup(names, table)
	Expect(err).NotTo(HaveOccurred())
	return s
}

var _ = Describe("The catalogue", func() {
	It("gives each variant a name of its own that Lookup finds", func() {
		seen := map[string]bool{}
		for _, v := range slices.Concat(variants.Faults(), variants.Lawful()) {
			Expect(seen).NotTo(HaveKey(v.Name))
			seen[v.Name] = true
			Expect(v.Summary).NotTo(BeEmpty())
			Expect(v.Also).NotTo(ContainElement(v.Clause), v.Name)
			Expect(lookup(v.Name).Variants).To(ContainElement(HaveField("Name", v.Name)))
		}
	})

	It("keeps faults and lawful variants apart", func() {
		Expect(variants.Faults()).To(HaveEach(HaveField("IsFault()", true)))
		Expect(variants.Lawful()).To(HaveEach(HaveField("IsFault()", false)))
	})

	It("declares what the lawful variants make of the stack, in any order", func() {
		s := lookup("N-6 + tick-1s-early+responder-only")
		Expect(s.PICS).To(Equal(lookup("responder-only+n-6+tick-1s-early").PICS))
		Expect(s.PICS.Initiator).To(BeFalse())
		Expect(s.PICS.Timers.MaxTransmissions).To(Equal(6))
		Expect(s.PICS.Timers.Granularity.Seconds()).To(Equal(1.0))
		Expect(s.Deviates()).To(Equal([]string{"5.5.2.2.13"}))
		Expect(lookup("n-6+ground-ground").Deviates()).To(BeEmpty())
	})

	It("lets a fault depart from the PICS, and adds what it needs", func() {
		Expect(lookup("lower-bound-low").PICS.Timers).To(Equal(lookup("").PICS.Timers))
		Expect(lookup("ground-initial-below-rtt").PICS.Profile).To(Equal(pics.GroundGround))
	})

	It("forgets shared state at a reset", func() {
		stack := lookup("shared-last-t1").New()
		reset, connect := iut.Request{Op: iut.OpReset, NSAP: []byte{1}}, iut.Request{Op: iut.OpConnect, PeerNSAP: []byte{2}}
		stack.Handle(reset)
		stack.Handle(iut.Request{Op: iut.OpTick, Now: stack.Handle(connect).Wake})
		stack.Handle(reset)
		Expect(stack.Handle(connect).Wake).To(Equal(table.T1.Nominal))
	})

	DescribeTable("explains a name that it cannot use", func(names, message string) {
		_, err := variants.Lookup(names, table)
		Expect(err).To(MatchError(ContainSubstring(message)))
	},
		Entry(nil, "no-bakoff", "nearest names are no-backoff,"),
		Entry(nil, "karn", "no-karn"),
		Entry(nil, "tick-1s-early+tick-10ms-late", "both set the tick"))
})
