package steps

import (
	"fmt"
	"slices"
	"time"

	"github.com/atnconform/atnconform/harness/tester"
	"github.com/atnconform/atnconform/harness/verdict"
)

func (w *world) twinPhrases(p phrases) {
	const orLater = `(?:, at once or after (\d+) more round trips)?`
	p.Step(phrase(`the probes differ`+orLater), func(later string) error { return w.differ(count(later)) })
	p.Step(phrase(`the probes differ at once, if the sample is taken at all`), w.differAtOnce)
	p.Step(phrase(`the probes are equal`), w.equal)
	p.Step(phrase(`T1 has moved from (T|the initial T1)`+orLater), func(from, later string) error { return w.moved(from, count(later)) })
	p.Step(phrase(`the probe of B is neither twice that of A nor twice T`), w.backOffEnded)
	p.Step(phrase(`provided that the probes of A and C are equal, those of A and B are equal too`), w.equalProvided)
}

// weakestGain is the least share of a sample that a suitable estimator is taken to pass on to T1.
const weakestGain = 1.0 / 16

// comparing is the finding on the probes of twins.
func comparing(found probes, expected string, tolerance time.Duration) finding {
	return finding{what: "the probes", expected: expected, seen: found.String(), tolerance: tolerance, packets: found.packets()}
}

// pinned reports whether a bound may be all that the probes show.
func (w *world) pinned(found probes) bool { return w.atLower(found) || w.atUpper(found) }

// surelyPinned leaves out probes that are a whole tick clear of a bound.
func (w *world) surelyPinned(found probes) bool {
	clearance := w.timing().Resolution()
	return w.pinned(found) && (found.most() <= w.lower()+clearance || found.least() >= w.upper()-clearance)
}

func (w *world) atLower(found probes) bool {
	return near(found.most(), w.lower(), w.timing().Interval(w.lower()))
}

func (w *world) atUpper(found probes) bool {
	return near(found.least(), w.upper(), w.timing().Interval(w.upper()))
}

// later gives the twins further round trips, the same for all, which bring out a
// difference that only the estimator has so far. If a bound holds T1, they lead away from it.
func (w *world) later(twins []tester.Trial, found probes, trips int) (probes, error) {
	const offTheBound = 16
	delay := scale(found.least(), 0.4)
	switch {
	case w.atUpper(found):
		trips, delay = offTheBound, found.least()/8
	case w.atLower(found):
		trips, delay = offTheBound/2, w.within(found.least(), scale(found.least(), 0.85))
	}
	twins = extended(twins, w.roundTrips(trips, delay)...)
	for i := range twins {
		twins[i].Name += fmt.Sprintf(", %d round trips later", trips)
	}
	return w.probe(twins...)
}

// unmoved reports that a sample left no trace, which is a breach unless it could not have shown.
func (w *world) unmoved(f finding, found probes, sample time.Duration) {
	switch {
	case w.control != nil && w.control.effect < f.tolerance:
		w.report(f, inconclusive, "the control's round trip did not move T1 either, which is for 5.5.2.6.2.1 and 5.5.2.6.3.1 to judge")
	case scale(sample, weakestGain) < f.tolerance:
		w.report(f, inconclusive, fmt.Sprintf("round trips that differ by %s may move T1 by less than the tolerance of %s",
			seconds(sample), seconds(f.tolerance)))
	case w.pinned(found) && !near(found.least(), w.initial(), f.tolerance):
		w.report(f, inconclusive, "a bound holds T1, so a sample cannot show")
	default:
		w.judge(f, false)
	}
}

func (w *world) differ(laterTrips int) error {
	found, err := probesOf(w.probed)
	if err != nil {
		return err
	}
	if found.spread() < w.timing().Resolution() && laterTrips > 0 {
		if found, err = w.later(beforeProbe(w.probed), found, laterTrips); err != nil {
			return err
		}
	}
	f := comparing(found, "different values", w.timing().Resolution())
	if found.spread() >= f.tolerance {
		w.judge(f, true)
	} else {
		w.unmoved(f, found, w.varied)
	}
	return nil
}

