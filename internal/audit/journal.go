package audit

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/atnconform/atnconform/harness/clock"
	"github.com/atnconform/atnconform/harness/verdict"
	"github.com/atnconform/atnconform/internal/class4"
	"github.com/atnconform/atnconform/internal/suites"
	"github.com/atnconform/atnconform/internal/version"
)

// newestFormat is that of the journals which this version writes.
const newestFormat = 2

// Origin says what wrote a report.
type Origin struct {
	Format      int    `json:"format"`
	ToolVersion string `json:"tool_version"`
	Suite       string `json:"suite_digest"`
}

// OriginOf reads the first line of a journal. It is empty for a damaged one, which the audit then reports.
func OriginOf(journal io.Reader) Origin {
	var first struct{ Header Origin }
	_ = json.NewDecoder(journal).Decode(&first)
	return first.Header
}

// Is reports whether the build of this version wrote the report.
func (o Origin) Is(build string) bool { return o.Format == newestFormat && o.ToolVersion == build }

// After reports whether a release later than a build wrote the report.
func (o Origin) After(build string) bool {
	if o.Format != newestFormat {
		return o.Format > newestFormat
	}
	_, known := suites.Released(o.Suite)
	return version.After(o.ToolVersion, build) || version.Tagged(o.ToolVersion) && !version.Tagged(build) && !known
}

// journal is the audit's own reading of the format, which the tester's types need not keep to.
type journal struct {
	header
	// stopped says that scenarios were left unplayed.
	stopped bool
	stderr  []string
	search  *search
	// lines begin with the calibration.
	lines []line
}

type header struct {
	Origin
	Inputs       string      `json:"inputs_digest"`
	IUT          string      `json:"iut"`
	Link         string      `json:"link"`
	Command      string      `json:"command"`
	Adapter      string      `json:"adapter_name"`
	Started      string      `json:"started"`
	Selection    []string    `json:"selection"`
	Skipped      []string    `json:"skipped"`
	Seed         uint64      `json:"seed"`
	Netem        string      `json:"netem"`
	TimeScale    clock.Scale `json:"time_scale"`
	Real         bool        `json:"real"`
	Echo         bool        `json:"echo"`
	Configurable bool        `json:"configurable"`
	Effort       int         `json:"search"`
	Private      bool        `json:"private"`
	Resumed      bool        `json:"resumed"`
	Plan         string      `json:"plan"`
	Calibration  []recording `json:"calibration"`
	// Class4Revision is 0 for the first.
	Class4Revision int `json:"class4_revision"`

	Identification verdict.Identification `json:"identification"`
}

type line struct {
	Header    *header
	Search    *search
	Scenario  string
	Trials    []recording
	Histories *struct{ Played, Kept int }
	Ending    *struct {
		Stopped string
		Stderr  []string
	}
}

type recording struct {
	// Key is the trial's number and that of the attempt at it, as in "3.1".
	Key  string
	Seat struct {
		Start   time.Duration `json:"start_ns"`
		NSAP    []byte
		Refusal string
		Ref     uint16
		IUTNSAP []byte `json:"iut_nsap"`
		IUTTSEL []byte `json:"iut_tsel"`
	}
	Entries []entry
	// SharedWith is an earlier scenario that has the same trial.
	SharedWith string `json:"shared_with"`
}

// entry is a frame, or an event that no packet shows.
type entry struct {
	Frame int
	Kind  string
	At    time.Duration `json:"at_ns"`
	// The rest belongs to a service primitive.
	Name, Text string
	Conn       int
	Data       []byte
}

// narrowed reports whether the run played anything but the whole of its build's suite.
func (h header) narrowed() bool { return len(h.Selection)+len(h.Skipped) > 0 || h.Private }

const calibration = "calibration"

func (a *audit) readJournal() error {
	j, ended := &a.journal, false
	for text := range bytes.Lines(a.files[journalFile]) {
		var l line
		switch err := json.Unmarshal(text, &l); {
		case err != nil:
			return fmt.Errorf("the journal cannot be read: %w", err)
		case ended || (l.Header != nil) != (j.lines == nil) || l.Search != nil && j.search != nil:
			return errors.New("the journal's lines are out of order")
		case l.Header != nil:
			j.header, j.lines = *l.Header, []line{{Scenario: calibration, Trials: l.Header.Calibration}}
		case l.Search != nil:
			j.search = l.Search
		case l.Ending != nil:
			j.stopped, j.stderr, ended = l.Ending.Stopped != "", l.Ending.Stderr, true
		default:
			if j.lines = append(j.lines, l); l.Histories != nil {
				a.Class4Histories += l.Histories.Played
			}
		}
	}
	switch {
	case !ended:
		return errors.New("the journal is cut short")
	case j.Class4Revision < 0 || j.Class4Revision > class4.Revision:
		return fmt.Errorf("the journal has revision %d of the class 4 method, and this version reads revisions 1 to %d", j.Class4Revision, class4.Revision)
	case j.Format < 1 || j.Format > newestFormat:
		return fmt.Errorf("the journal has format %d, and this version reads formats 1 to %d", j.Format, newestFormat)
	}
	return j.TimeScale.Check()
}
