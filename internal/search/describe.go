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

// circumstance is something in a shrunk history, which the fault therefore needs.
type circumstance struct {
	// topic is the same for findings that may have one cause. It is empty for what most histories have.
	topic string
	// text follows "when". It is empty where the effect says it already.
	text string
}

// effect is what a stack does wrong.
type effect struct {
	text string
	// joint leads from the text to the circumstances.
	joint joint
	// sent and received are the TPDUs of the stack's and of the tester's that the text names, if any.
	sent, received osi.Type
}

// joint says how the text of an effect ends.
type joint int

const (
	afterStatement joint = iota
	// afterAside follows a phrase that a comma has opened, and afterCondition a text with a "when" of its own.
	afterAside
	afterCondition
)

var jointTexts = [...]string{afterStatement: " when ", afterAside: ", when ", afterCondition: ", if "}

// concerning is an effect whose format has one %s, for a TPDU of the stack's.
func concerning(tpdu osi.Type, format string) effect {
	return effect{text: fmt.Sprintf(format, article(tpdu)), sent: tpdu}
}

// onMove is an effect whose format has one %s, for the move that brings it about.
func onMove(m history.Move, format string) effect {
	e := effect{text: fmt.Sprintf(format, moveText(m)), joint: afterCondition}
	if m.Kind == history.Expedite {
		e.sent = osi.ED
	}
	return e
}

var dropsBackOff = effect{text: "drops the back-off, with no valid sample", joint: afterAside}

// says reports whether the effect has named the ED that a circumstance is about.
func (e effect) says(c circumstance) bool {
	return e.sent == osi.ED && c.topic == topicOf(history.Expedite) || e.received == osi.ED && c.topic == topicOf(history.PeerED)
}

func topicOf(kind history.Kind) string { return kind.Phrase().Name }

// sentence is the diagnosis.
func (p *proof) sentence() string {
	var texts []string
	for _, c := range p.circumstances {
		if c.text != "" && !p.effect.says(c) && !slices.Contains(texts, c.text) {
			texts = append(texts, c.text)
		}
	}
	sentence := p.effect.text
	if len(texts) > 0 {
		sentence += jointTexts[p.effect.joint] + history.List(texts)
	}
	if p.figures != "" {
		sentence += ": " + p.figures
	}
	return sentence
}

func article(tpdu osi.Type) string {
	if tpdu == osi.ED || tpdu == osi.AK || tpdu == osi.EA {
		return "an " + tpdu.String()
	}
	return "a " + tpdu.String()
}

var moveTexts = map[history.Kind]string{
	history.Connect: "it sends a CR", history.Call: "a CR arrives", history.Answer: "the handshake is acknowledged",
	history.Send: "its user sends data", history.Expedite: "it sends an ED", history.AcknowledgeAll: "a DT is acknowledged",
	history.AcknowledgeOldest: "a DT is acknowledged", history.AcknowledgeED: "an EA arrives", history.AwaitCopy: "a timer expires",
	history.RoundTrips: "a DT is acknowledged", history.Grant: "an AK changes the credit", history.PeerDT: "a DT arrives from the peer",
	history.SwappedDTs: "DTs arrive out of order", history.PeerED: "an ED arrives from the peer", history.RepeatAK: "a duplicate AK arrives",
	history.OldAK: "an old AK arrives late", history.DamagedAK: "an AK with a bad checksum arrives",
	history.RepeatHandshake: "a duplicate CR or CC arrives", history.RepeatDT: "a duplicate DT arrives", history.RepeatED: "a duplicate ED arrives",
	history.RepeatEA: "a duplicate EA arrives", history.StrayAK: "an AK for an unknown connection arrives",
	history.ReportCongestion: "an error report tells of congestion", history.Release: "the peer releases it",
	history.Disconnect: "its user releases it", history.AwaitRelease: "it gives up",
}

func moveText(m history.Move) string { return moveTexts[m.Kind] }

var formWords = []struct {
	form history.Form
	text string
}{
	{history.NoAckTime, "the peer announces no acknowledgement time"}, {history.Extended, "the peer offers extended formats"},
	{history.FletcherOnly, "the Fletcher checksum is in use"}, {history.NoChecksum, "the peer asks for no checksum"},
	{history.NoExpedited, "expedited data is declined"}, {history.NoInactivity, "the peer announces no inactivity time"},
	{history.UserData, "the peer's CR or CC carries user data"}, {history.Priority, "the peer proposes a priority"},
	{history.Confirmation, "an AK carries a flow control confirmation"}, {history.Subsequence, "an AK carries a subsequence number"},
	{history.DTBehind, "an AK is concatenated with a DT"}, {history.AKInFront, "an AK is concatenated behind another"},
	{history.Segmented, "an NPDU arrives in segments"}, {history.CongestionBit, "an NPDU has the congestion bit set"},
}

