package osi_test

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/atnconform/atnconform/harness/osi"
)

func must[T any](value T, err error) T {
	GinkgoHelper()
	Expect(err).NotTo(HaveOccurred())
	return value
}

func present[T any](value T, found bool) T {
	GinkgoHelper()
	Expect(found).To(BeTrue())
	return value
}

func tpdusOf(npdu []byte) (osi.NPDU, []osi.TPDU) {
	GinkgoHelper()
	n := must(osi.DecodeNPDU(npdu))
	var tpdus []osi.TPDU
	for part := range osi.Split(n.Data) {
		t := must(osi.DecodeTPDU(part, osi.GuessFormat(part)))
		Expect(t.Verify(n.Dst, n.Src)).To(Succeed())
		tpdus = append(tpdus, t)
	}
	return n, tpdus
}

var _ = Describe("TPDUs", func() {
	DescribeTable("decode, verify and encode to the same octets",
		func(npdu []byte, summaries ...string) {
			n, tpdus := tpdusOf(npdu)
			var nsdu []byte
			var got []string
			for _, t := range tpdus {
				nsdu, got = t.Append(nsdu, n.Dst, n.Src), append(got, t.String())
			}
			Expect(got).To(Equal(summaries))
			Expect(nsdu).To(Equal(n.Data))
			Expect(n.Encode()).To(Equal(npdu))
		},
		Entry(nil, cr, "CR"),
		Entry(nil, cc, "CC"),
		Entry(nil, congestedDT, "DT 0"),
		Entry(nil, extendedAK, "AK 16909060 credit 261"),
		Entry(nil, akThenDT, "AK 3 credit 2", "DT 2"),
		Entry(nil, extendedED, "ED 1"),
		Entry(nil, fourTPDUs, "EA 5", "DC", "ER cause 2", "DR reason 128"),
		Entry(nil, inactiveDT, "DT 16909060"),
		Entry(nil, append([]byte{osi.ProtocolInactive}, bareAK...), "AK 1 credit 2"),
		Entry(nil, crWithATN16, "CR"),
	)

	It("builds a CR from typed values, and reads them back", func() {
		params := osi.Params{}.WithTPDUSize(1024).WithSelectors([]byte{1, 1}, []byte{2, 2}).
			With(osi.ParamPriority, 0, 3).WithOptions(0).WithAckTime(time.Second).WithInactivity(360 * time.Second)
		Expect(osi.DataNPDU(ground, aircraft, 1, osi.TPDU{
			Type: osi.CR, Class: 4, SrcRef: 0x1234, Credit: 1, Params: params, Checksums: osi.Fletcher | osi.ATN32,
		})).To(Equal(cr))

		_, tpdus := tpdusOf(cr)
		p := tpdus[0].Params
		Expect(p.TPDUSize()).To(Equal(1024))
		Expect(p.CallingTSEL()).To(Equal([]byte{1, 1}))
		Expect(p.CalledTSEL()).To(Equal([]byte{2, 2}))
		Expect(p.Options()).To(BeZero())
		Expect(present(p.AckTime())).To(Equal(time.Second))
		Expect(present(p.Inactivity())).To(Equal(360 * time.Second))
	})

	It("builds an extended AK with a confirmation", func() {
		confirmation := osi.FlowConfirmation{LowerEdge: 7, Credit: 2}
		params := osi.Params{}.WithSubsequence(1).WithFlowConfirmation(confirmation)
		Expect(osi.DataNPDU(aircraft, ground, 2, osi.TPDU{
			Type: osi.AK, Format: osi.Extended, DstRef: 0x1234, Number: 0x01020304, Credit: 0x105, Params: params, Checksums: osi.ATN32,
		})).To(Equal(extendedAK))
		Expect(params.Subsequence()).To(BeEquivalentTo(1))
		Expect(present(params.FlowConfirmation())).To(Equal(confirmation))
	})

	It("gives defaults for absent parameters, and lets the last of a repeated one count", func() {
		Expect(osi.Params{}.TPDUSize()).To(Equal(128))
		Expect(osi.Params{}.With(osi.ParamTPDUSize, 99).TPDUSize()).To(Equal(128))
		Expect(osi.Params{}.Options()).To(Equal(osi.UseExpedited))
		Expect(present(osi.Params{}.WithAckTime(time.Second).WithAckTime(400 * time.Second).AckTime())).To(Equal(400 * time.Second))
	})

	It("round-trips random TPDUs, and notices any changed data bit or swapped addresses", func() {
		random := rand.New(rand.NewPCG(1, 2))
		for range 2000 {
			sent := osi.TPDU{
				Type: osi.DT, Format: osi.Format(random.IntN(2)), DstRef: uint16(random.Uint32()), EOT: random.IntN(2) == 0,
				RequestAck: random.IntN(2) == 0, Checksums: osi.Checksums(1 + random.IntN(5)), Data: make([]byte, 1+random.IntN(300)),
			}
			sent.Number = random.Uint32N(sent.Format.Modulus())
			for i := range sent.Data {
				sent.Data[i] = byte(random.Uint32())
			}
			wire := sent.Append(nil, ground, aircraft)
			Expect(wire).To(HaveLen(sent.HeaderLen() + len(sent.Data)))
			got := must(osi.DecodeTPDU(wire, sent.Format))
			Expect(got.Verify(ground, aircraft)).To(Succeed())
			Expect(got.Number).To(Equal(sent.Number))
			Expect(got.Append(nil, ground, aircraft)).To(Equal(wire))
			if sent.Checksums != osi.Fletcher {
				Expect(got.Verify(aircraft, ground)).To(MatchError(osi.ErrChecksum))
			}
			got.Data[random.IntN(len(got.Data))] ^= 1 << random.IntN(8)
			Expect(got.Verify(ground, aircraft)).To(MatchError(osi.ErrChecksum))
		}
	})

	It("sums the longest TPDU without overflow", func() {
		long := osi.TPDU{Type: osi.DT, Checksums: osi.Fletcher | osi.ATN32, Data: bytes.Repeat([]byte{0xFE}, 65000)}
		_, tpdus := tpdusOf(osi.DataNPDU(ground, aircraft, 0, long))
		Expect(tpdus[0].Data).To(HaveLen(65000))
	})

	DescribeTable("refuses",
		func(text string, kind error) {
			_, err := osi.DecodeTPDU(octets(text), osi.Normal)
			Expect(err).To(MatchError(kind))
		},
		Entry("a cut header", "06e00000", osi.ErrTruncated),
		Entry("an RJ", "0450123401", osi.ErrMalformed),
		Entry("a class 0 DT", "02f080", osi.ErrMalformed),
		Entry("a parameter past the header", "06f0123480c302", osi.ErrMalformed),
		Entry("a short checksum", "08f012348008020000", osi.ErrMalformed),
	)

	It("counts round the wrap in both formats", func() {
		for _, f := range []osi.Format{osi.Normal, osi.Extended} {
			last := f.Modulus() - 1
			Expect(f.Add(last, 3)).To(BeEquivalentTo(2))
			Expect(f.Add(0, -1)).To(Equal(last))
			Expect(f.Distance(last, 2)).To(Equal(3))
			Expect(f.Distance(2, last)).To(Equal(-3))
		}
	})

	It("decodes without allocating", func() {
		Expect(receive(akThenDT)).To(Equal(2))
		Expect(testing.AllocsPerRun(10, func() { receive(akThenDT) })).To(BeZero())
	})
})

