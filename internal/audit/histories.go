package audit

import (
	"math"
	"regexp"
	"slices"

	"github.com/atnconform/atnconform/harness/osi"
	"github.com/atnconform/atnconform/harness/verdict"
	"github.com/atnconform/atnconform/pics"
)

// These are the demands of the steps that judge histories, in which the tester may do whatever a peer can.

var historyNames = regexp.MustCompile(`^(?:one history|the histories .+)$`)

// ofHistories is the demand on timeouts of the histories that count.
func ofHistories(relation verdict.Relation, t tolerance, operands func(*check) [][]float64) demand {
	return demand{measure: verdict.Timeout, relation: relation, tolerance: t, operands: operands, cites: inCountedTrials}
}

// unless lets a step pass only if no history shows a breach, whichever timeouts its checks cite.
func (d demand) unless(breach func(*scenario, *trial) bool) demand {
	d.breached = func(s *scenario, trials []*trial) bool {
		return slices.ContainsFunc(trials, func(t *trial) bool { return breach(s, t) })
	}
	d.covers = func(s *scenario, checks []*check) bool {
		return worstOf(checks) != verdict.Pass || !d.breached(s, s.counted(0))
	}
	return d
}

func withinBounds() demand {
	d, above := ofHistories(verdict.AtLeast, ofInterval, quantities("the lower bound")), ofHistories(verdict.AtMost, ofInterval, quantities("the upper bound"))
	d.or = &above
	return d.unless(outOfBounds)
}

func startsAfresh() demand {
	return ofHistories(verdict.Between, ofInterval, func(c *check) [][]float64 {
		if c.spans[0].tpdu == nil {
			return nil
		}
		return [][]float64{c.initialRange(c.spans[0].tpdu.kind)}
	}).unless(startsOtherwise)
}

// initialRange is the least and the most that the first timeout of a CR or a CC may be.
func (s *scenario) initialRange(kind osi.Type) []float64 {
	initial, t := s.declaredInitial(kind), s.PICS.Timers
	if s.PICS.Profile == pics.GroundGround {
		return []float64{t.MaxExpectedRTT.Seconds(), max(t.T1Max.Seconds(), initial)}
	}
	return []float64{initial, initial}
}

// backsOff is the demand on a timeout that follows another with no sample between, and with an acknowledgement or without.
func backsOff(acknowledged bool) demand {
	return atBackOff().unless(func(s *scenario, t *trial) bool { return s.missesBackOff(t, acknowledged) })
}

func atBackOff() demand {
	d := ofHistories(verdict.Near, ofDoubling, backedOff(1))
	// The error of the earlier timeout is doubled with it.
	d.magnified = func(c *check) float64 { return c.operands[0] / max(shortest(c.spans[0].trial.timeouts), c.timing.tick) }
	return d
}

// backedOff gives an earlier timeout doubled at least some times, up to the upper bound. Where timers overlapped, it takes the stated value.
func backedOff(least int) func(*check) [][]float64 {
	const mostDoublings = 32
	return func(c *check) (lists [][]float64) {
		cited := c.spans[0]
		for _, s := range cited.trial.timeouts {
			if cited.tpdu == nil || s.tpdu.on != cited.tpdu.on || s.to.frame > cited.from.frame {
				continue
			}
			if !s.exact && len(c.claim.Operands) == 1 {
				lists = append(lists, c.claim.Operands)
			}
			for _, upper := range c.bounds(nil).upper {
				for times := least; times < mostDoublings; times++ {
					lists = append(lists, []float64{min(math.Ldexp(s.length, times), max(upper, s.length))})
				}
			}
		}
		// A millisecond may lie between two of them, and the first that fits is taken.
		slices.SortFunc(lists, func(a, b []float64) int {
			stated := append(slices.Clone(c.claim.Operands), 0)[0]
			return int(math.Copysign(1, math.Abs(a[0]-stated)-math.Abs(b[0]-stated)))
		})
		return lists
	}
}

// mayBeCoincidence: a value that T1 should have left counts against the stack only if every history shows it.
func mayBeCoincidence(c *check) bool {
	same := 0
	for _, other := range c.stated.Checks {
		same += count(other.Claim != nil && other.Claim.Step == c.claim.Step && other.Verdict != verdict.Pass)
	}
	return c.Verdict == verdict.NotApplicable && (same < len(c.counted(0)) || same < len(c.stated.Checks))
}

func recomputed() demand {
	return ofHistories(verdict.OtherThan, ofRounding, backedOff(1)).excusedBy(mayBeCoincidence)
}

