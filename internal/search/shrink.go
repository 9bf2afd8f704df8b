package search

import (
	"slices"
	"time"

	"github.com/atnconform/atnconform/harness/osi"
	"github.com/atnconform/atnconform/internal/history"
	"github.com/atnconform/atnconform/internal/oracle"
)

// shrinker makes a suspect's history smaller for as long as it stays suspect.
type shrinker struct {
	*search
	best *suspect
	// still gives nil for a history that no longer looks wrong.
	still func(run) *suspect
	limit int
	// isCut says that the best history ends where it goes wrong.
	isCut bool
}

func (s *search) shrink(u *suspect, still func(run) *suspect) *suspect {
	// A long history needs as many tries as a short one, and each costs more.
	const tries = 40
	k := &shrinker{search: s, best: u, still: still, limit: s.requests + s.budgetPerSuspect() + tries*s.cost(u.run)}
	k.isCut = u.cut().Equal(u.History)
	k.try(u.cut())
	for before := (history.History{}); !before.Equal(k.best.History) && !k.spent(); {
		before = k.best.History
		k.dropSettings()
		k.dropConnections()
		k.replaceBulk()
		k.dropMoves()
		k.simplifyMoves()
		k.replacePrefix()
		k.avoidTimeouts()
	}
	k.limit += s.budgetPerSuspect() / 2
	k.simplifyMoves()
	k.roundDelays()
	k.try(renumbered(k.best.History))
	return k.best
}

// has reports whether a move still exists. Loops must ask each time, since the best history may get shorter.
func (k *shrinker) has(move int) bool { return move < len(k.best.Moves) }

func (k *shrinker) spent() bool { return k.requests >= k.limit || k.err != nil }

// try keeps a history if it is still suspect.
func (k *shrinker) try(h history.History) bool {
	if len(h.Moves) == 0 || k.spent() || h.Equal(k.best.History) {
		return false
	}
	found := k.still(k.play(h))
	if found == nil {
		return false
	}
	if cut := found.cut(); !cut.Equal(h) {
		if found = k.still(k.play(cut)); found == nil {
			return false
		}
	}
	if found.complexity() > k.best.complexity() && k.isCut {
		return false
	}
	k.best, k.isCut = found, true
	return true
}

// complexity weighs what a diagnosis would have to mention, so that shrinking does not trade a move for a timeout or a flight.
func (r run) complexity() int {
	const timeout, flight, extra = 4, 4, 3
	sum := len(r.Moves)
	for _, reading := range r.readings {
		sum += flight * min(max(reading.Deepest-1, 0), 4)
		for _, step := range reading.Steps {
			if step.Kind == oracle.Timeout {
				sum += timeout
			}
		}
	}
	for _, m := range r.Moves {
		if m.Size > 0 && m.Kind == history.Send {
			sum += extra
		}
	}
	return sum
}

// dropSettings also looks for the first wrap of a clock after which the fault shows.
func (k *shrinker) dropSettings() {
	h := k.best.History
	for _, simpler := range []history.History{{Uptime: h.Uptime}, {Uptime: h.Uptime, Lower: h.Lower}, {Uptime: h.Uptime, Upper: h.Upper}} {
		if k.try(simpler.With(h.Moves...)) {
			break
		}
	}
	h = k.best.History
	uptime, all := h.Uptime, wraps(k.limits.Timing.Tick)
	earlier := []time.Duration{0}
	next, _ := slices.BinarySearch(all, uptime)
	for _, wrap := range all[:next] {
		// The fault may need a time past the wrap, or the wrap itself at the same point of the history.
		earlier = append(earlier, (wrap + time.Second - 1).Truncate(time.Second))
		if next < len(all) && all[next]-uptime < wrap/2 {
			earlier = append(earlier, wrap-(all[next]-uptime))
		}
	}
	for _, start := range earlier {
		if h.Uptime = k.whole(start); h.Uptime >= uptime || k.try(h) {
			break
		}
	}
}

func (k *shrinker) dropConnections() {
	for conn := range history.MostConnections {
		others := func(m history.Move) bool { return m.Conn == conn }
		if slices.ContainsFunc(k.best.Moves, others) && conn != k.best.event.Conn {
			k.drop(func(i int) bool { return others(k.best.Moves[i]) })
		}
	}
}

func (k *shrinker) dropMoves() {
	k.drop(func(i int) bool { return i < len(k.best.Timeline.Moves) && k.best.Timeline.Moves[i].Skipped })
	// A round trip is two moves and a loss three, so short runs are tried at every place.
	for size := len(k.best.Moves) / 2; size >= 1; size = max(size/2, min(size-1, 3)) {
		stride := 1
		if size > 3 {
			stride = size / 2
		}
		for start := len(k.best.Moves) - 1 - size; start >= 0; start = min(start-stride, len(k.best.Moves)-1-size) {
			k.drop(func(i int) bool { return start <= i && i < start+size && !essential(k.best.Moves[i]) })
		}
	}
}

// replacePrefix tries a few plain round trips in place of the start of a history, which may be there only to bring T1 into some range.
func (k *shrinker) replacePrefix() {
	if len(k.best.readings) > 1 {
		return
	}
	for end := len(k.best.Moves) - 1; end > 1 && !k.spent(); end-- {
		if end >= len(k.best.Moves) || !k.best.idleBefore(end) || !slices.ContainsFunc(k.best.Moves[:end], beyondPlainExchange) {
			continue
		}
		h := k.best.History
		for _, share := range []float64{0.9, 0.45, 0.2} {
			trip := k.whole(scale(max(min(k.best.seen, k.best.expected), k.limits.Lower), share))
			for _, trips := range []int{0, 4} {
				plain := k.opened(trip, roundTrips(trips, trip)).Moves[:2+min(trips, 1)]
				plain[0] = h.Moves[0]
				for i := range plain {
					plain[i].Conn = h.Moves[0].Conn
				}
				if k.tryIfSimpler(h.With(plain...).Then(h.Moves[end:]...)) {
					return
				}
			}
		}
	}
}