// circumstances lists what a shrunk history has beyond a plain exchange. The effect
// has named one move already, or none, and may be about one sample.
func (s *search) circumstances(r run, named int, sample *oracle.Step) []circumstance {
	conn := r.Moves[len(r.Moves)-1].Conn
	found := s.settings(r)
	for i, m := range r.Moves {
		words := moveWords(r, i)
		if m.Conn != conn {
			words = nil
		}
		for _, c := range words {
			if i == named && c.topic == topicOf(m.Kind) {
				c.text = ""
			}
			found = append(found, c)
		}
	}
	return slices.Concat(found, elsewhere(r, conn, named), s.traffic(r, conn, sample))
}

func (s *search) settings(r run) (found []circumstance) {
	if r.Uptime > 0 {
		text := "it has been up for " + verdict.Seconds(r.Uptime)
		for _, wrap := range wraps(s.limits.Timing.Tick) {
			if r.Uptime < wrap && wrap <= r.Uptime+r.Timeline.Moves[len(r.Timeline.Moves)-1].End+s.limits.Upper {
				text = "its uptime passes " + verdict.Seconds(wrap.Round(time.Second)) + ", where a clock may wrap"
			}
		}
		found = append(found, circumstance{nameUptime, text})
	}
	var bounds []string
	for which, bound := range []time.Duration{r.Lower, r.Upper} {
		if bound != 0 {
			bounds = append(bounds, fmt.Sprintf("%s bound of %s", []string{"a lower", "an upper"}[which], verdict.Seconds(bound)))
		}
	}
	if len(bounds) > 0 {
		found = append(found, circumstance{nameBounds, "it is configured with " + history.List(bounds)})
	}
	return found
}

func moveWords(r run, index int) (found []circumstance) {
	m := r.Moves[index]
	for _, words := range formWords {
		if m.Form.Has(words.form) {
			found = append(found, circumstance{words.text, words.text})
		}
	}
	switch {
	case m.Form.Has(history.NewCredit) && m.Credit == 0:
		found = append(found, circumstance{"credit", "the peer closes the window"})
	case m.Form.Has(history.NewCredit) && creditBefore(r, index) == 0:
		found = append(found, circumstance{"credit", "a closed window opens again"})
	case m.Form.Has(history.NewCredit):
		found = append(found, circumstance{"credit", fmt.Sprintf("the peer changes the credit to %d", m.Credit)})
	case slices.Contains(irrelevantKinds, m.Kind), m.Kind == history.Expedite, m.Kind == history.ReportCongestion:
		found = append(found, circumstance{topicOf(m.Kind), moveText(m)})
	}
	return found
}

func creditBefore(r run, move int) int {
	credit := -1
	for _, e := range r.Timeline.Events {
		if e.Move < move && e.Conn == r.Moves[move].Conn {
			credit = e.Credit
		}
	}
	return credit
}

// elsewhere says what has to have happened on other connections.
func elsewhere(r run, conn, named int) []circumstance {
	var others, events []string
	add := func(list *[]string, text string) {
		if !slices.Contains(*list, text) {
			*list = append(*list, text)
		}
	}
	for _, e := range r.Timeline.Events {
		if e.Conn == conn || e.Move >= len(r.Moves) {
			continue
		}
		add(&others, fmt.Sprint(e.Conn))
		switch e.Kind {
		case history.Resent:
			together := func(own history.Event) bool { return own.Kind == history.Resent && own.Conn == conn && own.At == e.At }
			if add(&events, "had a timeout"); slices.ContainsFunc(r.Timeline.Events, together) {
				events[slices.Index(events, "had a timeout")] += " at the same instant"
			}
		case history.Ended:
			add(&events, "ended")
		case history.Sent:
			if e.TPDU == osi.DT || e.TPDU == osi.ED {
				add(&events, "sent "+article(e.TPDU))
			}
		default:
		}
	}
	if len(others) == 0 {
		return nil
	}
	subject := "another connection has "
	if len(others) > 1 {
		subject = fmt.Sprintf("%d other connections have ", len(others))
	}
	if len(events) == 0 {
		if events = []string{"been opened"}; named >= 0 && r.Moves[named].Conn != conn && len(others) == 1 {
			return []circumstance{{topic: nameConnections}}
		}
	}
	return []circumstance{{nameConnections, subject + history.List(events)}}
}

