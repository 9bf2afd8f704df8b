package search

import (
	"fmt"
	"slices"
	"time"

	"github.com/atnconform/atnconform/harness/osi"
	"github.com/atnconform/atnconform/harness/verdict"
	"github.com/atnconform/atnconform/internal/history"
	"github.com/atnconform/atnconform/internal/oracle"
)

// These forms and moves give no information on the round trip, so they must not change T1.
const irrelevantForms = history.Confirmation | history.Subsequence | history.DTBehind | history.AKInFront | history.Segmented |
	history.Extended | history.FletcherOnly | history.NoChecksum | history.NoInactivity | history.UserData

var irrelevantKinds = []history.Kind{
	history.RepeatAK, history.OldAK, history.DamagedAK, history.RepeatHandshake, history.RepeatDT, history.RepeatED, history.RepeatEA,
	history.StrayAK, history.PeerDT, history.SwappedDTs, history.PeerED,
}

// withoutIrrelevant is the history on a stack that has just started, with no other connection and nothing irrelevant.
func withoutIrrelevant(r run) history.History {
	conn := r.ending().Conn
	r.History = r.With(r.Moves...)
	for _, e := range r.Timeline.Events {
		if e.Kind == history.Acknowledged && e.TPDU == osi.CC && e.Move < len(r.Moves) {
			r.Moves[e.Move].Kind, r.Moves[e.Move].Size = history.Answer, 0
		}
	}
	h := r.without(func(i int) bool { return r.Moves[i].Conn != conn || slices.Contains(irrelevantKinds, r.Moves[i].Kind) })
	for i := range h.Moves {
		h.Moves[i].Form &^= irrelevantForms
	}
	h.Uptime = 0
	return h
}

func (s *search) differsWithoutIrrelevant(r run) *suspect {
	if r.probe() == nil {
		return nil
	}
	h := withoutIrrelevant(r)
	if h.Equal(r.History) {
		return nil
	}
	twin := s.play(h)
	if !s.sameSamples(r, twin) || len(r.ending().Steps) < 2 || (r.probe().Length-twin.probe().Length).Abs() < s.limits.Margin() {
		return nil
	}
	return &suspect{run: r, event: r.probe().To, seen: r.probe().Length, expected: twin.probe().Length, twin: h}
}

// irrelevantMoveCounts proves that T1 depends on something that says nothing of the path.
func (s *search) irrelevantMoveCounts(r run) *proof {
	u := s.differsWithoutIrrelevant(r)
	if u == nil {
		return nil
	}
	p := &proof{
		family: sampling, clause: recompute, histories: []history.History{r.History, u.twin}, then: EqualTimeouts, effect: effect{text: "gets T1 wrong"},
		figures:       fmt.Sprintf("it is %s where the same samples otherwise give %s", verdict.Seconds(u.seen), verdict.Seconds(u.expected)),
		circumstances: s.circumstances(r, -1, nil),
	}
	_, doubled := s.limits.Among(u.seen, []time.Duration{2 * u.expected}, u.expected)
	switch limits := s.limitsOf(r); {
	case doubled && !limits.AtUpper(u.seen) && u.expected >= 8*limits.Margin():
		p.clause, p.effect = backOff, effect{text: "doubles T1 with no timeout on that connection"}
	case u.seen < u.expected && backedOffAtProbe(r):
		p.family, p.clause, p.effect = retention, keepBackOff, dropsBackOff
	case limits.AtUpper(u.seen):
		p.effect = effect{text: "sets T1 to its upper bound"}
	case limits.Pinned(u.seen):
		p.effect = effect{text: "sets T1 to its lower bound"}
	case (u.seen - s.pics.Timers.T1Initial).Abs() <= limits.Timing.Interval(u.seen):
		p.effect = effect{text: "uses its initial T1, in spite of its samples", joint: afterAside}
	}
	return p
}

// backedOffAtProbe reports whether no valid sample lies between the probe and an earlier timeout.
func backedOffAtProbe(r run) bool {
	for _, step := range slices.Backward(r.ending().Steps) {
		if step.To != r.probe().To && (step.Kind == oracle.Timeout || step.Kind == oracle.Valid) {
			return step.Kind == oracle.Timeout
		}
	}
	return false
}
