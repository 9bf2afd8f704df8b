package analysis

import (
	"time"

	"github.com/atnconform/atnconform/harness/capture"
)

const (
	// finestGrain is the step of the coarsest system clock in common use, whatever a file claims.
	finestGrain = 16 * time.Millisecond
	// shortestPause is a silence that shows the timestamps to be those of the traffic, and not of a program that wrote it out.
	shortestPause = 100 * time.Millisecond
)

// timestamps is what the times in one file show of the clock that made them.
type timestamps struct {
	count       int
	first, last time.Duration
	lastFrame   int
	// step is the time from one frame to the next, unless uneven.
	step   time.Duration
	uneven bool
	// grain is a second or a tenth of one, as long as it divides every interval.
	grain time.Duration
	// These say that some path in the file had an answer, a pause and a timeout.
	answered, paused, timedOut bool
}

func (t *timestamps) add(p *capture.Packet) {
	if t.count++; t.count == 1 {
		t.first, t.grain = p.At, time.Second
	} else if frames := p.Frame - t.lastFrame; !t.uneven && frames > 0 {
		if t.count == 2 {
			t.step = (p.At - t.last) / time.Duration(frames)
		}
		t.uneven = p.At-t.last != t.step*time.Duration(frames)
	}
	for t.grain > finestGrain && (p.At-t.first)%t.grain != 0 {
		t.grain /= 10
	}
	t.last, t.lastFrame = p.At, p.Frame
}

// invented says that the frames are evenly spaced, as text2pcap and editcap can make them, or that timers expire with no pause.
// A timer alone can send at an even pace, but then no answer keeps that pace too.
func (t *timestamps) invented() bool {
	return t.count > 3 && !t.uneven && t.answered || t.timedOut && !t.paused
}

// clock is what the files that held a path's frames show of their timestamps. The worst file counts.
type clock struct {
	// file is the last of them. It is taken into earlierGrain and earlierInvented once it is over.
	file            *timestamps
	earlierGrain    time.Duration
	earlierInvented bool
	// resolution is the coarsest that a frame declared.
	resolution time.Duration
	// paused says that a connection fell silent for a while.
	paused bool
}

// stamp takes in the time of one of the path's frames.
func (p *path) stamp(file *timestamps, packet *capture.Packet) {
	file.add(packet)
	c := &p.clock
	if c.file != file {
		c.earlierGrain, c.earlierInvented, c.file = c.grain(), c.invented(), file
		file.answered = file.answered || p.back.clock.file == file
	}
	c.resolution = max(c.resolution, packet.Resolution)
}

func (c *clock) invented() bool { return c.earlierInvented || c.file != nil && c.file.invented() }

// grain is how far a timestamp may be out, beyond the resolution that its file declares.
func (c *clock) grain() time.Duration {
	if c.file == nil {
		return finestGrain
	}
	return max(c.file.grain, c.earlierGrain)
}

// timesUnreal says that the path's timestamps cannot be told from invented ones.
func (p *path) timesUnreal() bool {
	return !p.clock.paused && !p.back.clock.paused || p.clock.invented()
}
