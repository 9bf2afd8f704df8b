package method

import (
	"slices"
	"time"

	"github.com/atnconform/atnconform/harness/osi"
	"github.com/atnconform/atnconform/harness/tester"
)

// Add appends the same actions to every twin's script.
func (a *Attempt) Add(actions ...tester.Action) {
	a.twins = extended(a.twins, actions...)
}

// thenEach appends an action to the twins that are named. The others skip that step.
func (a *Attempt) thenEach(names Twins, action func(twin int) tester.Action) {
	for i, twin := range a.twins {
		var next tester.Action = tester.Pause{}
		if a.among(i, names) {
			next = action(i)
		}
		a.twins[i] = continued(twin, twin.Name, next)
	}
}

// AddTo appends the same action to the twins that are named.
func (a *Attempt) AddTo(names Twins, action tester.Action) {
	a.thenEach(names, func(int) tester.Action { return action })
}

// continued is a trial that goes on from where another ends.
func continued(trial tester.Trial, name string, actions ...tester.Action) tester.Trial {
	trial.Name, trial.Script = name, slices.Concat(trial.Script, actions)
	return trial
}

func extended(trials []tester.Trial, actions ...tester.Action) []tester.Trial {
	longer := make([]tester.Trial, len(trials))
	for i, trial := range trials {
		longer[i] = continued(trial, trial.Name, actions...)
	}
	return longer
}

// beforeProbe gives the trials back as they were played, without the probe that ended each.
func beforeProbe(results []*tester.Result) []tester.Trial {
	trials := make([]tester.Trial, len(results))
	for i, r := range results {
		trials[i] = r.Trial
		trials[i].Script = r.Trial.Script[:len(r.Trial.Script)-1]
	}
	return trials
}

// roundTrips has the stack send DTs one by one, each acknowledged after a delay.
func (a *Attempt) roundTrips(count int, delay time.Duration) []tester.Action {
	trip := []tester.Action{tester.Send{TPDU: osi.DT}, tester.Ack{After: a.Tester.Timing.Whole(delay)}}
	return slices.Repeat(trip, count)
}

// overlappingTrips gives two round trips to a connection that has just sent a DT, and leaves it so again.
func (a *Attempt) overlappingTrips(delay time.Duration) []tester.Action {
	send := tester.Send{TPDU: osi.DT}
	return []tester.Action{send, tester.Ack{After: a.Tester.Timing.Whole(delay), OldestOnly: true}, send, tester.Ack{OldestOnly: true}}
}

// fullCredit is the most that a CR or CC can grant.
const fullCredit = 15

// open starts a connection on which the tester announces an acknowledgement time.
func (a *Attempt) open(ackTime time.Duration) tester.Open {
	const longestAckTime = 65535 * time.Millisecond
	ackTime = a.Tester.Timing.Whole(min(ackTime, longestAckTime)).Truncate(time.Millisecond)
	return tester.Open{Role: a.role, AckTime: ackTime, Credit: fullCredit}
}

// fresh is a trial on a new connection, whose handshake takes a given round trip.
func (a *Attempt) fresh(name string, ackTime, handshake time.Duration, actions ...tester.Action) tester.Trial {
	opening := tester.Trial{Config: a.config, Script: []tester.Action{a.open(ackTime), tester.Ack{After: a.withinInitial(handshake)}}}
	return continued(opening, name, actions...)
}
