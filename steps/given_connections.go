package steps

import (
	"strings"
	"time"

	"github.com/atnconform/atnconform/harness/iut"
	"github.com/atnconform/atnconform/harness/tester"
)

func (w *world) connectionPhrases(p phrases) {
	const opener = `(the IUT|the tester|either end)`
	p.Step(phrase(`a connection opened by `+opener), func(by string) error { return w.openTwins("A", by) })
	p.Step(phrase(`twin connections (.+), opened by `+opener), w.openTwins)
	p.Step(phrase(`the tester announces an acknowledgement time of (.+)`), w.announceAckTime)
	p.Step(phrase(`the tester grants a credit of (\d+)`), func(credit int) {
		w.amendOpening(func(_ int, open *tester.Open) { open.Credit = credit })
	})
	p.Step(phrase(`the IUT is configured with an upper bound of (.+)`), func(bound string) (err error) {
		w.config.T1Max, err = w.value(bound)
		w.config.T1Max = setting(w.config.T1Max, w.config.T1Max)
		return err
	})
	p.Step(phrase(`the IUT is configured with bounds (\d+)% and (\d+)% of the way from its lower bound to its upper bound`),
		w.configureBounds)
	p.Step(phrase(`a second connection is opened beside the first`), func() {
		w.then(w.twins[0].Script[0])
		w.outstanding = true
	})
	p.Step(phrase(`a second connection is opened beside the first, and given the same round trips`), func() { w.then(w.scouted.Script...) })
	p.Step(phrase(`the tester releases the connection, and a second one is opened`), func() {
		w.then(tester.Release{}, w.twins[0].Script[0])
	})
	p.Step(phrase(`the IUT has listened for (.+) before the CR comes`), func(text string) error {
		times, err := w.delays(text)
		if err == nil {
			w.amendOpening(func(twin int, open *tester.Open) { open.Listening = times[twin] })
		}
		return err
	})
	p.Step(phrase(`the tester turns back to the first connection`), func() { w.then(tester.Turn{To: 0}) })
	p.Step(phrase(`the tester turns to the second connection`), func() { w.then(tester.Turn{To: 1}) })
}

func (w *world) openTwins(names, opener string) error {
	claims, echo := w.Tester.PICS, w.Tester.Echo
	opens := opener == "the IUT"
	if opener == "either end" {
		opens = claims.Initiator && !echo && (!claims.Responder || w.Tester.Random("opener")%2 == 0)
	}
	if opens && echo {
		return &halt{verdict: inconclusive, mishap: true,
			reason: "the PICS claims the initiator role, and with no adapter nothing makes the IUT open a connection"}
	}
	if w.role = tester.Responder; opens {
		w.role = tester.Initiator
	}
	// A short acknowledgement time leaves the lower bound within reach.
	open := w.open(max(w.lower()/10, 2*w.Tester.Timing.Tick))
	for name := range strings.FieldsFuncSeq(names, func(r rune) bool { return r < 'A' || r > 'Z' }) {
		w.twins = append(w.twins, tester.Trial{Name: name, Config: w.config, Script: []tester.Action{open}})
	}
	w.outstanding = true
	return nil
}

func (w *world) announceAckTime(text string) error {
	times, err := w.perTwin(text, w.delay)
	if err == nil {
		w.amendOpening(func(twin int, open *tester.Open) { open.AckTime = w.open(times[twin]).AckTime })
	}
	return err
}

func (w *world) amendOpening(amend func(twin int, open *tester.Open)) {
	for i, twin := range w.twins {
		open := twin.Script[0].(tester.Open)
		amend(i, &open)
		twin.Script[0] = open
	}
}

func (w *world) configureBounds(lowPercent, highPercent int) error {
	t := w.declared
	span := t.T1Max - t.T1Min
	low, high := t.T1Min+span*time.Duration(lowPercent)/100, t.T1Min+span*time.Duration(highPercent)/100
	if w.lessons.fussy {
		low, high = min(low, (t.T1Min+t.T1Initial)/2), max(high, (t.T1Initial+t.T1Max)/2)
	}
	w.config = iut.Config{T1Min: setting(low, low-t.T1Min), T1Max: setting(high, t.T1Max-high)}
	if tolerance := w.Tester.Timing.Interval(t.T1Max); min(w.lower()-t.T1Min, t.T1Max-w.upper()) <= 2*tolerance {
		return cannotTell("the bounds of the PICS lie too close together to tell new ones from them, with a tolerance of " +
			seconds(tolerance))
	}
	return nil
}

// setting rounds a bound to what a stack is sure to accept: whole seconds, if it may move by that much.
func setting(bound, leeway time.Duration) time.Duration {
	if leeway >= 2*time.Second {
		return bound.Round(time.Second)
	}
	return bound.Round(time.Millisecond)
}
