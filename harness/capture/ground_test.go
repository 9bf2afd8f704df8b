package capture_test

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os/exec"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/gopacket"
	"github.com/google/gopacket/layers"
	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/atnconform/atnconform/harness/capture"
)

func unread(file []byte) map[string]int {
	r, err := capture.Open(bytes.NewReader(file))
	Expect(err).NotTo(HaveOccurred())
	for err == nil {
		_, err = r.Next()
	}
	return r.Unread()
}

func skipNames(c contents) map[string]int {
	names := map[string]int{}
	for reason, n := range c.skipped {
		names[reason.String()] = n
	}
	return names
}

func after(header string, payload []byte) []byte { return append([]byte(header), payload...) }

func udpTo(port layers.UDPPort, payload []byte) []byte {
	return ethernet(ip4(17, serialized(&layers.UDP{SrcPort: 50000, DstPort: port}, gopacket.Payload(payload))))
}

func gre(header layers.GRE, payload []byte) []byte {
	return ethernet(ip4(47, serialized(&header, gopacket.Payload(payload))))
}

func labelled(payload []byte) []byte {
	return serialized(&layers.MPLS{Label: 100}, &layers.MPLS{Label: 200, StackBottom: true}, gopacket.Payload(payload))
}

func typed(kind int, payload []byte) []byte { return slices.Concat(macs, short(kind), payload) }

// x25Packets cuts NPDUs into packets of one channel, modulo 8.
func x25Packets(channel byte, size int, npdus ...[]byte) (packets [][]byte) {
	for _, npdu := range npdus {
		for part := range slices.Chunk(npdu, size) {
			packets = append(packets, append([]byte{0x10, channel, 0x10 | byte(len(packets)%8)<<1}, part...))
		}
		packets[len(packets)-1][2] &^= 0x10
	}
	return packets
}

func xot(packets ...[]byte) (stream []byte) {
	for _, p := range packets {
		stream = append(append(stream, words(big, len(p))...), p...)
	}
	return stream
}

// tcpAt carries part of a stream whose sequence numbers wrap soon after its start.
func tcpAt(port layers.TCPPort, stream []byte, from, to int) []byte {
	return ethernet(ip4(6, serialized(&layers.TCP{SrcPort: 40000, DstPort: port, Seq: uint32(from) - 100, ACK: true, Window: 8192}, gopacket.Payload(stream[from:to]))))
}

func overTCP(port layers.TCPPort, packets ...[]byte) (frames [][]byte) {
	stream, from := xot(packets...), 0
	for _, p := range packets {
		frames, from = append(frames, tcpAt(port, stream, from, from+4+len(p))), from+4+len(p)
	}
	return frames
}

func overLAPB(packets ...[]byte) (frames [][]byte) {
	for i, p := range packets {
		frames = append(frames, append([]byte{1, 1, byte(i%8) << 1}, p...))
	}
	return frames
}

