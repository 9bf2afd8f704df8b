package dumpvdl2

import (
	"errors"
	"io"
	"strings"
	"unicode"
)

// Form names the output that a file begins with, "JSON" or "text". It is empty for any other file.
func Form(head []byte) string {
	for line := range strings.Lines(strings.NewReplacer("\x00", "", "\u00a0", " ").Replace(string(head))) {
		if message, isEntry := logEntry(line); isEntry && strings.Contains(line, `"MESSAGE"`) {
			line = message
		}
		if key, _ := findRecord(strings.ReplaceAll(line, `\"`, `"`)); key >= 0 {
			return "JSON"
		}
		if _, opens := readHeading(line); opens {
			return "text"
		}
	}
	return ""
}

// Reader gives each record, and each stretch of input that is none, in the order of the file.
type Reader struct {
	lines *lines
	ready []Frame
	given int
	err   error

	// A text record, or a JSON one that is spread over lines, may be open.
	text   textRecord
	inText bool
	spread spread
}

// spread is a pretty-printed record.
type spread struct {
	nesting
	line, prefix int
	object       []byte
}

// NewReader takes a stream in UTF-8 or UTF-16 that begins with head.
func NewReader(in io.Reader, head []byte) *Reader { return &Reader{lines: newLines(in, head)} }

// Next returns io.EOF at the end, or io.ErrUnexpectedEOF if that falls inside a record. The Frame is valid until the next call.
func (r *Reader) Next() (*Frame, error) {
	for r.given == len(r.ready) {
		if r.err != nil {
			return nil, r.err
		}
		r.ready, r.given = r.ready[:0], 0
		if line, err := r.lines.next(); err != nil {
			r.end(err)
		} else {
			r.readLine(line)
		}
	}
	r.given++
	return &r.ready[r.given-1], nil
}

func (r *Reader) end(err error) {
	// A text record's last line, if it has no end, may have lost digits.
	cut := r.spread.depth > 0 || r.inText && r.lines.last && r.text.layer != inPayload && !r.text.hasWholeTPDU()
	if r.err = err; cut && errors.Is(err, io.EOF) {
		r.err = io.ErrUnexpectedEOF
	} else {
		r.endRecord()
	}
}

func (r *Reader) unread(line int) { r.ready = append(r.ready, Frame{Line: line, Content: NoRecord}) }

func (r *Reader) endRecord() {
	if r.inText {
		r.ready, r.inText = append(r.ready, r.text.finish()), false
	}
	if r.spread.depth > 0 {
		r.spread.depth = 0
		r.unread(r.spread.line)
	}
}

func (r *Reader) readLine(line string) {
	line = strings.ReplaceAll(line, "\u00a0", " ") // A log that is copied from a web page has these.
	if key, _ := findRecord(line); key >= 0 {
		r.endRecord()
		r.readRecords(line)
	} else if record, opens := readHeading(line); opens {
		r.endRecord()
		r.text, r.inText = record, true
		r.text.Line = r.lines.number
	} else if r.spread.depth > 0 {
		r.extend(line[min(r.spread.prefix, len(line)):])
	} else if !r.readText(line) && !r.isFiller(line) {
		r.unread(r.lines.number)
	}
}

// isFiller is true of a line that holds no more than what stands between records.
func (r *Reader) isFiller(line string) bool {
	between := func(c rune) bool {
		return unicode.IsSpace(c) || unicode.IsControl(c) || strings.ContainsRune("{}[],\ufeff", c)
	}
	if strings.TrimFunc(line, between) == "" {
		return true
	}
	// Behind a prefix, these are the outer braces of a pretty-printed record.
	line = strings.TrimRight(line, " ,")
	return strings.HasSuffix(line, " {") || strings.HasSuffix(line, " }")
}

// readText says whether the line belongs to a text record.
func (r *Reader) readText(line string) bool {
	if stations := findStations(line); stations != nil {
		if !r.inText || r.text.layer != inHeading {
			// Its heading is missing, and its TPDUs must not pass for those of the record before.
			r.endRecord()
			r.text, r.inText = textRecord{Frame: Frame{Line: r.lines.number}, prefix: r.text.prefix}, true
		}
		r.text.readStations(stations)
		return true
	}
	if !r.inText {
		return false
	}
	body := line[min(r.text.prefix, len(line)):]
	switch {
	case strings.TrimSpace(body) == "":
		r.text.ended = r.text.layer != inHeading
	case r.text.ended && body[0] != ' ' && r.text.Protocol != acars && !strings.HasPrefix(body, "AVLC") && r.text.layer != inAVLC,
		r.text.layer > inAVLC && r.text.layer < inPayload && strings.Contains(line, "AVLC type: "):
		r.endRecord()
		return false
	default:
		r.text.readLine(line)
	}
	return true
}

// readRecords reads the JSON records of a line, whatever stands before and between them.
func (r *Reader) readRecords(line string) {
	key, value := findRecord(line)
	if strings.Contains(line[:key], "}}") {
		r.unread(r.lines.number) // The end of a record whose start is missing.
	}
	for prefix := strings.TrimRight(line[:key], " \t"); key >= 0; {
		line = line[value:]
		piece := line
		if key, value = findRecord(line); key >= 0 {
			piece = line[:key]
		}
		switch end := new(nesting).end(piece); {
		case end >= 0:
			r.ready = append(r.ready, Frame{Line: r.lines.number})
			r.ready[len(r.ready)-1].readJSON(piece[:end])
			r.readGap(piece[end:], key >= 0)
		case key < 0 && strings.TrimSpace(piece) == "{":
			r.spread = spread{line: r.lines.number, prefix: len(strings.TrimSuffix(prefix, "{")), object: r.spread.object[:0]}
			r.extend(piece)
		case key < 0 && r.lines.last:
			r.err = io.ErrUnexpectedEOF
		default:
			r.unread(r.lines.number)
		}
	}
}

// readGap counts another program's records, or pieces of this one's, that follow a record on its line.
func (r *Reader) readGap(gap string, beforeRecord bool) {
	_, gap, _ = strings.Cut(gap, "}")
	if beforeRecord {
		gap = strings.TrimSuffix(strings.TrimSpace(gap), "{")
	}
	switch {
	case !beforeRecord && r.lines.last && strings.HasPrefix(string(recordStart)+":", strings.TrimSpace(gap)) && strings.Contains(gap, "{"):
		r.err = io.ErrUnexpectedEOF
	case strings.Contains(gap, `":`):
		r.unread(r.lines.number)
	}
}

func (r *Reader) extend(piece string) {
	s := &r.spread
	end := s.end(piece)
	if s.object = append(s.object, piece...); end >= 0 {
		r.ready = append(r.ready, Frame{Line: s.line})
		r.ready[len(r.ready)-1].readJSON(string(s.object))
	} else if len(s.object) > MaxRecordLen {
		r.endRecord()
	}
}
