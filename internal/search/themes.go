package search

import (
	"time"

	"github.com/atnconform/atnconform/internal/history"
)

// A theme is one dimension of what a lawful peer, network or user may do. Each history
// uses a few themes heavily, since a fault often needs the same odd thing more than once.
type theme func(*generator)

// cheapThemes come in turn, and are mixed at random. One that needs more tries is listed more often.
var cheapThemes = []theme{
	allowing(history.RepeatAK), allowing(history.OldAK), allowing(history.DamagedAK), allowing(history.RepeatHandshake),
	allowing(history.PeerDT), allowing(history.PeerDT, history.RepeatDT, history.SwappedDTs), allowing(history.PeerED, history.RepeatED),
	allowing(history.StrayAK, history.ReportCongestion), allowing(history.Grant), allowing(history.Grant),
	allowing(history.Expedite), allowing(history.Expedite), allowing(history.Expedite, history.RepeatEA),
	allowing(history.AwaitCopy), allowing(history.AwaitCopy), allowing(history.AwaitCopy),
	shaping(history.Confirmation), shaping(history.Subsequence), shaping(history.DTBehind), shaping(history.Segmented | history.CongestionBit),
	shaping(history.NewCredit), shaping(history.NewCredit),
	(*generator).otherTerms, (*generator).otherTerms, (*generator).extendedFormats, (*generator).otherAckTime, (*generator).lostHandshake,
	(*generator).shortFlights, (*generator).shortFlights, (*generator).shortFlights, (*generator).lossyFlights, (*generator).lossyFlights,
	(*generator).deepFlights, (*generator).longTSDUs, (*generator).longTSDUs,
	(*generator).twoConnections, (*generator).twoConnections, (*generator).successiveConnections, (*generator).successiveConnections,
	(*generator).lateStart, (*generator).lateStart, (*generator).lateStart, (*generator).lateStart, (*generator).configuredBounds,
	(*generator).configuredBounds, (*generator).widerBounds, (*generator).inLockstep,
	(*generator).idling, (*generator).instantAnswers, (*generator).lastMomentAnswers, (*generator).changingPath, (*generator).anyPath,
}

// costlyThemes take hundreds of requests, so only every so many histories has one.
var costlyThemes = []theme{
	(*generator).slowSteadyPath, (*generator).nearSequenceWrap, (*generator).anySteadyPath, (*generator).veryDeepFlights,
	(*generator).slowSteadyPath, (*generator).nearSequenceWrap, (*generator).pathGetsFast, (*generator).manyConnections,
	(*generator).anySteadyPath, (*generator).nearSequenceWrap, (*generator).manyRoundTrips, (*generator).longBackOff,
}

const costlyEvery = 6

func (g *generator) drawThemes(index int) {
	if index%costlyEvery == costlyEvery-1 && !g.real() {
		costlyThemes[index/costlyEvery%len(costlyThemes)](g)
	} else {
		cheapThemes[(index-index/costlyEvery)%len(cheapThemes)](g)
	}
	for range g.IntN(4) {
		pick(g, cheapThemes...)(g)
	}
}

func allowing(kinds ...history.Kind) theme {
	return func(g *generator) {
		for _, kind := range kinds {
			if kind != history.DamagedAK || !g.stack.acceptsDamagedAK {
				g.extras = append(g.extras, kind)
			}
		}
	}
}

func shaping(forms history.Form) theme { return func(g *generator) { g.forms |= forms } }

func (g *generator) otherTerms() {
	for range 2 {
		g.terms |= pick(g, history.FletcherOnly, history.NoChecksum, history.NoExpedited, history.NoInactivity, history.UserData, history.Priority, history.NewCredit)
	}
	g.tpduSize = pick(g, 0, 128, 512, 2048, 8192)
}

func (g *generator) extendedFormats() { g.terms |= history.Extended }
func (g *generator) otherAckTime()    { g.anyAckTime = true }
func (g *generator) lostHandshake()   { g.losesHandshake = true }
func (g *generator) shortFlights()    { g.depth = max(g.depth, 2+g.IntN(3)) }
func (g *generator) deepFlights()     { g.depth = max(g.depth, 5+g.IntN(11)) }
func (g *generator) twoConnections() {
	g.connections, g.forms = max(g.connections, 2), g.forms|pick(g, 0, history.AKInFront)
}
func (g *generator) manyConnections() { g.connections, g.renews = 3+g.IntN(4), g.chance(0.5) }
func (g *generator) idling()          { g.idles = !g.real() }
func (g *generator) instantAnswers()  { g.instant = true }
func (g *generator) changingPath()    { g.changing = true }
func (g *generator) anyPath()         { g.wide = true }

func (g *generator) lastMomentAnswers() { g.lastMoment = true }

func (g *generator) lossyFlights() {
	g.shortFlights()
	g.extras = append(g.extras, history.AwaitCopy, history.AwaitCopy)
}

