package method

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"
)

// Reference is a time that is known only once a scenario runs. Each is named as the feature files name it.
type Reference string

// The references.
const (
	// Fixed stands for no reference.
	Fixed Reference = ""
	// T is the value of T1 that a scout has found.
	T          Reference = "T"
	InitialT1  Reference = "the initial T1"
	LowerBound Reference = "the lower bound"
	UpperBound Reference = "the upper bound"
	MinimumT1  Reference = "the table's minimum T1"
	NominalT1  Reference = "the table's nominal T1"
	MaximumT1  Reference = "the table's maximum T1"
	NominalA   Reference = "the table's nominal A"
	NominalI   Reference = "the table's nominal I"
	NominalW   Reference = "the table's nominal W"
)

// Quantity is a span of time such as 12 s, the lower bound or 40% of T.
type Quantity struct {
	Of Reference
	// Span is that of a Fixed quantity.
	Span time.Duration
	// Share says that only Percent of it is meant.
	Share   bool
	Percent int
}

// Twins names some of a scenario's scripts. With no names it stands for all.
type Twins []string

// Time is a quantity for some twins.
type Time struct {
	Quantity
	For Twins
}

// Times gives each twin a quantity.
type Times []Time

func (a *Attempt) value(q Quantity) (time.Duration, error) {
	whole := cmp.Or(q.Span, map[Reference]time.Duration{
		T:          a.t,
		InitialT1:  a.initial(),
		LowerBound: a.lower(),
		UpperBound: a.upper(),
		MinimumT1:  a.Table.T1.Minimum,
		NominalT1:  a.Table.T1.Nominal,
		MaximumT1:  a.Table.T1.Maximum,
		NominalA:   a.Table.A.Nominal,
		NominalI:   a.Table.I.Nominal,
		NominalW:   a.Table.W.Nominal,
	}[q.Of])
	if whole == 0 && q.Of != Fixed {
		return 0, fmt.Errorf("%q has no value here", q.Of)
	}
	if q.Share {
		return whole * time.Duration(q.Percent) / 100, nil
	}
	return whole, nil
}

// delay is a value as the tester can play it: in whole ticks, and safely short of the timer that it is a part of.
func (a *Attempt) delay(q Quantity) (time.Duration, error) {
	d, err := a.value(q)
	switch {
	case q.Share && q.Of == T:
		d = a.within(a.t, d)
	case q.Share && q.Of == InitialT1:
		d = a.withinInitial(a.shortened(d))
	}
	return a.Tester.Timing.Whole(d), err
}

// within shortens a delay, if need be, so that a timeout which a scout has measured cannot come first.
// On a virtual clock it comes exactly as the scout's did.
func (a *Attempt) within(t1, delay time.Duration) time.Duration {
	timing := a.Tester.Timing
	margin := timing.Tick / 2
	if timing.Real {
		margin = timing.Interval(t1) + timing.RoundTrip + timing.Twins()
	}
	return timing.Whole(min(delay, t1-margin))
}

// withinInitial does the same for the initial T1, which is only declared.
func (a *Attempt) withinInitial(delay time.Duration) time.Duration {
	timing := a.Tester.Timing
	return timing.Whole(min(delay, a.initial()-timing.Interval(a.initial())-timing.RoundTrip-timing.Jitter))
}

func (a *Attempt) perTwin(times Times, read func(Quantity) (time.Duration, error)) ([]time.Duration, error) {
	spans := make([]time.Duration, len(a.twins))
	for _, t := range times {
		span, err := read(t.Quantity)
		if err != nil {
			return nil, err
		}
		for i := range spans {
			if a.among(i, t.For) {
				spans[i] = span
			}
		}
	}
	if len(spans) == 0 || slices.Contains(spans, 0) {
		return nil, errors.New("it does not give every connection a value")
	}
	return spans, nil
}

// delays reads the twins' delays, and notes how far they lie apart. No times stand for no delay.
func (a *Attempt) delays(times Times) ([]time.Duration, error) {
	if len(times) == 0 {
		return make([]time.Duration, len(a.twins)), nil
	}
	spans, err := a.perTwin(times, a.delay)
	if err == nil && len(times[0].For) > 0 {
		a.varied = a.apart(spans...)
		a.widest = max(a.widest, a.varied)
	}
	return spans, err
}

// apart is how far round trips differ once the link has lengthened the short ones.
func (a *Attempt) apart(delays ...time.Duration) time.Duration {
	shortest := a.Tester.Timing.Shortest
	return max(slices.Max(delays), shortest) - max(slices.Min(delays), shortest)
}

func (a *Attempt) among(twin int, names Twins) bool {
	return len(names) == 0 || slices.Contains(names, a.twins[twin].Name)
}