func beyondPlainExchange(m history.Move) bool {
	return !m.Opens() && m.Kind != history.Answer && m.Kind != history.RoundTrips
}

func (k *shrinker) tryIfSimpler(h history.History) bool {
	was := k.best
	if k.try(h) && k.best.complexity() >= was.complexity() {
		k.best = was
	}
	return k.best != was
}

// replaceBulk has a steady path carry as many DTs as the flights before some AK did, since it may be only their number that counts.
func (k *shrinker) replaceBulk() {
	const manyDTs, lastAKs = 24, 4
	h, events := k.best.History, k.best.Timeline.Events
	if len(k.best.readings) > 1 || k.best.ending().DTs < manyDTs {
		return
	}
	trip := k.whole(scale(max(min(k.best.seen, k.best.expected), k.limits.Lower), 0.6))
	for end := len(h.Moves) - 2; end > max(2, len(h.Moves)-2-lastAKs); end-- {
		sent, acknowledged := 0, 0
		for _, e := range events {
			if e.Move < end && e.TPDU == osi.DT && e.Kind == history.Sent {
				sent++
			} else if e.Move < end && e.TPDU == osi.DT && e.Kind == history.Acknowledged {
				acknowledged += e.Count
			}
		}
		plain := k.opened(trip, roundTrips(acknowledged, trip), history.Move{Kind: history.Send, Count: sent - acknowledged}).Moves
		plain[0] = h.Moves[0]
		if acknowledged == 0 || sent == acknowledged || plain[0].Conn != 0 {
			continue
		}
		rest := h.Moves[end : len(h.Moves)-1]
		if k.tryIfSimpler(h.With(plain...).Then(rest...).Then(sendOne, awaitCopy)) {
			return
		}
	}
}

// avoidTimeouts shortens a delay in which a timer happens to expire, or lengthens T1 by way of the handshake.
func (k *shrinker) avoidTimeouts() {
	for i := 0; k.has(i); i++ {
		expires := func(e history.Event) bool { return e.Kind == history.Resent && e.Move == i }
		if k.best.Moves[i].Kind == history.AwaitCopy || !slices.ContainsFunc(k.best.Timeline.Events, expires) {
			continue
		}
		h := k.best.History
		for _, factor := range []float64{0.6, 0.25} {
			shorter := h.With(h.Moves...)
			shorter.Moves[i] = k.stretched(h, factor).Moves[i]
			if k.tryIfSimpler(shorter) || k.tryIfSimpler(h.With(h.Moves[:min(i, 2)]...).Then(k.stretched(h, factor).Moves[min(i, 2):]...)) {
				break
			}
		}
	}
}

func essential(m history.Move) bool { return m.Opens() || m.Kind == history.Answer }

// drop tries the history without some moves: with the time that they took left out, and with it kept.
func (k *shrinker) drop(unwanted func(index int) bool) {
	h, short := k.best.History, k.best.With()
	var saved time.Duration
	for i, m := range h.Moves {
		if !unwanted(i) {
			short.Moves = append(short.Moves, m)
		} else {
			saved += k.best.took(i)
		}
	}
	if len(short.Moves) == len(h.Moves) || k.try(short) {
		return
	}
	if short.Uptime += k.whole(saved); h.Uptime > 0 && k.try(short) {
		return
	}
	if len(h.Moves)-len(short.Moves) == 1 || h.Moves[len(h.Moves)-1].Conn != h.Moves[0].Conn {
		k.try(k.best.without(unwanted))
	}
}

// took is how long a move lasted, with the wait before it.
func (r run) took(move int) time.Duration {
	made := r.Timeline.Moves
	if move >= len(made) {
		return 0
	}
	if move == 0 {
		return made[0].End
	}
	return made[move].End - made[move-1].End
}

// without leaves moves out, and has the others come when they did.
func (r run) without(unwanted func(index int) bool) history.History {
	h := r.With()
	var droppedTime time.Duration
	for i, m := range r.Moves {
		if unwanted(i) {
			droppedTime += r.took(i)
			continue
		}
		if m.Kind != history.AwaitCopy {
			m.After += droppedTime.Truncate(time.Microsecond)
		}
		h.Moves, droppedTime = append(h.Moves, m), 0
	}
	return h
}

// idleBefore reports whether nothing was outstanding, on any connection, when the wait before a move began.
func (r run) idleBefore(move int) bool {
	outstanding := map[int]int{}
	for _, e := range r.Timeline.Events {
		switch {
		case e.Move >= move:
		case e.Kind == history.Sent:
			outstanding[e.Conn]++
		case e.Kind == history.Acknowledged:
			outstanding[e.Conn] -= e.Count
		case e.Kind == history.Ended:
			outstanding[e.Conn] = 0
		}
	}
	for _, count := range outstanding {
		if count > 0 {
			return false
		}
	}
	return true
}

// renumbered counts the connections from 0, in the order of their opening.
func renumbered(h history.History) history.History {
	var order []int
	h = h.With(h.Moves...)
	for i, m := range h.Moves {
		if !slices.Contains(order, m.Conn) {
			order = append(order, m.Conn)
		}
		h.Moves[i].Conn = slices.Index(order, m.Conn)
	}
	return h
}
