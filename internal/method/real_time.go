package method

import (
	"fmt"
	"hash/fnv"
	"strings"
	"time"

	"github.com/atnconform/atnconform/features"
)

// shortened turns a share of the initial T1 into that share of a shorter span, where a real-time scenario
// needs its delays only to differ. The span leaves the lower bound and the tolerance well behind.
func (a *Attempt) shortened(delay time.Duration) time.Duration {
	const lowerBounds, tolerances = 5, 24
	timing := a.Tester.Timing
	span := max(lowerBounds*a.lower(), tolerances*timing.Twins(), lowerBounds*(timing.Shortest+timing.RoundTrip))
	if !timing.Real || !a.scenario.Has(features.ShortDelays) || a.observed.fullDelays || span >= a.initial() {
		return delay
	}
	return scale(delay, float64(span)/float64(a.initial()))
}

// openerDraw chooses between the ends. In real time, scenarios with the same way to T choose alike, and so share their scouts and controls.
func (a *Attempt) openerDraw() uint64 {
	for _, step := range a.scenario.Steps {
		if trips, _, scouts := strings.Cut(step.Text, " T1 to a value T"); scouts && a.Tester.Timing.Real {
			hash := fnv.New64a()
			fmt.Fprintln(hash, a.Tester.Seed, trips)
			return hash.Sum64() >> 32
		}
	}
	return a.Tester.Random("opener")
}

// stallMargin is how many tolerances a stall that nobody saw may add to a real-time measurement.
const stallMargin = 8

// mayBeJitter reports whether real-time twins differ only slightly. An estimator that fits a curve can magnify the error of a sample many times.
func (a *Attempt) mayBeJitter(spread, tolerance time.Duration) bool {
	return a.Tester.Timing.Real && a.control != nil && spread >= tolerance && spread < min(stallMargin*tolerance, a.control.expected(a.widest)/stallMargin)
}

// differed passes probes that differ. In real time, a difference too slight for the sample that caused it must show twice.
func (a *Attempt) differed(f finding, difference, sample time.Duration) error {
	if a.Tester.Timing.Real && difference < min(stallMargin*f.tolerance, scale(sample, weakestGain)) {
		if err := a.playAgainOnce(); err != nil {
			return err
		}
	}
	a.judge(f, true)
	return nil
}

func (a *Attempt) playAgainOnce() error {
	if a.observed.differedSlightly {
		return nil
	}
	a.restart, a.observed.differedSlightly = "the probes differed slightly, as after a stall, so the scenario was played again", true
	return errRestart
}

// shareStack comes before a long search for another cause, which would keep every other scenario waiting.
func (a *Attempt) shareStack() {
	a.Tester.Alone, a.Tester.InTurn = false, a.scenario.Has(features.TwoConnections)
}
