package search

import (
	"cmp"
	"math"
	"math/rand/v2"
	"time"

	"github.com/atnconform/atnconform/harness/tester"
	"github.com/atnconform/atnconform/internal/history"
	"github.com/atnconform/atnconform/internal/oracle"
)

// generator makes up one history while it is played, since what is worth doing next depends on the stack.
type generator struct {
	*search
	*rand.Rand
	history.History
	peer    history.Peer
	stopped error
	live    []*connection
	opened  int

	// The rest is set by the themes.

	// extras are the moves, beyond sending and acknowledging, that may come at any time.
	extras []history.Kind
	// forms are those that an AK may take, and terms those of the openings.
	forms, terms       history.Form
	tpduSize           int
	depth, connections int
	preamble           func(*connection)
	wrap               time.Duration

	anyAckTime, losesHandshake, renews, long, idles, pastWrap bool
	instant, lastMoment, changing, wide, low, mirrored        bool
}

// connection is one that the generator has opened.
type connection struct {
	number int
	// roundTrip is the longest that it usually takes to answer.
	roundTrip time.Duration
	// backedOff is T1 after the latest probe, until the next DT is answered.
	backedOff time.Duration
}

func (s *search) generate(index int) run {
	if h, ok := s.acrossWrap(index); ok {
		return s.play(h)
	}
	g := &generator{search: s, Rand: rand.New(rand.NewPCG(s.tester.Seed, uint64(index))), depth: 1, connections: 1}
	g.drawThemes(index)
	g.forms &^= s.stack.ignoredForms
	if limit := s.pics.MaxConnections; limit > 0 {
		g.connections = min(g.connections, limit)
	}
	first := g.drawRoundTrip()
	g.placeWrap(first)
	trial := tester.Playing("", g.History)
	trial.Script = []tester.Action{tester.Generate(func(peer history.Peer) error {
		g.peer = peer
		g.playRounds(first)
		return g.stopped
	})}
	return s.playTrial(&g.History, trial)
}

func pick[T any](g *generator, choices ...T) T { return choices[g.IntN(len(choices))] }

func (g *generator) chance(p float64) bool               { return g.Float64() < p }
func (g *generator) between(least, most float64) float64 { return least + g.Float64()*(most-least) }
func (g *generator) among(least, most int) int           { return least + g.IntN(most-least+1) }

func (g *generator) logBetween(least, most time.Duration) time.Duration {
	return time.Duration(math.Exp(g.between(math.Log(float64(max(least, 1))), math.Log(float64(max(most, 1))))))
}

func (g *generator) lower() time.Duration { return cmp.Or(g.Lower, g.limits.Lower) }
func (g *generator) upper() time.Duration { return cmp.Or(g.Upper, g.limits.Upper) }

// drawRoundTrip mostly aims for a T1 that is clear of the bounds and of the tick, where a wrong sample shows.
func (g *generator) drawRoundTrip() time.Duration {
	const clearTicks = 40
	least, most := min(max(scale(g.lower(), 1.5), clearTicks*g.limits.Timing.Tick), g.upper()/3), scale(g.upper(), 0.6)
	if g.wide {
		least, most = g.lower()/10, 2*g.upper()
	} else if g.low || g.chance(0.25) {
		// Room for several doublings.
		least, most = g.lower(), max(g.upper()/8, 2*g.lower())
		if g.low {
			most = 3 * least
		}
	}
	return max(g.whole(min(scale(g.logBetween(least, most), 1/g.stack.gain), scale(g.upper(), 0.9))), g.limits.Timing.Tick)
}

func (g *generator) see(c *connection) history.View { return g.peer.See(c.number) }

func (g *generator) do(c *connection, m history.Move) {
	const mostMoves = 400
	if g.stopped != nil || len(g.Moves) >= mostMoves {
		return
	}
	m.Conn, m.After, m.Form = c.number, g.whole(m.After), m.Form&m.Kind.Forms()
	if !m.Form.Has(history.NewCredit) {
		m.Credit = 0
	}
	g.Moves = append(g.Moves, m)
	g.stopped = g.peer.Make(m)
	if g.mirrored && c.number == 0 && m.Kind != history.AwaitCopy && m.Kind != history.RoundTrips {
		g.do(&connection{number: 1}, after(0, m))
	}
}

// playRounds plays a few rounds, each of some random moves and a probe.
func (g *generator) playRounds(roundTrip time.Duration) {
	g.open(roundTrip)
	if g.preamble != nil {
		g.preamble(g.live[0])
	}
	for len(g.live) < g.connections {
		g.open(g.drawRoundTrip())
	}
	for round := range g.among(2, 3) {
		if g.renews && round > 0 {
			g.renew()
		}
		for range g.among(2, 6)*min(len(g.live), 3) + 2*(g.depth-1)/(round*round+1) {
			g.step(pick(g, g.live...))
		}
		c := pick(g, g.live...)
		if g.renews {
			c = g.live[len(g.live)-1]
		}
		if g.probe(c); g.chance(0.35) {
			g.sampleAlone(c)
		}
		if g.changing {
			c.roundTrip = g.drawRoundTrip()
		}
	}
}

