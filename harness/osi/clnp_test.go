package osi_test

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/google/gopacket"
	"github.com/google/gopacket/layers"
	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/atnconform/atnconform/harness/osi"
)

func randomOctets(random *rand.Rand, n int) []byte {
	b := make([]byte, n)
	for i := range b {
		b[i] = byte(random.Uint32())
	}
	return b
}

// altered changes one octet of an NPDU, and leaves it with no header checksum.
func altered(npdu []byte, at int, value byte) []byte {
	b := slices.Clone(npdu)
	b[7], b[8], b[at] = 0, 0, value
	return b
}

var _ = Describe("NPDUs", func() {
	It("reads the header and the ATN's options", func() {
		n := must(osi.DecodeNPDU(congestedDT))
		Expect(n.Dst).To(Equal(ground))
		Expect(n.Src).To(Equal(aircraft))
		Expect(n.Lifetime).To(Equal(20 * time.Second))
		Expect(n.UnitID).To(BeEquivalentTo(2))
		Expect(present(n.TrafficType())).To(BeEquivalentTo(1))
		Expect(present(n.Options.Get(osi.OptionPriority))).To(Equal([]byte{11}))
		Expect(n.CongestionExperienced()).To(BeTrue())
		calm := must(osi.DecodeNPDU(cr))
		Expect(calm.CongestionExperienced()).To(BeFalse())
	})

	DescribeTable("finds the traffic type in a security label",
		func(label string, want int) {
			n := osi.NPDU{Options: osi.Params{}.With(osi.OptionSecurity, octets(label)...)}
			kind, found := n.TrafficType()
			Expect(found).To(Equal(want >= 0))
			Expect(kind).To(BeEquivalentTo(max(want, 0)))
		},
		Entry("alone", "c00606042b1b000004010f0112", 0x12),
		Entry("after a classification", "c00606042b1b00000801030102010f0121", 0x21),
		Entry("absent", "c00606042b1b00000401030102", -1),
		Entry("of another registration", "c00606042b1c000004010f0112", -1),
		Entry("cut short", "c00606042b1b000004010f01", -1),
		Entry("empty", "", -1),
	)

	It("drops padding, and takes a header without a checksum", func() {
		Expect(must(osi.DecodeNPDU(append(slices.Clone(cr), 0, 0, 0))).Data).To(Equal(cr[cr[1]:]))
		Expect(must(osi.DecodeNPDU(altered(cr, 3, 1))).Lifetime).To(Equal(500 * time.Millisecond))
	})

	DescribeTable("refuses",
		func(npdu []byte, kind error) {
			_, err := osi.DecodeNPDU(npdu)
			Expect(err).To(MatchError(kind))
		},
		Entry("nothing", nil, osi.ErrTruncated),
		Entry("a cut header", cr[:30], osi.ErrTruncated),
		Entry("cut data", cr[:len(cr)-1], osi.ErrTruncated),
		Entry("ES-IS", altered(cr, 0, 0x82), osi.ErrMalformed),
		Entry("another version", altered(cr, 2, 2), osi.ErrMalformed),
		Entry("a PDU shorter than its header", altered(cr, 6, 20), osi.ErrMalformed),
		Entry("an address past the header", altered(cr, 9, 200), osi.ErrMalformed),
		Entry("an option past the header", altered(cr, int(cr[1])-2, 2), osi.ErrMalformed),
		Entry("a changed header", slices.Concat(cr[:3], []byte{9}, cr[4:]), osi.ErrChecksum),
	)

	It("refuses to encode what the length fields cannot hold", func() {
		n := osi.NewNPDU(ground, aircraft, 1, nil)
		n.Data = make([]byte, 65535-n.HeaderLen())
		Expect(n.Encode()).To(HaveLen(65535))
		n.Data = append(n.Data, 0)
		Expect(n.Encode()).Error().To(MatchError(ContainSubstring("too long")))
		n.Data, n.Options = nil, n.Options.With(0xCC, make([]byte, 200)...)
		Expect(n.Encode()).Error().To(MatchError(ContainSubstring("too long")))
	})

	It("round-trips random headers, and notices any changed bit in one", func() {
		random := rand.New(rand.NewPCG(3, 4))
		for range 2000 {
			sent := osi.NPDU{
				Type: osi.Data, Segmentable: random.IntN(2) == 0, ReportErrors: random.IntN(2) == 0,
				Lifetime: time.Duration(random.IntN(256)) * 500 * time.Millisecond, Data: randomOctets(random, random.IntN(100)),
				Dst: randomOctets(random, random.IntN(21)), Src: randomOctets(random, random.IntN(21)),
				Options: osi.Params{}.With(0xCC, randomOctets(random, random.IntN(150))...),
			}
			if sent.Segmentable {
				sent.UnitID = uint16(random.Uint32())
			}
			wire := must(sent.Encode())
			got := must(osi.DecodeNPDU(wire))
			Expect([][]byte{got.Dst, got.Src, got.Options, got.Data}).To(Equal([][]byte{sent.Dst, sent.Src, sent.Options, sent.Data}))
			Expect(got.UnitID).To(Equal(sent.UnitID))
			Expect(got.Lifetime).To(Equal(sent.Lifetime))
			Expect(got.Encode()).To(Equal(wire))
			wire[1+random.IntN(sent.HeaderLen()-1)] ^= 1 << random.IntN(8)
			_, err := osi.DecodeNPDU(wire)
			Expect(err).To(HaveOccurred())
		}
	})
})

