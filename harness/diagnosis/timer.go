package diagnosis

import (
	"cmp"
	"math"

	"github.com/atnconform/atnconform/harness/osi"
	"github.com/atnconform/atnconform/harness/tester"
)

// timer is a Model at work on one connection.
type timer struct {
	Model
	role      tester.Role
	remoteAck float64

	mean, deviation float64
	samples, dts    int
	// t1 is the value, interval what the running timer was started with, and computed the value before any back-off.
	t1, interval, computed, held float64
	timeouts                     int
}

func (m Model) newTimer(r *tester.Result) timer {
	t := timer{Model: m, role: r.Trial.Role(), remoteAck: r.AckTime.Seconds()}
	if m.lower != 0 && m.boundFault != lowerSettingIgnored {
		t.lower = cmp.Or(r.Trial.Config.T1Min.Seconds(), m.lower)
	}
	if !math.IsInf(m.upper, 1) && m.boundFault != upperSettingIgnored {
		t.upper = cmp.Or(r.Trial.Config.T1Max.Seconds(), m.upper)
	}
	t.setUnless(initialUnbounded, m.initial[t.role])
	t.computed, t.held = t.t1, t.t1
	switch m.start {
	case fromInitial:
		t.mean = t.t1 / m.meanFactor
	case fromThreeSeconds:
		t.deviation = 3 / max(m.Multiplier, 1)
	default:
	}
	return t
}

func (t *timer) among(set kinds, tpdu osi.Type) bool { return set&kindOf(tpdu, t.role) != 0 }

// setUnless leaves out the upper bound where that is the model's fault.
func (t *timer) setUnless(here boundFault, t1 float64) {
	if t.set(t1); t.boundFault == here {
		t.t1 = max(t1, t.lower)
		t.interval = t.t1
	}
}

func (t *timer) set(t1 float64) {
	t.t1 = min(max(t1, t.lower), t.upper)
	t.interval = t.t1
}

// follow calls back at each timeout that showed T1. With resync the timer then goes on
// from the measured value, so that a wrong estimator does not spoil the fit of the back-off.
func (t *timer) follow(history []tester.Moment, resync bool, timedOut func(*tester.Moment)) {
	for i := range history {
		switch m := &history[i]; {
		case m.Kind == tester.Expiry:
			if m.Exact {
				timedOut(m)
			}
			if m.Exact && resync && t.interval == t.t1 {
				if t.t1 = m.Length.Seconds(); t.timeouts == 0 {
					t.computed = t.t1
				}
			}
			if !m.Exact && len(history) > i+1 {
				// The text leaves open how often timers that overlap double T1.
				return
			}
			t.expire(m.TPDU)
		case m.Kind == tester.Repetition:
			if m.By == t.sampling.repeated && m.Resent == 0 {
				t.sample(m.Length.Seconds())
			}
		case m.Resent > 0:
			t.acknowledgeResent(m)
		default:
			t.acknowledge(m)
		}
	}
}

func (t *timer) expire(tpdu osi.Type) {
	if t.among(t.noBackOff, tpdu) {
		return
	}
	t.timeouts++
	before := t.t1
	switch t.backOff {
	case linear:
		t.set(t.computed * float64(t.timeouts+1))
	case once:
		t.set(2 * t.computed)
	case compound:
		t.set(math.Ldexp(t.t1, t.timeouts))
	case afterResending:
		t.set(2 * t.t1)
		t.interval = before
	default:
		t.setUnless(backOffUnbounded, t.factor*t.t1)
	}
}

func (t *timer) acknowledgeResent(m *tester.Moment) {
	t.interval = t.t1
	if !t.among(t.ambiguous, m.TPDU) {
		return
	}
	switch t.ambiguity {
	case dropsBackOff:
		t.set(t.computed)
		t.timeouts = 0
	case undoesOneDoubling:
		t.set(t.t1 / 2)
	case timesFirst:
		t.sample(m.SinceFirst.Seconds())
	case timesLast:
		t.sample(m.Length.Seconds())
	case feedsFirst:
		t.estimate(m.SinceFirst.Seconds())
	case feedsLast:
		t.estimate(m.Length.Seconds())
	default:
	}
}

func (t *timer) acknowledge(m *tester.Moment) {
	if m.TPDU == osi.DT {
		t.dts++
	}
	s := t.sampling
	if t.among(s.ignored, m.TPDU) || m.TPDU == osi.CC && m.By == s.ignoredBy || m.TPDU == osi.DT && s.every > 0 && t.dts%s.every == 0 {
		return
	}
	trip := m.Length
	if len(m.Older) > 0 {
		switch t.cumulative {
		case timesOldest:
			trip = m.Older[0]
		case timesEach:
			for _, older := range m.Older {
				t.sample(older.Seconds())
			}
		case timesMean:
			sum := trip.Seconds()
			for _, older := range m.Older {
				sum += older.Seconds()
			}
			trip = duration(sum / float64(len(m.Older)+1))
		case timesNone:
			return
		default:
		}
	}
	t.sample(trip.Seconds())
}

func (t *timer) sample(trip float64) {
	t1 := t.estimate(trip)
	switch {
	case t.samples <= t.warmUp:
		return
	case t.late, t.lateDT && t.dts > 0:
		t1, t.held = t.held, t1
	default:
		t.held = t1
	}
	t.setUnless(sampleUnbounded, t1)
	t.computed, t.timeouts = t.t1, 0
}

func (t *timer) estimate(trip float64) float64 {
	switch t.samples++; {
	case t.samples == 1 && t.start == fromSample:
		t.mean, t.deviation = trip, trip/2
	case t.samples == 1 && t.start == fromSampleAndAR:
		t.mean = trip + t.remoteAck
	default:
		err := trip - t.mean
		t.mean += t.MeanGain * err
		t.deviation += t.DeviationGain * (math.Abs(err) - t.deviation)
	}
	t1 := t.meanFactor*t.mean + t.Multiplier*t.deviation
	if t.addsAR {
		t1 += t.remoteAck
	}
	return t1
}
