package analysis

import (
	"math"
	"time"

	"github.com/atnconform/atnconform/harness/osi"
)

// judge holds one measured timeout to each clause.
type judge struct {
	*sender
	history *history
	rules   *rules
	now     *expiry
}

func seconds(s float64) time.Duration {
	return time.Duration(min(s, 24*time.Hour.Seconds()) * float64(time.Second))
}

func (j judge) newFinding(clause clause, strain time.Duration) finding {
	e := j.now
	f := finding{
		class:      class{clause: clause, kind: e.kind, steady: j.history.steady >= steadyRun},
		connection: j.a.numberOf(j.conn), kind: e.kind, frames: [citedFrames]moment{2: e.from, 3: e.to},
		seen: e.interval(), strain: strain, tolerance: j.tolerance(), tick: j.rules.tick, unnumbered: !e.complete,
	}
	if e.mayRunOn {
		f.excuse = runOnExcuse
	}
	return f
}

const runOnExcuse = "The first CC that was captured may have answered a repeated CR, with its timer already running."

func (j judge) bounds() {
	j.within(declaredBounds, j.rules.lower, j.rules.upper)
	j.within(tableBounds, j.rules.table.Minimum, j.rules.table.Maximum)
}

func (j judge) within(clause clause, lower, upper time.Duration) {
	if upper == 0 {
		return
	}
	e, tolerance := j.now, j.tolerance()
	f := j.newFinding(clause, 0)
	f.least, f.most = lower, upper
	switch exact := e.complete && e.shortest() == e.interval(); {
	case e.interval() < lower-tolerance:
		f.strain = lower - e.interval()
	case e.complete && e.shortest() > upper+tolerance:
		f.strain, f.seen, f.class.long, f.excuse = e.shortest()-upper, e.shortest(), true, ""
	case exact && e.interval() <= lower+tolerance && lower > 2*tolerance:
	case exact && e.interval() >= upper-tolerance:
		f.class.long = true
	default:
		return
	}
	f.unseen = e.unseenCauses(f.class.long)
	j.history.submit(j.sender, &f)
}

// initial judges the first interval that is seen of a CR or CC. Earlier copies may have been missed, and would lengthen it.
// Where the start of that one is in doubt, it judges the second too.
func (j judge) initial(before *expiry) {
	e, r, tolerance := j.now, j.rules, j.tolerance()
	second := e.copies == 2 && before.mayRunOn
	if e.copies != 1 && !second || e.kind != osi.CR && e.kind != osi.CC {
		return
	}
	if nominal := r.table.Nominal; nominal > 0 {
		strain := math.Inf(1)
		for _, reading := range e.readings {
			strain = min(strain, backOffStrain(exactly(nominal), reading.first, span{0, mostHidden}, max(r.upper, nominal)))
		}
		f := j.newFinding(airGroundInitial, seconds(strain))
		f.unseen = e.unseenCauses(false)
		if f.least, f.most = nominal, nominal; f.strain > tolerance || !second && (e.interval()-nominal).Abs() <= tolerance {
			j.history.submit(j.sender, &f)
		}
	}
	if r.longestRTT > 0 && (!second || r.upper >= 2*r.longestRTT) {
		f := j.newFinding(groundInitial, max(r.longestRTT-e.interval()/time.Duration(e.copies), 0))
		f.unseen = e.unseenCauses(false)
		declared := !second && (e.interval()-r.initial(e.kind)).Abs() <= tolerance && e.interval() > r.longestRTT+tolerance
		if f.least = r.longestRTT; f.strain > tolerance || declared {
			j.history.submit(j.sender, &f)
		}
	}
}

