package osi_test

import (
	"math/rand/v2"
	"runtime"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/atnconform/atnconform/harness/osi"
)

// join gives segments to a Reassembler, and returns the NSDUs that they complete.
func join(r *osi.Reassembler, segments ...[]byte) (nsdus [][]byte) {
	GinkgoHelper()
	for _, segment := range segments {
		n := must(osi.DecodeNPDU(segment))
		nsdu, whole, err := r.Add(&n)
		Expect(err).NotTo(HaveOccurred())
		if whole {
			nsdus = append(nsdus, nsdu)
		}
	}
	return nsdus
}

func heapInUse() int64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return int64(stats.HeapAlloc)
}

var _ = Describe("segments", func() {
	It("join in either order into a TPDU that verifies, and are cut the same again", func() {
		nsdus := join(&osi.Reassembler{}, lastSegment, firstSegment, firstSegment, lastSegment)
		Expect(nsdus).To(HaveLen(2))
		t := must(osi.DecodeTPDU(nsdus[0], osi.Normal))
		Expect(t.Verify(ground, aircraft)).To(Succeed())
		whole := osi.NewNPDU(ground, aircraft, 6, nsdus[1])
		Expect(whole.Segments(len(firstSegment))).To(Equal([][]byte{firstSegment, lastSegment}))
	})

	It("join whatever their sizes, order and overlap", func() {
		random := rand.New(rand.NewPCG(5, 6))
		for range 300 {
			n := osi.NewNPDU(ground, aircraft, 1, randomOctets(random, 300+random.IntN(3000)))
			cut := func() [][]byte { return must(n.Segments(n.HeaderLen() + 8 + random.IntN(200))) }
			segments := append(cut(), cut()[1:]...)
			random.Shuffle(len(segments), func(i, j int) { segments[i], segments[j] = segments[j], segments[i] })
			Expect(join(&osi.Reassembler{}, segments...)).To(Equal([][]byte{n.Data}))
		}
	})

	It("keep NPDUs of different sources and identifiers apart", func() {
		var firsts, lasts [][]byte
		for i, n := range []osi.NPDU{osi.NewNPDU(ground, aircraft, 1, nil), osi.NewNPDU(ground, aircraft, 2, nil), osi.NewNPDU(aircraft, ground, 1, nil)} {
			n.Data = []byte{0: byte(i), 8: byte(i)}
			segments := must(n.Segments(n.HeaderLen() + 8))
			firsts, lasts = append(firsts, segments[0]), append(lasts, segments[1])
		}
		r := &osi.Reassembler{}
		Expect(join(r, firsts...)).To(BeEmpty())
		Expect(r.Unfinished()).To(Equal(3))
		Expect(join(r, lasts...)).To(Equal([][]byte{{0: 0, 8: 0}, {0: 1, 8: 1}, {0: 2, 8: 2}}))
		Expect(r.Unfinished()).To(BeZero())
	})

	DescribeTable("are refused",
		func(segment []byte, change func(*osi.NPDU)) {
			n := must(osi.DecodeNPDU(segment))
			change(&n)
			Expect(new(osi.Reassembler).Add(&n)).Error().To(MatchError(osi.ErrMalformed))
		},
		Entry("off the grid of 8 octets", firstSegment, func(n *osi.NPDU) { n.Offset = 4 }),
		Entry("past the end", firstSegment, func(n *osi.NPDU) { n.Offset = 16 }),
		Entry("last, but short of the end", lastSegment, func(n *osi.NPDU) { n.Offset = 8 }),
		Entry("with a total shorter than the header", firstSegment, func(n *osi.NPDU) { n.TotalLen = 3 }),
	)

	It("are not made where that is forbidden or cannot help", func() {
		n := osi.NewNPDU(ground, aircraft, 1, make([]byte, 100))
		Expect(n.Segments(1500)).To(HaveLen(1))
		Expect(n.Segments(n.HeaderLen() + 7)).Error().To(HaveOccurred())
		n.Segmentable = false
		Expect(n.Segments(150)).Error().To(HaveOccurred())
	})

	It("hold about 16 MiB at most, and count what they forget", func() {
		r, before := &osi.Reassembler{}, heapInUse()
		n := must(osi.DecodeNPDU(firstSegment))
		n.TotalLen = 65535
		for n.UnitID = range 2000 {
			Expect(r.Add(&n)).Error().NotTo(HaveOccurred())
		}
		Expect(heapInUse() - before).To(BeNumerically("<", 17<<20))
		Expect(r.Unfinished()).To(Equal(2000))
	})
})
