package harness

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"slices"

	"github.com/atnconform/atnconform/features"
	"github.com/atnconform/atnconform/harness/tester"
	"github.com/atnconform/atnconform/harness/verdict"
)

func inputsDigest(c Config) string {
	return fmt.Sprintf("%x", sha256.Sum256(append(c.PICS.YAML(), c.Table.YAML()...)))
}

// checkpoint writes whole lines at once, so that a crash can cut short only the last.
func (c *campaign) checkpoint(lines ...line) error {
	if c.Checkpoint == nil {
		return nil
	}
	text, err := encodeLines(lines...)
	if err == nil {
		_, err = c.Checkpoint.Write(text)
	}
	if err != nil {
		return fmt.Errorf("the progress cannot be saved: %w", err)
	}
	return nil
}

// resume judges the scenarios of an earlier run again, and keeps those that had a verdict.
// It keeps that run's calibration too, because their scripts were planned with it.
func (c *campaign) resume(ctx context.Context) error {
	earlier, err := readJournal(c.Resume)
	if err != nil && !errors.Is(err, errCutShort) {
		return fmt.Errorf("the saved progress cannot be read: %w", err)
	}
	if difference := c.header.differenceFrom(earlier.Header); difference != "" {
		return fmt.Errorf("the interrupted run had another %s, so this one cannot resume it", difference)
	}
	c.header.Started, c.header.Resumed = earlier.Header.Started, true
	if err := c.calibrate(ctx, tester.Replay(earlier.Header.Calibration)); err != nil {
		return fmt.Errorf("the saved progress cannot be used: %w", err)
	}
	for _, s := range c.pending() {
		if p, err := c.replay(ctx, s, earlier); err == nil && p != nil && p.Verdict != verdict.Inconclusive {
			c.played[s.ID] = p
		}
	}
	return context.Cause(ctx)
}

func (h *header) differenceFrom(other header) string {
	for _, d := range []struct {
		what string
		same bool
	}{
		{"version of the suite", h.Suite == other.Suite},
		{"PICS or table", h.Inputs == other.Inputs},
		{"--iut", h.IUT == other.IUT && h.Echo == other.Echo && h.Real == other.Real && h.Adapter == other.Adapter},
		{"--link", h.Link == other.Link},
		{"--seed", h.Seed == other.Seed},
		{"--netem", h.Netem == other.Netem},
		{"--time-scale", h.TimeScale == other.TimeScale},
		{"--clause", slices.Equal(h.Selection, other.Selection)},
	} {
		if !d.same {
			return d.what
		}
	}
	return ""
}

// replay takes a scenario's measurements again from a journal. It returns nil if that has none.
func (c *campaign) replay(ctx context.Context, s features.Scenario, j *journal) (*played, error) {
	i := slices.IndexFunc(j.Scenarios, func(l line) bool { return l.Scenario == s.ID })
	if i < 0 {
		return nil, nil
	}
	return c.play(ctx, s, tester.Replay(j.Scenarios[i].Trials), nil)
}
