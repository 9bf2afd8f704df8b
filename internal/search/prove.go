package search

import (
	"slices"
	"time"

	"github.com/atnconform/atnconform/internal/history"
	"github.com/atnconform/atnconform/internal/oracle"
)

// The clauses that a search can judge, by what each asks for.
const (
	measureEach   = "5.5.2.6.2.1"
	measureNewest = "5.5.2.6.2.2"
	validSample   = "5.5.2.6.2.3"
	invalidSample = "5.5.2.6.2.4"
	recompute     = "5.5.2.6.3.1"
	recommended   = "5.5.2.6.3.2"
	backOff       = "5.5.2.6.4.1"
	keepBackOff   = "5.5.2.6.4.2"
	bounded       = "5.5.2.6.5.1"
	configurable  = "5.5.2.6.5.2"
	tableBounds   = "5.5.2.6.5.3"
	tableInitial  = "5.5.2.6.5.6"
	groundInitial = "5.5.2.6.5.7"
)

// Statements holds, for each of those clauses, the Then step of its scenario for any history.
var Statements = map[string]string{
	measureEach:   "each round trip runs from a first transmission to its first acknowledgement",
	measureNewest: "an AK for several DTs gives the round trip of the newest",
	validSample:   "each round trip that ends in time is taken as a sample",
	invalidSample: "no sample comes from a TPDU that was resent",
	recompute:     "T1 follows from the connection's own samples and timeouts, and suits the path",
	recommended:   "each sample gives the recommended T1",
	backOff:       "each timeout doubles T1 on its own connection",
	keepBackOff:   "only a valid sample ends a back-off",
	bounded:       "each TPDU that is lost comes again within the bounds",
	configurable:  "configured bounds hold as the stack's own do",
	tableBounds:   "a bound that holds T1 is the table's",
	tableInitial:  "each connection starts with the nominal T1",
	groundInitial: "each connection starts with a T1 that outlasts the longest round trip expected",
}

// proof is histories that break one clause, whatever the estimator.
type proof struct {
	family    family
	clause    string
	histories []history.History
	then      Claim
	// effect is what the stack does, when the circumstances hold, and figures is how that showed.
	effect        effect
	figures       string
	circumstances []circumstance
	// misplacedBound says that the effect is a bound which lies elsewhere, whatever the circumstances.
	misplacedBound bool
	// locatesBound says that the effect is no more than where that bound lies.
	locatesBound bool
}

func (s *search) investigate(u *suspect) {
	if u.test == nil {
		s.investigateDifference(u)
		return
	}
	s.investigated[familyOf(u.test, u.run)]++
	u = s.shrink(u, func(r run) *suspect {
		return s.brokenRule(r, func(t *oracle.Test, _ run) bool { return t.Rule == u.test.Rule })
	})
	s.keep(s.proveBreach(u)...)
}

func (s *search) keep(proofs ...*proof) {
	for _, p := range proofs {
		if p != nil {
			s.proofs = append(s.proofs, p)
		}
	}
}

// investigateDifference looks into a history whose T1 is not that of its plain replay. Once a stack
// has shown that it lawfully depends on more than its samples, only what can never count is pursued.
func (s *search) investigateDifference(u *suspect) {
	still := func(r run) *suspect { return s.compareAll(r, false) }
	if s.unproved >= s.investigationLimit() || u.drifted {
		still = s.differsWithoutIrrelevant
		if u = still(s.play(u.cut())); u == nil {
			return
		}
	}
	u = s.shrink(u, still)
	if u.probe() == nil {
		s.unproved++
		return
	}
	p := s.timerRestarted(u)
	if p == nil {
		p = s.proveByTwins(u)
	}
	if s.keep(p); p == nil || p.family != sampling {
		s.unproved++
	}
	if p == nil {
		s.observe(u)
	}
}

