package variants

import (
	"time"

	"github.com/atnconform/atnconform/harness/iut"
	"github.com/atnconform/atnconform/harness/osi"
	"github.com/atnconform/atnconform/harness/rto"
)

// rareFaults need something that no script does, so only the search can catch them.
func rareFaults() []Variant {
	sampling := func(name, summary string, apply func(*build), first string) Variant {
		return mistimed(name, summary, apply).under(first)
	}
	return []Variant{
		sampling("clock-wraps", "takes a round trip as huge if a 32-bit count of milliseconds wraps in it", alterSample(func(_ *timer, s *rto.Sample) {
			const wrap = time.Millisecond << 32
			if s.Sent/wrap != (s.Sent+s.RTT)/wrap {
				s.RTT = wrap
			}
		}), recompute),
		sampling("sample-overflows", "holds a sample in 15 bits, of which the upper bound of T1 needs 17", alterSample(func(t *timer, s *rto.Sample) {
			s.RTT %= t.Max / 4
		}), recompute).alsoBreaking(adaptiveTimer),
		sampling("no-sample-with-parameters", "takes no sample from an AK that has a subsequence number or a confirmation", noSampleWithParameters, measureEach),
		sampling("six-send-times", "keeps the send times of six DTs, and gives the oldest that of the seventh",
			insteadOfSample(func(a ack) bool { return len(a.Pending) >= 6 }, func(t *timer, a ack) { t.Sampled(a.Since(a.Pending[5].First)) }), measureEach),
		sampling("no-sample-across-wrap", "takes no sample from an AK whose DTs lie on both sides of the wrap of their numbers", noSampleAcrossWrap, measureNewest),
		fault("ea-ends-backoff", "returns to the computed T1 when a resent ED is acknowledged", timerRule(func(t *timer) {
			restore, lawful := rememberComputed(t), t.Acknowledged
			t.Acknowledged = func(a ack) {
				if lawful(a); a.By == osi.EA && len(a.Covered) > 0 && a.Covered[0].Type == osi.ED && a.Covered[0].Copies > 1 {
					restore()
				}
			}
		}), keepBackOff, backOff),
		fault("reopening-ends-backoff", "returns to the computed T1 when a closed window opens", reopeningEndsBackOff, keepBackOff, backOff),
		fault("duplicate-ak-restarts-timer", "restarts the timer of a DT on each AK, even one that covers nothing", duplicateAKRestartsTimer, bounded, configurable, tableBounds, backOff, keepBackOff).
			// The AKs that keep a connection with a short inactivity time alive then lengthen some probes and not others.
			alsoBreaking(measureEach, invalidSample),
		fault("lower-bound-only-rises", "takes a configured lower bound only if it is above its own", func(b *build) {
			b.onRequest = append(b.onRequest, func(r *iut.Request) {
				if r.Config.T1Min < b.options.T1Min {
					r.Config.T1Min = 0
				}
			})
		}, configurable).finerThan(500 * time.Millisecond),
	}
}

func alterSample(alter func(*timer, *rto.Sample)) func(*build) {
	return timerRule(func(t *timer) {
		lawful := t.Sampled
		t.Sampled = func(s rto.Sample) {
			alter(t, &s)
			lawful(s)
		}
	})
}

// arriving gives the TPDUs of a request that delivers a whole NSDU.
func arriving(r *iut.Request) (tpdus []osi.TPDU) {
	if npdu, err := osi.DecodeNPDU(r.Data); r.Op == iut.OpNPDU && err == nil && npdu.Type == osi.Data && !npdu.IsSegment() {
		for octets := range osi.Split(npdu.Data) {
			if tpdu, err := osi.DecodeTPDU(octets, osi.GuessFormat(octets)); err == nil {
				tpdus = append(tpdus, tpdu)
			}
		}
	}
	return tpdus
}

// latestAK is the AK of the request in hand, or the zero TPDU.
func latestAK(b *build) *osi.TPDU {
	ak := new(osi.TPDU)
	b.onRequest = append(b.onRequest, func(r *iut.Request) {
		*ak = osi.TPDU{}
		for _, tpdu := range arriving(r) {
			if tpdu.Type == osi.AK {
				*ak = tpdu
			}
		}
	})
	return ak
}

func noSampleWithParameters(b *build) {
	ak := latestAK(b)
	insteadOfSample(func(ack) bool {
		_, numbered := ak.Params.Get(osi.ParamSubsequence)
		_, confirming := ak.Params.FlowConfirmation()
		return numbered || confirming
	}, func(*timer, ack) {})(b)
}

func noSampleAcrossWrap(b *build) {
	ak := latestAK(b)
	insteadOfSample(func(a ack) bool {
		return ak.Type == osi.AK && a.Covered[0].Type == osi.DT && len(a.Covered) > 1 && int(ak.Number) < len(a.Covered)
	}, func(*timer, ack) {})(b)
}

// rememberComputed returns a function that puts T1 back to what the latest sample gave.
func rememberComputed(t *timer) (restore func()) {
	computed, lawful := t.T1, t.Sampled
	t.Sampled = func(s rto.Sample) {
		lawful(s)
		computed = t.T1
	}
	return func() { t.Set(computed) }
}

func reopeningEndsBackOff(b *build) {
	// A connection's timer is amended just before its window.
	var latest func()
	timerRule(func(t *timer) { latest = rememberComputed(t) })(b)
	windowRule(func(w *window) {
		restore, lawful, closed := latest, w.Granted, false
		w.Granted = func(credit int) {
			if closed && credit > 0 {
				restore()
			}
			closed = credit == 0
			lawful(credit)
		}
	})(b)
}

func duplicateAKRestartsTimer(b *build) {
	timerRule(func(t *timer) {
		lawful := t.Acknowledged
		t.Acknowledged = func(a ack) {
			const stopped = time.Duration(1<<63 - 1)
			if lawful(a); a.By == osi.AK && len(a.Covered) == 0 {
				for _, s := range a.Pending {
					if s.Deadline != stopped {
						s.Deadline = (a.At + t.T1).Truncate(b.granularity())
					}
				}
			}
		}
	})(b)
}
