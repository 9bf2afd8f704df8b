package analysis

import (
	"maps"
	"slices"
	"time"
)

// Timeline is what a plot needs of any number of samples: the extremes of each stretch of time.
type Timeline struct {
	// Start counts from the Unix epoch, and each Point from Start.
	Start time.Duration
	// T1 is certain. RestartedT1 runs from a partial AK, which restarts only a connection's single timer.
	ValidRTT, InvalidRTT, T1, RestartedT1, Recommended []Point
	// Resent has the running total of each cause of retransmission that occurs.
	Resent map[Cause][]Point
}

// Point is a value at a time, in seconds.
type Point struct{ At, Value float64 }

const mostStretches = 300

// The series of a stretch.
const (
	validRTT = iota
	invalidRTT
	certainT1
	restartedT1
	recommendedT1
	series
)

// timeline keeps a bounded number of stretches, by doubling their length.
type timeline struct {
	// shift is the logarithm of that length in nanoseconds.
	shift     int
	stretches map[time.Duration]*stretch
	last      *stretch
	lastKey   time.Duration
}

type stretch struct {
	first, last time.Duration
	extremes    [series]extremes
	resent      [causes]int
}

type point struct{ at, value time.Duration }

type extremes struct {
	set       bool
	low, high point
}

func (e *extremes) add(p point) {
	if !e.set || p.value < e.low.value {
		e.low = p
	}
	if !e.set || p.value > e.high.value {
		e.high = p
	}
	e.set = true
}

func (t *timeline) add(s *Sample) {
	if s.Cause > Unknown {
		return
	}
	if t.last == nil || s.At>>t.shift != t.lastKey {
		t.find(s.At)
	}
	into := t.last
	into.first, into.last = min(into.first, s.At), max(into.last, s.At)
	into.resent[s.Cause]++
	switch {
	case s.Cause == NoCause && s.Valid:
		into.extremes[validRTT].add(point{s.At, s.RTT})
	case s.Cause == NoCause:
		into.extremes[invalidRTT].add(point{s.At, s.RTT})
	case s.T1 > 0 && s.T1 == s.SinceCopy:
		into.extremes[certainT1].add(point{s.At, s.T1})
	case s.T1 > 0:
		into.extremes[restartedT1].add(point{s.At, s.T1})
	}
	if s.Recommended > 0 && s.Cause == Timeout {
		into.extremes[recommendedT1].add(point{s.At, s.Recommended})
	}
}

func (t *timeline) find(at time.Duration) {
	if t.stretches == nil {
		t.stretches = map[time.Duration]*stretch{}
	}
	for len(t.stretches) >= mostStretches {
		t.widen()
	}
	t.lastKey = at >> t.shift
	if t.last = t.stretches[t.lastKey]; t.last == nil {
		t.last = &stretch{first: at, last: at}
		t.stretches[t.lastKey] = t.last
	}
}

func (t *timeline) widen() {
	t.shift++
	wider := map[time.Duration]*stretch{}
	for _, key := range slices.Sorted(maps.Keys(t.stretches)) {
		from, into := t.stretches[key], wider[key>>1]
		if into == nil {
			wider[key>>1] = from
			continue
		}
		into.last = from.last
		for i, e := range from.extremes {
			if e.set {
				into.extremes[i].add(e.low)
				into.extremes[i].add(e.high)
			}
		}
		for cause, n := range from.resent {
			into.resent[cause] += n
		}
	}
	t.stretches = wider
}

func (t *timeline) finish() Timeline {
	result := Timeline{Resent: map[Cause][]Point{}}
	into := [series]*[]Point{&result.ValidRTT, &result.InvalidRTT, &result.T1, &result.RestartedT1, &result.Recommended}
	var totals [causes]int
	for i, key := range slices.Sorted(maps.Keys(t.stretches)) {
		s := t.stretches[key]
		if i == 0 {
			result.Start = s.first
		}
		for i, e := range s.extremes {
			for _, p := range slices.Compact([]point{e.low, e.high}) {
				if e.set {
					*into[i] = append(*into[i], Point{(p.at - result.Start).Seconds(), p.value.Seconds()})
				}
			}
		}
		for cause := Timeout; cause <= Unknown; cause++ {
			if totals[cause] += s.resent[cause]; s.resent[cause] > 0 {
				result.Resent[cause] = append(result.Resent[cause], Point{(s.last - result.Start).Seconds(), float64(totals[cause])})
			}
		}
	}
	return result
}
