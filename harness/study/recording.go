package study

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"time"

	"github.com/atnconform/atnconform/harness/analysis"
	"github.com/atnconform/atnconform/harness/capture"
	"github.com/atnconform/atnconform/harness/rto"
	"github.com/atnconform/atnconform/pics/textfile"
)

const (
	maxTextSize = 64 << 20
	longestRTT  = 24 * time.Hour
	// longestRecording keeps sums of times far from overflow.
	longestRecording = 50 * 365 * 24 * time.Hour
)

var errTooManySamples = fmt.Errorf("it holds more than the limit of %d round trips", maxSamples)

// Reading supplies what a recording may not say. Every field may be left zero.
type Reading struct {
	// Column is the heading of a table's round-trip column, or its number from 1.
	Column string
	// Unit is that of a table's numbers where it names none: s, ms, us or ns.
	Unit string
	// Decimal is a table's decimal mark: "." or ",".
	Decimal string
	// Interval is the time between packets, where there are no times of departure.
	Interval time.Duration
	// RemoteAck is AR.
	RemoteAck time.Duration
}

func (r Reading) check() error {
	if r.Unit != "" && unitOf(r.Unit) == 0 {
		return fmt.Errorf("unit must be s, ms, us or ns, not %q", r.Unit)
	}
	if r.Decimal != "" && r.Decimal != "." && r.Decimal != "," {
		return fmt.Errorf(`decimal must be "." or ",", not %q`, r.Decimal)
	}
	return cmp.Or(within("interval", r.Interval, 0, time.Hour), within("ack-time", r.RemoteAck, 0, time.Hour))
}

// Read takes the round trips from a file, or from stdin if the path is "-". It
// knows captures, the output of ping, and tables as spreadsheets save them.
func Read(ctx context.Context, path string, stdin io.Reader, r Reading) ([]Dataset, error) {
	if err := r.check(); err != nil {
		return nil, err
	}
	name, in := "standard input", stdin
	if path != "-" {
		file, err := os.Open(path)
		if err != nil {
			return nil, err
		}
		defer file.Close()
		name, in = path, file
	}
	buffered := bufio.NewReaderSize(in, capture.HeadLen)
	// An error here comes again when the file is read.
	if head, _ := buffered.Peek(capture.HeadLen); capture.Recognised(head) {
		return readCapture(ctx, analysis.File{Name: name, Reader: buffered}, r)
	}
	d := Dataset{name: name}
	if err := d.readText(buffered, r); err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return []Dataset{d}, nil
}

func (d *Dataset) readText(in io.Reader, r Reading) error {
	data, err := io.ReadAll(io.LimitReader(in, maxTextSize+1))
	if err != nil {
		return err
	}
	if len(data) > maxTextSize {
		return fmt.Errorf("it is larger than the limit of %d MiB", maxTextSize>>20)
	}
	if bytes.HasPrefix(data, []byte("PK\x03\x04")) {
		return errors.New("this is a workbook or an archive: save the sheet as CSV")
	}
	text, err := textfile.Decode(data)
	if err != nil {
		return err
	}
	read := d.readTable
	if isPing(text) {
		read = d.readPing
	}
	if err := read(text, r); err != nil {
		return err
	}
	if d.samples == 0 {
		return errors.New("it holds no round-trip time")
	}
	return nil
}

// add takes in a trace whose samples may be in any order.
func (d *Dataset) add(trace []rto.Sample) error {
	if len(trace) == 0 {
		return nil
	}
	if d.samples += len(trace); d.samples > maxSamples {
		return errTooManySamples
	}
	slices.SortStableFunc(trace, byDeparture)
	d.traces = append(d.traces, trace)
	return nil
}

// span converts a number of seconds that must lie between two bounds.
func span(what string, s float64, low, high time.Duration) (time.Duration, error) {
	if s >= low.Seconds() && s <= high.Seconds() {
		return seconds(s), nil
	}
	return 0, fmt.Errorf("%s of %g s is not between %g s and %g h", what, s, low.Seconds(), high.Hours())
}

func roundTrip(s float64) (time.Duration, error) { return span("a round trip", s, 0, longestRTT) }

func departure(s float64) (time.Duration, error) {
	return span("a time of departure", s, -longestRecording, longestRecording)
}
