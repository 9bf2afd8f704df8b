package finding

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/atnconform/atnconform/harness/osi"
	"github.com/atnconform/atnconform/harness/verdict"
	"github.com/atnconform/atnconform/internal/history"
)

// event is one thing that a reader is told of a trial.
type event struct {
	conn int
	// form is a clause, with a timeMark for each of the times.
	form  string
	times []float64
	// answered is set for a plain round trip, and names the TPDU. A row of these is told as one.
	answered string
	// sent names the TPDU of an event that is only its first transmission. Those that left together are told as one.
	sent string
	// repeats counts the further times that it happened in a row.
	repeats int
}

const timeMark = "{}"

// negligible is a delay, in seconds, that is not told.
const negligible = 0.01

func (e event) matches(other event, tolerance float64) bool {
	return e.conn == other.conn && e.form == other.form && e.repeats == other.repeats &&
		slices.EqualFunc(e.times, other.times, func(a, b float64) bool { return math.Abs(a-b) <= tolerance })
}

func (e event) String() string {
	text := e.form
	for _, t := range e.times {
		text = strings.Replace(text, timeMark, seconds(t), 1)
	}
	if e.repeats > 0 {
		text += fmt.Sprintf(", %d times in all", e.repeats+1)
	}
	return text
}

// outstanding is a TPDU of the stack's that awaits its acknowledgement.
type outstanding struct {
	conn   int
	kind   osi.Type
	name   string
	lastAt float64
	copies int
	// toldIn is the index of the event that has it as its only subject, or -1.
	toldIn int
}

// reader turns a trial's timeline into events.
type reader struct {
	events      []event
	outstanding []*outstanding
	// now is the time of the latest packet that was told.
	now float64
	// leastIdle is the shortest pause that is worth telling.
	leastIdle float64
}

// eventsUpTo tells a trial as far as the end of a reading.
func (b Breach) eventsUpTo(r verdict.Reading, leastIdle float64) []event {
	trial, first, found := b.place(r.From)
	if !found || trial >= len(b.Timelines) {
		return nil
	}
	packets := b.Trials[trial].Packets
	_, last, ended := b.place(r.To)
	end, resent := packets[first].At+r.Value, false
	in := reader{leastIdle: leastIdle}
	for _, e := range b.Timelines[trial].Events {
		if e.Packet < 0 || e.Packet >= len(packets) {
			continue
		}
		p := packets[e.Packet]
		if ended && e.Packet > last || !ended && e.Packet > first && p.At > end-1e-3 {
			break
		}
		if resent = resent || ended && e.Packet == last && e.Kind == history.Resent; !p.Lost || p.FromIUT {
			in.read(e, p)
		}
	}
	if !resent && len(in.events) > 0 {
		tpdu := packets[first].Summary
		form := tpdu + " did not come again in the " + timeMark + " after it had last left"
		if ended {
			form = "the stack gave up " + timeMark + " after " + tpdu + " had last left"
		}
		in.add(in.events[len(in.events)-1].conn, form, r.Value)
	}
	return in.events
}

func (in *reader) add(conn int, form string, times ...float64) {
	in.events = append(in.events, event{conn: conn, form: form, times: times})
}

func (in *reader) read(e history.Event, p verdict.Packet) {
	switch e.Kind {
	case history.Sent:
		in.sent(e, p.At)
	case history.Resent:
		in.resent(e, p.At)
	case history.Acknowledged:
		in.acknowledged(e, p.At)
	case history.Heard, history.Granted, history.Congested:
		in.heard(e, p)
	case history.Ended, history.Silence:
		in.outstanding = slices.DeleteFunc(in.outstanding, func(o *outstanding) bool { return o.conn == e.Conn && e.Kind == history.Ended })
	}
	in.now = p.At
}

func nameOf(e history.Event) string {
	if e.TPDU == osi.CR || e.TPDU == osi.CC {
		return "the " + e.TPDU.String()
	}
	return fmt.Sprintf("%v %d", e.TPDU, e.Number)
}

// later gives the time since the packet before, as the end of a clause.
func (in *reader) later(at float64) (form string, times []float64) {
	if at-in.now < negligible {
		return "", nil
	}
	return ", " + timeMark + " later", []float64{at - in.now}
}

func (in *reader) sent(e history.Event, at float64) {
	o := &outstanding{conn: e.Conn, kind: e.TPDU, name: nameOf(e), lastAt: at, copies: 1}
	delay, times := "", []float64(nil)
	switch {
	case len(in.outstanding) > 0:
		delay, times = in.later(at)
	case at-in.now >= in.leastIdle && e.TPDU == osi.CC:
		in.add(e.Conn, timeMark+" passed before the tester sent a CR", at-in.now)
	case at-in.now >= in.leastIdle:
		in.add(e.Conn, timeMark+" passed with nothing outstanding", at-in.now)
	}
	o.toldIn, in.outstanding = len(in.events), append(in.outstanding, o)
	in.events = append(in.events, event{conn: e.Conn, form: "the stack sent " + o.name + delay, times: times, sent: o.name})
}

