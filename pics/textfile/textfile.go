// Package textfile reads a text file however an editor or a spreadsheet saved it.
package textfile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/transform"

	"github.com/atnconform/atnconform/internal/bounded"
)

// Read returns the octets of a file, and refuses one longer than limit.
func Read(path string, limit int64) ([]byte, error) {
	data, err := bounded.ReadFile(path, limit)
	if size, tooLarge := errors.AsType[bounded.TooLarge](err); tooLarge {
		return nil, fmt.Errorf("%s is larger than the limit of %s", path, size.String())
	}
	return data, err
}

var lineEnds = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n")

// Decode returns data as UTF-8 with LF line ends and no byte-order mark. It reads UTF-8, UTF-16 with
// or without a mark and UTF-32 with one, and takes any other text to be Windows-1252. It refuses those past 96 MiB of UTF-8.
func Decode(data []byte) (string, error) {
	text, err := decode(data, detect(data))
	if limit, tooLarge := errors.AsType[bounded.TooLarge](err); tooLarge {
		return "", fmt.Errorf("it is not UTF-8, and as UTF-8 it would pass the limit of %s", limit.String())
	} else if err != nil {
		return "", fmt.Errorf("cannot decode the text; save it as UTF-8: %w", err)
	}
	if strings.IndexByte(text, 0) >= 0 {
		return "", errors.New("this is not a text file; save it as plain text")
	}
	const mark, dosEndOfFile = "\ufeff", "\x1a"
	return withLineFeeds(strings.TrimSuffix(strings.TrimLeft(text, mark), dosEndOfFile)), nil
}

// longestDecoded bounds text that was not UTF-8, which may treble in decoding.
const longestDecoded = 96 << 20

// decode measures the text first, since a buffer that grew would take its size several times over.
func decode(data []byte, from encoding.Encoding) (string, error) {
	if from == nil || from == unicode.UTF8 && utf8.Valid(data) {
		return string(data), nil
	}
	decoder := func() io.Reader {
		if from == unicode.UTF8 {
			return transform.NewReader(bytes.NewReader(data), strayMender{})
		}
		return from.NewDecoder().Reader(bytes.NewReader(data))
	}
	size, err := io.Copy(io.Discard, io.LimitReader(decoder(), longestDecoded+1))
	if err != nil {
		return "", err
	} else if size > longestDecoded {
		return "", bounded.TooLarge(longestDecoded)
	}
	var text strings.Builder
	text.Grow(int(size))
	_, err = io.Copy(&text, decoder())
	return text.String(), err
}

func withLineFeeds(text string) string {
	if !strings.Contains(text, "\r") {
		return text
	}
	var out strings.Builder
	out.Grow(len(text))
	_, _ = lineEnds.WriteString(&out, text) // a Builder has no errors
	return out.String()
}

// detect returns nil for data that needs no decoding.
func detect(data []byte) encoding.Encoding {
	begins := func(mark string) bool { return bytes.HasPrefix(data, []byte(mark)) }
	var zeros [2]int
	for i, octet := range data {
		if octet == 0 {
			zeros[i%2]++
		}
	}
	// Text in a Latin script leaves the high octet of most UTF-16 units zero.
	most := len(data) / 4
	switch {
	case begins("\xff\xfe\x00\x00"), begins("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.BigEndian, utf32.UseBOM)
	case begins("\xfe\xff"), zeros[0] > most:
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	case begins("\xff\xfe"), zeros[1] > most:
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case begins("\xef\xbb\xbf"):
		return unicode.UTF8
	case utf8.Valid(data):
		return nil
	case mostlyUTF8(data):
		return unicode.UTF8
	default:
		return charmap.Windows1252
	}
}

// mostlyUTF8 tells a stray octet in UTF-8 from a code page, whose letters seldom form UTF-8 sequences.
func mostlyUTF8(data []byte) bool {
	var sequences, strays int
	for _, r := range string(data) {
		if r == utf8.RuneError {
			strays++
		} else if r >= utf8.RuneSelf {
			sequences++
		}
	}
	return sequences >= 2*strays
}

// strayMender takes each octet that is not UTF-8 to have been typed in an editor that uses Windows-1252.
type strayMender struct{ transform.NopResetter }

func (strayMender) Transform(dst, src []byte, atEOF bool) (written, read int, _ error) {
	for read < len(src) {
		if !atEOF && !utf8.FullRune(src[read:]) {
			return written, read, transform.ErrShortSrc
		}
		r, size := utf8.DecodeRune(src[read:])
		if size == 1 {
			r = charmap.Windows1252.DecodeByte(src[read])
		}
		if written+utf8.RuneLen(r) > len(dst) {
			return written, read, transform.ErrShortDst
		}
		written, read = written+utf8.EncodeRune(dst[written:], r), read+size
	}
	return written, read, nil
}

// Western words seldom have three accented letters in a row. Shift JIS begins each katakana with an ƒ.
var foreignScript = regexp.MustCompile(`[^\x00-\x7f]{3}|ƒ.ƒ`)

// Garbled returns a test of whether a piece of Decode's text looks like another code page misread as Windows-1252.
func Garbled(data []byte) func(piece string) bool {
	guessed := detect(data) == charmap.Windows1252
	return func(piece string) bool { return guessed && foreignScript.MatchString(piece) }
}