var (
	wholeInX25 = x25Packets(1, 1024, clnp)[0]
	// call tells tshark that the channel carries CLNP.
	call = []byte{0x10, 1, 0x0B, 0, 0, 0x81}

	groundCarriers = []struct {
		name string
		file []byte
		// tshark says that it finds the same NPDU there.
		tshark bool
	}{
		{"GRE", pcap(1, gre(layers.GRE{Protocol: 0xFE}, clnp)), true},
		{"GRE with every option", pcap(1, gre(layers.GRE{Protocol: 0xFE, ChecksumPresent: true, KeyPresent: true, SeqPresent: true}, clnp)), true},
		{"IP in GRE", pcap(1, gre(layers.GRE{Protocol: 0x0800}, ip4(80, clnp))), true},
		{"Ethernet in GRE", pcap(1, gre(layers.GRE{Protocol: 0x6558, KeyPresent: true}, ieee(clnp))), true},
		{"GRE in UDP", pcap(1, udpTo(4754, after("\x00\x00\x00\xfe", clnp))), true},
		{"ERSPAN I", pcap(1, gre(layers.GRE{Protocol: 0x88BE}, ieee(clnp))), true},
		{"ERSPAN II", pcap(1, gre(layers.GRE{Protocol: 0x88BE, SeqPresent: true}, after("\x10\x05\x00\x01\x00\x00\x00\x00", ieee(clnp)))), true},
		{"ERSPAN III", pcap(1, gre(layers.GRE{Protocol: 0x22EB, SeqPresent: true}, after("\x20\x05\x00\x01\x00\x00\x00\x00\x00\x00\x00\x00", ieee(clnp)))), true},
		{"ERSPAN III with a platform's header", pcap(1, gre(layers.GRE{Protocol: 0x22EB}, slices.Concat([]byte{0x20, 11: 1, 0x0C, 19: 0}, ieee(clnp)))), true},
		{"VXLAN", pcap(1, udpTo(4789, serialized(&layers.VXLAN{ValidIDFlag: true, VNI: 7}, gopacket.Payload(ieee(clnp))))), true},
		{"VXLAN on another port", pcap(1, udpTo(9999, serialized(&layers.VXLAN{ValidIDFlag: true, VNI: 7}, gopacket.Payload(ieee(clnp))))), false},
		{"Geneve", pcap(1, udpTo(6081, after("\x01\x00\x65\x58\x00\x00\x07\x00\xff\xff\x01\x00", ieee(clnp)))), true},
		{"IP in IP", pcap(1, ethernet(ip4(4, ip4(80, clnp)))), true},
		{"EtherIP", pcap(1, ethernet(ip4(97, after("\x30\x00", ieee(clnp))))), true},
		{"MPLS", pcap(1, typed(0x8847, labelled(clnp))), false},
		{"IP in MPLS", pcap(1, typed(0x8847, labelled(ip4(80, clnp)))), true},
		{"a pseudowire", pcap(1, typed(0x8847, labelled(after("\x00\x00\x00\x01", ieee(clnp))))), false},
		{"a pseudowire with no control word", pcap(1, typed(0x8847, labelled(ieee(clnp)))), false},
		{"IP in a pseudowire of Cisco HDLC", pcap(1, typed(0x8847, labelled(after("\x00\x00\x00\x01\x0f\x00\x08\x00", ip4(80, clnp))))), false},
		{"IP in a pseudowire of PPP", pcap(1, typed(0x8847, labelled(after("\x00\x21", ip4(80, clnp))))), false},
		{"one whose MAC address begins like IP", pcap(1, typed(0x8847, labelled(after("\x45", ieee(clnp)[1:])))), false},
		{"MPLS in GRE", pcap(1, gre(layers.GRE{Protocol: 0x8847}, labelled(ip4(80, clnp)))), true},
		{"PPP", pcap(9, after("\xff\x03\x00\x23", clnp)), true},
		{"PPP with short fields and an FCS", pcap(9, append(after("\x23", clnp), 1, 2)), true},
		{"PPP with a direction", pcap(204, after("\x01\xff\x03\x00\x23", clnp)), true},
		{"IP in serial PPP", pcap(50, after("\xff\x03\x00\x21", ip4(80, clnp))), true},
		{"PPPoE", pcap(1, typed(0x8864, slices.Concat([]byte{0x11, 0, 0, 1}, short(2+len(clnp)), short(0x23), clnp))), true},
		{"Cisco HDLC", pcap(104, after("\x0f\x00\xfe\xfe\x74", clnp)), true},
		{"Cisco HDLC whose padding looks like CLNP", pcap(104, after("\x0f\x00\xfe\xfe\x81", clnp)), false},
		{"Cisco HDLC with no padding", pcap(104, after("\x0f\x00\xfe\xfe", clnp)), false},
		{"IP in Cisco HDLC", pcap(50, after("\x0f\x00\x08\x00", ip4(80, clnp))), true},
		{"Frame Relay", pcap(107, after("\x04\x01\x03", clnp)), true},
		{"BSD loopback's ISO family", pcap(0, append(words(little, 7), clnp...)), true},
		{"OpenBSD's", pcap(108, append(words(big, 7), clnp...)), true},
		{"X.25 over TCP", pcap(1, overTCP(1998, wholeInX25)...), false},
		{"X.25 over TCP, in parts", pcap(1, overTCP(1998, append([][]byte{call}, x25Packets(1, 32, clnp)...)...)...), true},
		{"X.25 on another port", pcap(1, overTCP(2000, x25Packets(1, 32, clnp)...)...), false},
		{"X.25 modulo 128", pcap(1, overTCP(1998, after("\x20\x01\xfe\x01", clnp[:32]), after("\x20\x01\x00\x00", clnp[32:]))...), false},
		{"X.25 over LAPB, in parts", pcap(207, overLAPB(append([][]byte{call}, x25Packets(1, 32, clnp)...)...)...), false},
		{"LAPB modulo 128", pcap(207, after("\x01\x01\x20\x10", wholeInX25)), false},
		{"LAPB over Ethernet", pcap(1, typed(0x6000, slices.Concat(little.AppendUint16(nil, uint16(2+len(wholeInX25))), []byte{1, 0}, wholeInX25, fcs))), false},
		{"X.25 over LLC", pcap(1, typed(4+len(call), after("\x7e\x7e\x00\x00", call)), typed(4+len(wholeInX25), after("\x7e\x7e\x02\x00", wholeInX25))), true},
	}
)

