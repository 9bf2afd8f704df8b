package variants

import (
	"time"

	"github.com/atnconform/atnconform/harness/iut"
	"github.com/atnconform/atnconform/harness/refstack"
	"github.com/atnconform/atnconform/harness/rto"
)

// noLimit stands in for a missing upper bound, and can still be doubled without overflow.
const noLimit = 10 * 365 * 24 * time.Hour

// boundFaults let T1 leave its range, have the wrong range, or do not let it be set.
func boundFaults() []Variant {
	// A path with no bound obeys neither the table's bound nor a configured one.
	open := func(name, summary string, amend func(*timer), also ...string) Variant {
		return fault(name, summary, timerRule(amend), append([]string{bounded, configurable, tableBounds}, also...)...)
	}
	shifted := func(name, summary string, low, high float64, clause string) Variant {
		return fault(name, summary, option(func(o *refstack.Options) {
			o.T1Min, o.T1Max = scale(o.T1Min, low), scale(o.T1Max, high)
		}), clause, formula)
	}
	ignored := func(name, summary string, change func(*iut.Config)) Variant {
		return fault(name, summary, func(b *build) {
			b.onRequest = append(b.onRequest, func(r *iut.Request) { change(&r.Config) })
		}, configurable)
	}
	return []Variant{
		open("no-lower-bound", "lets T1 fall without limit", func(t *timer) { t.Min = 0 }, formula),
		open("no-upper-bound", "lets T1 rise without limit", func(t *timer) { t.Max = noLimit }, formula),
		open("no-upper-bound-on-backoff", "bounds a computed T1, but not a doubled one", unboundedBackOff),
		open("no-upper-bound-on-sample", "bounds a doubled T1, but not a computed one", unboundedSample, formula, backOff),
		open("no-lower-bound-as-responder", "has no lower bound on a connection that it accepted", func(t *timer) {
			if !t.Initiator {
				t.Min = 0
			}
		}, formula),

		open("no-lower-bound-on-ground", "lets T1 fall without limit, and has a bound of only two ticks", func(t *timer) { t.Min = 0 }, formula).
			needing(groundGround, "tick-1s-late"),

		shifted("lower-bound-low", "has a lower bound 5% below the table's", 0.95, 1, tableBounds).finerThan(500 * time.Millisecond),
		shifted("lower-bound-high", "has a lower bound 5% above the table's", 1.05, 1, tableBounds).finerThan(500 * time.Millisecond),
		shifted("lower-bound-far-low", "has a lower bound a third below the table's", 2.0/3, 1, tableBounds).alsoBreaking(bounded),
		shifted("lower-bound-far-high", "has a lower bound a third above the table's", 4.0/3, 1, tableBounds),
		shifted("upper-bound-low", "has an upper bound 5% below the table's", 1, 0.95, tableBounds),
		shifted("upper-bound-far-low", "has an upper bound of a fifth of the table's, which holds its initial T1 down too", 1, 0.2, tableBounds).
			alsoBreaking(tableInitial, nominalValues),
		shifted("upper-bound-high", "has an upper bound 5% above the table's", 1, 1.05, tableBounds),
		shifted("ground-below-declared-bound", "lets T1 fall 5% below the bound in its PICS", 0.95, 1, bounded).
			needing(groundGround).finerThan(100 * time.Millisecond),
		shifted("ground-far-below-declared-bound", "lets T1 fall to half of the bound in its PICS", 0.5, 1, bounded).
			needing(groundGround).finerThan(500 * time.Millisecond),
		shifted("ground-above-declared-bound", "lets T1 rise 5% above the bound in its PICS", 1, 1.05, bounded).needing(groundGround),

		ignored("lower-setting-ignored", "ignores a configured lower bound", func(c *iut.Config) { c.T1Min = 0 }),
		ignored("upper-setting-ignored", "ignores a configured upper bound", func(c *iut.Config) { c.T1Max = 0 }),
		fault("setting-misses-initial", "does not bring the initial T1 within configured bounds", func(b *build) {
			timerRule(func(t *timer) { t.T1 = b.options.T1Initial })(b)
		}, configurable, bounded),
	}
}

func unboundedBackOff(t *timer) {
	t.Expired = func(*sent) { t.T1 = min(2*t.T1, noLimit) }
}

func unboundedSample(t *timer) {
	t.Sampled = func(s rto.Sample) { t.T1 = max(t.Estimate(s), t.Min) }
}
