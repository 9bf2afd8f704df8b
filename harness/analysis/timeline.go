package analysis

import (
	"maps"
	"slices"
	"time"
)

// Timeline is what a plot needs of any number of samples: a few figures for each stretch of time.
type Timeline struct {
	// Start counts from the Unix epoch, and each Point from Start.
	Start time.Duration
	// T1 is certain. RestartedT1 runs from a partial AK, which restarts only a connection's single timer.
	ValidRTT, InvalidRTT, T1, RestartedT1, Recommended Series
	// Resent has the running total of each cause of retransmission that occurs.
	Resent map[Cause][]Point
}

// Series has a Point in each list for each stretch in which it has a value.
type Series struct {
	Least, Mean, Greatest []Point
	// Count is the number of values behind them.
	Count int
}

// Point is a value at a time, in seconds.
type Point struct{ At, Value float64 }

const mostStretches = 200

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
	spread      [series]spread
	resent      [causes]int
}

type point struct{ at, value time.Duration }

type spread struct {
	count     int
	sum       float64
	low, high point
}

func (e *spread) add(p point) { e.merge(spread{1, float64(p.value), p, p}) }

func (e *spread) merge(other spread) {
	if e.count == 0 || other.low.value < e.low.value {
		e.low = other.low
	}
	if e.count == 0 || other.high.value > e.high.value {
		e.high = other.high
	}
	e.count, e.sum = e.count+other.count, e.sum+other.sum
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
		into.spread[validRTT].add(point{s.At, s.RTT})
	case s.Cause == NoCause:
		into.spread[invalidRTT].add(point{s.At, s.RTT})
	case s.T1 > 0 && s.T1 == s.SinceCopy:
		into.spread[certainT1].add(point{s.At, s.T1})
	case s.T1 > 0:
		into.spread[restartedT1].add(point{s.At, s.T1})
	}
	if s.Recommended > 0 && s.Cause == Timeout {
		into.spread[recommendedT1].add(point{s.At, s.Recommended})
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
		for i, e := range from.spread {
			if e.count > 0 {
				into.spread[i].merge(e)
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
	into := [series]*Series{&result.ValidRTT, &result.InvalidRTT, &result.T1, &result.RestartedT1, &result.Recommended}
	placed := func(p point) Point { return Point{(p.at - result.Start).Seconds(), p.value.Seconds()} }
	var totals [causes]int
	for i, key := range slices.Sorted(maps.Keys(t.stretches)) {
		s := t.stretches[key]
		if i == 0 {
			result.Start = s.first
		}
		for i, e := range s.spread {
			if to := into[i]; e.count > 0 {
				mean := point{s.first + (s.last-s.first)/2, time.Duration(e.sum / float64(e.count))}
				to.Least, to.Mean, to.Greatest = append(to.Least, placed(e.low)), append(to.Mean, placed(mean)), append(to.Greatest, placed(e.high))
				to.Count += e.count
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
