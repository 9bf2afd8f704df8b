package capture_test

import (
	"fmt"
	"io"
	"math/rand/v2"
	"strings"
	"time"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/atnconform/atnconform/harness/capture"
)

const (
	textHeading = "[2026-03-29 00:59:58 UTC] [136.975] [-20.0/-44.0 dBFS] [24.0 dB] [0.5 ppm]\n"
	downlink    = "ABCDEF (Aircraft, Airborne) -> 100001 (Ground station): Command\nAVLC type: I sseq: 1 rseq: 2 poll: 0\n"
	textPacket  = " X.25 Data: grp: 11 chan: 255 sseq: 3 rseq: 1 more: 0\n  X.25 reasm status: skipped\n"

	textCR = textHeading + `100001 (Ground station, On ground) -> ABCDEF (Aircraft): Command
GS info: Somewhere
AVLC type: I sseq: 1 rseq: 2 poll: 0
` + textPacket + `  X.233 CLNP Data:
   Src NSAP: 47 00 27 81 83	"G.'.."
   Dst NSAP: 47 00 27 41	"G.'A"
   Lifetime: 20.0 sec
   Flags: SP E/R
   Segmentation:
    PDU Id: 0x1f
    Segment offset: 0
   Options:
    LRef: 0x41
    Priority: 0x0b
   X.224 COTP Connect Request:
    src_ref: 0x0107 dst_ref: 0x0000
    Initial Credit: 3
    Protocol class: 4
    Options: 02 (use extended PDU formats)
    Ack time (ms): 1500
    Inactivity timer (ms): 360000

`
	textDT = textHeading + downlink + textPacket + `  X.233 CLNP Data (compressed header):
   LRef: 0x41 Prio: 11 Flags: 0xc0
   Lifetime: 50.0 sec
   PDU Id: 0x2
   X.224 COTP Data Ack (extended):
    dst_ref: 0x0107
    rseq: 300 credit: 2
    Subsequence number: 5
   X.224 COTP Data (extended):
    dst_ref: 0x0107
    sseq: 200 req_of_ack: 0 EoT: 1
    COTP reasm status: skipped
    CPDLC Downlink Message:
     Free text: X.224 COTP Data: sseq: 9

`
	textLog = textCR + textDT
)

// described gives all that the analysis takes from each packet.
func described(log string) (packets []string) {
	r, err := capture.Open(strings.NewReader(log))
	Expect(err).NotTo(HaveOccurred())
	for {
		p, err := r.Next()
		if err != nil {
			Expect(err).To(MatchError(io.EOF))
			Expect(r.Skipped()).To(BeEmpty())
			return packets
		}
		text := fmt.Sprintf("%s>%s %q ref %d id %d %v link %x", p.Src, p.Dst, p.GroundNSAP, p.LocalRef, p.ID, p.Lifetime, p.LinkNumber)
		for _, t := range p.TPDUs {
			ackTime, _ := t.Params.AckTime()
			inactivity, _ := t.Params.Inactivity()
			text += fmt.Sprintf(", %v %x>%x credit %d %v %v sub %d", t, t.SrcRef, t.DstRef, t.Credit, ackTime, inactivity, t.Params.Subsequence())
		}
		packets = append(packets, text)
	}
}