// traffic describes the connection's own DTs and timeouts.
func (s *search) traffic(r run, conn int, sample *oracle.Step) (found []circumstance) {
	const many = 12
	reading := r.reading(conn)
	timeouts, longestIdle := map[osi.Type]int{}, time.Duration(0)
	for i, step := range reading.Steps {
		if step.Kind == oracle.Timeout && step.To.Move < len(r.Moves)-1 {
			timeouts[step.To.TPDU]++
		}
		if i > 0 {
			longestIdle = max(longestIdle, step.From.At-reading.Steps[i-1].To.At)
		}
	}
	for _, tpdu := range []osi.Type{osi.CR, osi.CC, osi.DT, osi.ED} {
		if timeouts[tpdu] > 0 {
			found = append(found, circumstance{text: timedOutBefore(tpdu, timeouts[tpdu])})
		}
	}
	// A congestion window takes many DTs to open, and then it is the flight that counts.
	if opening := reading.Deepest * max(2, reading.Deepest); reading.DTs > many && (reading.DTs > opening || !s.pics.CongestionWindow && reading.DTs > 2*reading.Deepest) || reading.DTs > normalModulus {
		found = append(found, circumstance{nameManyDTs, fmt.Sprintf("it has sent %d DTs", reading.DTs-1)})
	} else if reading.Deepest > 1 {
		found = append(found, circumstance{nameFlights, fmt.Sprintf("%d DTs are in flight", reading.Deepest)})
	}
	if probe := r.probe(); longestIdle > s.limitsOf(r).Upper/2 || probe != nil && len(r.readings) == 1 && longestIdle > max(probe.Length, s.limits.Lower) {
		found = append(found, circumstance{nameIdle, "the connection has been idle for " + verdict.Seconds(longestIdle)})
	}
	return slices.Concat(found, afterResent(reading, sample), sampleWords(r, conn, sample))
}

// afterResent gives how far a sample's DT lies behind the latest one that was resent, which is the size of a ring that keeps a stale mark.
func afterResent(reading *oracle.Reading, sample *oracle.Step) []circumstance {
	const near = 2
	for _, step := range slices.Backward(reading.Steps) {
		if sample == nil || step.Kind != oracle.Timeout || step.To.At >= sample.From.At {
			continue
		}
		if distance := (int(sample.From.Number) - int(step.To.Number) + normalModulus) % normalModulus; step.To.TPDU == osi.DT && distance > near {
			return []circumstance{{nameManyDTs, fmt.Sprintf("that DT comes %d after the one that was resent", distance)}}
		}
		break
	}
	return nil
}

func timedOutBefore(tpdu osi.Type, times int) string {
	if times == 1 {
		return article(tpdu) + " has timed out before"
	}
	return fmt.Sprintf("%vs have timed out %d times before", tpdu, times)
}

func sampleWords(r run, conn int, sample *oracle.Step) (found []circumstance) {
	if sample != nil && len(sample.Covered) > 1 {
		found = append(found, circumstance{nameFlights, "one AK covers " + verdict.Count(len(sample.Covered), "DT")})
		if sample.Covered[0].Number > sample.From.Number || sample.From.Number == normalModulus-1 {
			found = append(found, circumstance{nameWrap, "the sequence numbers wrap there"})
		}
	} else if sample != nil && sample.Flight > 1 {
		found = append(found, circumstance{nameFlights, "the AK leaves other TPDUs outstanding"})
	}
	switch unfinished := func(e history.Event) bool { return e.Conn == conn && e.Unfinished }; {
	case sample != nil && sample.From.Unfinished:
		found = append(found, circumstance{"long TSDUs", "that DT does not end its TSDU"})
	case slices.ContainsFunc(r.Timeline.Events, unfinished):
		found = append(found, circumstance{"long TSDUs", "a TSDU takes several DTs"})
	case slices.ContainsFunc(r.Moves, func(m history.Move) bool { return m.Kind == history.Send && m.Size > 0 }):
		found = append(found, circumstance{"long TSDUs", "a DT is long"})
	}
	for _, e := range r.Timeline.Events {
		if e.Conn == conn && e.Kind == history.Sent && sample != nil && sample.From.Packet == e.Packet && len(r.Packets[e.Packet].TPDUs) > 1 {
			found = append(found, circumstance{"concatenation", "that DT left concatenated with an AK"})
		}
	}
	return found
}