func reconfigured() demand {
	return ofHistories(verdict.OtherThan, ofTwins, func(c *check) [][]float64 { return [][]float64{{c.PICS.Timers.T1Min.Seconds()}} }).excusedBy(mayBeCoincidence)
}

func suitable() demand {
	// An estimator may undershoot a round trip by this share of it.
	const undershoot = 0.4
	d := ofHistories(verdict.AtLeast, func(t timing, length, late float64) float64 { return undershoot*length + ofMargin(t, length, late) }, roundTrips)
	pinned := ofHistories(verdict.OtherThan, ofInterval, quantities("the upper bound"))
	d.or = &pinned
	return d
}

// roundTrips gives the samples that came before the cited timeout.
func roundTrips(c *check) (lists [][]float64) {
	for _, tpdu := range c.spans[0].trial.sent {
		if len(tpdu.copies) == 1 && tpdu.answer != nil && tpdu.answer.at <= c.spans[0].from.at {
			lists = append(lists, []float64{tpdu.answer.at - tpdu.copies[0].at})
		}
	}
	return lists
}

// followsFormula has the gains of 5.5.2.6.3.2. What it gives where TPDUs overlap is taken as stated.
func followsFormula() demand {
	d := formula(4, 1.0/8, 1.0/4)
	predicted := d.operands
	d.tolerance, d.cites = func(t timing, length, late float64) float64 {
		return max(ofFormula(t, length, late), ofMargin(t, length, late))
	}, inCountedTrials
	d.operands = func(c *check) [][]float64 {
		if !c.spans[0].trial.plain() && len(c.claim.Operands) == 1 {
			return [][]float64{c.claim.Operands}
		}
		return predicted(c)
	}
	d.covers = func(s *scenario, checks []*check) bool {
		return !slices.ContainsFunc(afterSamples(s.counted(0)), func(timeout span) bool {
			return !slices.ContainsFunc(checks, func(c *check) bool { return c.spans[0].to == timeout.to })
		})
	}
	d.breached = func(s *scenario, trials []*trial) bool {
		return slices.ContainsFunc(afterSamples(trials), func(timeout span) bool {
			values := predicted(&check{scenario: s, spans: []span{timeout}})
			return len(values) > 0 && !slices.ContainsFunc(values, func(value []float64) bool {
				return near(timeout.length, value[0], d.tolerance(s.timing, value[0], 0)+millisecond)
			})
		})
	}
	return d
}

// afterSamples lists the timeouts of plain trials that come straight after a valid sample.
func afterSamples(trials []*trial) (timeouts []span) {
	for _, t := range trials {
		if !t.plain() {
			continue
		}
		for _, timeout := range t.timeouts {
			if i := slices.Index(t.sent, timeout.tpdu); timeout.nth == 0 && i > 0 && len(t.sent[i-1].copies) == 1 {
				timeouts = append(timeouts, timeout)
			}
		}
	}
	return timeouts
}

// endings is the demand on the last timeout of every history.
func endings(relation verdict.Relation, t tolerance) demand {
	return demand{measure: verdict.Timeout, relation: relation, tolerance: t, operands: quantities(), cites: lastOfEach(0)}
}

func equalEndings() demand {
	d := endings(verdict.Equal, ofMargin)
	d.breached = endUnequally
	return d
}

// lastOfEach wants the last timeout of each history in turn. If only the first few are compared, the others support the claim.
func lastOfEach(compared int) func(*check) bool {
	return func(c *check) bool {
		spans, counted := slices.Concat(c.spans, c.support), c.counted(0)
		if compared > 0 && len(c.spans) != compared || compared == 0 && len(c.spans) < c.twins() || len(spans) > len(counted) {
			return false
		}
		for i, s := range spans {
			if s.trial != counted[i] || s.tpdu == nil || s.to == nil || s.nth > 0 || slices.ContainsFunc(s.trial.timeouts, func(later span) bool {
				return later.tpdu.on == s.tpdu.on && later.to.at > s.to.at+c.timing.jitter+microsecond
			}) {
				return false
			}
		}
		return true
	}
}

func differsAsControl() demand {
	d := endings(verdict.Differ, ofResolution)
	d.cites = lastOfEach(2)
	return d
}

func sampledOrBackedOff() demand {
	d, kept := endings(verdict.Differ, ofResolution), atBackOff()
	kept.cites, d.or = lastOfEach(1), &kept
	return d
}
