package interop

import (
	"fmt"

	"github.com/atnconform/atnconform/harness/verdict"
)

// outcome is how an attempt ended.
type outcome struct {
	verdict verdict.Verdict
	reason  string
	// excused says that the link ended it and no stack is at fault; gaveUp, that a stack gave up.
	excused, gaveUp bool
}

// decide lets the first outcome stand. Once the relay has broken down, no stack is accused of what follows.
func (a *attempt) decide(o outcome) {
	if a.outcome == nil && (a.relay.err == nil || o.verdict == verdict.Inconclusive && !o.excused) {
		a.outcome = &o
	}
}

func (a *attempt) conclude(v verdict.Verdict, reason string) {
	a.decide(outcome{verdict: v, reason: reason})
}

func (a *attempt) fail(reason string) { a.conclude(verdict.Fail, a.timed(reason)) }

// failSilence fails a side for what it did not send, unless it may never have been reached.
func (a *attempt) failSilence(side int, reason string) {
	if a.running() {
		a.relay.err = a.relay.ends[side].unreached()
	}
	a.fail(reason)
}

func (a *attempt) excuse(reason string) {
	a.decide(outcome{verdict: verdict.Inconclusive, reason: a.timed(reason), excused: true})
}

func (a *attempt) giveUp(reason string) {
	a.decide(outcome{verdict: verdict.Inconclusive, reason: a.timed(reason), excused: true, gaveUp: true})
}

// timed says where to look in the captures.
func (a *attempt) timed(reason string) string {
	return fmt.Sprintf("%s (at %.3f s)", reason, a.relay.now.Seconds())
}