// proveByTwins tries each kind of proof, the most telling first. The history may need more room than shrinking has left it.
func (s *search) proveByTwins(u *suspect) *proof {
	kinds := []func(run) *proof{
		s.irrelevantTimeCounts, s.sampleDoesNotCount, s.backOffLostWithoutSample, s.backOffOutlivesSample,
		s.irrelevantMoveCounts, s.boundHoldsWhateverTheSample,
	}
	histories := []history.History{u.History, s.stretched(u.History, 2), s.warmedUp(u.History)}
	if depth := u.ending().Deepest; depth > 2 {
		histories = append(histories, s.tightFlight(u, depth, 1), s.tightFlight(u, depth+1, 1), s.tightFlight(u, depth+1, depth/2))
	}
	for _, h := range histories {
		r := s.play(h)
		for _, prove := range kinds {
			if p := s.confirmed(r, prove); p != nil {
				// The DTs of a warm-up are no circumstance of the fault.
				p.circumstances = slices.DeleteFunc(p.circumstances, func(c circumstance) bool {
					return c.topic == nameManyDTs && r.ending().DTs > u.ending().DTs
				})
				return p
			}
		}
	}
	return nil
}

// warmedUp opens a congestion window first, so that each DT leaves when the user sends it and a twin can vary that.
func (s *search) warmedUp(h history.History) history.History {
	const trips = 12
	conn := h.Moves[len(h.Moves)-1].Conn
	at := slices.IndexFunc(h.Moves, func(m history.Move) bool { return m.Kind == history.Answer && m.Conn == conn })
	if at < 0 {
		return h
	}
	warmUp := on(conn, roundTrips(trips, h.Moves[at].After))
	warmUp.Jitter = s.whole(warmUp.Span / 2)
	return h.With(slices.Insert(slices.Clone(h.Moves), at+1, warmUp)...)
}

// tightFlight is a flight whose DTs leave one by one with no time between them, and whose oldest are acknowledged first.
// Each DT can then be moved by a large part of T1, which a suspect's own flight may leave no room for.
func (s *search) tightFlight(u *suspect, depth, oldest int) history.History {
	const normalCredit = 15
	trip := s.whole(min(scale(s.limitsOf(u.run).Upper, 0.4/s.stack.gain), scale(s.pics.Timers.LeastInitial(), 0.8)))
	warmUp := roundTrips(4, trip)
	if s.pics.CongestionWindow {
		warmUp.Count += depth * depth / 2
	}
	warmUp.Jitter = s.whole(trip / 2)
	// A long acknowledgement time raises T1, so that no timeout in the warm-up closes the congestion window.
	h := u.With(announcing(s.opened(trip), trip/2).Moves...)
	if depth > normalCredit {
		h.Moves[0].Form |= history.Extended
		h = h.Then(history.Move{Kind: history.Grant, Form: history.NewCredit, Credit: depth})
	}
	flight := func(each ...history.Move) history.History {
		return h.Then(warmUp).Then(slices.Repeat(each, depth)...).Then(
			history.Move{Kind: history.AcknowledgeOldest, Count: oldest, After: s.whole(trip / 8)}, after(s.whole(trip/8), ackAll), sendOne, awaitCopy)
	}
	if s.play(flight(sendOne)).reading(0).Deepest < depth {
		// The stack may hold new data until it hears from its peer.
		return flight(sendOne, history.Move{Kind: history.RepeatAK})
	}
	return flight(sendOne)
}

// confirmed holds a proof only if it also works with slightly other delays, so that it rests on no accident of rounding.
func (s *search) confirmed(r run, prove func(run) *proof) *proof {
	if r.probe() == nil {
		return nil
	}
	p := prove(r)
	if p == nil {
		return nil
	}
	for _, factor := range []float64{0.96, 1.04, 0.9} {
		if near := s.play(s.stretched(r.History, factor)); near.probe() != nil && !near.Equal(r.History) && prove(near) != nil {
			return p
		}
	}
	return nil
}

// stretched scales the delays of a history. That of a handshake stays within the initial T1.
func (s *search) stretched(h history.History, factor float64) history.History {
	h = h.With(h.Moves...)
	for i := range h.Moves {
		m := &h.Moves[i]
		longer := s.whole(scale(m.After, factor))
		if m.Kind == history.Answer {
			longer = min(longer, max(m.After, s.whole(scale(s.pics.Timers.LeastInitial(), 0.9))))
		}
		if m.After = longer; m.Kind == history.RoundTrips {
			m.Span = s.whole(scale(m.Span, factor))
		}
	}
	return h
}

