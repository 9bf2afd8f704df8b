// Package interop connects stacks to each other through impaired links, checks
// that every TSDU arrives once, whole and in order, and measures how well it went.
// It needs no PICS: it knows a stack only by its packets and its adapter's events.
package interop

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/atnconform/atnconform/harness/iut"
	"github.com/atnconform/atnconform/harness/verdict"
	"github.com/atnconform/atnconform/netem"
)

// The limits of a matrix.
const (
	MaxStacks = 16
	MaxLinks  = 32
)

// Stack is one implementation to connect.
type Stack struct {
	// IUT is how the user named it.
	IUT string
	// Name, if set, stands in the results for the name that its adapter gives.
	Name string
	Open iut.Opener
	// Link carries the NPDUs of a real-clock stack, or is nil if its adapter does. The caller closes it.
	Link iut.Link
}

// Config describes a matrix.
type Config struct {
	Stacks []Stack
	// Links defaults to every profile of netem.
	Links []netem.Spec
	// Exercises defaults to all of ExerciseNames.
	Exercises []string
	Seed      uint64
	// TimeScale is how many times faster than the wall clock the real-clock stacks run. Zero means 1.
	TimeScale float64
	// Create, if set, opens a capture file of that name.
	Create func(name string) (io.WriteCloser, error)
	// Progress, if set, hears of each exercise that ends in real time, where one can take many minutes.
	Progress func(line string)
}

// Run connects every ordered pair of stacks through each link. It returns an error
// if it cannot begin or cannot write a capture. A cancelled run gives a partial Result.
func Run(ctx context.Context, config Config) (Result, error) {
	m, err := newMatrix(config)
	if err != nil {
		return Result{}, err
	}
	endSystems, err := startAdapters(ctx, config.Stacks)
	defer closeAdapters(endSystems)
	if err != nil {
		return Result{}, err
	}

	if m.TimeScale != 1 && !slices.ContainsFunc(endSystems, func(p *endSystem) bool { return p.clock == iut.Real }) {
		return Result{}, errors.New("a time scale is given, but no stack has a real clock")
	}

	result := Result{Schema: verdict.Schema, Kind: "interop", Setup: Setup{Seed: m.Seed, TimeScale: m.TimeScale}}
	for _, initiator := range endSystems {
		result.Setup.Stacks = append(result.Setup.Stacks, Member{initiator.name, initiator.IUT, string(initiator.clock)})
		for _, responder := range endSystems {
			if responder == initiator {
				continue
			}
			pair, err := m.runPair(ctx, [2]*endSystem{initiator, responder})
			if err != nil {
				return Result{}, err
			}
			result.Pairs = append(result.Pairs, pair)
		}
	}
	m.conclude(ctx, &result)
	return result, nil
}

// matrix is a Config with its defaults filled in.
type matrix struct {
	Config
	exercises []exercise
	cells     int
	// defaultLinks says that the user chose none, so some may not suit the stacks: HF, for a ground system.
	defaultLinks bool
}

func newMatrix(config Config) (*matrix, error) {
	const slowest, fastest = 0.001, 100_000
	m := &matrix{Config: config}
	m.TimeScale = cmp.Or(m.TimeScale, 1)
	switch {
	case len(m.Stacks) < 2:
		return nil, errors.New("interop needs at least two stacks; name one twice to connect it to itself")
	case len(m.Stacks) > MaxStacks || len(m.Links) > MaxLinks:
		return nil, fmt.Errorf("interop takes at most %d stacks and %d links", MaxStacks, MaxLinks)
	case !(m.TimeScale >= slowest && m.TimeScale <= fastest):
		return nil, fmt.Errorf("the time scale must be from %v to %v, not %v", slowest, fastest, m.TimeScale)
	}
	if m.defaultLinks = len(m.Links) == 0; m.defaultLinks {
		for _, profile := range netem.Profiles() {
			spec, err := netem.Parse(profile.Name)
			if err != nil {
				return nil, err
			}
			m.Links = append(m.Links, spec)
		}
	}
	var err error
	m.exercises, err = chooseExercises(m.Exercises)
	return m, err
}

func (m *matrix) runPair(ctx context.Context, endSystems [2]*endSystem) (Pair, error) {
	pair := Pair{Initiator: endSystems[0].name, Responder: endSystems[1].name, Verdict: verdict.NotApplicable}
	for _, link := range m.Links {
		cell, err := m.runCell(ctx, endSystems, link)
		if err != nil {
			return Pair{}, err
		}
		if pair.Cells = append(pair.Cells, cell); !cell.Excused {
			pair.Verdict = verdict.Worst(pair.Verdict, cell.Verdict)
		}
	}
	if pair.Verdict == verdict.NotApplicable && pair.hasExcusedCell() {
		pair.Verdict = verdict.Inconclusive
	}
	return pair, nil
}

func (m *matrix) conclude(ctx context.Context, result *Result) {
	result.Verdict = verdict.NotApplicable
	for _, pair := range result.Pairs {
		result.Verdict = verdict.Worst(result.Verdict, pair.Verdict)
	}
	for _, stack := range result.Setup.Stacks {
		if !slices.ContainsFunc(result.Pairs, func(p Pair) bool {
			return p.Verdict != verdict.NotApplicable && (p.Initiator == stack.Name || p.Responder == stack.Name)
		}) {
			result.Verdict = verdict.Worst(result.Verdict, verdict.Inconclusive)
			result.Notes = append(result.Notes, fmt.Sprintf("No exercise applies to any pair with %s, so it was not judged.", stack.Name))
		}
	}
	if slices.ContainsFunc(result.Pairs, Pair.hasExcusedCell) {
		result.Notes = append(result.Notes, "Where a built-in profile made the stacks give up before data got through, "+
			"the cell is inconclusive and the other profiles decide. Name a link with --netem to require it.")
	}
	if len(m.exercises) < len(exercises) {
		result.Partial = true
		result.Notes = append(result.Notes, fmt.Sprintf("Only %d of the %d exercises were selected.", len(m.exercises), len(exercises)))
	}
	if ctx.Err() != nil {
		result.Partial = true
		result.Notes = append(result.Notes, "The run was interrupted.")
	}
	if m.TimeScale != 1 {
		result.Notes = append(result.Notes, fmt.Sprintf("Real-clock stacks ran %g times faster than the wall clock.", m.TimeScale))
	}
}
