package diagnosis

import (
	"math"
	"slices"
	"time"

	"github.com/atnconform/atnconform/harness/osi"
	"github.com/atnconform/atnconform/harness/tester"
	"github.com/atnconform/atnconform/pics"
)

// Diagnosis is the model that fits a campaign's timeouts best.
type Diagnosis struct {
	model, recommended Model
	trials             []*tester.Result
	timing             tester.Timing
}

// Fit searches the known behaviours for those that explain the most timeouts.
// For a stack that has failed nothing, it looks only for the estimator.
func Fit(trials []*tester.Result, declared pics.Timers, timing tester.Timing, failed bool) Diagnosis {
	d := Diagnosis{model: Recommended(declared), recommended: Recommended(declared), timing: timing}
	d.trials = slices.DeleteFunc(slices.Clone(trials), func(r *tester.Result) bool {
		return r.Stop != nil && r.Stop.Cause == tester.Disturbed
	})
	other, start := d, d.cost(d.model, math.Inf(1))
	if !failed {
		d.refineGains(d.improve(estimators(d.model), start))
		return d
	}
	// A wrong rule can explain a part of another estimator, and the other way round, so the search starts from each.
	rulesFirst := d.descend(start)
	if rulesFirst >= 1 && other.descend(other.improve(estimators(other.model), start)) < rulesFirst-leastGain {
		return other
	}
	return d
}

// leastGain is what explaining one more timeout takes off the cost, at the least.
const leastGain = 0.5

// descend changes one trait at a time for as long as that lowers the cost, and returns what is left of it.
func (d *Diagnosis) descend(cost float64) float64 {
	const mostRounds = 6
	for range mostRounds {
		before := cost
		for _, rule := range []func(Model) []Model{d.initials, d.bounds, d.backOffs, ambiguities, cumulatives, samplings} {
			cost = d.improve(rule(d.model), cost)
		}
		if cost == before {
			if cost = d.refineGains(d.improve(estimators(d.model), cost)); cost == before {
				break
			}
		}
	}
	return cost
}

// improve takes the best of some models if it explains at least one timeout more.
func (d *Diagnosis) improve(candidates []Model, best float64) float64 {
	limit := best - leastGain
	for _, m := range candidates {
		if limit < 0 {
			break
		}
		if cost := d.cost(m, limit); cost < limit {
			d.model, best, limit = m, cost, cost
		}
	}
	return best
}

// cost counts the timeouts that a model misses, and adds a little for how far it is off. It gives up past a limit.
func (d *Diagnosis) cost(m Model, limit float64) (cost float64) {
	// Among models that all fit within a coarse tick, the closest wins. The sum of this never outweighs a miss.
	const tieBreak = 0.001
	for _, r := range d.trials {
		d.compare(m, r, func(seen, predicted float64, fits bool) {
			if off := min(math.Abs(seen-predicted)/seen, 1); fits {
				cost += off * tieBreak
			} else {
				cost += 1 + off
			}
		})
		if cost >= limit {
			break
		}
	}
	return cost
}

func (d *Diagnosis) compare(m Model, r *tester.Result, each func(seen, predicted float64, fits bool)) {
	t := m.newTimer(r)
	t.follow(r.History, true, func(expiry *tester.Moment) {
		seen, tolerance := expiry.Length.Seconds(), d.timing.Formula(expiry.Length)
		if t.timeouts > 0 {
			tolerance = d.timing.Doubling()
		}
		each(seen, t.interval, math.Abs(seen-t.interval) <= tolerance.Seconds())
	})
}

// extremes finds the shortest and the longest timeout under the default bounds, and the first timeouts of handshakes.
func (d *Diagnosis) extremes() (shortest, longest time.Duration, initials []time.Duration) {
	shortest = math.MaxInt64
	for _, r := range d.trials {
		if r.Trial.Config.T1Min != 0 || r.Trial.Config.T1Max != 0 {
			continue
		}
		for i, m := range r.History {
			if m.Kind == tester.Expiry && m.Exact {
				shortest, longest = min(shortest, m.Length), max(longest, m.Length)
				if i == 0 && !slices.Contains(initials, m.Length) {
					initials = append(initials, m.Length)
				}
			}
		}
	}
	return shortest, longest, initials
}

// varied makes one model for each of some values of a trait.
func varied[T comparable](m Model, set func(*Model, T), values ...T) []Model {
	models := make([]Model, len(values))
	for i, value := range values {
		models[i] = m
		set(&models[i], value)
	}
	return models
}

func (d *Diagnosis) initials(m Model) []Model {
	_, _, initials := d.extremes()
	return slices.Concat(
		varied(m, func(m *Model, t1 time.Duration) { m.initial = [2]float64{t1.Seconds(), t1.Seconds()} }, initials...),
		varied(m, func(m *Model, t1 time.Duration) { m.initial[tester.Initiator] = t1.Seconds() }, initials...),
		varied(m, func(m *Model, t1 time.Duration) { m.initial[tester.Responder] = t1.Seconds() }, initials...))
}

