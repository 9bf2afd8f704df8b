package harness

import (
	"bytes"
	"context"
	"errors"
	"fmt"

	"github.com/atnconform/atnconform/harness/tester"
	"github.com/atnconform/atnconform/netem"
	"github.com/atnconform/atnconform/pics"
)

// ErrOtherSuite means that evidence was taken with other feature files, and so cannot be judged again by these.
var ErrOtherSuite = errors.New("the evidence was taken with another version of the suite")

// Verify judges a campaign again with no stack. The tester plays every scenario against
// the recorded packets, and must send exactly what the capture shows it to have sent.
// An error says how the evidence is at odds with itself or with this suite.
func Verify(ctx context.Context, evidence Evidence, declared pics.PICS, table pics.Table) (*Result, error) {
	recorded, err := readJournal(bytes.NewReader(evidence.Journal))
	if err != nil {
		return nil, fmt.Errorf("the journal cannot be read: %w", err)
	}
	c, err := recorded.campaign(Config{PICS: declared, Table: table})
	if err != nil {
		return nil, err
	}
	if err := recorded.restore(evidence.Capture); err != nil {
		return nil, err
	}
	if err := c.calibrate(ctx, tester.Replay(recorded.Header.Calibration)); err != nil {
		return nil, fmt.Errorf("the calibration: %w", err)
	}
	for _, s := range c.pending() {
		p, err := c.replay(ctx, s, recorded)
		switch {
		case err != nil:
			return nil, fmt.Errorf("scenario %s: %w", s.ID, err)
		case p != nil:
			c.played[s.ID] = p
		case recorded.Ending.Stopped == "":
			return nil, fmt.Errorf("scenario %s is missing from a run that was not interrupted", s.ID)
		}
	}
	result := c.result()
	again, err := result.Evidence()
	switch {
	case err != nil:
		return nil, err
	case !bytes.Equal(again.Capture, evidence.Capture):
		return nil, errors.New("the capture holds frames that no trial accounts for, or holds them in another order")
	case !bytes.Equal(again.Journal, evidence.Journal):
		return nil, errors.New("the journal holds trials or events that no scenario accounts for")
	}
	return result, nil
}

// campaign is the one that a journal records, with nothing played yet.
func (j *journal) campaign(config Config) (*campaign, error) {
	h := j.Header
	var err error
	if config.Netem, err = netem.Parse(h.Netem); err != nil {
		return nil, fmt.Errorf("the journal's link model: %w", err)
	}
	c, err := newCampaign(config, h)
	switch {
	case err != nil:
		return nil, err
	case c.header.Suite != h.Suite:
		return nil, fmt.Errorf("%w, by atnconform %s", ErrOtherSuite, h.ToolVersion)
	case inputsDigest(config) != h.Inputs:
		return nil, errors.New("the PICS or the table is not the one that the campaign was run with")
	}
	c.journal.Ending = j.Ending
	return c, nil
}
