package capture_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"strings"
	"testing"
	"testing/iotest"
	"time"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"
	"golang.org/x/text/encoding/unicode"

	"github.com/atnconform/atnconform/harness/capture"
)

func heard(clnp string) string {
	return `{"vdl2":{"t":{"sec":100,"usec":5},"avlc":{"src":{"addr":"abcdef","type":"Aircraft"},"dst":{"addr":"100001","type":"Ground station"},` +
		`"x25":{"chan_group":1,"chan_num":2,"sseq":3,"clnp":` + clnp + `}}}}`
}

var (
	heardDT = heard(`{"compressed":true,"lifetime":20.0,"pdu_id":9,"cotp":{"pdu_list":[` +
		`{"tpdu_code":96,"dst_ref":7,"rseq":4,"credit":2},{"tpdu_code":240,"dst_ref":7,"sseq":15}]}}`)
	heardCC = heard(`{"pdu_type":28,"segmentation":{"pdu_id":10},"cotp":{"pdu_list":[{"tpdu_code":208,"dst_ref":7,"src_ref":8,"proto_class":4,` +
		`"variable_part_params":[{"name":"tpdu_size","value":1024},{"name":"ack_time_ms","value":1000}]}]}}`)
)

var _ = Describe("the output of dumpvdl2", func() {
	text := heardDT + "\n\n" + heardCC + "\n"
	want := []string{"1 ABCDEF [AK 4 credit 2 DT 15]", "3 ABCDEF [CC]"}
	utf16 := func(order unicode.Endianness, mark unicode.BOMPolicy) string {
		encoded, _ := unicode.UTF16(order, mark).NewEncoder().String(text)
		return encoded
	}

	DescribeTable("is read with its line numbers",
		func(file string) {
			got := read([]byte(file))
			Expect(got.err).NotTo(HaveOccurred())
			Expect(got.packets).To(Equal(want))
			Expect(got.skipped).To(BeEmpty())
		},
		Entry("as written", text),
		Entry("with no last line end", strings.TrimSpace(text)),
		Entry("from Windows", "\ufeff"+strings.ReplaceAll(text, "\n", "\r\n")),
		Entry("with bare carriage returns", strings.ReplaceAll(text, "\n", "\r")),
		Entry("in UTF-16", utf16(unicode.LittleEndian, unicode.UseBOM)),
		Entry("in UTF-16 with no mark", utf16(unicode.BigEndian, unicode.IgnoreBOM)),
		Entry("with a number that JSON does not have", strings.ReplaceAll(text, `"t":`, `"sig_level":-inf,"t":`)),
		Entry("gzipped", string(gzipped([]byte(text)))),
	)

	behind := func(prefix, text string) string {
		return prefix + strings.ReplaceAll(strings.TrimSpace(text), "\n", "\n"+prefix) + "\n"
	}
	inEntries := func(format string, pieces ...string) (log string) {
		for _, piece := range pieces {
			quoted, _ := json.Marshal(piece)
			log += fmt.Sprintf(format, quoted) + "\n"
		}
		return log
	}
	two := heardDT + "\n" + heardCC + "\n"
	DescribeTable("is read from a socket or a log",
		func(file string) {
			got := read([]byte(file))
			Expect(got.err).NotTo(HaveOccurred())
			Expect(got.packets).To(HaveExactElements(HaveSuffix(want[0][1:]), HaveSuffix(want[1][1:])))
			Expect(got.skipped).To(BeEmpty())
		},
		Entry("with nothing between records", heardDT+heardCC),
		Entry("with NULs between them", heardDT+"\x00"+heardCC+"\x00"),
		Entry("as an array", "["+heardDT+", "+heardCC+"]"),
		Entry("from journalctl", behind("Feb 02 02:40:00 pi dumpvdl2[611]: ", two)),
		Entry("from docker compose, in colour", behind("\x1b[36mvdl2-1  |\x1b[0m 2026-02-02T02:40:00.000000001Z [dumpvdl2] ", two)),
		Entry("from journalctl's JSON", inEntries(`{"_PID":"611","MESSAGE":%s}`, heardDT, heardCC)),
		Entry("from journalctl's JSON, in octets", strings.ReplaceAll(fmt.Sprintf("{\"MESSAGE\":%d}\n{\"MESSAGE\":%d}\n", []byte(heardDT), []byte(heardCC)), " ", ",")),
		Entry("from Docker's file, with a line in two entries", inEntries(`{"log":%s,"stream":"stdout"}`, heardDT[:50], heardDT[50:]+"\n", heardCC+"\n")),
		Entry("from a capture of its UDP output", string(pcap(101, ip4(17, udp([]byte(heardDT))), ip4(17, udp([]byte(heardCC)))))),
	)

	It("is read from one line of any length, and numbers its records", func() {
		got := readAll(iotest.HalfReader(strings.NewReader(strings.Repeat(heardCC, 5000) + heardCC[:99])))
		Expect(got.packets).To(HaveLen(5000))
		Expect(got.packets[4999]).To(Equal("5000 ABCDEF [CC]"))
		Expect(got.skipped).To(BeEmpty())
		Expect(got.err).To(MatchError(capture.ErrCutOff))
	})

	It("counts each piece of a line that is no whole record", func() {
		got := read([]byte(heardDT[90:] + heardCC + heardDT[:90] + heardCC + `{"hfdl":{}}` + heardCC + heardDT[90:] + heardCC + "\n"))
		Expect(got.packets).To(HaveLen(4))
		Expect(got.skipped).To(Equal(map[capture.Skip]int{capture.SkipNotJSON: 4}))
	})

	It("finds the first record after much else, and says where that begins", func() {
		file := "\n" + strings.Repeat("systemd[1]: Started.\n", 2000) + two
		Expect(read([]byte(file)).packets).To(HaveLen(2))
		Expect(unread([]byte(file))).To(Equal(map[string]int{"other text, from line 2": 2000}))
	})

	It("is read when pretty-printed behind a prefix", func() {
		var pretty bytes.Buffer
		Expect(json.Indent(&pretty, []byte(heardCC), "", "  ")).To(Succeed())
		got := read([]byte(behind("pi jq[7]: ", pretty.String())))
		Expect(got.packets).To(Equal([]string{"2 ABCDEF [CC]"}))
		Expect(got.skipped).To(BeEmpty())
	})

	It("is read when pretty-printed", func() {
		var pretty bytes.Buffer
		Expect(json.Indent(&pretty, []byte(heardDT+"\n"), "", "  ")).To(Succeed())
		second := fmt.Sprint(2+strings.Count(pretty.String(), "\n"), " ABCDEF [CC]")
		Expect(json.Indent(&pretty, []byte(heardCC), "", "  ")).To(Succeed())
		Expect(read(pretty.Bytes()).packets).To(Equal([]string{"2" + want[0][1:], second}))
	})

	It("gives what tells a radio's repeat from a retransmission", func() {
		r, err := capture.Open(strings.NewReader(heardCC))
		Expect(err).NotTo(HaveOccurred())
		p, err := r.Next()
		Expect(err).NotTo(HaveOccurred())
		Expect(fmt.Sprintf("%v %v %d %x %s", p.At, p.Radio, p.ID, p.LinkNumber, p.Dst)).To(Equal("1m40.000005s true 10 10203 ground"))
		ackTime, _ := p.TPDUs[0].Params.AckTime()
		Expect(ackTime).To(Equal(time.Second))
	})

	It("skips each bad line alone, and notices a last one that is cut", func() {
		got := read([]byte(strings.Join([]string{
			heardDT[90:], heardDT[:90], `{"vdl2":{"avlc":{"acars":{}}}}`, heard(`{"err":true}`), `{"other":1}`,
			strings.Replace(heardCC, `"pdu_type":28`, `"pdu_type":1`, 1), heardCC, heardDT[:90],
		}, "\n")))
		Expect(got.packets).To(Equal([]string{"7 ABCDEF [CC]"}))
		Expect(got.skipped).To(Equal(map[capture.Skip]int{
			capture.SkipNotJSON: 3, capture.SkipOtherProtocol: 1, capture.SkipMalformed: 1, capture.SkipErrorReport: 1,
		}))
		Expect(got.err).To(MatchError(capture.ErrCutOff))
	})

	It("refuses a line past the limit", func() {
		Expect(read([]byte(text + strings.Repeat("x", 1<<20))).err).To(MatchError("line 4 is longer than the limit of 512 KiB"))
	})
})

func FuzzDumpvdl2(f *testing.F) {
	f.Add(heardDT + "\n" + heardCC)
	f.Add(textLog)
	f.Add("{\n \"vdl2\": {}\n}\r\n" + heardCC)
	f.Fuzz(func(t *testing.T, text string) {
		got := read([]byte(`{"vdl2":{}}` + "\n" + text + "\n" + heardCC + "\n"))
		if strings.ContainsRune(text, 0) {
			return // It may be taken for UTF-16.
		}
		if got.err != nil || len(got.packets) == 0 || !strings.HasSuffix(got.packets[len(got.packets)-1], "[CC]") {
			t.Fatalf("a good line was lost: %v, %v", got.packets, got.err)
		}
	})
}

func BenchmarkDumpvdl2(b *testing.B) {
	for name, records := range map[string]string{"lines": heardDT + "\n" + heardCC + "\n", "one-line": heardDT + heardCC, "text": textLog} {
		b.Run(name, func(b *testing.B) { benchmarkReading(b, []byte(strings.Repeat(records, 5000))) })
	}
}
