package harness

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/atnconform/atnconform/harness/clock"
	"github.com/atnconform/atnconform/harness/osi"
	"github.com/atnconform/atnconform/harness/tester"
)

const (
	calibration = "calibration"
	// calibrationTrials is enough for the ninth decile to mean something.
	calibrationTrials = 30
	calibrationRounds = 3
	// leastJitter is what a busy host adds now and then, however calm it was during calibration.
	leastJitter = 5 * time.Millisecond
	// assumedJitter stands in until the jitter has been measured.
	assumedJitter = 40 * time.Millisecond
)

// calibrate opens and releases connections, to prove that the stack is there and,
// in real time, to measure the link and the tester. Every tolerance follows from that.
func (c *campaign) calibrate(ctx context.Context, venue tester.Venue) error {
	scale := clock.Scale(c.header.TimeScale)
	timing := tester.Timing{Real: c.header.Real, Scale: scale, Tick: max(c.PICS.Timers.Granularity, time.Millisecond)}
	if timing.Real {
		timing.Jitter, timing.Response = scale.Stack(assumedJitter), c.PICS.Timers.T1Max
	}
	setup := tester.Setup{PICS: c.PICS, Timing: timing, Seed: c.header.Seed, Echo: c.header.Echo, Header: c.header.CLNP}
	t := &tester.Tester{Setup: setup, Venue: venue, Scenario: calibration}
	trial, err := c.reach(ctx, t)
	if err != nil {
		return err
	}
	rounds, trials := calibrationRounds, calibrationTrials
	if references := c.PICS.MaxReferences; references > 0 && references <= rounds*trials {
		// Each trial freezes a reference, for minutes.
		rounds, trials = 1, trials/rounds
	}
	// A stall would widen every tolerance of the campaign, so a round with much jitter is repeated.
	for round := 0; timing.Real && round < rounds && (round == 0 || timing.Jitter > 2*scale.Stack(leastJitter)); round++ {
		results, err := t.Run(ctx, slices.Repeat([]tester.Trial{trial}, trials)...)
		if err != nil {
			return err
		}
		if measured := measureLink(results, timing); round == 0 || measured.Jitter < timing.Jitter {
			timing = measured
		}
	}
	if t.Inactivity, err = findInactivity(ctx, t, trial); err != nil {
		return err
	}
	timing.Shortest = tester.ShortestRoundTrip(c.Netem)
	c.setup, c.header.Calibration = t.Setup, recordings(t.Results)
	c.setup.Timing, c.setup.Netem = timing, c.Netem
	return nil
}

// reach returns a trial in which the stack took part.
func (c *campaign) reach(ctx context.Context, t *tester.Tester) (tester.Trial, error) {
	var roles []tester.Role
	if c.PICS.Responder {
		roles = append(roles, tester.Responder)
	}
	if c.PICS.Initiator && !c.header.Echo {
		roles = append(roles, tester.Initiator)
	}
	_, replaying := t.Venue.(tester.Replay)
	for _, role := range roles {
		trial := tester.Trial{Name: calibration, Script: []tester.Action{
			tester.Open{Role: role, AckTime: time.Second, Credit: 1},
			tester.Ack{After: t.Timing.Whole(min(t.Timing.Jitter, c.PICS.Timers.T1Min/2))},
		}}
		if t.Timing.Real {
			trial.Script = append(trial.Script, tester.Send{TPDU: osi.DT}, tester.Ack{})
		}
		results, err := t.Run(ctx, trial)
		switch {
		case err != nil:
			return trial, err
		case results[0].Stop != nil && results[0].Stop.Cause == tester.Broken:
			return trial, results[0].Stop
		// The first release went on with a stack that only sent its CR, and its reports must replay.
		case answered(results[0]), replaying && results[0].Handshake != nil:
			c.noteHandshake(results[0])
			return trial, nil
		}
		// The class 4 suite has its own verdict on a stack that answers wrongly.
		if c.onlyClass4() && !t.Timing.Real && role == roles[len(roles)-1] && slices.ContainsFunc(t.Results, answeredAtAll) {
			return trial, nil
		}
		c.noteSilence(t.Setup, role, results[0])
	}
	if c.silence == nil {
		return tester.Trial{}, errors.New("the PICS claims no role in which the IUT can be tested")
	}
	return tester.Trial{}, c.silence.unanswered
}

// measureLink takes the quickest answer as the round trip. The jitter is twice the ninth decile of
// what was added to the quickest answer, beyond the stack's tick, or of the tester's lateness.
func measureLink(results []*tester.Result, timing tester.Timing) tester.Timing {
	measured := func(of func(*tester.Result) time.Duration) (least, ninthDecile time.Duration) {
		var spans []time.Duration
		for _, r := range results {
			if of(r) > 0 {
				spans = append(spans, of(r))
			}
		}
		if slices.Sort(spans); len(spans) == 0 {
			return 0, 0
		}
		return spans[0], spans[len(spans)*9/10]
	}
	var slowAnswer, slowResponse time.Duration
	timing.RoundTrip, slowAnswer = measured(func(r *tester.Result) time.Duration { return r.Turnaround })
	timing.Response, slowResponse = measured(func(r *tester.Result) time.Duration { return r.Response })
	_, lateness := measured(func(r *tester.Result) time.Duration { return r.Lateness })
	added := max(slowAnswer-timing.RoundTrip, slowResponse-timing.Response) - timing.Tick
	timing.Jitter = max(timing.Scale.Stack(leastJitter), 2*added, 2*lateness)
	return timing
}
