package reports

import (
	"io"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/atnconform/atnconform/harness/analysis"
)

// The files of an analysis that grow with its input.
const (
	SamplesFile     = "samples.csv"
	ConnectionsFile = "connections.csv"
)

const (
	samplesHeading = "connection,sender,file,frame,time_s,event,tpdu,number,sent_frame,rtt_s,valid,cause,since_copy_s,t1_s,recommended_t1_s\n"

	connectionsHeading = "connection,from,to,label,handshake,one_direction,file,first_frame,start_s,duration_s," +
		"valid_samples,invalid_samples,mean_rtt_s,timer_expiries,retransmissions,dt_retransmissions,radio_link_repeats,duplicates\n"
)

// AnalysisTables writes the CSV files as an analysis goes, so that no row is held in memory.
// There is a row for most AKs of a capture, which is too many for encoding/csv to keep up with.
type AnalysisTables struct {
	samples, connections io.Writer
	row                  csvRow
	file                 csvCache
}

// NewAnalysisTables starts both files. The Folder reports any error in writing them when it commits.
func NewAnalysisTables(folder *Folder) (t *AnalysisTables, err error) {
	t = &AnalysisTables{}
	if t.samples, err = folder.Create(SamplesFile); err != nil {
		return nil, err
	}
	if t.connections, err = folder.Create(ConnectionsFile); err != nil {
		return nil, err
	}
	_, _ = io.WriteString(t.samples, samplesHeading)
	_, _ = io.WriteString(t.connections, connectionsHeading)
	return t, nil
}

// Sample adds a round trip or a repeated TPDU.
func (t *AnalysisTables) Sample(s *analysis.Sample) {
	row := t.row[:0].number(s.Connection).text(s.Sender).plain(t.file.of(s.File)).number(s.Frame).seconds(s.At)
	switch s.Cause {
	case analysis.NoCause:
		row = row.plain("rtt")
	case analysis.RadioRepeat, analysis.Duplicate:
		row = row.plain("repeat")
	default:
		row = row.plain("retransmission")
	}
	row = row.plain(s.Type.String()).number(int(s.Number))
	if s.SentFrame == 0 {
		row = row.plain("")
	} else {
		row = row.number(s.SentFrame)
	}
	if s.Cause == analysis.NoCause {
		row = row.seconds(s.RTT).plain(yesOrNo(s.Valid))
	} else {
		row = row.plain("").plain("")
	}
	t.write(t.samples, row.plain(s.Cause.String()).known(s.SinceCopy).known(s.T1).known(s.Recommended))
}

// Connection adds a connection.
func (t *AnalysisTables) Connection(c *analysis.Connection) {
	span := func(s float64) time.Duration { return time.Duration(math.Round(s*1e6)) * time.Microsecond }
	t.write(t.connections, t.row[:0].number(c.Number).text(c.From).text(c.To).text(c.Label).plain(yesOrNo(c.Handshake)).plain(yesOrNo(c.OneWay)).
		plain(t.file.of(c.File)).number(c.Frame).seconds(span(c.Start)).seconds(span(c.Duration)).
		number(c.ValidSamples).number(c.InvalidSamples).known(span(c.MeanRTT)).
		number(c.Expiries).number(c.Retransmissions).number(c.DTRetransmissions).number(c.Repeats).number(c.Duplicates))
}

func (t *AnalysisTables) write(file io.Writer, row csvRow) {
	row[len(row)-1], t.row = '\n', row
	_, _ = file.Write(row)
}

// csvRow is cells, each followed by a comma.
type csvRow []byte

func (r csvRow) plain(cell string) csvRow { return append(append(r, cell...), ',') }

func (r csvRow) number(n int) csvRow { return append(strconv.AppendInt(r, int64(n), 10), ',') }

func (r csvRow) text(cell string) csvRow {
	for i := range len(cell) {
		if c := cell[i]; c-'0' > ':'-'0' && c-'a' > 'z'-'a' && c != '.' {
			return r.plain(csvCell(cell))
		}
	}
	return r.plain(cell)
}

// seconds writes a time to the microsecond.
func (r csvRow) seconds(d time.Duration) csvRow {
	const million = 1_000_000
	if d < 0 {
		r = append(r, '-')
	}
	micro := d.Abs().Microseconds()
	r = strconv.AppendInt(r, micro/million, 10)
	point := len(r)
	r = strconv.AppendInt(r, million+micro%million, 10)
	r[point] = '.'
	return append(r, ',')
}

func (r csvRow) known(d time.Duration) csvRow {
	if d == 0 {
		return append(r, ',')
	}
	return r.seconds(d)
}

func csvCell(text string) string {
	if text = csvText(text); strings.ContainsAny(text, ",\"\n") {
		return `"` + strings.ReplaceAll(text, `"`, `""`) + `"`
	}
	return text
}

// csvCache saves escaping a text that row after row repeats.
type csvCache struct{ text, cell string }

func (c *csvCache) of(text string) string {
	if text != c.text {
		c.text, c.cell = text, csvCell(text)
	}
	return c.cell
}
