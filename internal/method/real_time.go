package method

import (
	"fmt"
	"hash/fnv"
	"slices"
	"strings"
	"time"

	"github.com/atnconform/atnconform/features"
	"github.com/atnconform/atnconform/harness/tester"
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

// sharedOpener has the tester open a trial that asks what kind the estimator is, so that all real-time scenarios share one such trial.
// Once it has seen a breach, a scenario asks in its own role.
func (a *Attempt) sharedOpener(trial tester.Trial) tester.Trial {
	if open, opens := trial.Script[0].(tester.Open); opens && a.Tester.Timing.Real && a.provisional && a.Tester.PICS.Responder {
		open.Role = tester.Responder
		trial.Script[0] = open
	}
	return trial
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

// measurement identifies a check, and the numbers with which the scenario was played.
type measurement struct {
	step, retries int
	fullDelays    bool
}

// playAgainOnce restarts the attempt, unless the same measurement has differed slightly before.
func (a *Attempt) playAgainOnce() error {
	this := measurement{a.step, a.observed.retries, a.observed.fullDelays}
	if slices.Contains(a.observed.differedSlightly, this) {
		return nil
	}
	a.observed.differedSlightly = append(a.observed.differedSlightly, this)
	a.restart = "the probes differed slightly, as after a stall, so the scenario was played again"
	return errRestart
}

// tooShortToLift reports whether T1 may lawfully have stayed at its lower bound. A real-time round trip keeps a safety margin
// from T1, and T1 must then rise by a tolerance. If those two are a large part of the bound, a lawful estimator need not get there.
func (a *Attempt) tooShortToLift(found probes) bool {
	const largestPart = 8
	t1 := found.least()
	return a.Tester.Timing.Real && a.atLower(found) && t1-a.within(t1, t1)+a.timing().Resolution() > t1/largestPart
}
