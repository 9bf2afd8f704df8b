// Package roundtrips reads the round-trip times in a capture, in the output of ping or fping, or in a table.
package roundtrips

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"
	"time"

	"github.com/atnconform/atnconform/harness/analysis"
	"github.com/atnconform/atnconform/harness/capture"
	"github.com/atnconform/atnconform/internal/bounded"
	"github.com/atnconform/atnconform/pics/textfile"
)

const (
	maxTextSize = 64 << 20
	// headSize is how much of a text is searched for the marks of its kind.
	headSize = 64 << 10
)

// terminalCode is what colours the text in the log of a terminal.
var terminalCode = regexp.MustCompile(`\x1b\[[\d;?]*[A-Za-z]`)

// Options supply what a recording may not say. They are those of study.Reading.
type Options struct {
	Column, Unit, Decimal string
	Interval, RemoteAck   time.Duration
}

func (o Options) check() error {
	if o.Unit != "" && unitOf(o.Unit) == 0 {
		return fmt.Errorf("unit must be s, ms, us or ns, not %q", o.Unit)
	}
	if o.Decimal != "" && o.Decimal != "." && o.Decimal != "," {
		return fmt.Errorf(`decimal must be "." or ",", not %q`, o.Decimal)
	}
	return nil
}

// Read knows a recording by its content, and gives a Series for each sender or target in it.
func Read(ctx context.Context, name string, in io.Reader, o Options) ([]*Series, error) {
	if err := o.check(); err != nil {
		return nil, err
	}
	buffered := bufio.NewReaderSize(in, capture.HeadLen)
	// An error here comes again when the file is read.
	if head, _ := buffered.Peek(capture.HeadLen); capture.Recognised(head) {
		return readCapture(ctx, analysis.File{Name: name, Reader: buffered}, o)
	}
	all, err := readText(name, buffered, o)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return all, nil
}

func readText(name string, in io.Reader, o Options) ([]*Series, error) {
	data, err := bounded.ReadAll(in, maxTextSize)
	if err != nil {
		return nil, err
	}
	if bytes.HasPrefix(data, []byte("PK\x03\x04")) {
		return nil, errors.New("this is a workbook or an archive: save the sheet as CSV")
	}
	if bytes.HasPrefix(data, []byte("RRD\x00")) {
		return nil, errors.New(`this is a database of rrdtool's: give the output of "rrdtool fetch"`)
	}
	text, err := textfile.Decode(data)
	if err != nil {
		return nil, err
	}
	if err := checkLines(text); err != nil {
		return nil, err
	}
	text = withoutTerminalCodes(text)
	read := readTable
	if isPing(text) {
		read = readPing
	}
	all, err := read(name, text, o)
	if err == nil && (len(all) == 0 || all[0].Samples == 0) {
		err = errors.New("it holds no round-trip time")
	}
	return all, err
}

// checkLines refuses a long line before any pattern is tried on it. Only fping's list of times may be one.
func checkLines(text string) error {
	number := 0
	for line := range strings.Lines(text) {
		if number++; len(line) <= longestRow {
			continue
		}
		if list, found := parseFpingLine(line[:max(strings.LastIndexByte(line[:headSize], ' '), 0)]); !found || len(list.list) < 2 {
			return fmt.Errorf("line %d is longer than the limit of %d MiB", number, longestRow>>20)
		}
	}
	return nil
}

func withoutTerminalCodes(text string) string {
	if !strings.Contains(text, "\x1b[") {
		return text
	}
	var plain strings.Builder
	plain.Grow(len(text))
	for line := range strings.Lines(text) {
		plain.WriteString(terminalCode.ReplaceAllString(line, ""))
	}
	return plain.String()
}