// timedPcap stamps the frames a step apart.
func timedPcap(step time.Duration, frames ...[]byte) []byte {
	file := pcap(1)
	for i, f := range frames {
		at := time.Duration(i) * step
		file = append(append(file, words(little, int(at/time.Second), int(at%time.Second/time.Microsecond), len(f), len(f))...), f...)
	}
	return file
}

func numbers(c contents) (tpdus []string) {
	for _, p := range c.packets {
		_, list, _ := strings.Cut(p, fromAircraft+" ")
		tpdus = append(tpdus, list)
	}
	return tpdus
}

var _ = Describe("a ground network's carrier", func() {
	for _, c := range groundCarriers {
		It("gives the TPDU: "+c.name, func() {
			got := read(c.file)
			Expect(got.err).NotTo(HaveOccurred())
			Expect(got.packets).To(HaveExactElements(HaveSuffix(fromAircraft + " [DT 3]")))
		})
	}

	It("is read as tshark reads it", func() {
		if _, err := exec.LookPath("tshark"); err != nil {
			Skip("tshark is not installed")
		}
		// One pcapng file holds them all, each on an interface of its own.
		var names, want []string
		file, frames := section(little), 0
		for _, c := range groundCarriers {
			if !c.tshark {
				continue
			}
			file = append(file, port(little, uint16(c.file[20]), 6)...)
			for rest := c.file[24:]; len(rest) > 0; frames++ {
				end := 16 + int(rest[8]) + int(rest[9])<<8
				file, rest = append(file, packet(little, len(names), 1, rest[16:end])...), rest[end:]
			}
			names, want = append(names, c.name), append(want, fmt.Sprint(frames))
		}
		tshark := exec.Command("tshark", "-r", "-", "-Y", "clnp.cnf.type == 28 && !_ws.malformed", "-T", "fields", "-e", "frame.number")
		tshark.Stdin = bytes.NewReader(file)
		out, err := tshark.Output()
		Expect(err).NotTo(HaveOccurred())
		Expect(strings.Fields(string(out))).To(Equal(want), "%q", names)
		Expect(read(file).packets).To(HaveLen(len(want)))
	})

	It("is never read past its end", func() {
		for _, c := range groundCarriers {
			first := c.file[40 : 40+int(c.file[32])]
			var cuts [][]byte
			for cut := range len(first) - len(fcs) {
				cuts = append(cuts, first[:cut])
			}
			Expect(read(pcap(int(c.file[20]), cuts...)).packets).To(BeEmpty(), c.name)
		}
	})

	It("is read to the end of the file, whatever damage its headers have", func() {
		random := rand.New(rand.NewPCG(1, 2))
		for _, c := range groundCarriers {
			var frames [][]byte
			for range 3000 {
				f := slices.Clone(c.file[40 : 40+int(c.file[32])])
				for range 1 + random.IntN(3) {
					f[random.IntN(min(len(f), 70))] = byte(random.IntN(256) >> random.IntN(8))
				}
				frames = append(frames, f[:len(f)-random.IntN(2)*random.IntN(len(f))])
			}
			file := timedPcap(10*time.Millisecond, frames...)
			file[20] = c.file[20]
			r, err := capture.Open(bytes.NewReader(file))
			for err == nil {
				_, err = r.Next()
			}
			Expect(err).To(MatchError(io.EOF), c.name)
			Expect(r.Frames()).To(Equal(len(frames)), c.name)
		}
	})

	DescribeTable("is named if it is not read",
		func(file []byte, name string) { Expect(unread(file)).To(Equal(map[string]int{name: 1})) },
		Entry(nil, pcap(1, udpTo(1701, after("\x00\x02\x00\x01\x00\x01\xff\x03\x00\x23", clnp))), "CLNP in L2TP (UDP port 1701)"),
		Entry(nil, pcap(1, typed(0x1234, clnp)), "CLNP in EtherType 0x1234"),
		Entry(nil, pcap(147, after("xx", clnp)), "CLNP in a private link (link type 147)"),
		Entry(nil, pcap(1, tcpAt(5000, after("xx", clnp), 0, 40)), "CLNP in TCP port 5000"),
		Entry(nil, pcap(1, tcpAt(443, make([]byte, 40), 0, 40)), "TCP"),
		Entry(nil, pcap(1, ethernet(ip4(50, make([]byte, 40)))), "IPsec ESP (IP protocol 50)"),
		Entry(nil, pcap(1, overTCP(1998, x25Packets(1, 128, []byte{0x1B, 40, 0xC0, 1})...)...), "X.25 with no full CLNP header"),
	)

	It("is followed through 16 tunnels, and no more", func() {
		datagram := ip4(80, clnp)
		for range 16 {
			datagram = ip4(4, datagram)
		}
		Expect(read(pcap(101, datagram)).packets).To(HaveLen(1))
		Expect(unread(pcap(101, ip4(4, datagram)))).To(HaveKey("more than 16 nested tunnels"))
	})
})