var _ = Describe("error reports", func() {
	It("reads the reason and the quoted PDU, and encodes to the same octets", func() {
		report := must(osi.DecodeNPDU(congestionReport))
		Expect(present(report.DiscardReason())).To(BeEquivalentTo(osi.DiscardCongestion))
		Expect(must(report.Quoted()).Dst).To(Equal(ground))
		Expect(report.Encode()).To(Equal(congestionReport))
		Expect(osi.ReportDiscard(report.Src, report.Data, osi.DiscardCongestion)).To(Equal(congestionReport))
	})

	It("quotes only the start of a long PDU, which still decodes", func() {
		long := osi.DataNPDU(ground, aircraft, 9, osi.TPDU{Type: osi.DT, Number: 5, Data: make([]byte, 4000)})
		report := must(osi.DecodeNPDU(must(osi.ReportDiscard(ground, long, osi.DiscardCongestion))))
		Expect(report.Dst).To(Equal(aircraft))
		Expect(len(report.Data)).To(BeNumerically("<", 400))
		Expect(must(osi.DecodeTPDU(must(report.Quoted()).Data, osi.Normal)).String()).To(Equal("DT 5"))
	})

	It("gives no reason for data, and no quotation from rubbish", func() {
		data := must(osi.DecodeNPDU(cr))
		_, found := data.DiscardReason()
		Expect(found).To(BeFalse())
		Expect(data.Quoted()).Error().To(MatchError(osi.ErrMalformed))
		Expect(osi.ReportDiscard(ground, cr[:20], 0)).Error().To(MatchError(osi.ErrTruncated))
	})
})

var _ = Describe("the gopacket layers", func() {
	layersOf := func(data []byte, first gopacket.Decoder) (names []string) {
		for _, layer := range gopacket.NewPacket(data, first, gopacket.Default).Layers() {
			names = append(names, layer.LayerType().String())
		}
		return names
	}

	It("decode under IP, and take neither a segment nor a quotation for traffic", func() {
		Expect(layersOf(append(octets("4500007f000000004050f62bc0000201c0000202"), cc...), layers.LayerTypeIPv4)).To(Equal([]string{"IPv4", "CLNP", "TPDU"}))
		Expect(layersOf(append(octets("4500001d00000000401df6c0c0000201c0000202"), bareAK...), layers.LayerTypeIPv4)).To(Equal([]string{"IPv4", "TPDU"}))
		Expect(layersOf(akThenDT, osi.LayerTypeCLNP)).To(Equal([]string{"CLNP", "TPDU", "TPDU", "Payload"}))
		Expect(layersOf(firstSegment, osi.LayerTypeCLNP)).To(Equal([]string{"CLNP", "Fragment"}))
		Expect(layersOf(congestionReport, osi.LayerTypeCLNP)).To(Equal([]string{"CLNP", "Payload"}))
		Expect(gopacket.NewPacket(cr[:100], osi.LayerTypeCLNP, gopacket.Default).Metadata().Truncated).To(BeTrue())
	})

	It("serialize with their checksums", func() {
		n := osi.NewNPDU(ground, aircraft, 3, nil)
		ak := osi.TPDU{Type: osi.AK, DstRef: 0x9abc, Number: 3, Credit: 2, Checksums: osi.ATN32}
		dt := osi.TPDU{Type: osi.DT, DstRef: 0x5678, Number: 2, EOT: true, Checksums: osi.ATN32}
		buffer, options := gopacket.NewSerializeBuffer(), gopacket.SerializeOptions{ComputeChecksums: true}
		Expect(gopacket.SerializeLayers(buffer, options, &n, &ak, &dt)).To(MatchError(ContainSubstring("needs the addresses")))
		ak.SetAddressesForChecksum(&n)
		dt.SetAddressesForChecksum(&n)
		Expect(gopacket.SerializeLayers(buffer, options, &n, &ak, &dt, gopacket.Payload("hi"))).To(Succeed())
		Expect(buffer.Bytes()).To(Equal(akThenDT))
	})
})

func FuzzNPDU(f *testing.F) {
	for _, npdu := range [][]byte{cr, firstSegment, lastSegment, congestionReport, inactiveDT} {
		f.Add(npdu)
		f.Add(altered(npdu, 0, npdu[0]))
	}
	f.Fuzz(func(t *testing.T, npdu []byte) {
		gopacket.NewPacket(npdu, osi.LayerTypeCLNP, gopacket.DecodeOptions{SkipDecodeRecovery: true})
		first, err := osi.DecodeNPDU(npdu)
		if err != nil {
			return
		}
		first.TrafficType()
		first.DiscardReason()
		_, _ = first.Quoted()
		_, _ = osi.ReportDiscard(ground, npdu, osi.DiscardCongestion)
		_, _, _ = new(osi.Reassembler).Add(&first)
		wire, err := first.Encode()
		if err != nil {
			return // Only the inactive subset can be too long.
		}
		again, err := osi.DecodeNPDU(wire)
		if err != nil || again.Type != first.Type || again.UnitID != first.UnitID || again.Offset != first.Offset ||
			!bytes.Equal(slices.Concat(again.Dst, again.Src, again.Options, again.Data), slices.Concat(first.Dst, first.Src, first.Options, first.Data)) {
			t.Fatalf("%+v came back as %+v, %v", first, again, err)
		}
	})
}
