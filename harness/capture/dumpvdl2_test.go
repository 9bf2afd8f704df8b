package capture_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"strings"
	"testing"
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

	It("is read when pretty-printed", func() {
		var pretty bytes.Buffer
		Expect(json.Indent(&pretty, []byte(heardDT+"\n"), "", "  ")).To(Succeed())
		second := fmt.Sprint(1+strings.Count(pretty.String(), "\n"), " ABCDEF [CC]")
		Expect(json.Indent(&pretty, []byte(heardCC), "", "  ")).To(Succeed())
		Expect(read(pretty.Bytes()).packets).To(Equal([]string{want[0], second}))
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