var _ = Describe("X.25", func() {
	npdus := [][]byte{dt(1, 200), dt(2, 5), dt(3, 300), dt(4, 5)}
	all := []string{"[DT 1]", "[DT 2]", "[DT 3]", "[DT 4]"}
	packets := x25Packets(1, 128, npdus...)
	stream := xot(packets...)

	It("gives each NPDU once, however TCP cuts, repeats and reorders the stream", func() {
		for seed := range uint64(300) {
			random := rand.New(rand.NewPCG(seed, 1))
			var frames [][]byte
			for from := 0; from < len(stream); {
				to := min(from+1+random.IntN(300), len(stream))
				frames = append(frames, tcpAt(1998, stream, from, to))
				if random.IntN(4) == 0 {
					frames = append(frames, tcpAt(1998, stream, random.IntN(to), to))
				}
				from = to
			}
			later := frames[1:]
			random.Shuffle(len(later)*int(seed%2), func(i, j int) { later[i], later[j] = later[j], later[i] })
			Expect(numbers(read(timedPcap(time.Millisecond, frames...)))).To(Equal(all), "seed %d", seed)
		}
	})

	It("loses only the NPDU of a segment that is missing, and keeps the frames and times of the rest", func() {
		frames := overTCP(1998, packets...)
		for _, step := range []time.Duration{time.Millisecond, 20 * time.Second} {
			got := read(timedPcap(step, slices.Delete(slices.Clone(frames), 1, 2)...))
			Expect(numbers(got)).To(Equal(all[1:]))
			Expect(got.packets[0]).To(HavePrefix("3 "))
			Expect(got.times).To(Equal([]time.Duration{2 * step, 6 * step, 7 * step}))
			Expect(got.skipped).To(HaveKeyWithValue(capture.SkipUnfinished, 1))
		}
	})

	It("finds its place in a stream that was joined late", func() {
		got := read(pcap(1, tcpAt(1998, stream, 50, len(stream))))
		Expect(numbers(got)).To(Equal(all[1:]))
	})

	It("says how long an NPDU was held up", func() {
		r, err := capture.Open(bytes.NewReader(timedPcap(time.Second, overTCP(1998, packets...)...)))
		Expect(err).NotTo(HaveOccurred())
		Expect(r.Next()).To(HaveField("Lag", 2*time.Second))
	})

	It("keeps channels apart", func() {
		a, b := x25Packets(1, 64, npdus[1]), x25Packets(2, 64, npdus[3])
		Expect(numbers(read(pcap(207, overLAPB(a[0], b[0], b[1], a[1])...)))).To(Equal([]string{"[DT 4]", "[DT 2]"}))
	})

	It("takes no frame twice that LAPB has sent again, and joins those that it sends after a loss", func() {
		f := overLAPB(packets...)
		got := read(pcap(207, slices.Concat(f[:1], f[2:3], f[1:4], f[2:4], f[5:7], f[4:], f[8:])...))
		Expect(numbers(got)).To(Equal(all))
		Expect(skipNames(got)).To(HaveKeyWithValue("repeated by TCP or the data link", 3))
	})

	It("takes a frame that is the same as the one 8 before", func() {
		same := slices.Repeat([][]byte{clnp}, 20)
		Expect(read(pcap(207, overLAPB(x25Packets(1, 128, same...)...)...)).packets).To(HaveLen(20))
	})

	It("counts the sequences that there is no room to follow", func() {
		var frames [][]byte
		for channel := range 1025 {
			frames = append(frames, typed(0x0805, append([]byte{0x10 | byte(channel>>8), byte(channel), 0x10}, clnp[:32]...)))
		}
		got := read(pcap(1, append(frames, typed(0x0805, after("\x10\x00\x02", clnp[32:])), typed(0x0805, after("\x10\x01\x02", clnp[32:])))...))
		Expect(got.packets).To(HaveExactElements(HavePrefix("1027 ")))
		Expect(got.skipped).To(HaveKeyWithValue(capture.SkipUnfinished, 1024))
	})
})

func benchmarkReading(b *testing.B, file []byte) {
	b.SetBytes(int64(len(file)))
	packets := 0
	for b.Loop() {
		r, err := capture.Open(bytes.NewReader(file))
		for ; err == nil; packets++ {
			_, err = r.Next()
		}
		if !errors.Is(err, io.EOF) {
			b.Fatal(err)
		}
	}
	b.ReportMetric(float64(packets)/b.Elapsed().Seconds(), "packets/s")
}

func BenchmarkCarriers(b *testing.B) {
	const count = 50_000
	repeated := func(frame []byte) [][]byte { return slices.Repeat([][]byte{frame}, count) }
	for name, frames := range map[string][][]byte{
		"LLC":   repeated(ieee(clnp)),
		"GRE":   repeated(gre(layers.GRE{Protocol: 0xFE}, clnp)),
		"VXLAN": repeated(udpTo(4789, after("\x08\x00\x00\x00\x00\x00\x07\x00", ieee(clnp)))),
		"XOT":   overTCP(1998, x25Packets(1, 64, repeated(clnp)...)...),
	} {
		b.Run(name, func(b *testing.B) { benchmarkReading(b, timedPcap(time.Millisecond, frames...)) })
	}
}
