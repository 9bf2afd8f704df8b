package method

import (
	"time"

	"github.com/atnconform/atnconform/harness/iut"
	"github.com/atnconform/atnconform/harness/verdict"
)

// Bound is one of the two bounds of T1.
type Bound int

// The bounds.
const (
	Lower Bound = iota
	Upper
)

// Configure has the stack reset with one bound changed.
func (a *Attempt) Configure(which Bound, to Quantity) error {
	bound, err := a.value(to)
	if to.Of != Fixed {
		bound = setting(bound, bound)
	}
	a.setBound(which, bound)
	return err
}

func (a *Attempt) setBound(which Bound, to time.Duration) {
	if which == Lower {
		a.config.T1Min = to
	} else {
		a.config.T1Max = to
	}
}

// ConfigureBounds has the stack reset with both bounds inside its own.
func (a *Attempt) ConfigureBounds(lowPercent, highPercent int) error {
	t := a.declared
	span := t.T1Max - t.T1Min
	low, high := t.T1Min+span*time.Duration(lowPercent)/100, t.T1Min+span*time.Duration(highPercent)/100
	if a.observed.boundsRefused {
		low, high = min(low, (t.T1Min+t.T1Initial)/2), max(high, (t.T1Initial+t.T1Max)/2)
	}
	a.config = iut.Config{T1Min: setting(low, low-t.T1Min), T1Max: setting(high, t.T1Max-high)}
	if tolerance := a.Tester.Timing.Interval(t.T1Max); min(a.lower()-t.T1Min, t.T1Max-a.upper()) <= 2*tolerance {
		return cannotTell("the bounds of the PICS lie too close together to tell new ones from them, with a tolerance of " +
			seconds(tolerance))
	}
	return nil
}

// ConfigureAgainstInitial has the stack reset with a bound that leaves its initial T1 outside.
func (a *Attempt) ConfigureAgainstInitial(which Bound) error {
	t := a.declared
	initial, other := max(t.T1Initial, t.T1InitialCC), t.T1Max
	if which == Upper {
		initial, other = t.LeastInitial(), t.T1Min
	}
	room := (other - initial).Abs() / 2
	a.setBound(which, setting((initial+other)/2, room))
	switch {
	case room == 0 || initial < t.T1Min || initial > t.T1Max:
		return &halt{verdict: verdict.NotApplicable, avoided: true, reason: "no such bound within those of the PICS leaves the initial T1 outside"}
	case room <= a.Tester.Timing.Interval(initial):
		return cannotTell("the initial T1 lies too close to that bound, with a tolerance of " + seconds(a.Tester.Timing.Interval(initial)))
	}
	return nil
}

// setting rounds a bound to what a stack is sure to accept: whole seconds, if it may move by that much.
func setting(bound, leeway time.Duration) time.Duration {
	if leeway >= 2*time.Second {
		return bound.Round(time.Second)
	}
	return bound.Round(time.Millisecond)
}
