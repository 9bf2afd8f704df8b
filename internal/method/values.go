package method

import (
	"fmt"
	"slices"
	"strconv"
	"time"

	"github.com/atnconform/atnconform/harness/osi"
	"github.com/atnconform/atnconform/harness/verdict"
)

// firstTimeout is the finding on the probe of a single connection.
func (a *Attempt) firstTimeout(expected string, relation verdict.Relation, operands ...time.Duration) (finding, time.Duration, error) {
	found, err := probesOf(a.probed)
	if err != nil {
		return finding{}, 0, err
	}
	return finding{
		what: fmt.Sprintf("the first timeout of the %v", found[0].TPDU), expected: expected, seen: found.String(),
		tolerance: a.timing().Interval(found[0].Length), claim: found.claim(relation, operands...),
	}, found[0].Length, nil
}

// ProbeIs holds the first timeout to a value.
func (a *Attempt) ProbeIs(name Quantity) error {
	value, err := a.value(name)
	if err != nil {
		return err
	}
	f, seen, err := a.firstTimeout(seconds(value), verdict.Near, value)
	switch met := near(seen, value, f.tolerance); {
	case err != nil:
	case met && name.Of != InitialT1 && f.tolerance > value/4:
		a.report(f, inconclusive, tooWide)
	default:
		a.judge(f, met)
	}
	return err
}

const tooWide = "the tolerance is more than a quarter of the table's value, and too wide to tell it from another"

// OutlastsRoundTrip holds the first timeout to max_expected_rtt.
func (a *Attempt) OutlastsRoundTrip() error {
	limit := a.declared.MaxExpectedRTT
	f, seen, err := a.firstTimeout("more than "+seconds(limit), verdict.MoreThan, limit)
	if err != nil {
		return err
	}
	// Within the tolerance of the limit, the declared value decides, if the timeout bears it out.
	declared := a.declared.T1Initial > limit && near(seen, a.declared.T1Initial, f.tolerance)
	switch {
	case seen > limit+f.tolerance, seen > limit && declared:
		a.judge(f, true)
	case seen > limit, declared && seen >= limit-f.tolerance:
		a.report(f, inconclusive, "the timeout lies within the tolerance of the longest round trip expected")
	default:
		a.judge(f, false)
	}
	return nil
}

// BetweenBounds holds the first timeout to both bounds.
func (a *Attempt) BetweenBounds() error {
	f, seen, err := a.firstTimeout(seconds(a.lower())+" to "+seconds(a.upper()), verdict.Between, a.lower(), a.upper())
	if err == nil {
		a.judge(f, a.lower()-f.tolerance <= seen && seen <= a.upper()+f.tolerance)
	}
	return err
}

// Announces holds the acknowledgement or inactivity time in the CR or CC to a value.
func (a *Attempt) Announces(name Quantity, measure verdict.Measure) error {
	value, err := a.value(name)
	if err != nil {
		return err
	}
	handshake := a.probed[0].Handshake
	i := slices.IndexFunc(handshake.TPDUs, func(t osi.TPDU) bool { return t.Type == a.role.Handshake() })
	announced, stated := handshake.TPDUs[i].Params.AckTime()
	which := "acknowledgement"
	if measure == verdict.Inactivity {
		which = "inactivity"
		announced, stated = handshake.TPDUs[i].Params.Inactivity()
	}
	f := finding{
		what: "the " + which + " time announced", expected: seconds(value), seen: seconds(announced),
		claim: shown(measure, handshake, verdict.InSeconds(announced), verdict.Near).against(value),
	}
	if !stated {
		f.seen = "none"
		a.report(f, verdict.NotApplicable, "the parameter is optional, and the IUT leaves it out")
		return nil
	}
	a.judge(f, announced == value)
	return nil
}

// CopiesAreNominal holds the number of copies to the table's N.
func (a *Attempt) CopiesAreNominal() error {
	r := a.probed[0]
	if r.Stop != nil {
		return haltFor(r.Stop)
	}
	last := r.Intervals[len(r.Intervals)-1]
	f := finding{
		what: "the copies of the DT", expected: strconv.Itoa(a.Table.N.Nominal), seen: strconv.Itoa(len(r.Intervals)),
		claim: shown(verdict.Copies, r.Intervals[0].From, float64(len(r.Intervals)), verdict.Near, float64(a.Table.N.Nominal)).supportedBy(r.Intervals...),
	}
	if !last.Released && !last.Unended {
		f.seen = "more than " + f.seen
	}
	a.judge(f, f.seen == f.expected)
	return nil
}

// WaitIs holds the time between two AKs to a value.
func (a *Attempt) WaitIs(name Quantity) error {
	value, err := a.value(name)
	if err != nil {
		return err
	}
	r := a.probed[0]
	if r.Stop != nil {
		return haltFor(r.Stop)
	}
	wait := r.Intervals[0]
	f := finding{
		what: "the wait between two AKs", expected: seconds(value), seen: seconds(wait.Length),
		tolerance: a.timing().Interval(value), claim: timed(verdict.Near, wait).against(value),
	}
	f.claim.measure = verdict.AKWait
	if wait.Unended {
		f.seen = "more than " + f.seen
	}
	a.judge(f, !wait.Unended && near(wait.Length, value, f.tolerance))
	return nil
}
