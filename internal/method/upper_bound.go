package method

import (
	"slices"
	"time"

	"github.com/atnconform/atnconform/harness/tester"
	"github.com/atnconform/atnconform/harness/verdict"
)

// otherBound is why 5.5.2.6.5.1 lets a bound pass that is not the PICS's.
const otherBound = "T1 is bounded, though not where the PICS says; 5.5.2.6.5.3 judges where an air/ground bound must lie"

// upperBoundSeen is the longest timeout that a stack could be driven to.
type upperBoundSeen struct {
	tester.Interval
	// firm says that T1 rose to it and stopped there in different histories, which only a bound explains.
	firm bool
	// byTimeouts is where the back-off alone ended, which is what 5.5.2.6.5.3 measures.
	byTimeouts time.Duration
}

// findUpperBound drives T1 up by ever longer round trips, and by timeouts after them. It relies on neither alone.
func (a *Attempt) findUpperBound() (upperBoundSeen, error) {
	const name, rounds, tripsPerRound = "search for the upper bound", 10, 3
	if a.upperBoundSeen != nil {
		return *a.upperBoundSeen, nil
	}
	var top upperBoundSeen
	level := false
	trial := a.fresh(name, a.upper()/4, scale(a.initial(), 0.3))
	for round := 0; round < rounds && !level && !top.Unended && top.Length <= a.unbounded(); round++ {
		results, err := a.measure(continued(trial, name, a.wholeBackOff()))
		if err != nil {
			return top, err
		}
		if stop := results[0].Stop; stop != nil {
			return top, haltFor(stop)
		}
		first, longest := results[0].Intervals[0].Length, slices.MaxFunc(results[0].Intervals, byLength)
		if round == 0 {
			top.byTimeouts = results[0].Intervals[len(results[0].Intervals)-1].Length
		}
		if level = near(longest.Length, top.Length, a.timing().Twins()); longest.Length > top.Length {
			top.Interval = longest
		}
		trial = continued(beforeProbe(results)[0], name, a.roundTrips(tripsPerRound, a.within(first, scale(first, 0.9)))...)
	}
	if level {
		// A T1 that never changes is level too, so it must be seen to be shorter after short round trips.
		short := a.lower() / 5
		low, err := a.probe(a.fresh(name, short, short, a.roundTrips(2*tripsPerRound, short)...))
		if err != nil {
			return top, err
		}
		if low[0].Length+a.timing().Twins() < top.Length {
			if top.firm, err = a.holdsAgainstAckTime(name, top.Length); err != nil {
				return top, err
			}
		}
	}
	a.upperBoundSeen = &top
	return top, nil
}

// holdsAgainstAckTime raises T1 by a long acknowledgement time too, since a weak back-off and an estimator may stop at one value by chance.
func (a *Attempt) holdsAgainstAckTime(name string, top time.Duration) (bool, error) {
	trial := a.fresh(name, top, scale(min(a.initial(), top), 0.8))
	for _, share := range []float64{0.5, 0.05, 0.7, 0.05, 0.9, 0.9} {
		trial = continued(trial, name, a.roundTrips(1, a.within(top, scale(top, share)))...)
	}
	results, err := a.measure(continued(trial, name, a.wholeBackOff()))
	if err != nil || results[0].Stop != nil {
		return false, err
	}
	return near(slices.MaxFunc(results[0].Intervals, byLength).Length, top, a.timing().Twins()), nil
}

// overdue reports whether a TPDU that did not come again has broken the upper bound. With no adapter the
// stack may have given up in silence, and with N = 1 it has no copy to send.
func (a *Attempt) overdue() bool { return !a.Tester.Echo && a.declared.MaxTransmissions > 1 }

// highest is the longest timeout that the scenario's probe saw. A TPDU that never came again has one longer still.
func (a *Attempt) highest(expected string, relation verdict.Relation, bound time.Duration) (finding, time.Duration, error) {
	r := a.probed[0]
	if r.Stop != nil {
		return finding{}, 0, haltFor(r.Stop)
	}
	seen := r.Intervals
	if n := len(seen); n > 1 && seen[n-1].Unended && !a.overdue() {
		if seen = seen[:n-1]; slices.MaxFunc(seen, byLength).Length <= a.upper()+a.timing().Interval(a.upper()) {
			return finding{}, 0, unended(r.Intervals[n-1])
		}
	}
	top := slices.MaxFunc(seen, byLength)
	f := finding{
		what: "the longest timeout", expected: expected, seen: seconds(top.Length),
		tolerance: a.timing().Interval(top.Length), claim: timed(relation, top).against(bound),
	}
	if top.Unended {
		f.seen = "more than " + f.seen
	}
	return f, top.Length, nil
}

// NotAbove judges the longest timeout against the upper bound.
func (a *Attempt) NotAbove() error {
	f, seen, err := a.highest("at most "+seconds(a.upper()), verdict.AtMost, a.upper())
	if err != nil {
		return err
	}
	bounded := seen <= a.upper()+f.tolerance
	if !bounded && !a.provisional && a.tableBounds() && !a.probed[0].Intervals[len(a.probed[0].Intervals)-1].Unended {
		top, err := a.findUpperBound()
		if err != nil {
			return err
		}
		if top.firm && seen <= top.byTimeouts+a.timing().Twins() {
			a.report(f, verdict.Pass, otherBound)
			return nil
		}
	}
	a.judge(f, bounded)
	return nil
}

// StopsAt judges whether the upper bound lies at a value.
func (a *Attempt) StopsAt(name Quantity) error {
	bound, err := a.value(name)
	if err != nil {
		return err
	}
	f, seen, err := a.highest(seconds(bound), verdict.Near, bound)
	if err != nil {
		return err
	}
	if seen < bound-f.tolerance && !a.repeating {
		// The back-off may be what falls short, not the bound.
		top, err := a.findUpperBound()
		if err != nil {
			return err
		}
		if seen = top.Length; !near(seen, a.probed[0].Intervals[len(a.probed[0].Intervals)-1].Length, f.tolerance) {
			f.seen += ", and " + seconds(seen) + " after long round trips"
		}
		f.tolerance, f.claim.readings = a.timing().Interval(seen), append(f.claim.readings, readingsOf([]tester.Interval{top.Interval})...)
		if !top.firm && seen < bound-f.tolerance {
			a.report(f, inconclusive, "neither timeouts nor long round trips took T1 to a bound")
			return nil
		}
	}
	a.judge(f, near(seen, bound, f.tolerance))
	return nil
}
