package main

import (
	"bytes"
	"encoding/json"
	"encoding/xml"
	"os"
	"path/filepath"
	"slices"
	"strings"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/atnconform/atnconform/harness/capture"
	"github.com/atnconform/atnconform/harness/interop"
	"github.com/atnconform/atnconform/harness/osi"
	"github.com/atnconform/atnconform/harness/verdict"
	"github.com/atnconform/atnconform/reports"
)

var _ = Describe("interop", func() {
	type junitTotals struct {
		Failures int `xml:"failures,attr"`
		Errors   int `xml:"errors,attr"`
	}
	var dir string
	BeforeEach(func() { dir = GinkgoT().TempDir() })
	written := func(name string) []byte {
		GinkgoHelper()
		data, err := os.ReadFile(filepath.Join(dir, name))
		Expect(err).NotTo(HaveOccurred())
		return data
	}
	connect := func(args string, more ...string) (got outcome, result interop.Result, totals junitTotals) {
		GinkgoHelper()
		got = atnconform(slices.Concat(strings.Fields("interop "+args), more, []string{"--out", dir})...)
		Expect(json.Unmarshal(written(reports.JSONFile), &result)).To(Succeed())
		Expect(xml.Unmarshal(written(reports.JUnitFile), &totals)).To(Succeed())
		return got, result, totals
	}

	It("writes the matrix in every form, with the captures of each cell", func() {
		got, result, totals := connect("--iut reference --iut reference:go-back-n --netem vdl2 --netem hf --verbose")
		Expect(got.code).To(Equal(exitPass))
		Expect(got.stdout).To(MatchRegexp(`(?s)PASS +large-tsdus.*reference:go-back-n → reference\n.*PASS +hf +\d+`))
		Expect(totals).To(BeZero())
		Expect(result.Pairs).To(HaveExactElements(HaveField("Initiator", "reference"), HaveField("Responder", "reference")))
		Expect(result.Setup.Command).To(ContainSubstring("--iut reference --iut reference:go-back-n --netem vdl2 --netem hf"))
		Expect(string(written(reports.HTMLFile))).To(And(ContainSubstring(`href="#cell-2-2"`), ContainSubstring(`id="cell-2-2"`)))
		captures := result.Pairs[1].Cells[1].Captures
		Expect(captures).To(HaveLen(2))
		Expect(reports.CheckSums(dir, captures...)).To(BeEmpty())
	})

	It("fails a stack that spoils data, in every form", func() {
		got, result, totals := connect("--iut reference --iut reference:repeats-data --netem ground --exercise transfer,release")
		Expect(got.code).To(Equal(exitFail))
		Expect(result.Verdict).To(Equal(verdict.Fail))
		Expect(totals).To(Equal(junitTotals{Failures: 2}))
		Expect([]string{got.stdout, string(written(reports.HTMLFile)), string(written(reports.MarkdownFile))}).
			To(HaveEach(And(ContainSubstring("delivered TSDU 5 a second time"), ContainSubstring("partial run"))))
	})

	It("gives the reference stack the CLNP header that another stack needs", func() {
		got, result, _ := connect("--iut reference --iut reference:all-options --netem perfect --exercise transfer --traffic-type aoc --qos none")
		Expect(got.code).To(Equal(exitPass))
		Expect(result.Notes).To(ContainElement(HavePrefix("The reference stack's NPDUs had ")))
		const aoc = 0x21
		frames, err := capture.ReadFrames(bytes.NewReader(written(result.Pairs[0].Cells[0].Captures[0])))
		Expect(err).NotTo(HaveOccurred())
		Expect(frames).To(HaveEach(HaveField("NPDU", WithTransform(func(octets []byte) ([]byte, error) {
			npdu, err := osi.DecodeNPDU(octets)
			label, _ := npdu.Options.Get(osi.OptionSecurity)
			return label, err
		}, BeEquivalentTo(osi.SecurityLabel(aoc))))))

		got = atnconform(strings.Fields("interop --iut exec:a --iut exec:b --label none")...)
		Expect(got.code).To(Equal(exitUsage))
		Expect(got.stderr).To(ContainSubstring("no --iut is one"))
	})

	DescribeTable("shows no success where nothing was measured", func(args string, more ...string) {
		got, _, totals := connect(args, more...)
		Expect(got.code).To(Equal(exitInconclusive))
		Expect(totals.Errors).To(BeNumerically(">", 0))
	},
		Entry("on a dead link", "--iut reference --iut reference --netem", "loss 100%"),
		Entry("between two responders", "--iut reference:responder-only --iut reference:responder-only"))

	DescribeTable("refuses wrong usage",
		func(args, cause string) {
			got := atnconform(strings.Fields("interop --iut reference " + args)...)
			Expect(got.code).To(Equal(exitUsage))
			Expect(got.stderr).To(ContainSubstring(cause))
		},
		EntryDescription("%[1]q"),
		Entry(nil, "", "at least two stacks"),
		Entry(nil, "--iut none", "needs an adapter"),
		Entry(nil, "--iut exec:./no-such-adapter", "cannot start the adapter"),
		Entry(nil, "--iut reference --netem vdl3", `unexpected "vdl3"`),
		Entry(nil, "--iut reference --time-scale 0", "cannot be 0"),
		Entry(nil, "--iut reference --link udp:", "one --link for each --iut"),
		Entry(nil, "--iut reference --bind= --bind :0", "has none"),
		Entry(nil, "--iut reference --link= --link udp:", "virtual clock"),
	)
})
