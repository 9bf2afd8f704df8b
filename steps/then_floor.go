package steps

import (
	"slices"
	"time"

	"github.com/atnconform/atnconform/harness/tester"
	"github.com/atnconform/atnconform/harness/verdict"
)

func (w *world) floorPhrases(p phrases) {
	p.Step(phrase(`T1 is not below the lower bound`), w.notBelow)
	p.Step(phrase(`T1 rests at (.+)`), w.restsAt)
}

// longRun is enough round trips for a slow estimator to forget where it started.
func (w *world) longRun() int {
	if w.Tester.Timing.Real {
		return 60
	}
	return 200
}

// lowest is the shortest timeout that short round trips lead to. It adds more of them while that is above a value.
func (w *world) lowest(bound time.Duration, expected string) (finding, time.Duration, error) {
	reached := func() bool {
		seen := timeouts(w.results()...)
		return len(seen) > 0 && slices.MinFunc(seen, byLength).Length <= bound+w.timing().Interval(bound)
	}
	for _, trip := range []time.Duration{bound / 20, bound / 5} {
		if reached() {
			break
		}
		if _, err := probesOf(w.probed); err != nil {
			return finding{}, 0, err
		}
		more := continued(beforeProbe(w.probed)[0], "more short round trips", w.roundTrips(w.longRun(), trip)...)
		if _, err := w.measure(continued(more, more.Name, tester.Probe{})); err != nil {
			return finding{}, 0, err
		}
	}
	seen := timeouts(w.results()...)
	if len(seen) == 0 {
		return finding{}, 0, cannotTell("no timeout could be timed")
	}
	least := slices.MinFunc(seen, byLength)
	return finding{
		what: "the shortest timeout", expected: expected, seen: seconds(least.Length),
		tolerance: w.timing().Interval(bound), packets: ends(least),
	}, least.Length, nil
}

// isFloor reports whether a value is a bound, and not merely what the estimator
// gave: short round trips of two lengths both end at it, and long ones do not.
func (w *world) isFloor(value time.Duration) (bool, error) {
	timing := w.Tester.Timing
	shorter, short := timing.Whole(value/50), timing.Whole(value/5)
	if w.apart(shorter, short) < timing.Resolution() {
		return false, nil
	}
	const name = "search for the lower bound"
	var seen []time.Duration
	for _, trial := range []tester.Trial{
		w.fresh(name, value/50, shorter, w.roundTrips(w.longRun(), shorter)...),
		w.fresh(name, value/50, short, w.roundTrips(w.longRun(), short)...),
		w.fresh(name, value/50, scale(w.initial(), 0.8), w.roundTrips(4, w.within(value, scale(value, 0.85)))...),
	} {
		results, err := w.measure(continued(trial, name, tester.Probe{}))
		if err != nil || results[0].Stop != nil {
			return false, err
		}
		seen = append(seen, results[0].Intervals[0].Length)
	}
	same := w.timing().Resolution()
	return (seen[0]-value).Abs() < same && (seen[1]-value).Abs() < same && seen[2] >= value+w.timing().Twins(), nil
}

func (w *world) notBelow() error {
	f, seen, err := w.lowest(w.lower(), "at least "+seconds(w.lower()))
	if err != nil {
		return err
	}
	bounded := seen >= w.lower()-f.tolerance
	if !bounded && w.airGround() {
		if floor, err := w.isFloor(seen); err != nil {
			return err
		} else if floor {
			w.report(f, verdict.Pass, otherBound)
			return nil
		}
	}
	w.judge(f, bounded)
	return nil
}

func (w *world) restsAt(name string) error {
	bound, err := w.value(name)
	if err != nil {
		return err
	}
	f, seen, err := w.lowest(bound, seconds(bound))
	if err != nil {
		return err
	}
	if seen > bound+f.tolerance {
		if floor, err := w.isFloor(seen); err != nil {
			return err
		} else if !floor {
			w.report(f, inconclusive, "the shortest round trips that could be played did not take T1 down to a bound")
			return nil
		}
	}
	w.judge(f, near(seen, bound, f.tolerance))
	return nil
}
