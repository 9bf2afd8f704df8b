package variants

import "slices"

// inertFaults lists, for a lawful design, the faults that it leaves no occasion to act in a way that the texts settle.
var inertFaults = map[string][]string{
	responderOnly: {
		"no-sample-cr", "no-sample-as-initiator", "duplicate-cc-sampled", "ambiguous-cr-from-first", "ambiguous-cr-from-last",
		"ambiguous-cr-silent", "no-backoff-cr", "no-backoff-as-initiator", "no-karn-cr", "initial-cr-low",
	},
	initiatorOnly: {
		"no-sample-cc", "no-sample-as-responder", "no-sample-cc-by-ak", "no-sample-cc-by-dt", "no-sample-cc-by-ed", "no-sample-cc-by-ea",
		"later-dt-sampled", "times-from-listen", "ambiguous-as-responder", "ambiguous-cc-from-first", "ambiguous-cc-from-last",
		"ambiguous-cc-silent", "no-backoff-cc", "no-backoff-as-responder", "no-karn-cc", "no-karn-as-responder",
		"no-lower-bound-as-responder", "initial-cc-high", "initial-plus-ar", "ground-initial-cc-below-rtt",
	},
	noExpedited: {"no-sample-cc-by-ed", "no-sample-cc-by-ea", "no-backoff-ed", "ea-ends-backoff"},
	ignoresEA:   {"no-sample-cc-by-ea"},
	stopAndWait: {
		"no-sample-while-timing", "ak-restarts-round-trip", "cumulative-ak-times-oldest", "cumulative-ak-times-each",
		"cumulative-ak-times-mean", "cumulative-ak-times-nothing", "partial-ak-times-newest", "t1-not-in-flight",
		"six-send-times", "no-sample-across-wrap",
	},
	twoCopies:          {"ambiguous-after-several", "backoff-after-resending"},
	noCongestionSignal: {"cm-signal-ignored"},
}

func (v Variant) inertWith(design Variant) bool {
	return slices.Contains(inertFaults[design.Name], v.Name)
}

// Estimators that use only some of their samples, or the times at which those came.
const (
	peakFilter   = "estimator-peak"
	medianFilter = "estimator-median"
	predictor    = "estimator-haeri-rad"
)

// Masks reports whether a fault leaves the stack with nothing on the wire that a lawful one could not show.
func (s Stack) Masks(fault Variant) bool {
	if fault.Name == "ak-restarts-round-trip" {
		// An estimator may use the times of its samples, so only the AK of a resent DT can show this fault,
		// and these designs leave no DT that was sent once behind it.
		return s.has(predictor) && s.has("go-back-n", "resend-all", "restart-on-traffic")
	}
	return s.roundsAway(fault)
}

// roundsAway reports whether a fault moves no timeout by more than the rounding that the stack's tick allows.
func (s Stack) roundsAway(fault Variant) bool {
	t := s.PICS.Timers
	if fault.Clause == formula {
		// A constant that is 5% off moves T1 by less than 5% of its upper bound, and the formula is held to 6 ticks.
		return fault.hiddenFrom > 0 && t.T1Max/20 <= 6*t.Granularity
	}
	if fault.Clause == configurable {
		// A T1 that outlasts a round trip of one tick lies within two ticks of a bound of four.
		return fault.hiddenFrom > 0 && t.T1Min <= 4*t.Granularity
	}
	return (fault.Clause == tableBounds || fault.Clause == bounded) && fault.HiddenBy(t.Granularity)
}

// crowdedOut gives the further clauses that a wrong sample breaks under such an estimator, where it takes the place of valid ones.
func (s Stack) crowdedOut(fault Variant) []string {
	selects := s.has(peakFilter, medianFilter, predictor)
	if !selects || fault.Clause != invalidSample && !slices.Contains(fault.Also, invalidSample) {
		return nil
	}
	return []string{measureEach, validSample, recompute, keepBackOff}
}
