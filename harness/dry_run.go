package harness

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"time"

	"github.com/atnconform/atnconform/harness/bench"
	"github.com/atnconform/atnconform/harness/clock"
	"github.com/atnconform/atnconform/harness/iut"
	"github.com/atnconform/atnconform/harness/tester"
	"github.com/atnconform/atnconform/internal/rig"
	"github.com/atnconform/atnconform/internal/tasks"
)

// dryRun is a campaign played under a fake clock, against a model of the stack. It says how long things take, and judges nothing.
type dryRun struct {
	*campaign
	schedule
	calibration      time.Duration
	reconfigurations int
}

// makeForecast chooses the plan and times it. Where no model gets through the campaign, there is no forecast and every scenario is played.
func (c *campaign) makeForecast(ctx context.Context) {
	if c.choosePlan(ctx) != nil {
		return
	}
	c.forecast, _ = rig.Cached(ctx, c.modelKey("forecast"), func() (*schedule, error) {
		r, err := c.dryRun(ctx, c.header.Plan)
		if err != nil {
			return nil, err
		}
		return new(r.schedule), nil
	})
}

func (c *campaign) modelKey(purpose string) string {
	nameless := c.PICS
	nameless.Name = ""
	return purpose + string(nameless.YAML())
}

// dryRun plays what is left of the campaign, with its calibration if it has one.
func (c *campaign) dryRun(ctx context.Context, plan planKind) (*dryRun, error) {
	h := *c.header
	h.Plan = plan
	r := &dryRun{schedule: schedule{ends: map[string]time.Duration{}}, campaign: &campaign{
		Config: Config{PICS: c.PICS, Table: c.Table, Netem: c.Netem, VerdictsOnly: true},
		suite:  c.suite, journal: &journal{Header: h, Search: c.journal.Search}, played: maps.Clone(c.played), chains: c.chains,
		monitored: map[string][]*tester.Recording{},
	}}
	r.header = &r.journal.Header
	scale := clock.Scale(h.TimeScale)
	measured := c.setup
	if rig.HasCache(ctx) {
		// A cached dry run serves other campaigns too, so it must not depend on this one's calibration.
		measured = tester.Setup{}
	}
	err := tasks.Simulate(ctx, func(ctx context.Context, fake *tasks.Fake) error {
		oneWay := max(scale.Wall(measured.Timing.RoundTrip/2), time.Microsecond)
		model := rig.New(fake, rig.Model(c.PICS, c.Table, h.Echo), scale, func() time.Duration { return oneWay })
		r.attachModel(ctx, model, c.Reconfigure != nil)
		start := fake.Now()
		venue, release := r.bench.Reserve()
		err := r.calibrate(ctx, venue)
		if release(); err != nil {
			return err
		}
		if r.calibration = scale.Stack(fake.Now().Sub(start)); measured.Timing.Real {
			r.setup = measured
		}
		r.ended = func(id string) { r.ends[id] = scale.Stack(fake.Now().Sub(r.began)) }
		if r.execute(ctx); r.journal.Ending.Stopped != "" {
			return errors.New(r.journal.Ending.Stopped)
		}
		r.duration = scale.Stack(fake.Now().Sub(r.began))
		r.scheduleTrials(scale)
		return nil
	})
	if ctx.Err() != nil {
		return nil, context.Cause(ctx)
	} else if err != nil {
		return nil, fmt.Errorf("the campaign cannot be planned, since a model of the stack did not get through it: %w", err)
	}
	return r, nil
}

func (r *dryRun) attachModel(ctx context.Context, model *rig.Rig, hasHook bool) {
	setup := bench.Setup{Link: model.Link(), PICS: r.PICS, TimeScale: r.header.TimeScale}
	setup.PICS.NSAP = []byte{0x47, 0, 1}
	reset := func(ctx context.Context, config iut.Config) error {
		answer, err := model.Do(ctx, iut.Request{Op: iut.OpReset, NSAP: setup.PICS.NSAP, Config: config})
		if answer.Error != "" {
			return errors.New(answer.Error)
		}
		return err
	}
	_ = reset(ctx, iut.Config{}) // calibration says so if the model does not answer
	var adapter iut.Adapter
	if !r.header.Echo {
		adapter = model
	}
	if adapter != nil || hasHook {
		setup.Reconfigure = func(ctx context.Context, config iut.Config) error {
			r.reconfigurations++
			return reset(ctx, config)
		}
	}
	r.bench = bench.NewReal(ctx, setup, adapter)
}

// survey is what a dry run of every scenario shows.
type survey struct {
	duration time.Duration
	// chains holds how long each scenario would take with the stack to itself.
	chains map[string]time.Duration
}

func (c *campaign) survey(ctx context.Context) (survey, error) {
	h := *c.header
	h.Search = 0
	afresh := &campaign{Config: c.Config, suite: c.suite, journal: &journal{}, header: &h, played: map[string]*played{}}
	r, err := afresh.dryRun(ctx, fullPlan)
	if err != nil {
		return survey{}, err
	}
	s := survey{duration: r.duration, chains: map[string]time.Duration{}}
	for id, p := range r.played {
		s.chains[id] = chain(p.trials)
	}
	return s, nil
}

// sideBySide reports whether a trial is a twin of the one before it. Twins have scripts of one length.
func sideBySide(trials []*tester.Result, i int) bool {
	return i > 0 && len(trials[i].Trial.Script) == len(trials[i-1].Trial.Script)
}

// chain adds up the trials that wait for each other, which twins do not.
func chain(trials []*tester.Result) (sum time.Duration) {
	var longest time.Duration
	for i, r := range trials {
		if !sideBySide(trials, i) {
			sum, longest = sum+longest, 0
		}
		longest = max(longest, length(r.Recording))
	}
	return sum + longest
}

func length(r *tester.Recording) time.Duration {
	if len(r.Entries) == 0 {
		return 0
	}
	return r.Entries[len(r.Entries)-1].At
}