// step compares a timeout with the one before: Karn's rule if an acknowledgement came between, and otherwise back-off.
func (j judge) step(before *expiry) {
	e, tolerance := j.now, j.tolerance()
	clause, unseen := backOff, 0
	if e.kind != before.kind || e.number != before.number || before.acknowledged {
		if j.path.gapSince(before.own) > 0 {
			return
		}
		if clause = karn; !e.complete {
			unseen = mostHidden
		}
	}
	most := int(e.resends-before.armed.resends) + unseen
	spans := [doublings]span{
		once: {1, int(e.bursts-before.armed.bursts) + unseen}, eachFirst: {1 + before.companions, most}, eachInTurn: {1, most},
	}
	if j.history.keptTogether {
		spans[eachInTurn] = spans[once]
	}
	fit := j.fit(before, spans)
	f := j.newFinding(clause, seconds(fit.best))
	f.frames[0], f.frames[1], f.earlier, f.earlierKind = before.from, before.to, before.interval(), before.kind
	f.least, f.most = j.rules.bounded(2*before.shortest()), j.rules.bounded(before.interval()<<min(most, mostHidden))
	f.unnumbered = f.unnumbered || !before.complete
	f.class.kind, f.class.long = before.kind, e.interval() > 2*before.interval()
	f.class.fell, f.class.rose = e.interval() < before.shortest()-2*tolerance, e.interval() > before.interval()+2*tolerance
	f.unseen = j.unseenCausesOfStep(before, f.class.long)
	if f.class.steady {
		f.frames[0] = j.history.steadySince
	}
	switch {
	case seconds(fit.single) <= tolerance && before.shortest() > 6*tolerance && (j.rules.upper == 0 || e.interval() < j.rules.upper-tolerance):
		f.most = f.least
	case f.strain <= tolerance:
		return // It is lawful, but would look the same without doubling.
	case before.mayRunOn && f.class.long:
		f.excuse = runOnExcuse
	case e.kind != before.kind && j.rules.mayStartAfresh(before.kind):
		if j.rules.upper > 0 {
			return // The PICS starts the DT from another value.
		}
		f.excuse = "On the ground, a stack may start its first DT from another value than its CR or CC."
	case j.rules.upper == 0:
		j.withoutBound(&f, before, seconds(fit.lenient))
	}
	j.history.submit(j.sender, &f)
}

// fit holds the least strain of a step: over all readings, over those in which T1 doubled
// exactly once with no copy unseen, and if an unknown upper bound may have stopped it short.
type fit struct{ best, single, lenient float64 }

// fit carries the strain of the earlier readings over to the new ones.
func (j judge) fit(before *expiry, spans [doublings]span) fit {
	strains := j.a.strains[:0]
	f := fit{math.Inf(1), math.Inf(1), math.Inf(1)}
	for i := range j.now.readings {
		now := &j.now.readings[i]
		alike := before.readings[before.ends[now.design]:before.ends[now.design+1]]
		strains = append(strains, [doublings]float64{})
		for way, times := range spans {
			least := math.Inf(1)
			for k := range alike {
				earlier := &alike[k]
				carried := max(now.strain[way], earlier.strain[way])
				strain := backOffStrain(earlier.last, now.first, times, j.rules.upper)
				f.best = min(f.best, max(carried, strain))
				if now.hidden+earlier.hidden == 0 {
					f.single = min(f.single, max(carried, earlier.last.doubled(1).strainTo(now.first)))
				}
				if j.rules.upper == 0 {
					strain = max(now.first.strainToPass(earlier.last), earlier.last.doubled(times.most).strainToPass(now.first))
				}
				least = min(least, max(carried, strain))
			}
			strains[i][way], f.lenient = least, min(f.lenient, least)
		}
	}
	j.a.strains = strains
	// One bad step must not be held against the next.
	if seconds(f.lenient) <= j.tolerance() {
		for i := range j.now.readings {
			j.now.readings[i].strain = strains[i]
		}
	}
	return f
}

// withoutBound excuses a step that fell short of doubling, since it may have met the upper bound.
func (j judge) withoutBound(f *finding, before *expiry, lenient time.Duration) {
	switch h := j.history; {
	case !j.now.complete || !before.complete:
		f.excuse = "Without data unit identifiers or a declared upper bound, copies missing from the capture could explain it."
	case lenient > f.tolerance:
		f.strain = lenient
	default:
		if h.plateau == nil || f.seen < h.plateau.seen {
			kept := *f
			h.plateau = &kept
		}
		f.excuse = "Without a PICS, this could be the upper bound."
	}
}

// plateau withdraws that excuse once the connection has shown a longer T1.
func (j judge) plateau() {
	h, e := j.history, j.now
	if e.complete && e.shortest() > h.longest {
		h.longest, h.longestFrame = e.shortest(), e.to
	}
	if f := h.plateau; f != nil && h.longest-f.seen > 4*f.tolerance {
		f.strain, f.longer, f.frames[4], f.class.steady = min(f.strain, (h.longest-f.seen)/2), h.longest, h.longestFrame, false
		h.plateau = nil
		h.submit(j.sender, f)
	}
}
