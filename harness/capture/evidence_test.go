package capture_test

import (
	"bytes"
	"os/exec"
	"strings"
	"testing"
	"time"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/atnconform/atnconform/harness/capture"
	"github.com/atnconform/atnconform/harness/osi"
)

func TestCapture(t *testing.T) {
	RegisterFailHandler(Fail)
	RunSpecs(t, "capture")
}

var (
	aircraft = []byte("\x47\x00\x27\x41XXX\x00\xab\xcd\xef\x00\x00\x00\x00\x00\x00\x00\x01\x01")
	ground   = []byte("\x47\x00\x27\x81\x83XX\x00\x00\x00\x01\x00\x01\x00\x00\x00\x00\x00\x02\x01")
)

func dt(number uint32, size int) []byte {
	return osi.DataNPDU(ground, aircraft, uint16(number), osi.TPDU{
		Type: osi.DT, DstRef: 7, Number: number, Checksums: osi.ATN32, Data: bytes.Repeat([]byte{'x'}, size),
	})
}

func evidence(frames ...capture.Frame) []byte {
	GinkgoHelper()
	var file bytes.Buffer
	Expect(capture.WriteFrames(&file, frames)).To(Succeed())
	return file.Bytes()
}

var _ = Describe("evidence", func() {
	wellFormed := []capture.Frame{
		{At: 221*time.Second + 1, FromIUT: true, Label: "5.5.2.6.4.1/1 é", NPDU: dt(0, 5)},
		{At: 0, Label: "other", NPDU: dt(1, 8000)},
		{At: 1_700_000_000 * time.Second, Label: "5.5.2.6.4.1/1 é", NPDU: dt(2, 1)},
	}

	It("comes back exactly, malformed NPDUs too", func() {
		frames := append([]capture.Frame{{NPDU: []byte{}}, {NPDU: []byte{0x81, 0xFF}}}, wellFormed...)
		Expect(capture.ReadFrames(bytes.NewReader(evidence(frames...)))).To(Equal(frames))
		Expect(capture.ReadFrames(bytes.NewReader(evidence()))).To(BeEmpty())
	})

	It("is refused when cut off", func() {
		file := evidence(wellFormed...)
		_, err := capture.ReadFrames(bytes.NewReader(file[:len(file)-9]))
		Expect(err).To(MatchError("after frame 2: the file is cut off"))
	})

	It("refuses a time that pcapng cannot hold", func() {
		Expect(capture.WriteFrames(&bytes.Buffer{}, []capture.Frame{{At: -1}})).To(MatchError(ContainSubstring("cannot hold")))
	})

	It("opens in tshark with its labels and good checksums", func(ctx SpecContext) {
		if _, err := exec.LookPath("tshark"); err != nil {
			Skip("tshark is not installed")
		}
		tshark := exec.CommandContext(ctx, "tshark", "-r", "-", "-o", "clnp.decode_atn_options:TRUE", "-o", "cotp.decode_atn:TRUE",
			"-o", "clnp.always_decode_transport:TRUE", "--disable-protocol", "t125", "-T", "fields", "-e", "frame.interface_name",
			"-e", "clnp.checksum.status", "-e", "cotp.atn_extended_checksum.status", "-e", "_ws.malformed")
		tshark.Stdin = bytes.NewReader(evidence(wellFormed...))
		out, err := tshark.Output()
		Expect(err).NotTo(HaveOccurred())
		Expect(strings.Fields(string(out))).To(Equal(strings.Fields("5.5.2.6.4.1/1 é 1 1 other 1 1 5.5.2.6.4.1/1 é 1 1")))
	})
})