func (d *Diagnosis) bounds(m Model) []Model {
	shortest, longest, _ := d.extremes()
	return slices.Concat(
		varied(m, func(m *Model, l boundFault) { m.boundFault = l },
			noBoundFault, lowerSettingIgnored, upperSettingIgnored, initialUnbounded, backOffUnbounded, sampleUnbounded),
		varied(m, func(m *Model, v float64) { m.lower = v }, 0, shortest.Seconds(), d.recommended.lower),
		varied(m, func(m *Model, v float64) { m.upper = v }, math.Inf(1), longest.Seconds(), d.recommended.upper))
}

func (d *Diagnosis) backOffs(m Model) []Model {
	var factors []float64
	for _, r := range d.trials {
		for i := 1; i < len(r.Intervals); i++ {
			if factor := math.Round(20*r.Intervals[i].Length.Seconds()/r.Intervals[i-1].Length.Seconds()) / 20; factor > 1 && !slices.Contains(factors, factor) {
				factors = append(factors, factor)
			}
		}
	}
	return slices.Concat(
		varied(m, func(m *Model, k kinds) { m.noBackOff = k }, append([]kinds{0}, someKinds...)...),
		varied(m, func(m *Model, b backOff) { m.backOff, m.factor = b, 2 }, byFactor, linear, once, compound, afterResending),
		varied(m, func(m *Model, f float64) { m.backOff, m.factor = byFactor, f }, factors...))
}

func ambiguities(m Model) (models []Model) {
	for _, m.ambiguous = range someKinds {
		models = append(models, varied(m, func(m *Model, a ambiguity) { m.ambiguity = a },
			keepsBackOff, dropsBackOff, undoesOneDoubling, timesFirst, timesLast, feedsFirst, feedsLast)...)
	}
	return models
}

func cumulatives(m Model) []Model {
	return varied(m, func(m *Model, c cumulative) { m.cumulative = c }, timesNewest, timesOldest, timesEach, timesMean, timesNone)
}

func samplings(m Model) []Model {
	return slices.Concat(
		varied(m, func(m *Model, k kinds) { m.sampling.ignored = k }, append([]kinds{0}, someKinds...)...),
		varied(m, func(m *Model, t osi.Type) { m.sampling.ignoredBy = t }, 0, osi.AK, osi.DT, osi.ED, osi.EA),
		varied(m, func(m *Model, t osi.Type) { m.sampling.repeated = t }, 0, osi.AK, osi.CC, osi.DT),
		varied(m, func(m *Model, n int) { m.sampling.every = n }, 0, 2, 3, 4, 5, 8, 10),
		varied(m, func(m *Model, late bool) { m.late = late }, false, true),
		varied(m, func(m *Model, late bool) { m.lateDT = late }, false, true),
		varied(m, func(m *Model, n int) { m.warmUp = n }, 0, 1, 2, 3, 4, 7))
}

func estimators(m Model) (models []Model) {
	gains := []float64{1.0 / 8, 1.0 / 4, 1.0 / 16, 1.0 / 2, 1.0 / 10, 1.0 / 5, 1.0 / 32}
	for _, m.addsAR = range []bool{true, false} {
		for _, m.start = range []start{fromZero, fromSample, fromSampleAndAR, fromThreeSeconds, fromInitial} {
			for _, m.MeanGain = range gains {
				m.meanFactor = 1
				for _, m.DeviationGain = range gains {
					models = append(models, varied(m, func(m *Model, k float64) { m.Multiplier = k }, 4, 1, 2, 3, 5, 6, 8)...)
				}
				m.Multiplier = 0
				models = append(models, varied(m, func(m *Model, f float64) { m.meanFactor = f }, 2, 1.3, 1.5, 2.5, 3, 4)...)
			}
		}
	}
	return models
}

// refineGains looks for one constant that is a few per cent off its usual value.
func (d *Diagnosis) refineGains(best float64) float64 {
	var shares []float64
	for percent := 75.0; percent <= 125; percent++ {
		shares = append(shares, percent/100)
	}
	m := d.model
	candidates := slices.Concat(
		varied(m, func(m *Model, share float64) { m.MeanGain *= share }, shares...),
		varied(m, func(m *Model, share float64) { m.DeviationGain *= share }, shares...),
		varied(m, func(m *Model, share float64) { m.Multiplier *= share }, shares...),
		varied(m, func(m *Model, share float64) { m.meanFactor *= share }, shares...))
	// Only a clear gain counts: some such change always catches a stray timeout or two.
	if refined := d.improve(candidates, best/4); d.model != m {
		return refined
	}
	return best
}