var _ = Describe("the text output of dumpvdl2", func() {
	want := []string{
		`ground>ABCDEF "4700278183" ref 65 id 31 20s link bff03, CR 107>0 credit 3 1.5s 6m0s sub 0`,
		`ABCDEF>ground "" ref 65 id 2 50s link bff03, AK 300 credit 2 0>107 credit 2 0s 0s sub 5, DT 200 0>107 credit 0 0s 0s sub 0`,
	}
	DescribeTable("is read",
		func(changes ...string) {
			Expect(described(strings.NewReplacer(changes...).Replace("\n" + textLog))).To(Equal(want))
		},
		Entry("as written"),
		Entry("from a web page", " ", "\u00a0"),
		Entry("from rsyslog, which escapes line ends", "\n\n", "\nFeb  2 02:40:00 pi vdl2: ", "\n", "#012"),
		Entry("from Windows", "\n", "\r\n"),
		Entry("with no blank lines, as on UDP", "\n\n", "\n"),
		Entry("with an extended heading and raw frames", "ppm]\n", "ppm] [S:0] [L:55] [F:0] [#0]\n 14 2a 3b  |.*;|\n"),
		Entry("in an older version's words", "Flags: 0xc0\n   Lifetime: 50.0 sec\n   PDU Id: 0x2", "Lifetime: 100 Flags: 0xc0\n   PDU Id: 2"),
	)

	It("is read behind a prefix", func() {
		const prefix = "Mar 29 00:59:58 pi dumpvdl2[611]: "
		Expect(described(prefix + strings.ReplaceAll(strings.TrimSuffix(textLog, "\n"), "\n", "\n"+prefix) + "\n")).To(Equal(want))
	})

	It("says what its JSON says", func() {
		Expect(described(`{"vdl2":{"t":{"sec":1},"avlc":{"src":{"addr":"100001","type":"Ground station"},"dst":{"addr":"ABCDEF","type":"Aircraft"},` +
			`"x25":{"chan_group":11,"chan_num":255,"sseq":3,"clnp":{"pdu_type":28,"src_nsap":[71,0,39,129,131],"dst_nsap":[71,0,39,65],"lifetime":20.0,` +
			`"segmentation":{"pdu_id":31},"options":[{"name":"lref","value":[65]}],"cotp":{"pdu_list":[{"tpdu_code":224,"src_ref":263,"dst_ref":0,"credit":3,` +
			`"proto_class":4,"variable_part_params":[{"name":"ack_time_ms","value":1500},{"name":"inactivity_timer_ms","value":360000}]}]}}}}}}`)).To(Equal(want[:1]))
	})

	DescribeTable("is timed",
		func(stamp string, later, resolution time.Duration) {
			r, err := capture.Open(strings.NewReader(strings.Replace(textDT, "00:59:58 UTC", stamp, 1)))
			Expect(err).NotTo(HaveOccurred())
			p, err := r.Next()
			Expect(err).NotTo(HaveOccurred())
			Expect(time.Unix(0, int64(p.At))).To(BeTemporally("==", time.Date(2026, 3, 29, 0, 59, 58, 0, time.UTC).Add(later)))
			Expect(p.Resolution).To(Equal(resolution))
		},
		Entry("in seconds", "00:59:58 GMT", time.Duration(0), time.Second),
		Entry("in milliseconds, before the clocks change", "01:59:58.250 CET", 250*time.Millisecond, time.Millisecond),
		Entry("after they have", "03:00:02 CEST", 4*time.Second, time.Second),
		Entry("in a zone with no name", "06:29:58 +0530", time.Duration(0), time.Second),
	)

	It("counts and names all that is no TPDU", func() {
		file := []byte("dumpvdl2 2.3.0\n" +
			textHeading + downlink + " ACARS:\n  Message:\n" + textPacket + "\nmore of the message\n\n" +
			textHeading + downlink + textPacket + "  X.233 CLNP Error Report:\n  Erroneous NPDU:\n" + strings.TrimPrefix(textDT, textHeading+downlink+textPacket) +
			strings.Replace(textDT, "more: 0", "more: 1", 1) +
			strings.Replace(textCR, "class: 4", "class: 2", 1) +
			textHeading + downlink + textPacket + "  -- Unparseable X.233 CLNP PDU\n\n" +
			textDT + strings.TrimPrefix(textDT, textHeading) + "Got signal 15, exiting\n")
		got := read(file)
		Expect(got.packets).To(HaveLen(1))
		Expect(skipNames(got)).To(Equal(map[string]int{
			"not a dumpvdl2 record": 2, "another protocol": 1, "CLNP error report": 1, "fragment, of which only the last gives the TPDU": 1,
			"transport class other than 4": 1, "malformed": 1, "no timestamp": 1,
		}))
		Expect(unread(file)).To(Equal(map[string]int{"ACARS": 1, "other text, from line 1": 2}))
	})

	It("is read again after any damage, as its JSON is", func() {
		random, whole := rand.New(rand.NewPCG(1, 2)), textLog+heardDT+"\n{\n \"vdl2\": {\n \"t\": {}\n}\n}\n"+heardCC
		var log strings.Builder
		for range 5000 {
			from := random.IntN(len(whole))
			log.WriteString(whole[from:min(from+random.IntN(600), len(whole))])
		}
		got := read([]byte(log.String() + "\n" + textCR))
		Expect(got.err).NotTo(HaveOccurred())
		Expect(got.packets[len(got.packets)-1]).To(HaveSuffix("ground [CR]"))
	})

	It("takes no number from a line that is cut off", func() {
		got := read([]byte(textLog[:strings.Index(textLog, "sseq: 200")+len("sseq: 2")]))
		Expect(got.packets).To(Equal([]string{"1 ground [CR]"}))
		Expect(got.err).To(MatchError(capture.ErrCutOff))
	})
})