// splitMoves makes each TSDU of a few, and the last trip of each steady path, a move of its own, which a twin can then vary.
func splitMoves(h history.History) history.History {
	const mostTSDUs = 8
	var moves []history.Move
	for _, m := range h.Moves {
		for ; m.Kind == history.Send && 1 < m.Count && m.Count <= mostTSDUs; m.Count, m.After = m.Count-1, 0 {
			moves = append(moves, history.Move{Kind: m.Kind, Conn: m.Conn, After: m.After, Count: 1, Size: m.Size})
		}
		if m.Kind != history.RoundTrips {
			moves = append(moves, m)
			continue
		}
		span := m.Span - m.Jitter*time.Duration((m.Count-1)%2)
		if m.Count--; m.Count > 0 {
			moves, m.After = append(moves, m), 0
		}
		moves = append(moves, on(m.Conn, after(m.After, sendOne)), on(m.Conn, after(span, ackAll)))
	}
	return h.With(moves...)
}

// twins are two histories that differ only in when one move comes.
type twins struct {
	move        int
	early, late run
	// apart is how much later it comes.
	apart time.Duration
}

// eachTwins offers twins for each move, from the last back, until one makes a proof.
func (s *search) eachTwins(r run, wanted func(history.Move) bool, prove func(twins) *proof) *proof {
	const mostMoves = 14
	h, t1 := splitMoves(r.History), r.probe().Length
	for move := len(h.Moves) - 2; move >= max(1, len(h.Moves)-1-mostMoves); move-- {
		if !wanted(h.Moves[move]) {
			continue
		}
		given, next := h.Moves[move].After, h.Moves[move+1].After
		// Each is the least and the most that the move waits, and the two waits together. The first adds no time to the history.
		tried := [][3]time.Duration{{given / 8, given + next*7/8, given + next}}
		for _, room := range []time.Duration{t1 / 2, t1 * 3 / 4, t1 / 3, t1 / 5, t1 / 12} {
			tried = append(tried, [3]time.Duration{given, given + room, given + next + room})
		}
		for _, waits := range tried {
			early, late, both := s.whole(waits[0]), s.whole(waits[1]), max(s.whole(waits[2]), given+next)
			if late-early < s.limits.Margin() {
				continue
			}
			pair := twins{move, s.play(shifted(h, move, early, both)), s.play(shifted(h, move, late, both)), late - early}
			if pair.early.probe() == nil || pair.late.probe() == nil {
				continue
			}
			if p := prove(pair); p != nil {
				return p
			}
		}
	}
	return nil
}

// shifted has a move wait for a time, and the next one for what is left of a total.
func shifted(h history.History, move int, wait, total time.Duration) history.History {
	h = h.With(h.Moves...)
	h.Moves[move].After, h.Moves[move+1].After = wait, total-wait
	return h
}

func (t twins) spread() time.Duration { return (t.early.probe().Length - t.late.probe().Length).Abs() }

// sameSamples reports whether two histories gave their connection the same samples and timeouts.
// For a stack that ages its samples, they must also have come at the same times.
func (s *search) sameSamples(a, b run) bool {
	tick := s.limits.Timing.Tick
	if a.probe() == nil || b.probe() == nil || !a.ending().Alike(b.ending(), tick) {
		return false
	}
	ours, theirs := a.ending().Steps, b.ending().Steps
	offset := ours[0].From.At - theirs[0].From.At
	together := func(x, y *history.Event) bool { return (x.At - y.At - offset).Abs() <= 2*tick }
	return !s.stack.ages || together(a.probe().From, b.probe().From) && !idles(a) && slices.EqualFunc(ours, theirs, func(x, y oracle.Step) bool {
		return x.Kind != oracle.Valid && x.Kind != oracle.Optional || together(x.To, y.To)
	})
}

// idles reports whether a connection is silent for longer than its T1. Any packet may end what a stack counts as idle time.
func idles(r run) bool {
	steps := r.ending().Steps
	for i := 1; i < len(steps); i++ {
		if steps[i].From.At-steps[i-1].To.At > r.probe().Length {
			return true
		}
	}
	return false
}