// sampleAlone puts one round trip between two timeouts. It must end the back-off, so it shows by itself, however long or short it is.
func (g *generator) sampleAlone(c *connection) {
	backedOff, tick := c.backedOff, g.limits.Timing.Tick
	g.send(c)
	if backedOff > 0 && g.chance(0.5) {
		g.do(c, g.shaped(c, after(pick(g, 0, tick, backedOff-3*tick, scale(backedOff, g.between(0.5, 0.98))), ackAll)))
	}
	g.probe(c)
}

func (g *generator) open(roundTrip time.Duration) {
	c := &connection{number: g.opened, roundTrip: roundTrip}
	if g.live, g.opened = append(g.live, c), g.opened+1; g.mirrored && g.opened == 1 {
		g.opened++
	}
	m := history.Move{Kind: g.opener(), Form: g.terms, Size: g.tpduSize, Credit: g.IntN(4), After: g.pause(c)}
	if g.pics.Responder && g.chance(0.5) {
		m.Kind = history.Call
	}
	if m.Span = g.drawAckTime(roundTrip); m.Span < 0 {
		m.Span, m.Form = 0, m.Form|history.NoAckTime
	}
	if g.do(c, m); c.number > 0 && g.chance(0.3) {
		// The handshake is left to overlap with the other connections.
		return
	}
	g.handshake(c)
	if g.depth > 2 && g.pics.CongestionWindow {
		// A congestion window opens by one DT for each AK at first, and then by one for each window.
		g.do(c, history.Move{Kind: history.Send, Count: min(g.depth*g.depth/2, 60)})
		g.drain(c)
	}
}

// drawAckTime is negative where none is to be announced.
func (g *generator) drawAckTime(roundTrip time.Duration) time.Duration {
	const longestInTwoOctets = 65535 * time.Millisecond
	ackTime := scale(roundTrip, g.between(0.02, 0.3))
	if g.anyAckTime {
		ackTime = pick(g, -1, -1, 0, scale(g.upper(), g.between(0.03, 0.25)), min(longestInTwoOctets, g.upper()/2), scale(g.upper(), g.between(0.2, 1.2)))
	}
	if ackTime < 0 {
		return ackTime
	}
	return g.whole(ackTime).Truncate(time.Millisecond)
}

func (g *generator) handshake(c *connection) {
	initial := min(max(g.pics.Timers.LeastInitial(), g.lower()), g.upper())
	delay := min(scale(c.roundTrip, g.between(0.7, 1)), scale(initial, 0.9))
	for g.losesHandshake && g.chance(0.6) && g.mayLose(c) {
		g.do(c, awaitCopy)
	}
	if g.chance(0.3) && len(g.extras) > 0 {
		kind := pick(g, g.extras...)
		if kind == history.RepeatHandshake || kind == history.DamagedAK || kind == history.PeerDT || kind == history.PeerED {
			g.do(c, history.Move{Kind: kind, After: delay / 2})
			delay /= 2
		}
	}
	if g.see(c).Open {
		return
	}
	if g.depth > 1 && g.chance(0.1) && g.Moves[0].Kind == history.Connect {
		g.do(c, after(delay/2, sendOne))
		delay /= 2
	}
	if g.instant && g.chance(0.3) {
		delay = 0
	}
	g.do(c, g.shaped(c, history.Move{Kind: history.Answer, After: delay}))
	if v := g.see(c); v.Extended && g.depth > v.Credit {
		g.do(c, history.Move{Kind: history.Grant, Form: history.NewCredit, Credit: pick(g, g.depth, 300)})
	}
}

// renew ends a connection, often in the middle of something, and opens another.
func (g *generator) renew() {
	if g.opened >= history.MostConnections {
		return
	}
	i := g.IntN(len(g.live))
	c := g.live[i]
	if g.chance(0.7) {
		g.do(c, sendOne)
	}
	if g.chance(0.6) && g.mayLose(c) {
		g.do(c, awaitCopy)
	}
	g.do(c, history.Move{Kind: pick(g, history.Release, history.Disconnect, history.AwaitRelease), After: g.pause(c)})
	if g.see(c).Alive {
		g.do(c, history.Move{Kind: history.Release})
	}
	g.live = append(g.live[:i], g.live[i+1:]...)
	g.open(g.drawRoundTrip())
}

// steady holds the path at one round trip, and for long enough to judge if T1 seems not to suit it.
func (g *generator) steady(c *connection, roundTrip time.Duration) {
	const trial, timeoutsPerSample = 10, 4
	c.roundTrip = max(g.whole(roundTrip), g.limits.Timing.Tick)
	trips := roundTrips(trial, c.roundTrip)
	trips.Jitter = g.whole(scale(c.roundTrip, pick(g, 0, 0, 0.05, 0.2)))
	g.drain(c)
	g.do(c, trips)
	timeouts := g.see(c).Timeouts
	switch g.do(c, trips); {
	case g.see(c).Timeouts > timeouts+1:
		trips.Count = timeoutsPerSample * oracle.SettlingSamples
		g.do(c, trips)
	case g.chance(0.2):
		trips.Count = oracle.SettlingSamples
		g.do(c, trips)
	}
	g.do(c, sendOne)
	g.do(c, awaitCopy)
	pinned := g.see(c).Timeout >= g.upper()-g.limits.Margin()
	if g.do(c, ackAll); pinned && c.roundTrip < g.upper()/8 {
		trips.Count = oracle.ForgettingSamples
		g.do(c, trips)
		g.do(c, sendOne)
		g.do(c, awaitCopy)
	}
}
