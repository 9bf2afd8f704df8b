package diagnosis

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/atnconform/atnconform/harness/tester"
)

// NoModel is what is said of timeouts that nothing known explains.
const NoModel = "no known model fits the timeouts that were measured"

// Explain names what the stack does instead in some trials. It is empty if the
// recommended timer explains them, since the breach then lies in something else.
func (d Diagnosis) Explain(trials []*tester.Result) string {
	if d.misses(d.recommended, trials) == 0 {
		return ""
	}
	// In real time a stray timeout says nothing against a model.
	allowed := 0
	if d.timing.Real {
		allowed = d.misses(d.recommended, trials) / 5
	}
	missed := d.misses(d.model, trials)
	var found []string
	for _, t := range traits {
		without := d.model
		if t.undo(&without, d.recommended); d.misses(without, trials) > missed {
			found = append(found, t.describe(d.model, d.recommended))
		}
	}
	if missed > allowed || len(found) == 0 {
		return NoModel
	}
	return strings.Join(found, "; ")
}

func (d Diagnosis) misses(m Model, trials []*tester.Result) (missed int) {
	for _, r := range trials {
		if r.Stop != nil && r.Stop.Cause == tester.Disturbed {
			continue
		}
		d.compare(m, r, func(_, _ float64, fits bool) {
			if !fits {
				missed++
			}
		})
	}
	return missed
}

// traits are the parts of a model that can be named apart.
var traits = []struct {
	undo     func(m *Model, recommended Model)
	describe func(m, recommended Model) string
}{
	{func(m *Model, r Model) {
		m.MeanGain, m.DeviationGain, m.Multiplier = r.MeanGain, r.DeviationGain, r.Multiplier
		m.meanFactor, m.addsAR, m.start = r.meanFactor, r.addsAR, r.start
	}, describeEstimator},
	{func(m *Model, _ Model) { m.late = false }, func(_, _ Model) string { return "sets T1 from the sample before the latest" }},
	{func(m *Model, _ Model) { m.sampling = sampling{} }, describeSampling},
	{func(m *Model, _ Model) { m.cumulative = timesNewest }, func(m, _ Model) string {
		return "on an AK for several DTs, " + [...]string{
			timesOldest: "times the oldest", timesEach: "times each of them", timesMean: "takes the mean of their round trips",
			timesNone: "takes no sample",
		}[m.cumulative]
	}},
	{func(m *Model, _ Model) { m.ambiguity = keepsBackOff }, describeAmbiguity},
	{func(m *Model, _ Model) { m.unbacked = 0 }, func(m, _ Model) string { return "does not back off for a " + m.unbacked.String() }},
	{func(m *Model, r Model) { m.backOff, m.factor = r.backOff, r.factor }, func(m, _ Model) string {
		return [...]string{
			byFactor: "back-off factor " + number(m.factor), linear: "backs off by adding the same amount each time",
			once: "doubles T1 on the first timeout only", compound: "backs off by a factor of 2, then 4, then 8",
			afterResending: "doubles T1 only after it has restarted the timer",
		}[m.backOff]
	}},
	{func(m *Model, r Model) { m.initial = r.initial }, func(m, _ Model) string { return "starts with T1 = " + seconds(m.initial) }},
	{func(m *Model, r Model) { m.lower = r.lower }, func(m, _ Model) string { return describeBound("lower", m.lower) }},
	{func(m *Model, r Model) { m.upper = r.upper }, func(m, _ Model) string { return describeBound("upper", m.upper) }},
}

func describeEstimator(m, r Model) string {
	var text string
	switch {
	case m.Multiplier == 0:
		text = "T1 follows " + number(m.meanFactor) + " SRTT"
	case m.meanFactor == 1:
		text = "T1 follows SRTT + " + number(m.Multiplier) + "D"
	default:
		text = "T1 follows " + number(m.meanFactor) + " SRTT + " + number(m.Multiplier) + "D"
	}
	text += map[bool]string{true: " + AR", false: " without AR"}[m.addsAR]
	switch {
	case m.Multiplier == 0:
		text += ", with g = " + gain(m.MeanGain)
	case m.MeanGain != r.MeanGain || m.DeviationGain != r.DeviationGain || m.Multiplier != r.Multiplier:
		text += fmt.Sprintf(", with g = %s, h = %s, multiplier %s", gain(m.MeanGain), gain(m.DeviationGain), number(m.Multiplier))
	}
	switch {
	case m.start == fromInitial:
		text += ", and SRTT starts from the initial T1"
	case m.start == fromSample && m.Multiplier == 0:
		text += ", and the first sample S sets SRTT = S"
	case m.start == fromSample:
		text += ", and the first sample S sets SRTT = S and D = S/2"
	}
	return text
}

func describeSampling(m, _ Model) string {
	var parts []string
	s := m.sampling
	if s.ignored != 0 {
		parts = append(parts, "takes no sample for a "+s.ignored.String())
	}
	if s.ignoredBy != 0 {
		parts = append(parts, fmt.Sprintf("takes no sample for a CC whose acknowledgement is of type %v", s.ignoredBy))
	}
	if s.every != 0 {
		parts = append(parts, fmt.Sprintf("takes no sample for one DT in %d", s.every))
	}
	if s.repeated != 0 {
		parts = append(parts, fmt.Sprintf("takes a sample from a further %v that acknowledges nothing new", s.repeated))
	}
	return strings.Join(parts, "; ")
}

func describeAmbiguity(m, _ Model) string {
	return fmt.Sprintf([...]string{
		dropsBackOff: "drops the back-off when a resent %s is acknowledged",
		timesFirst:   "times the first copy of a resent %s",
		timesLast:    "times the last copy of a resent %s",
		feedsFirst:   "keeps the back-off, but times the first copy of a resent %s for its estimator",
		feedsLast:    "keeps the back-off, but times the last copy of a resent %s for its estimator",
	}[m.ambiguity], m.ambiguous)
}

func describeBound(which string, value float64) string {
	if value == 0 || math.IsInf(value, 1) {
		return "has no " + which + " bound"
	}
	return "its " + which + " bound is " + seconds(value)
}

func (k kinds) String() string {
	if k == allKinds {
		return "TPDU"
	}
	var names []string
	for _, t := range timed {
		if k.has(t) {
			names = append(names, t.String())
		}
	}
	return strings.Replace(strings.Join(names, " or "), "ED", "TPDU of type ED", 1)
}

func seconds(value float64) string { return tester.Seconds(duration(value)) }

func number(value float64) string { return strconv.FormatFloat(value, 'g', 3, 64) }

func gain(value float64) string {
	if inverse := math.Round(1 / value); math.Abs(inverse*value-1) < 1e-9 {
		return "1/" + number(inverse)
	}
	return number(value)
}
