package method

import (
	"github.com/atnconform/atnconform/harness/tester"
)

// Opener is the end that sends the CR.
type Opener int

// The openers.
const (
	// EitherEnd leaves the choice to the seed and the PICS.
	EitherEnd Opener = iota
	ByIUT
	ByTester
)

// GrantCredit sets the credit in the tester's CR or CC.
func (a *Attempt) GrantCredit(credit int) {
	a.amendOpening(func(_ int, open *tester.Open) { open.Credit = credit })
}

// DelayCR has the stack listen for a time before the tester's CR comes.
func (a *Attempt) DelayCR(by Times) error {
	times, err := a.delays(by)
	if err == nil {
		a.amendOpening(func(twin int, open *tester.Open) { open.Listening = times[twin] })
	}
	return err
}

// OpenAnother opens a further connection as the first was opened. Later actions are on the new one.
func (a *Attempt) OpenAnother() {
	a.Add(a.twins[0].Script[0])
	a.outstanding = true
}

// OpenAnotherAlike also repeats the round trips that brought T1 to T.
func (a *Attempt) OpenAnotherAlike() { a.Add(a.scouted.Script...) }

// Reopen releases the connection, and opens another.
func (a *Attempt) Reopen() { a.Add(tester.Release{}, a.twins[0].Script[0]) }

// StartHistories starts empty scripts, for moves to follow.
func (a *Attempt) StartHistories(names Twins) {
	for _, name := range names {
		a.twins = append(a.twins, tester.Trial{Name: name, Config: a.config})
	}
}

// SetUptime sets what a virtual clock shows when the stack is reset.
func (a *Attempt) SetUptime(on Twins, to Quantity) error {
	uptime, err := a.value(to)
	for i := range a.twins {
		if a.among(i, on) {
			a.twins[i].Uptime = uptime
		}
	}
	return err
}

// OpenTwins starts a script for each name. It goes as far as the CR or CC of the stack.
func (a *Attempt) OpenTwins(names Twins, opener Opener) error {
	claims, echo := a.Tester.PICS, a.Tester.Echo
	opens := opener == ByIUT
	if opener == EitherEnd {
		opens = claims.Initiator && !echo && (!claims.Responder || a.openerDraw()%2 == 0)
	}
	if opens && echo {
		return &halt{verdict: inconclusive, abnormal: true,
			reason: "the PICS claims the initiator role, and with no adapter nothing makes the IUT open a connection"}
	}
	if a.role = tester.Responder; opens {
		a.role = tester.Initiator
	}
	// A short acknowledgement time leaves the lower bound within reach.
	open := a.open(max(a.lower()/10, 2*a.Tester.Timing.Tick))
	for _, name := range names {
		a.twins = append(a.twins, tester.Trial{Name: name, Config: a.config, Script: []tester.Action{open}})
	}
	a.outstanding = true
	return nil
}

// AnnounceAckTime sets AR in the tester's CR or CC.
func (a *Attempt) AnnounceAckTime(ackTimes Times) error {
	times, err := a.perTwin(ackTimes, a.delay)
	if err == nil {
		a.amendOpening(func(twin int, open *tester.Open) { open.AckTime = a.open(times[twin]).AckTime })
	}
	return err
}

func (a *Attempt) amendOpening(amend func(twin int, open *tester.Open)) {
	for i, twin := range a.twins {
		open := twin.Script[0].(tester.Open)
		amend(i, &open)
		twin.Script[0] = open
	}
}
