package oracle

import (
	"slices"
	"time"

	"github.com/atnconform/atnconform/harness/osi"
	"github.com/atnconform/atnconform/internal/history"
)

// timer follows one connection, and keeps what is known of its T1.
type timer struct {
	Limits
	*Reading
	// ownLower is the lower bound that the stack has unless it is configured.
	ownLower    time.Duration
	outstanding []*tpdu
	ended       bool
	credit      int

	// copies are those of one instant, which wait to be judged together.
	copies []*history.Event
	// restart is the latest event at which some lawful design starts the timer afresh.
	restart *history.Event
	// realigned is the latest of those that is no first transmission, and so may have restarted several timers at once.
	realigned time.Duration
	// congested is when the latest error report came.
	congested time.Duration
	// lastInput is the tester's latest packet.
	lastInput *history.Event
	// sequence counts the events, to order those of one instant.
	sequence, lastInputIndex int
	// unanswered counts the timeouts since something was last acknowledged.
	unanswered int

	// known holds the values that T1 may have. It is empty after a sample, until a timeout shows T1.
	known backOff
	// superseded is the back-off that valid samples should have ended.
	superseded backOff
	// samples counts the valid and the optional ones.
	samples int
	path    path
}

// tpdu is one that waits for its acknowledgement.
type tpdu struct {
	first, last *history.Event
	lastIndex   int
	copies      int
	// samples is the timer's count when the TPDU first left, and armed what T1 may have been when it last did.
	samples int
	armed   []time.Duration
	// together counts the copies that left with its latest, and prompted says that no timeout caused that one.
	together int
	prompted bool
	// overlapped says that another TPDU was resent while it waited, and excluded that the window has left it out.
	overlapped, excluded bool
	// disturbed says that something other than a timeout has told of a loss meanwhile.
	disturbed bool
}

func (t *timer) follow(e *history.Event) {
	if t.ended {
		return
	}
	if len(t.copies) > 0 && (e.Kind != history.Resent || e.At-t.copies[0].At > t.Timing.Jitter) {
		t.judgeCopies()
	}
	if len(t.copies) == 0 {
		t.testOverdue(e)
	}
	if t.sequence++; e.Kind == history.Acknowledged || e.Kind == history.Granted {
		t.realigned = e.At
	}
	switch e.Kind {
	case history.Sent:
		t.sent(e)
	case history.Resent:
		t.copies = append(t.copies, e)
	case history.Acknowledged:
		t.acknowledged(e)
		t.noteInput(e)
	case history.Granted:
		t.restart = e
		t.noteInput(e)
	case history.Congested:
		t.restart, t.congested = e, e.At
		t.mayRise(e)
		t.noteInput(e)
	case history.Heard:
		t.noteInput(e)
	case history.Ended:
		t.ended = true
	case history.Silence:
	}
}

func (t *timer) sent(e *history.Event) {
	t.outstanding = append(t.outstanding, &tpdu{first: e, last: e, lastIndex: t.sequence, copies: 1, together: 1, samples: t.samples, armed: t.known.values})
	t.restart, t.credit = e, e.Credit
	if e.TPDU == osi.DT {
		t.DTs++
		t.Deepest = max(t.Deepest, t.count(osi.DT))
	}
}

func (t *timer) count(kind osi.Type) (n int) {
	for _, u := range t.outstanding {
		if u.first.TPDU == kind {
			n++
		}
	}
	return n
}

// noteInput notes a packet of the tester's, and the window that holds after it.
func (t *timer) noteInput(e *history.Event) {
	t.lastInput, t.lastInputIndex, t.credit = e, t.sequence, e.Credit
	place := 0
	for _, u := range t.outstanding {
		if u.first.TPDU != osi.DT {
			continue
		}
		place++
		u.excluded = u.excluded || place > t.credit
	}
}

// allowUnseenTimeouts allows for a timer that ran out on a DT outside the window, which is not resent.
func (t *timer) allowUnseenTimeouts(now *history.Event) {
	expired := func(u *tpdu) bool { return u.excluded && now.At-u.last.At >= t.Lower-t.Timing.Interval(t.Lower) }
	if slices.ContainsFunc(t.outstanding, expired) {
		const most = 10
		t.known.values, t.superseded = t.doubled(t.known.values, 0, most), backOff{}
		t.Steps = append(t.Steps, Step{Kind: Unknown, From: now, To: now})
	}
}

// mayRise follows a sign of loss that is no timeout. The texts let a stack raise T1 on that, and never lower it.
func (t *timer) mayRise(e *history.Event) {
	t.known.atLeast, t.superseded = true, backOff{}
	for _, u := range t.outstanding {
		u.disturbed = true
	}
	t.Steps = append(t.Steps, Step{Kind: Unknown, From: e, To: e})
}

