package roundtrips

import (
	"cmp"
	"errors"
	"fmt"
	"strings"
)

// isPing looks for a heading or a reply. A line with a time and nothing else might be a table's title, so it takes two of those.
func isPing(text string) bool {
	var stamps stampReader
	bare, read := 0, 0
	for raw := range strings.Lines(text) {
		if read += len(raw); read-len(raw) > headSize {
			break
		}
		_, rest := stamps.cut(strings.TrimSpace(raw))
		switch line := parsePingLine(rest); line.kind {
		case replyLine:
			if bare++; bare > 1 || line.address != "" || line.number != unnumbered {
				return true
			}
		case headingLine:
			if line.address != "" && size.MatchString(address.ReplaceAllString(rest, ".")) {
				return true
			}
		case unansweredLine, totalsLine:
			if line.name != "" || line.kind == unansweredLine && strings.Contains(rest, "icmp_") {
				return true
			}
		case listLine:
			if len(line.list) > 1 || strings.Contains(rest, " is ") || strings.HasSuffix(rest, " ms)") {
				return true
			}
		}
	}
	return false
}

// remark is a line that may stand for a failed request of Windows.
type remark struct {
	text string
	run  *pingRun
	// adjoins says that no blank line parts it from the run's heading or last reply.
	adjoins bool
}

// pingLog sorts the lines of a file into runs.
type pingLog struct {
	runs []*pingRun
	// byAddress has the latest run for each address, and current is the latest of all.
	byAddress map[string]*pingRun
	current   *pingRun
	// amongReplies lasts from a heading or a reply until the summary, and adjoining until a blank line.
	amongReplies, adjoining bool
	// pending are the remarks since then. The doubtful ones stand elsewhere, and count only if failures has their wording.
	pending, doubtful []remark
	failures          map[string]bool
	samples           int
	// answered says that some totals count a reply.
	bounded, answered bool
}

var errOnlyTotals = errors.New("it holds only totals, and no reply with its time: run ping without -q, or fping with -C")

func readPing(name, text string, o Options) ([]*Series, error) {
	log := pingLog{byAddress: map[string]*pingRun{}, failures: map[string]bool{}}
	var stamps stampReader
	number := 0
	for raw := range strings.Lines(text) {
		number++
		at, rest := stamps.cut(strings.TrimSpace(raw))
		if err := log.read(number, at, strings.TrimSpace(rest)); err != nil {
			return nil, fmt.Errorf("line %d: %w", number, err)
		}
		if max(log.samples, len(log.runs), len(log.pending)+len(log.doubtful)) > MaxSamples {
			return nil, errTooManySamples
		}
	}
	log.close()
	for _, r := range log.doubtful {
		if run := cmp.Or(r.run, log.first()); run != nil && !run.numbered && log.failures[r.text] {
			run.highest++
		}
	}
	if log.samples == 0 && log.answered {
		return nil, errOnlyTotals
	}
	return log.series(name, o)
}

func (l *pingLog) first() *pingRun {
	if len(l.runs) == 0 {
		return nil
	}
	return l.runs[0]
}

func (l *pingLog) read(number int, at stamp, text string) error {
	switch line := parsePingLine(text); line.kind {
	case blankLine:
		// Windows XP leaves a line free under its heading.
		l.adjoining = l.adjoining && l.current.highest == 0 && len(l.pending) == 0
	case remarkLine:
		if !l.amongReplies {
			l.doubtful = append(l.doubtful, remark{text: text, run: l.current})
		} else if !l.current.numbered {
			l.pending = append(l.pending, remark{text, l.current, l.adjoining})
		}
	case headingLine:
		if line.address == "" && l.adjoining && l.current.headed && l.current.highest == 0 && len(l.pending) == 0 && line.name == "" {
			break // PsPing's heading has a second line.
		}
		l.close()
		l.begin(line.name, line.address, line.number).headed = true
		l.amongReplies, l.adjoining = true, true
	case replyLine, unansweredLine:
		return l.request(line, at)
	case totalsLine:
		l.close()
		l.total(line.address, totals{number, line.sent, line.received})
	case closingLine:
		l.close()
	case listLine:
		return l.list(number, line, at)
	}
	return nil
}