func (g *generator) veryDeepFlights() {
	g.depth, g.terms = pick(g, 15, 18, 35, 70), g.terms|history.Extended
}

func (g *generator) longTSDUs() { g.tpduSize, g.long = pick(g, 128, 128, 256, 0), true }

func (g *generator) successiveConnections() {
	g.renews, g.losesHandshake, g.anyAckTime = true, g.chance(0.3), g.chance(0.3)
	g.extras = append(g.extras, history.AwaitCopy)
}

func (g *generator) configuredBounds() {
	if g.stack.refusals >= mostRefusals || g.pics.ConstantBounds {
		return
	}
	lower, upper := g.limits.Lower, g.limits.Upper
	round := func(d time.Duration) time.Duration {
		if lower >= time.Second {
			return g.whole(d.Truncate(time.Second))
		}
		return g.whole(d)
	}
	low, high := round(lower+scale(upper-lower, g.between(0.02, 0.15))), round(lower+scale(upper-lower, g.between(0.3, 0.9)))
	if initial := g.pics.Timers.T1Initial; g.chance(0.3) && lower < initial && initial < upper {
		// Bounds that leave the initial T1 outside must hold for the handshake.
		g.losesHandshake = true
		if low, high = round((initial+upper)/2), round((lower+initial)/2); g.chance(0.5) {
			g.Lower, g.Upper = low, 0
		} else {
			g.Lower, g.Upper = 0, max(high, lower)
		}
	} else if lower < low && low < high {
		bounds := pick(g, [2]time.Duration{low, high}, [2]time.Duration{low, 0}, [2]time.Duration{0, high})
		g.Lower, g.Upper = bounds[0], bounds[1]
	}
}

// widerBounds may be refused. A stack that takes them must use them.
func (g *generator) widerBounds() {
	if g.stack.widerRefusals >= mostRefusals || g.pics.ConstantBounds {
		return
	}
	if g.Lower, g.Upper = 0, 0; g.chance(0.3) {
		// A range that lies wholly outside the stack's own has each new bound on the wrong side of the other old one.
		ranges := [][2]time.Duration{{g.whole(scale(g.limits.Upper, 1.2)), 3 * g.limits.Upper}, {g.whole(g.limits.Lower / 6), g.whole(g.limits.Lower * 2 / 3)}}
		if bounds := pick(g, ranges...); bounds[0] >= 2*g.limits.Margin() {
			g.Lower, g.Upper = bounds[0], bounds[1]
		}
	} else if g.chance(0.5) {
		g.Lower, g.low = g.whole(g.limits.Lower/3), true
		if g.Lower > time.Second {
			g.Lower = g.whole(g.Lower.Truncate(time.Second))
		}
	} else {
		g.Upper, g.wide = 2*g.limits.Upper, true
	}
}

// inLockstep makes each move on two connections at once, so that their timers expire together.
func (g *generator) inLockstep() { g.mirrored = g.pics.MaxConnections == 0 }

// normalModulus is that of sequence numbers in normal formats.
const normalModulus = 128

// nearSequenceWrap brings the sequence numbers close to their modulus, in few samples.
func (g *generator) nearSequenceWrap() {
	g.depth = max(g.depth, pick(g, 1, 3, 4, 6))
	g.preamble = func(c *connection) {
		g.do(c, history.Move{Kind: history.Send, Count: normalModulus - g.among(1, g.depth+2)})
		g.drain(c)
	}
}

func (g *generator) manyRoundTrips() {
	g.preamble = func(c *connection) {
		trips := roundTrips(pick(g, 124, 252, 252)+g.IntN(4), c.roundTrip)
		trips.Jitter = g.whole(c.roundTrip / 5)
		g.do(c, trips)
	}
}

func (g *generator) slowSteadyPath() {
	g.preamble = func(c *connection) { g.steady(c, scale(g.upper(), g.between(0.1, 0.95))) }
}

func (g *generator) anySteadyPath() {
	g.anyAckTime = g.chance(0.7)
	g.preamble = func(c *connection) { g.steady(c, g.logBetween(g.lower()/20, g.upper()/2)) }
}

func (g *generator) pathGetsFast() {
	g.preamble = func(c *connection) {
		slow := g.whole(scale(g.upper(), g.between(0.2, 0.7)))
		g.do(c, roundTrips(g.among(4, 24), slow))
		g.steady(c, scale(slow, pick(g, 0.02, 0.1, 0.3, 0.5)))
	}
}

// longBackOff loses DT after DT with no valid sample between, which a count of doublings must survive.
func (g *generator) longBackOff() {
	g.preamble = func(c *connection) {
		for timeouts := pick(g, 6, 10, 18, 36, 66); timeouts > 0 && g.see(c).Open; {
			g.do(c, sendOne)
			for range max(g.pics.Timers.MaxTransmissions-1, 1) {
				g.do(c, awaitCopy)
				timeouts--
			}
			g.do(c, ackAll)
		}
	}
}
