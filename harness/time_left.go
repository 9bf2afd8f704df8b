package harness

import (
	"context"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/atnconform/atnconform/features"
	"github.com/atnconform/atnconform/harness/iut"
	"github.com/atnconform/atnconform/harness/tester"
	"github.com/atnconform/atnconform/harness/verdict"
	"github.com/atnconform/atnconform/internal/tasks"
)

// trialLog notes when each trial of a real-time run began.
type trialLog struct {
	mu sync.Mutex
	// starts holds them by scenario, and by the trial's index in it. A retry replaces the start.
	starts map[string]map[int]time.Time
}

// loggedVenue is a scenario's venue, whose trials go into a log.
type loggedVenue struct {
	tester.Venue
	log      *trialLog
	scenario string
}

func (v loggedVenue) Open(ctx context.Context, booking tester.Booking) (tester.Port, error) {
	port, err := v.Venue.Open(ctx, booking)
	digits, _, _ := strings.Cut(booking.Key, ".")
	if number, unnumbered := strconv.Atoi(digits); err == nil && unnumbered == nil {
		v.log.note(v.scenario, number-1, tasks.Of(ctx).Now())
	}
	return port, err
}

func (l *trialLog) note(scenario string, index int, start time.Time) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.starts == nil {
		l.starts = map[string]map[int]time.Time{}
	}
	if l.starts[scenario] == nil {
		l.starts[scenario] = map[int]time.Time{}
	}
	l.starts[scenario][index] = start
}

func (l *trialLog) count(scenario string) int {
	l.mu.Lock()
	defer l.mu.Unlock()
	return len(l.starts[scenario])
}

func (l *trialLog) start(scenario string, index int) (start time.Time, begun bool) {
	l.mu.Lock()
	defer l.mu.Unlock()
	start, begun = l.starts[scenario][index]
	return start, begun
}

// unfinished lists the scenarios that are pending, and the optional ones that go on though their purpose has been decided meanwhile.
func (c *campaign) unfinished() []features.Scenario {
	return slices.DeleteFunc(c.applicable(), func(s features.Scenario) bool {
		v, omitted := c.omitted(s)
		goesOn := v == verdict.NotApplicable && c.venues[s.ID] != nil
		return s.Has(features.Last) || c.played[s.ID] != nil || omitted != "" && !goesOn
	})
}

// stepLeft is how much longer a scenario's trial will last, if it is as long as a step of the forecast.
func (c *campaign) stepLeft(now time.Time, scenario string, index int, step scheduledStep) time.Duration {
	start, begun := c.trialLog.start(scenario, index)
	if !begun {
		return step.length
	}
	return max(step.length-c.setup.Timing.Scale.Stack(now.Sub(start)), 0)
}

// trialsLeft says how much longer each trial of the forecast will last, if a scenario still needs it.
func (c *campaign) trialsLeft(now time.Time, unfinished []features.Scenario) map[*scheduledTrial]time.Duration {
	left := map[*scheduledTrial]time.Duration{}
	for _, s := range unfinished {
		for _, step := range c.forecast.steps[s.ID] {
			left[step.scheduledTrial] = step.length
		}
	}
	for id, steps := range c.forecast.steps {
		for i, step := range steps {
			left[step.scheduledTrial] = min(left[step.scheduledTrial], c.stepLeft(now, id, i, step))
		}
	}
	return left
}

// timeLeft adds up the configurations, which run one after another. Each takes the shares of its trials that are
// left, at the pace that this run has kept so far, and at least as long as the rest of its longest scenario.
func (c *campaign) timeLeft(now time.Time) time.Duration {
	unfinished := c.unfinished()
	if len(unfinished) == 0 {
		return 0
	}
	scale, left := c.setup.Timing.Scale, c.trialsLeft(now, unfinished)
	work, longest := map[iut.Config]time.Duration{}, map[iut.Config]time.Duration{}
	done := c.forecast.duration - c.forecast.untimed
	for t, rest := range left {
		share := time.Duration(float64(t.share) * float64(rest) / float64(t.length+1))
		work[t.config], done = work[t.config]+share, done-share
	}
	for _, s := range unfinished {
		var chain, twins time.Duration
		steps := c.forecast.steps[s.ID]
		for i, step := range steps {
			rest := left[step.scheduledTrial]
			// A scenario that has begun more trials than were forecast is taken to be in a further attempt.
			if attempts := (c.trialLog.count(s.ID) - 1) / len(steps); attempts > 0 {
				rest = c.stepLeft(now, s.ID, attempts*len(steps)+i, step)
			}
			if !step.twin {
				chain, twins = chain+twins, 0
			}
			twins = max(twins, rest)
			longest[step.config] = max(longest[step.config], chain+twins)
		}
	}
	// The first trials say little of the pace, so it starts as if half a run had kept to the forecast.
	prior := c.forecast.duration/2 + 1
	pace := float64(scale.Stack(now.Sub(c.began))+prior) / float64(done+prior)
	total := c.forecast.untimed
	for config, shares := range work {
		total += max(time.Duration(pace*float64(shares)), longest[config])
	}
	return scale.Wall(total)
}