// latest is the last event, if that is about one TPDU alone.
func (in *reader) latest(o *outstanding) *event {
	if o.toldIn != len(in.events)-1 {
		return nil
	}
	return &in.events[o.toldIn]
}

func (in *reader) resent(e history.Event, at float64) {
	i := slices.IndexFunc(in.outstanding, func(o *outstanding) bool { return o.conn == e.Conn && o.name == nameOf(e) })
	if i < 0 {
		return
	}
	o := in.outstanding[i]
	switch told := in.latest(o); {
	case told == nil:
		o.toldIn = len(in.events)
		in.add(e.Conn, "the stack retransmitted "+o.name+" after a timeout of "+timeMark, at-o.lastAt)
	case o.copies == 1:
		told.sent = ""
		told.form, told.times = told.form+", got no acknowledgement and retransmitted it after "+timeMark, append(told.times, at-o.lastAt)
	default:
		told.form, told.times = told.form+", then after a further "+timeMark, append(told.times, at-o.lastAt)
	}
	o.lastAt, o.copies = at, o.copies+1
}

func (in *reader) acknowledged(e history.Event, at float64) {
	var covered []*outstanding
	var names []string
	in.outstanding = slices.DeleteFunc(in.outstanding, func(o *outstanding) bool {
		covers := o.conn == e.Conn && o.kind == e.TPDU && len(covered) < e.Count
		if covers {
			covered, names = append(covered, o), append(names, o.name)
		}
		return covers
	})
	if len(covered) == 0 {
		return
	}
	newest := covered[len(covered)-1]
	by, trip := withArticle(e.By), at-newest.lastAt
	switch told := in.latest(newest); {
	case len(covered) > 1:
		in.add(e.Conn, fmt.Sprintf("one %v acknowledged %s, %s after %s had last left", e.By, listed(names), timeMark, newest.name), trip)
	case newest.copies > 1 && trip < negligible:
		in.add(e.Conn, by+" acknowledged "+newest.name+" as soon as it had been retransmitted")
	case newest.copies > 1:
		in.add(e.Conn, by+" acknowledged "+newest.name+", "+timeMark+" after the retransmission", trip)
	case told != nil && len(told.times) == 0 && len(in.outstanding) == 0:
		*told = event{conn: e.Conn, form: told.form + ", which " + by + " acknowledged after " + timeMark, times: []float64{trip}, answered: newest.name}
	default:
		in.add(e.Conn, by+" acknowledged "+newest.name+", "+timeMark+" after that had left", trip)
	}
}

func (in *reader) heard(e history.Event, p verdict.Packet) {
	what := "the tester sent " + p.Summary
	switch {
	case e.Kind == history.Congested:
		what = "the network reported congestion"
	case e.Kind == history.Granted:
		what = fmt.Sprintf("the tester changed the credit to %d", e.Credit)
	case strings.Contains(p.Summary, "+"):
	case e.By == osi.AK:
		what = "the tester sent an AK that acknowledged nothing new"
	case e.By == osi.CR && !slices.ContainsFunc(in.events, func(earlier event) bool { return earlier.conn == e.Conn }):
		// The stack's CC says that a CR came.
		if p.At-in.now >= in.leastIdle {
			in.add(e.Conn, timeMark+" passed before the tester sent a CR", p.At-in.now)
		}
		return
	case e.By == osi.CR, e.By == osi.CC:
		what = "the tester repeated its " + e.By.String()
	}
	form, times := what, []float64(nil)
	if p.At-in.now >= negligible {
		form, times = "after "+timeMark+" "+what, []float64{p.At - in.now}
	}
	if n := len(in.events); n > 0 && in.events[n-1].conn == e.Conn && strings.HasSuffix(in.events[n-1].form, what) {
		in.events[n-1].repeats++
		return
	}
	in.add(e.Conn, form, times...)
}

func withArticle(kind osi.Type) string {
	return cmp.Or(map[osi.Type]string{osi.AK: "an ", osi.ED: "an ", osi.EA: "an "}[kind], "a ") + kind.String()
}

// listed gives a long row of names by its ends.
func listed(names []string) string {
	const most = 3
	if len(names) > most {
		return names[0] + " to " + names[len(names)-1]
	}
	return history.List(names)
}
