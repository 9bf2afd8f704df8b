// Package search looks for faults of T1 where no script looks. It plays seeded
// histories, suspects those that break a rule or differ from a plain replay of
// their samples, shrinks each suspect, and then tries to prove it under one clause.
// It does not know the stack's estimator, and nothing fails on suspicion.
package search

import (
	"context"
	"fmt"
	"time"

	"github.com/atnconform/atnconform/harness/tester"
	"github.com/atnconform/atnconform/harness/verdict"
	"github.com/atnconform/atnconform/internal/history"
	"github.com/atnconform/atnconform/internal/oracle"
	"github.com/atnconform/atnconform/pics"
)

// DefaultHistories is the effort of a run that does not set one.
const DefaultHistories = 900

// The budget is in adapter requests, not in seconds, so that a seed repeats.
const (
	requestsPerHistory = 150
	// leastRequests lets a small search finish a few long histories.
	leastRequests = 5000
	// requestsPerSuspect bounds the shrinking of one, and mostUnproved how many may come to nothing.
	requestsPerSuspect = 9000
	mostUnproved       = 8
	mostObservations   = 3
	mostCrashes        = 3
)

// Config says how hard to search.
type Config struct {
	Histories int
	// Progress, if set, is told how many histories have been played.
	Progress func(played int)
}

type search struct {
	ctx    context.Context
	tester *tester.Tester
	pics   pics.PICS
	limits oracle.Limits
	stack  traits
	// taken is the optional samples that the stack seems to take.
	taken oracle.Choice

	// requests counts all, and investigating those that were spent on suspects.
	requests, investigating int
	// investigated counts the broken rules that were looked into, and unproved the differences that came to nothing.
	investigated   map[family]int
	unproved       int
	proofs         []*proof
	tally          tally
	ignoredSamples string
	// err ends the search: the run was cancelled, or the stack is out of order.
	err error
}

// Run searches a stack. An error means that the campaign cannot go on.
func Run(ctx context.Context, setup tester.Setup, ports tester.Venue, config Config) (*Record, error) {
	setup.Netem, setup.Timing.Shortest = tester.Setup{}.Netem, 0
	s := &search{
		ctx: ctx, pics: setup.PICS, limits: oracle.Declared(setup.PICS, setup.Timing), investigated: map[family]int{}, tally: newTally(),
		tester: &tester.Tester{Setup: setup, Venue: ports, Scenario: "search", Transient: true},
	}
	// With no adapter, nothing makes the stack open a connection.
	s.pics.Initiator = s.pics.Initiator && !setup.Echo
	s.survey()
	s.tryPlainCases()
	s.tryPlainSamples()
	s.ignoredSamples = s.findIgnoredSamples()
	budget := s.requests + leastRequests + config.Histories*requestsPerHistory
	for s.tally.played < config.Histories && s.requests-s.investigating < budget && s.err == nil && len(s.tally.crashes) < mostCrashes {
		s.examine(s.generate(s.tally.played))
		if s.tally.played++; config.Progress != nil {
			config.Progress(s.tally.played)
		}
	}
	if s.err != nil {
		return nil, s.err
	}
	return s.record(config.Histories), nil
}

// run is a history that has been played.
type run struct {
	history.History
	*tester.Result
	// readings is empty if the trial stopped early, since the timeline may then be wrong.
	readings []*oracle.Reading
}

func (s *search) play(h history.History) run { return s.playTrial(&h, tester.Playing("", h)) }

// playTrial reads the history only afterwards, since a generator writes it as it goes.
func (s *search) playTrial(h *history.History, trial tester.Trial) run {
	var results []*tester.Result
	if s.err == nil {
		results, s.err = s.tester.Run(s.ctx, trial)
	}
	if s.err != nil {
		return run{History: *h, Result: &tester.Result{Stop: &tester.Stop{Reason: s.err.Error()}}}
	}
	r := run{History: *h, Result: results[0]}
	if s.requests += s.cost(r); r.Stop == nil {
		r.readings = oracle.Read(r.Result, s.limits)
	}
	return r
}

func (r run) reading(conn int) *oracle.Reading {
	for _, reading := range r.readings {
		if reading.Conn == conn {
			return reading
		}
	}
	return &oracle.Reading{}
}

// ending is the reading of the connection that the last move is on.
func (r run) ending() *oracle.Reading { return r.reading(r.Moves[len(r.Moves)-1].Conn) }

// probe is the timeout that the history ends in, or nil if it ends otherwise.
func (r run) probe() *oracle.Step {
	if probe := r.ending().LastProbe(); probe != nil && probe.To.Move == len(r.Moves)-1 {
		return probe
	}
	return nil
}

func (s *search) limitsOf(r run) oracle.Limits { return s.limits.Configured(r.Trial.Config) }

// examine judges one generated history.
func (s *search) examine(r run) {
	if r.Stop != nil {
		s.setAside(r)
		return
	}
	s.tally.cover(r)
	suspect := s.brokenRule(r, func(test *oracle.Test, r run) bool { return s.open(familyOf(test, r)) })
	s.countRules(r)
	if !s.proved(sampling) {
		if differing := s.compareAll(r, true); differing != nil && (suspect == nil || suspect.test.Rule == oracle.Recomputes) {
			suspect = differing
		}
	}
	if suspect != nil {
		before := s.requests
		s.investigate(suspect)
		s.investigating += s.requests - before
	}
}

// setAside notes a history that cannot be judged. A setting that the stack will not take is not tried again.
func (s *search) setAside(r run) {
	switch stop := r.Stop; {
	case s.err != nil:
	case stop.Cause == tester.Unconfigured && (r.Lower != 0 && r.Lower < s.limits.Lower || r.Upper > s.limits.Upper):
		s.stack.widerRefusals++
	case stop.Cause == tester.Unconfigured:
		if s.stack.refusals++; s.stack.refusals >= mostRefusals {
			s.tally.leaveOut(nameBounds, "the IUT has refused several")
		}
	case stop.Cause == tester.Broken && r.Uptime > 0:
		s.limitUptime(r)
	case stop.Cause == tester.Broken:
		s.tally.crashes = append(s.tally.crashes, verdict.Observation{
			Text:    "the adapter failed in a generated history: " + firstLine(stop.Reason),
			History: proof{histories: []history.History{r.History}, then: WithinBounds}.steps(),
		})
	default:
		s.tally.unjudged, s.tally.lastStop = s.tally.unjudged+1, stop.Reason
	}
}

func (s *search) limitUptime(r run) {
	s.stack.uptimeLimit = r.Uptime / 2
	s.tally.leaveOut(fmt.Sprintf("an uptime above %s", history.Seconds(s.stack.uptimeLimit.Truncate(time.Second))),
		"the adapter could not start that late")
}
