package study

import (
	"cmp"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/atnconform/atnconform/harness/rto"
)

var (
	// Windows translates its words, and may write its units in a code page that is not ours.
	pingTime      = regexp.MustCompile(`[^\s\d]([=<]) ?(\d+(?:[.,]\d+)?)(?:[\s\p{Zs}]?(?:ms\b|мс)|[^\x00-\x7f]+ TTL=)`)
	pingSequence  = regexp.MustCompile(`seq=(\d{1,9})\b`)
	pingTimestamp = regexp.MustCompile(`^\[(\d+\.\d+)\]`)
	pingHeading   = regexp.MustCompile(`^PING6?[ (]|\b\d+ (?:[Bb]ytes|octets|байт)\D*:$`)
	pingTotal     = regexp.MustCompile(`^(\d{1,9}) packets transmitted`)
)

func isPing(text string) bool {
	const enough = 64 << 10
	for line := range strings.Lines(text[:min(len(text), enough)]) {
		if pingTime.MatchString(line) || pingHeading.MatchString(strings.TrimSpace(line)) {
			return true
		}
	}
	return false
}

// pingRun is what one ping command printed.
type pingRun struct {
	Reading
	trace []rto.Sample
	// numbered says that replies carry sequence numbers, as all but Windows' do.
	numbered bool
	// seen holds those numbers, with their wrapping at 65536 undone.
	seen            map[int]bool
	lowest, highest int
	// sent is the count from the summary. Without numbers, it is the count of lines so far.
	sent  int
	ended bool
	// firstStamp is the first reply's time, if ping was asked to print them.
	firstStamp float64
}

func (d *Dataset) readPing(text string, r Reading) error {
	r.Interval = cmp.Or(r.Interval, time.Second)
	run := pingRun{Reading: r}
	number := 0
	for line := range strings.Lines(text) {
		number++
		line = strings.TrimSpace(line)
		if pingHeading.MatchString(line) {
			if err := run.addTo(d); err != nil {
				return err
			}
			run = pingRun{Reading: r}
		} else if err := run.read(line, d); err != nil {
			return fmt.Errorf("line %d: %w", number, err)
		}
	}
	return run.addTo(d)
}

func (p *pingRun) read(line string, d *Dataset) error {
	if reply := pingTime.FindStringSubmatch(line); reply != nil {
		milliseconds, err := strconv.ParseFloat(strings.Replace(reply[2], ",", ".", 1), 64)
		if err != nil {
			return err
		}
		if reply[1] == "<" {
			milliseconds /= 2
			d.note("A time that ping gives only as less than a bound is taken as half of that.")
		}
		return p.reply(line, milliseconds/1000, d)
	}
	switch total := pingTotal.FindStringSubmatch(line); {
	case total != nil:
		p.sent, _ = strconv.Atoi(total[1]) // nine digits at most
	case line == "":
		p.ended = p.sent > 0
	case !p.ended && !p.numbered:
		// Windows prints one line for each request, and then an empty one.
		p.sent++
	}
	return nil
}

func (p *pingRun) reply(line string, rttSeconds float64, d *Dataset) error {
	rtt, err := roundTrip(rttSeconds)
	if err != nil {
		return err
	}
	position, fresh := p.position(line)
	if !fresh {
		return nil
	}
	if len(p.trace) == maxSamples {
		return errTooManySamples
	}
	sentSeconds := float64(position) * p.Interval.Seconds()
	if stamp := pingTimestamp.FindStringSubmatch(line); stamp != nil {
		at, err := strconv.ParseFloat(stamp[1], 64)
		if err != nil {
			return err
		}
		p.firstStamp = cmp.Or(p.firstStamp, at)
		sentSeconds = at - p.firstStamp - rttSeconds
	} else if len(p.trace) == 0 {
		d.note("Requests are taken to be %v apart; --interval changes that.", p.Interval)
	}
	sent, err := departure(sentSeconds)
	if last := len(p.trace) - 1; !p.numbered && last >= 0 {
		// Windows waits for each reply before it sends again.
		sent = max(sent, answerTime(p.trace[last]))
	}
	p.trace = append(p.trace, rto.Sample{RTT: rtt, Sent: sent, RemoteAck: p.RemoteAck})
	return err
}

// position says which request a reply answers, and whether it is the first to do so.
func (p *pingRun) position(line string) (position int, fresh bool) {
	sequence := pingSequence.FindStringSubmatch(line)
	if sequence == nil {
		p.sent++
		p.ended = false
		return p.sent, true
	}
	position, _ = strconv.Atoi(sequence[1]) // nine digits at most
	if !p.numbered {
		p.numbered, p.sent, p.seen = true, 0, map[int]bool{}
		p.lowest, p.highest = position, position
	}
	position = p.highest + int(int16(position-p.highest))
	p.lowest, p.highest = min(p.lowest, position), max(p.highest, position)
	fresh = !p.seen[position]
	p.seen[position] = true
	return position, fresh
}

func (p *pingRun) addTo(d *Dataset) error {
	if p.numbered {
		p.sent = max(p.sent, p.highest-p.lowest+1)
	}
	if len(p.trace) > 0 {
		d.lost += max(p.sent-len(p.trace), 0)
	}
	return d.add(p.trace)
}
