package capture

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
	"time"

	"github.com/tidwall/gjson"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/atnconform/atnconform/harness/osi"
)

// groundName stands for every ground station, since a connection outlives a handoff.
const groundName = "ground"

// isVDL2 looks for the key that opens each record, in UTF-8 or UTF-16.
func isVDL2(head []byte) bool {
	return bytes.Contains(bytes.ReplaceAll(head, []byte{0}, nil), []byte(`"vdl2"`))
}

func isArray(head []byte) bool {
	rest, opens := bytes.CutPrefix(bytes.TrimLeft(head, "\ufeff \t\r\n"), []byte("["))
	return opens && bytes.HasPrefix(bytes.TrimSpace(rest), []byte("{"))
}

// vdl2Reader reads dumpvdl2's JSON: a record a line, or pretty-printed.
type vdl2Reader struct {
	records *bufio.Scanner
	lines   int
	// ended says that the current record is the last.
	ended bool
}

func newVDL2Reader(in io.Reader, head []byte) *vdl2Reader {
	fallback := unicode.UTF8
	if zero := bytes.IndexByte(head, 0); zero == 0 {
		fallback = unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	} else if zero == 1 {
		fallback = unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	}
	r := &vdl2Reader{records: bufio.NewScanner(transform.NewReader(in, unicode.BOMOverride(fallback.NewDecoder())))}
	r.records.Buffer(nil, maxBlockLen)
	r.records.Split(r.split)
	return r
}

// split gives a line, or all the lines from a lone brace to the next record, so one bad line spoils no other.
func (r *vdl2Reader) split(data []byte, atEOF bool) (advance int, record []byte, err error) {
	for from, lines := 0, 1; ; lines++ {
		end := bytes.IndexAny(data[from:], "\r\n")
		if end < 0 {
			break
		}
		line := bytes.TrimSpace(data[from : from+end])
		if from += end + 1; from < len(data) && data[from] == '\n' && data[from-1] == '\r' {
			from++
		}
		if from == len(data) {
			break
		}
		if lines == 1 && !bytes.Equal(line, []byte("{")) || data[from] == '{' {
			return from, data[:from], nil
		}
	}
	if r.ended = atEOF; atEOF && len(data) > 0 {
		return len(data), data, nil
	}
	return 0, nil, nil
}

func (r *vdl2Reader) next(p *Packet) (Skip, error) {
	for r.records.Scan() {
		text := r.records.Text()
		p.Frame = r.lines + 1
		r.lines += cmp.Or(strings.Count(text, "\n"), strings.Count(text, "\r"))
		switch text = strings.Trim(text, " \t\r\n,\x1a\ufeff"); {
		case text == "":
		case isWhole(text):
			return readVDL2(gjson.Get(text, "vdl2"), p), nil
		case r.ended && text[0] == '{' && r.records.Err() == nil:
			return used, ErrCutOff
		default:
			return SkipNotJSON, nil
		}
	}
	switch err := r.records.Err(); {
	case err == nil:
		return used, io.EOF
	case errors.Is(err, bufio.ErrTooLong):
		return used, fmt.Errorf("line %d is longer than the limit of %d KiB", r.lines+1, maxBlockLen>>10)
	default:
		return used, explain(err)
	}
}

// isWhole is not strict, since a signal level may be written as inf or nan.
func isWhole(record string) bool {
	return record[0] == '{' && record[len(record)-1] == '}' && (strings.Count(record, "{") == strings.Count(record, "}") || gjson.Valid(record))
}

func readVDL2(frame gjson.Result, p *Packet) Skip {
	avlc := frame.Get("avlc")
	x25 := avlc.Get("x25")
	clnp := x25.Get("clnp")
	seconds := frame.Get("t.sec")
	switch {
	case !frame.IsObject():
		return SkipNotJSON
	case !clnp.Exists():
		return SkipOtherProtocol
	case clnp.Get("err").Bool():
		return SkipMalformed
	case clnp.Get("pdu_type").Int() == int64(osi.ErrorReport):
		return SkipErrorReport
	case !seconds.Exists() || seconds.Uint() >= 1<<32:
		return SkipUntimed
	}
	p.At = time.Duration(seconds.Uint())*time.Second + time.Duration(frame.Get("t.usec").Uint()%1e6)*time.Microsecond
	p.Resolution, p.Radio = time.Microsecond, true
	p.Addressing, p.Src, p.Dst = byName, stationName(avlc.Get("src")), stationName(avlc.Get("dst"))
	p.LinkNumber = uint32(x25.Get("chan_group").Uint()<<16 | x25.Get("chan_num").Uint()<<8 | x25.Get("sseq").Uint())
	p.Lifetime = time.Duration(min(clnp.Get("lifetime").Uint(), 1<<8)) * time.Second
	for _, key := range []string{"pdu_id", "segmentation.pdu_id"} {
		if id := clnp.Get(key); id.Exists() {
			p.ID, p.HasID = uint16(id.Uint()), true
		}
	}

	skip := SkipOtherProtocol
	if clnp.Get("reasm_status").Str == "in progress" {
		skip = segment
	}
	for _, entry := range clnp.Get("cotp.pdu_list").Array() {
		var t osi.TPDU
		if skip = readVDL2TPDU(entry, &t); skip == used {
			p.TPDUs = append(p.TPDUs, t)
		}
	}
	if len(p.TPDUs) > 0 {
		return used
	}
	return skip
}

func stationName(station gjson.Result) []byte {
	if station.Get("type").Str != "Aircraft" {
		return []byte(groundName)
	}
	address, _ := strconv.ParseUint(station.Get("addr").Str, 16, 24)
	return fmt.Appendf(nil, "%06X", address)
}

func readVDL2TPDU(entry gjson.Result, t *osi.TPDU) Skip {
	number := func(key string) uint64 { return entry.Get(key).Uint() }
	*t = osi.TPDU{
		Type: osi.Type(number("tpdu_code") & 0xF0), Class: uint8(number("proto_class")),
		DstRef: uint16(number("dst_ref")), SrcRef: uint16(number("src_ref")), Credit: uint16(number("credit")),
	}
	if entry.Get("extended").Bool() || entry.Get("use_extended_pdu_formats").Bool() {
		t.Format = osi.Extended
	}
	switch t.Type {
	case osi.DT, osi.ED:
		t.Number = t.Format.Add(uint32(number("sseq")), 0)
	case osi.AK, osi.EA:
		t.Number = t.Format.Add(uint32(number("rseq")), 0)
	case osi.CR, osi.CC:
		if t.Class != class4 && !entry.Get("err").Bool() {
			return SkipOtherClass
		}
	case osi.DR, osi.DC, osi.ER:
	default:
		return SkipMalformed
	}
	if entry.Get("err").Bool() {
		return SkipMalformed
	}
	if ms := entry.Get(`variable_part_params.#(name=="ack_time_ms").value`); ms.Exists() {
		t.Params = t.Params.WithAckTime(time.Duration(uint32(ms.Uint())) * time.Millisecond)
	}
	if n := entry.Get(`variable_part_params.#(name=="subseq_num").value`); n.Exists() {
		t.Params = t.Params.WithSubsequence(uint16(n.Uint()))
	}
	return used
}