func (w *world) differAtOnce() error {
	found, err := probesOf(w.probed)
	if err != nil {
		return err
	}
	f := comparing(found, "different values", w.timing().Resolution())
	if found.spread() >= f.tolerance {
		w.judge(f, true)
		return nil
	}
	later, err := w.later(beforeProbe(w.probed), found, 2)
	switch {
	case err != nil:
		return err
	case later.spread() < f.tolerance:
		w.report(f, verdict.NotApplicable, "the sample does not show later either, which is for 5.5.2.6.2.1 to judge")
	case w.pinned(found) && !near(found.least(), w.initial(), f.tolerance):
		w.report(f, verdict.NotApplicable, "a bound holds T1, so the new value cannot show")
	default:
		f.seen, f.packets = f.seen+"; only later "+later.String(), append(f.packets, later.packets()...)
		w.unmoved(f, found, w.varied)
	}
	return nil
}

func (w *world) equal() error {
	found, err := probesOf(w.probed)
	if err == nil && w.control != nil && w.surelyPinned(found) {
		found, err = w.later(beforeProbe(w.probed), found, 0)
	}
	if err != nil {
		return err
	}
	timing := w.timing()
	f := comparing(found, "equal values", timing.Twins())
	if found.spread() >= f.tolerance || w.control == nil {
		w.judge(f, found.spread() < f.tolerance)
		return nil
	}
	effect := w.control.expected(w.widest)
	identical := !timing.Real && found.spread() == 0
	switch {
	case w.surelyPinned(found):
		w.report(f, inconclusive, "a bound holds T1, so equal probes prove nothing")
	case effect >= clearMargin*f.tolerance, identical && effect >= timing.Resolution():
		w.judge(f, true)
	default:
		w.report(f, inconclusive, fmt.Sprintf("by the control, a wrong sample would move T1 by only %s, and the tolerance is %s",
			seconds(effect), seconds(f.tolerance)))
	}
	return nil
}

func (w *world) moved(from string, laterTrips int) error {
	base, err := w.value(from)
	if err != nil {
		return err
	}
	found, err := probesOf(w.probed)
	if err != nil {
		return err
	}
	// T was measured as the probes were, but the initial T1 is only declared.
	f := comparing(found, "other than "+seconds(base), w.timing().Resolution())
	if from != "T" {
		f.tolerance = w.timing().Interval(base) + w.timing().Tick
	}
	if max(found.most()-base, base-found.least()) >= f.tolerance {
		w.judge(f, true)
		return nil
	}
	if laterTrips > 0 {
		if found, err = w.later(append(beforeProbe(w.probed), w.unsampled()), found, laterTrips); err != nil {
			return err
		}
		if f = comparing(found, "different values", w.timing().Resolution()); found.spread() >= f.tolerance {
			w.judge(f, true)
			return nil
		}
	}
	w.unmoved(f, found, base)
	return nil
}

// unsampled is a twin that lacks the scenario's sample. A handshake gives none only if it is resent.
func (w *world) unsampled() tester.Trial {
	const name = "without the sample"
	if w.t != 0 {
		return continued(w.scouted, name)
	}
	return tester.Trial{Name: name, Config: w.config, Script: []tester.Action{w.twins[0].Script[0], tester.Lose{Copies: 1}, tester.Ack{}}}
}

func (w *world) backOffEnded() error {
	found, err := probesOf(w.probed)
	if err != nil {
		return err
	}
	timing, a, b := w.timing(), found[0].Length, found[1].Length
	doubled := []time.Duration{min(2*a, w.upper()), min(2*w.t, w.upper())}
	f := comparing(found, fmt.Sprintf("B other than %s and %s", seconds(doubled[0]), seconds(doubled[1])), timing.Twins()+timing.Resolution())
	kept := slices.ContainsFunc(doubled, func(d time.Duration) bool { return near(b, d, f.tolerance) })
	switch {
	case min(doubled[0]-a, doubled[1]-w.t) < clearMargin*f.tolerance:
		w.report(f, inconclusive, "doubling moves T1 too little here, against a tolerance of "+seconds(f.tolerance))
	default:
		w.judge(f, !kept || near(a, b, timing.Twins()))
	}
	return nil
}

func (w *world) equalProvided() error {
	found, err := probesOf(w.probed)
	if err != nil {
		return err
	}
	f := comparing(found, "equal values", w.timing().Twins())
	if (probes{found[0], found[2]}).spread() >= f.tolerance {
		w.report(f, inconclusive, "a round trip on the other connection moves T1 too, which is for 5.5.2.6.3.1 to judge")
		return nil
	}
	w.judge(f, found[:2].spread() < f.tolerance)
	return nil
}