func (l *pingLog) begin(target, address string, start int) *pingRun {
	l.current = &pingRun{target: target, start: start}
	l.runs, l.byAddress[address] = append(l.runs, l.current), l.current
	return l.current
}

// close settles the remarks after a run's last reply.
func (l *pingLog) close() {
	for _, r := range l.pending {
		if r.adjoins && r.run.start == unnumbered {
			r.run.highest++
		} else {
			l.doubtful = append(l.doubtful, r)
		}
	}
	l.pending, l.amongReplies, l.adjoining = nil, false, false
}

// runFor gives the run that a line speaks of. An answer may come from another address than the heading's.
func (l *pingLog) runFor(line pingLine) *pingRun {
	run := l.byAddress[line.address]
	switch c := l.current; {
	case line.name == "" && c != nil && (line.address == "" || c.headed && (run == nil || run.stated != nil)):
		return c
	case run != nil:
		return run
	case line.name != "":
		return l.begin(line.name, line.address, unnumbered)
	}
	// Errors that came before the first reply did not name the target.
	if c := l.current; c != nil && c.target == "" && len(c.replies) == 0 {
		c.target, l.byAddress[line.address] = line.address, c
		return c
	}
	return l.begin(line.address, line.address, unnumbered)
}

func (l *pingLog) request(line pingLine, at stamp) error {
	if _, err := roundTrip(line.rtt); err != nil {
		return err
	}
	if line.below {
		line.rtt, l.bounded = line.rtt/2, true
	}
	run := l.runFor(line)
	place, belongs := 0, !run.numbered
	if line.number != unnumbered {
		place, belongs = run.locate(line, at)
		belongs = belongs && run.stated == nil
	}
	if !belongs {
		start := unnumbered
		// Numbers that start low were seen from the beginning, as far as the last run's were.
		if run.numbered && run.lowest <= 1 && line.number != unnumbered {
			start = max(run.lowest, 0)
		}
		run, place = l.begin(run.target, line.address, start), line.number
	}
	if line.number == unnumbered {
		for _, r := range l.pending {
			l.failures[r.text] = true
			r.run.highest++
		}
		run.highest++
		place = run.highest
	}
	l.current, l.pending, l.amongReplies, l.adjoining = run, nil, true, true
	if line.number == unnumbered || run.request(place, line) {
		run.replies = append(run.replies, reply{place, line.rtt, at})
		l.samples++
	}
	return nil
}

func (l *pingLog) total(address string, t totals) {
	run := l.current
	if address != "" {
		run = l.byAddress[address]
	}
	l.answered = l.answered || t.received > 0
	switch {
	case run == nil || t.received > t.sent && address == "":
	case run.stated == nil || t.received == len(run.replies) && t.sent >= run.stated.sent:
		// Windows prints its totals so far at each Ctrl-Break, and fping -Q now and then.
		run.stated = &t
	case !run.numbered && run.stated.received+t.received == len(run.replies) && t.received > 0 && !run.headed:
		run.stated = &totals{t.line, run.stated.sent + t.sent, len(run.replies)}
	}
}

// list reads what fping -C prints last. It repeats the lines before it, unless -q left those out.
func (l *pingLog) list(number int, line pingLine, at stamp) error {
	if len(line.list) > MaxSamples {
		return errTooManySamples
	}
	run := l.byAddress[line.address]
	known := run != nil && run.stated == nil
	if !known {
		run = l.begin(line.name, line.address, 0)
		run.numbered, run.highest = true, len(line.list)-1
	}
	run.stated = &totals{line: number, sent: len(line.list)}
	for i, item := range line.list {
		if meansLost(item) {
			continue
		}
		if run.stated.received++; known {
			continue
		}
		rtt := decimalNumber(item) / 1000
		if _, err := roundTrip(rtt); err != nil {
			return err
		}
		run.replies, l.samples = append(run.replies, reply{place: i, rtt: rtt}), l.samples+1
	}
	if len(line.list) == 1 && len(run.replies) == 1 && !known {
		run.replies[0].stamp = at
	}
	return nil
}
