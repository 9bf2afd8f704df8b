package audit

import (
	"math"
	"slices"
	"strings"
	"time"

	"github.com/atnconform/atnconform/harness/osi"
	"github.com/atnconform/atnconform/harness/verdict"
)

// checkSetup holds what report.json says of the run against the journal and the capture.
func (a *audit) checkSetup() error {
	c, s, j := a.Campaign, a.Campaign.Setup, a.journal
	a.timing = timing{
		real: j.Real, tick: max(a.PICS.Timers.Granularity, time.Millisecond).Seconds(), jitter: s.Jitter,
	}
	for _, fact := range []struct {
		name   string
		agrees bool
	}{
		{"kind of report", c.Kind == "run" && c.Schema == verdict.Schema},
		{"tool's version", s.ToolVersion == j.ToolVersion},
		{"suite's digest", s.SuiteDigest == j.Suite},
		{"table's provenance", s.TableProvenance == a.Table.Provenance},
		{"IUT", s.IUT == j.IUT && s.AdapterName == j.Adapter},
		{"identification", c.Identification == j.Identification},
		{"seed", s.Seed == j.Seed},
		{"clock", (s.Clock == "real") == j.Real && (s.Clock == "virtual") != j.Real},
		{"time scale", s.TimeScale == float64(j.TimeScale) && (j.Real || j.TimeScale == 1)},
		{"link", s.Link == j.Link && s.Netem == j.Netem},
		{"selection", slices.Equal(s.Selection, j.Selection) && slices.Equal(s.Skipped, j.Skipped)},
		{"adapter's stderr", slices.Equal(c.AdapterStderr, j.stderr)},
		{"start", s.Started == j.Started},
		{"command", strings.HasPrefix(s.Command, j.Command)},
		{"extent of the run", c.Partial == (j.stopped || j.narrowed())},
		{"number of notes", len(c.Notes) >= count(j.TimeScale != 1, len(j.Selection) > 0, len(j.Skipped) > 0, j.Private, j.Resumed, j.stopped, c.Search != nil && !j.searches())+a.omissions()},
		{"duration", math.Abs(s.Duration-a.duration()) < millisecond},
		{"link's jitter", s.Jitter >= 0 && s.Jitter <= a.mostJitter()+microsecond},
		{"link's round trip", s.LinkDelay >= 0 && (j.Real || s.LinkDelay == 0)},
		{"clock tick", a.tickWasUsed()},
	} {
		if !fact.agrees {
			a.object("the %s in the report is not what the evidence gives", fact.name)
		}
	}
	return nil
}

func count(conditions ...bool) int {
	return len(slices.DeleteFunc(conditions, func(holds bool) bool { return !holds }))
}

func (a *audit) duration() float64 {
	first, last := time.Duration(math.MaxInt64), time.Duration(0)
	for _, trials := range a.trials {
		for _, t := range trials {
			for _, e := range t.Entries {
				if last = max(last, t.Seat.Start+e.At); e.Frame != 0 {
					first = min(first, t.Seat.Start+e.At)
				}
			}
		}
	}
	return a.seconds(last - first)
}

func (a *audit) seconds(wall time.Duration) float64 { return a.journal.TimeScale.Stack(wall).Seconds() }

// mostJitter is what the calibration can justify: twice the delay that its slower trials show.
func (a *audit) mostJitter() float64 {
	const leastJitter, slowerShare = 5 * time.Millisecond, 20
	if !a.journal.Real {
		return 0
	}
	var delays []time.Duration
	complete := 0
	for _, t := range a.trials[calibration] {
		delays = append(delays, t.longestDelay())
		complete += count(!t.retried && t.dts() > 0)
	}
	slices.Sort(delays)
	return a.seconds(max(leastJitter, 2*delays[len(delays)-max(1, complete/slowerShare)]))
}

// longestDelay is the longest that a packet came after the tester last sent one or ended a wait.
func (t *trial) longestDelay() (longest time.Duration) {
	var since time.Duration
	for _, e := range t.Entries {
		if e.Frame != 0 {
			longest = max(longest, e.At-since)
		}
		if e.Kind == "elapsed" || e.Frame != 0 && !t.packet(e.Frame).fromIUT {
			since = e.At
		}
	}
	return longest
}

// tickWasUsed detects a PICS whose tick was made coarser after the run, which would widen the tolerances.
// The tester announces acknowledgement times of whole ticks, cut to the millisecond.
func (a *audit) tickWasUsed() bool {
	var announced, odd int
	for id, trials := range a.trials {
		for _, t := range trials {
			if time, stated := t.announced(); stated && id != calibration {
				announced++
				odd += count(math.Mod(time+millisecond-microsecond, a.timing.tick) > millisecond)
			}
		}
	}
	return odd == 0 || !a.firstRelease() && odd <= announced/2
}

// announced is the acknowledgement time in the tester's first CR or CC.
func (t *trial) announced() (float64, bool) {
	const longest = 65535 * time.Millisecond
	for _, p := range t.packets {
		if !p.fromIUT && (p.has(osi.CR) || p.has(osi.CC)) {
			ackTime, stated := p.tpdus[0].Params.AckTime()
			return ackTime.Seconds(), stated && ackTime < longest
		}
	}
	return 0, false
}