func (t *timer) acknowledged(e *history.Event) {
	t.allowUnseenTimeouts(e)
	step := Step{To: e, Flight: len(t.outstanding)}
	var fresh, resent *tpdu
	t.outstanding = slices.DeleteFunc(t.outstanding, func(u *tpdu) bool {
		if u.first.TPDU != e.TPDU || len(step.Covered) == e.Count {
			return false
		}
		if step.Covered = append(step.Covered, u.first); u.copies == 1 {
			fresh = u
		} else if resent == nil || u.lastIndex > resent.lastIndex {
			resent = u
		}
		return true
	})
	t.restart, t.unanswered = e, 0
	if fresh == nil {
		step.Kind, step.From, step.Length = Invalid, resent.last, e.At-resent.last.At
		t.Steps, t.known.retained = append(t.Steps, step), true
		if t.OwnDTTimer && (e.TPDU == osi.CR || e.TPDU == osi.CC) {
			t.known = backOff{}
		}
		return
	}
	step.From, step.Length, step.Choice = fresh.first, e.At-fresh.first.At, t.choice(fresh, resent, e)
	if t.samples++; step.Choice != 0 {
		step.Kind = Optional
	}
	// The rules take an overlapped sample as optional on any stack, so that a scenario can apply them with no survey.
	if step.Choice != 0 || fresh.overlapped {
		t.known.optional, t.known.retained, t.superseded = true, true, backOff{}
		t.path.add(step.Length, false)
	} else {
		t.path.add(step.Length, e.TPDU == osi.DT && t.path.fresh && step.Flight == 1)
		if len(t.known.values) > 0 && !t.known.optional && !t.known.atLeast {
			t.superseded = t.known
		}
		t.known, t.path.fresh = backOff{}, true
	}
	t.Steps = append(t.Steps, step)
}

func (t *timer) choice(fresh, resent *tpdu, by *history.Event) Choice {
	switch {
	case by.By == osi.EA:
		return ByEA
	case resent != nil && (fresh.last.At-resent.last.At).Abs() < t.Timing.Tick:
		return MixedTogether
	case resent != nil && fresh.lastIndex > resent.lastIndex:
		return MixedLater
	case resent != nil:
		return MixedEarlier
	case fresh.excluded, fresh.disturbed, fresh.overlapped && !t.OwnTimers:
		return Overlapped
	}
	return 0
}

// judgeCopies takes the copies of one instant as one timeout, unless a packet of the tester's has just called for them.
func (t *timer) judgeCopies() {
	copies := t.copies
	if t.copies = nil; len(copies) == 0 {
		return
	}
	var resent []*tpdu
	for _, e := range copies {
		resent = append(resent, t.outstanding[slices.IndexFunc(t.outstanding, func(u *tpdu) bool { return u.first.TPDU == e.TPDU && u.first.Number == e.Number })])
	}
	prompted := t.lastInput != nil && t.lastInputIndex > resent[0].lastIndex && copies[0].At-t.lastInput.At <= t.Timing.Tick+t.Timing.RoundTrip+3*t.Timing.Jitter
	if t.allowUnseenTimeouts(copies[0]); prompted {
		t.mayRise(copies[0])
	} else {
		t.timedOut(resent, copies)
	}
	for _, u := range t.outstanding {
		u.overlapped = true
	}
	for i, u := range resent {
		u.last, u.lastIndex, u.copies, u.together, u.prompted = copies[i], t.sequence, u.copies+1, len(resent), prompted
	}
	t.restart, t.realigned, t.path.fresh = copies[len(copies)-1], copies[0].At, false
	t.unanswered += len(resent)
}

func (t *timer) timedOut(resent []*tpdu, copies []*history.Event) {
	i := max(slices.Index(resent, t.outstanding[0]), 0)
	u := resent[i]
	oldest := u == t.outstanding[0] && !u.prompted && !u.excluded
	step := Step{Kind: Timeout, From: u.last, To: copies[i], Length: copies[i].At - u.last.At, Flight: len(t.outstanding)}
	if !t.known.atLeast {
		step.BackedOff = t.known.values
	}
	step.Exact = oldest && t.congested < u.last.At && t.restart.At-u.last.At <= t.Timing.Jitter && u.samples == t.samples
	step.Probe = step.Exact && u.copies == 1
	if oldest {
		t.testLower(step)
	}
	expired := len(resent)
	switch onlySent := oldest && t.realigned <= u.last.At && u.samples == t.samples; {
	case step.Exact:
		t.testExact(step, u)
		t.adoptTimeout(step, u, step.Length)
	case onlySent:
		// Newer TPDUs have left meanwhile. One of them may have restarted the timer, and none has a timer that is due yet.
		if u.copies == 1 && (len(t.known.values) == 0 || t.known.optional) {
			t.adoptTimeout(step, u, step.Length, copies[i].At-t.restart.At)
			t.known.atLeast = t.congested >= u.last.At
		}
		expired = len(slices.DeleteFunc(slices.Clone(resent), func(other *tpdu) bool { return other.last.At-u.last.At > t.Margin() }))
	}
	t.backOff(resent, oldest, expired)
	t.Steps, t.superseded = append(t.Steps, step), backOff{}
}
