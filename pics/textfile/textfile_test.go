package textfile_test

import (
	"strings"
	"testing"
	"unicode/utf8"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/atnconform/atnconform/pics/textfile"
)

func TestTextFile(t *testing.T) {
	RegisterFailHandler(Fail)
	RunSpecs(t, "textfile")
}

const text = "name: Aérolien – “€”\ntick: 5 µs\n"

var _ = Describe("a text file", func() {
	DescribeTable("reads the same in any encoding and with any line ends",
		func(saved encoding.Encoding) {
			for _, end := range []string{"\n", "\r\n", "\r"} {
				data, err := saved.NewEncoder().Bytes([]byte(strings.ReplaceAll(text, "\n", end)))
				Expect(err).NotTo(HaveOccurred())
				Expect(textfile.Decode(data)).To(Equal(text))
			}
		},
		Entry("UTF-8", unicode.UTF8),
		Entry("UTF-8 with a mark", unicode.UTF8BOM),
		Entry("UTF-16LE", unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)),
		Entry("UTF-16BE", unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)),
		Entry("UTF-16LE with a mark", unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)),
		Entry("UTF-16BE with a mark", unicode.UTF16(unicode.BigEndian, unicode.UseBOM)),
		Entry("UTF-32LE with a mark", utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)),
		Entry("Windows-1252", charmap.Windows1252),
	)

	It("stays UTF-8 in spite of a stray octet", func() {
		Expect(textfile.Decode([]byte(text + "# \xeb"))).To(Equal(text + "# ë"))
	})

	It("keeps its letters whole in a long text with a stray octet", func() {
		long := strings.Repeat(text, 1000)
		Expect(textfile.Decode([]byte(long + "\xe2"))).To(Equal(long + "â"))
	})

	It("is refused if it would grow past the limit in decoding", func() {
		Expect(textfile.Decode([]byte(strings.Repeat("\x80", 32<<20+1)))).Error().To(MatchError(ContainSubstring("limit of 96 MiB")))
	})

	It("is told from a binary file", func() {
		Expect(textfile.Decode([]byte("\xd4\xc3\xb2\xa1\x02\x00\x04\x00\x00\x00\x00\x00"))).Error().To(MatchError(ContainSubstring("not a text file")))
	})

	It("is refused past a limit", func() {
		Expect(textfile.Read("textfile.go", 1024)).Error().To(MatchError("textfile.go is larger than the limit of 1 KiB"))
	})
})

func FuzzDecode(f *testing.F) {
	for _, seed := range []string{text, "\xff\xfea\x00", "\x00a\x00\r", "\xef\xbb\xbf\xe9"} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		if got, err := textfile.Decode(data); err == nil && (!utf8.ValidString(got) || strings.ContainsAny(got, "\r\x00")) {
			t.Errorf("Decode gave %q", got)
		}
	})
}
