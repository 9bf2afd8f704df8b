package dumpvdl2

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/tidwall/gjson"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// MaxRecordLen bounds a record, and a line that holds none.
const MaxRecordLen = 512 << 10

// lines gives the lines that dumpvdl2 wrote. It cuts a line of many records between them.
type lines struct {
	scanner *bufio.Scanner
	// number is the line in the file of what was last given.
	number int
	// whole says that the last token ended its line, and last that it ended the input too soon for that.
	whole, last bool
	// held is what an entry of a log has left to give.
	held string
}

func newLines(in io.Reader, head []byte) *lines {
	fallback := unicode.UTF8
	// NULs that come in a run are a hole in the file, and not UTF-16.
	switch {
	case len(head) < 4:
	case head[0] == 0 && head[1] != 0 && head[2] == 0:
		fallback = unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	case head[0] != 0 && head[1] == 0 && head[2] != 0 && head[3] == 0:
		fallback = unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	}
	l := &lines{scanner: bufio.NewScanner(transform.NewReader(in, unicode.BOMOverride(fallback.NewDecoder()))), whole: true}
	l.scanner.Buffer(make([]byte, 64<<10), MaxRecordLen)
	l.scanner.Split(l.split)
	return l
}

var recordStart = []byte("{" + recordKey)

func (l *lines) split(data []byte, atEOF bool) (advance int, token []byte, err error) {
	const longLine = 32 << 10
	end := bytes.IndexByte(data, '\n')
	if end < 0 {
		end = len(data)
	}
	if cr := bytes.IndexByte(data[:end], '\r'); cr >= 0 {
		end = cr
	}
	give := func(advance, length int, whole bool) (int, []byte, error) {
		if l.whole {
			l.number++
		}
		l.whole, l.last = whole, atEOF && length == len(data)
		return advance, data[:length], nil
	}
	switch rest := data[end:]; {
	case bytes.HasPrefix(rest, []byte("\r\n")):
		return give(end+2, end, true)
	case len(rest) > 1, len(rest) == 1 && (rest[0] == '\n' || atEOF):
		return give(end+1, end, true)
	case atEOF && len(data) > 0:
		return give(end, end, true)
	case len(data) >= longLine:
		cut := bytes.LastIndex(data, recordStart)
		if cut <= 0 {
			cut = bytes.LastIndex(data, recordStart[1:]) - 1
		}
		if cut > 1 {
			return give(cut, cut, false)
		}
	}
	return 0, nil, nil
}

// next returns io.EOF after the last line.
func (l *lines) next() (string, error) {
	for {
		if line, rest, found := strings.Cut(l.held, "\n"); found {
			l.held = rest
			return strings.TrimSuffix(line, "\r"), nil
		}
		if len(l.held) >= MaxRecordLen {
			return "", l.tooLong()
		}
		if !l.scanner.Scan() {
			break
		}
		line := l.scanner.Text()
		message, isEntry := logEntry(line)
		if !isEntry {
			return line, nil
		}
		l.held += message
	}
	if line := l.held; line != "" {
		l.held, l.last = "", true
		return line, nil
	}
	switch err := l.scanner.Err(); {
	case err == nil:
		return "", io.EOF
	case errors.Is(err, bufio.ErrTooLong):
		if l.whole {
			l.number++
		}
		return "", l.tooLong()
	default:
		return "", err
	}
}

func (l *lines) tooLong() error {
	return fmt.Errorf("line %d is longer than the limit of %d KiB", l.number, MaxRecordLen>>10)
}

// logEntry unwraps an entry of Docker's json-file log, which cuts a long line into several, or of "journalctl -o json".
func logEntry(line string) (message string, isEntry bool) {
	// rsyslog escapes the line ends of a text record that came in one datagram.
	if strings.Contains(line, " dBFS]") && strings.Contains(line, "#012") && !strings.HasPrefix(line, "{") {
		return strings.ReplaceAll(line[headingStart(line):], "#012", "\n") + "\n", true
	}
	if !strings.HasPrefix(line, "{") || strings.HasPrefix(line, string(recordStart)) {
		return "", false
	}
	if log := gjson.Get(line, "log"); log.Type == gjson.String {
		return log.Str, true
	}
	if entry := gjson.Get(line, "MESSAGE"); entry.Type == gjson.String {
		return entry.Str + "\n", true
	} else if entry.IsArray() {
		// The journal gives a message with a control character as a list of octets.
		var message []byte
		for _, octet := range entry.Array() {
			message = append(message, byte(octet.Uint()))
		}
		return string(message) + "\n", true
	}
	return "", false
}