// receive does what a stack does with an NPDU, and counts the intact TPDUs.
func receive(npdu []byte) (intact int) {
	n, err := osi.DecodeNPDU(npdu)
	if err != nil {
		return 0
	}
	for part := range osi.Split(n.Data) {
		if t, err := osi.DecodeTPDU(part, osi.Normal); err == nil && t.Verify(n.Dst, n.Src) == nil {
			intact++
		}
	}
	return intact
}

func BenchmarkReceive(b *testing.B) {
	for b.Loop() {
		receive(congestedDT)
	}
}

func BenchmarkSend(b *testing.B) {
	for b.Loop() {
		osi.DataNPDU(ground, aircraft, 1, osi.TPDU{Type: osi.DT, Checksums: osi.ATN32, Data: aircraft})
	}
}

func FuzzTPDU(f *testing.F) {
	for _, npdu := range [][]byte{cr, extendedAK, akThenDT, fourTPDUs, crWithATN16} {
		f.Add(npdu[npdu[1]:])
	}
	f.Fuzz(func(t *testing.T, nsdu []byte) {
		if !bytes.Equal(slices.Concat(slices.Collect(osi.Split(nsdu))...), nsdu) {
			t.Fatal("the parts are not the whole")
		}
		for part := range osi.Split(nsdu) {
			first, err := osi.DecodeTPDU(part, osi.GuessFormat(part))
			if err != nil {
				continue
			}
			_ = first.Verify(ground, aircraft)
			again, err := osi.DecodeTPDU(first.Append(nil, ground, aircraft), first.Format)
			if err != nil || again.Verify(ground, aircraft) != nil || again.String() != first.String() ||
				again.Params.TPDUSize() != first.Params.TPDUSize() || !bytes.Equal(again.Data, first.Data) {
				t.Fatalf("%v came back as %v, %v", first, again, err)
			}
		}
	})
}
