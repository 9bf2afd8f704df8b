package search

import (
	"fmt"
	"slices"
	"time"

	"github.com/atnconform/atnconform/harness/verdict"
)

// findIgnoredSamples says which plain samples leave T1 as it is. A plain replay ignores the same samples, so no comparison
// shows this, and it may be lawful. It serves as the diagnosis where a script has failed.
func (s *search) findIgnoredSamples() string {
	if text := s.findWarmUp(); text != "" {
		return text
	}
	const settling = 24
	trip := s.whole(max(s.limits.Lower, s.limits.Upper/30))
	// A long acknowledgement time leaves room for a round trip of many times the usual one.
	steady := announcing(s.opened(trip, roundTrips(settling, trip)), min(s.limits.Upper/2, 8*trip))
	base := s.play(steady.Then(sendOne, awaitCopy)).probe()
	if base == nil || s.limits.Pinned(base.Length) {
		return ""
	}
	var ignored, counted []float64
	least := s.limits.Upper
	for _, ratio := range []float64{0.05, 0.3, 0.6, 1.4, 1.8, 2.2, 2.8, 3.2, 3.8, 4.5, 6, 8} {
		sample := s.whole(scale(trip, ratio))
		if sample >= base.Length-s.limits.Margin() || (sample-trip).Abs() < s.limits.Margin() {
			continue
		}
		probe := s.play(steady.Then(roundTrips(1, sample), sendOne, awaitCopy)).probe()
		if probe == nil {
			return ""
		}
		if moved := (probe.Length - base.Length).Abs(); moved < s.limits.Timing.Resolution() {
			ignored = append(ignored, ratio)
		} else {
			counted, least = append(counted, ratio), min(least, moved)
		}
	}
	if len(ignored) == 0 || len(counted) == 0 {
		return ""
	}
	switch low, high := slices.Min(ignored), slices.Max(ignored); {
	case low > slices.Max(counted) && low > 1:
		return fmt.Sprintf("discards a valid round trip that is %g or more times as long as those before it", low)
	case high < slices.Min(counted) && least > base.Length/20:
		return fmt.Sprintf("leaves T1 as it is unless a sample would change it by much: from %s, the least change seen is %s",
			verdict.Seconds(base.Length), verdict.Seconds(least))
	case high < slices.Min(counted) && high < 1:
		return fmt.Sprintf("gets no new T1 from a valid round trip that is at most %g times as long as those before it", high)
	}
	return ""
}

// findWarmUp counts the samples that it takes to move T1 from its initial value.
func (s *search) findWarmUp() string {
	const most = 16
	initial := s.pics.Timers.LeastInitial()
	trip := s.whole(max(initial/8, s.limits.Timing.Tick))
	for dts := range most {
		h := s.opened(trip)
		if dts > 0 {
			h = h.Then(roundTrips(dts, trip))
		}
		probe := s.play(h.Then(sendOne, awaitCopy)).probe()
		if probe == nil {
			return ""
		}
		if (probe.Length - initial).Abs() > s.limits.Timing.Interval(initial)+time.Millisecond {
			// Only the handshake's sample is missing after one DT, which the scripts say better.
			if dts < 2 {
				return ""
			}
			return fmt.Sprintf("keeps its initial T1 until it has had %d valid round trips, of the handshake and of DTs", dts+1)
		}
	}
	return "keeps its initial T1, whatever the round trips are"
}
