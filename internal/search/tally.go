package search

import (
	"fmt"
	"slices"
	"time"

	"github.com/atnconform/atnconform/harness/diagnosis"
	"github.com/atnconform/atnconform/harness/osi"
	"github.com/atnconform/atnconform/harness/tester"
	"github.com/atnconform/atnconform/harness/verdict"
	"github.com/atnconform/atnconform/internal/history"
	"github.com/atnconform/atnconform/internal/oracle"
	"github.com/atnconform/atnconform/pics"
)

// What a history can cover beside its moves.
const (
	nameUptime      = "a late start"
	nameBounds      = "configured bounds"
	nameConnections = "several connections"
	nameFlights     = "several DTs in flight"
	nameDeepFlights = "more than 8 DTs in flight"
	nameWrap        = "sequence numbers that wrap"
	nameManyDTs     = "many DTs"
	nameIdle        = "a long idle time"
)

// tally is all that is kept of the histories that are no findings. It does not grow with their number.
type tally struct {
	played, unjudged int
	lastStop         string
	covered          map[string]int
	leftOut          map[string]string
	// tests counts the timeouts that met each clause, and examples holds a short history with one.
	tests    map[string]int
	examples map[string]*proof

	observations, crashes []verdict.Observation
}

func newTally() tally {
	return tally{covered: map[string]int{}, leftOut: map[string]string{}, tests: map[string]int{}, examples: map[string]*proof{}}
}

func (t *tally) leaveOut(name, why string) { t.leftOut[name] = why }

func (t *tally) cover(r run) {
	const deep, modulus = 8, 128
	names := map[string]bool{nameUptime: r.Uptime > 0, nameBounds: r.Lower != 0 || r.Upper != 0, nameConnections: len(r.readings) > 1}
	for i, m := range r.Moves {
		for _, name := range m.Names() {
			names[name] = names[name] || !r.Timeline.Moves[i].Skipped && agreed(r, m, name)
		}
		names[nameIdle] = names[nameIdle] || m.After > 10*time.Minute
	}
	for _, reading := range r.readings {
		names[nameFlights] = names[nameFlights] || reading.Deepest > 1
		names[nameDeepFlights] = names[nameDeepFlights] || reading.Deepest > deep
		names[nameWrap] = names[nameWrap] || reading.DTs > modulus
	}
	for name, covered := range names {
		if covered {
			t.covered[name]++
		}
	}
}

// agreed is false for a term that the tester asked for and that the stack did not take up.
func agreed(r run, m history.Move, name string) bool {
	if !m.Opens() || name != "extended formats" && name != "no checksum" {
		return true
	}
	return slices.ContainsFunc(r.Packets, func(p *tester.Packet) bool {
		return slices.ContainsFunc(p.TPDUs, func(t osi.TPDU) bool {
			return t.Type == osi.CC && (name == "extended formats" && t.Format == osi.Extended || name == "no checksum" && t.Params.Options()&osi.NoChecksum != 0)
		})
	})
}

// count notes a timeout that met a clause. The history is made only if it is shorter than the example so far.
func (t *tally) count(clause string, then Claim, moves int, histories func() []history.History) {
	t.tests[clause]++
	if example := t.examples[clause]; example == nil || moves < len(example.histories[0].Moves) {
		t.examples[clause] = &proof{then: then, histories: histories()}
	}
}

// countRules takes nothing from a history that has broken one.
func (s *search) countRules(r run) {
	if s.brokenRule(r, func(*oracle.Test, run) bool { return true }) != nil {
		return
	}
	for _, reading := range r.readings {
		for _, test := range reading.Tests {
			for _, clause := range s.clausesMet(r, test) {
				s.tally.count(clause, claims[test.Rule], test.To.Move+1, func() []history.History {
					return []history.History{r.With(r.Moves[:min(test.To.Move+1, len(r.Moves))]...)}
				})
			}
		}
	}
}

// clausesMet leaves out a test that no stack could have failed.
func (s *search) clausesMet(r run, test oracle.Test) []string {
	limits := s.limitsOf(r)
	switch test.Rule {
	case oracle.Initial:
		return []string{s.initialClause()}
	case oracle.NotBelow, oracle.NotAbove:
		switch {
		case (test.Seen - test.Expected[0]).Abs() > test.Tolerance:
			return nil
		case test.Expected[0] != s.limits.Lower && test.Expected[0] != s.limits.Upper:
			return []string{configurable}
		case s.pics.Profile == pics.AirGround:
			return []string{bounded, tableBounds}
		}
		return []string{bounded}
	case oracle.Doubles, oracle.Retains:
		if limits.AtUpper(test.Basis.Length + limits.Margin()) {
			return nil
		} else if test.Rule == oracle.Doubles {
			return []string{backOff}
		}
		return []string{keepBackOff}
	case oracle.LeavesOwnLower:
		return []string{configurable}
	case oracle.Recomputes:
		return []string{validSample}
	}
	return []string{recompute}
}

// countComparisons notes the probes that agreed with their plain replay, under each clause that the latest steps put to the test.
func (s *search) countComparisons(r run, reading *oracle.Reading, p *replay, agreeing int) {
	const latest = 3
	for _, probe := range p.probes[:agreeing] {
		at := slices.IndexFunc(reading.Steps, func(step oracle.Step) bool { return step.To == probe.original.To })
		if s.limitsOf(r).Pinned(probe.original.Length) || r.Moves[probe.original.To.Move] != on(reading.Conn, awaitCopy) {
			continue
		}
		before := reading.Steps[max(at-latest, 0):at]
		for clause, tested := range map[string]bool{
			measureEach: true, recompute: true,
			measureNewest: slices.ContainsFunc(before, func(step oracle.Step) bool {
				return step.Kind == oracle.Valid && step.From.At > step.Covered[0].At+s.limits.Margin()
			}),
			invalidSample: slices.ContainsFunc(before, func(step oracle.Step) bool { return step.Kind == oracle.Invalid }),
		} {
			if moves := probe.original.To.Move + 1; tested && !p.upTo(probe).Equal(r.With(r.Moves[:moves]...)) {
				s.tally.count(clause, EqualTimeouts, moves, func() []history.History { return []history.History{r.With(r.Moves[:moves]...), p.upTo(probe)} })
			}
		}
	}
}

// Departure is a timeout that follows a sample, beside the value that 5.5.2.6.3.2 recommends.
type Departure struct {
	diagnosis.Prediction
	Tolerance time.Duration
}

// Met reports whether the timeout has the recommended value.
func (d Departure) Met() bool { return (d.Seen.Length - d.T1).Abs() <= d.Tolerance }

// Departures holds the last connection of a trial to the formula.
func Departures(r *tester.Result, declared pics.Timers, limits oracle.Limits) (all []Departure) {
	for _, p := range diagnosis.Recommended(declared).Predict(r) {
		at := slices.IndexFunc(r.History, func(m tester.Moment) bool { return m.To == p.Seen.To })
		if at > 0 && r.History[at-1].Kind == tester.Acknowledgement && r.History[at-1].Resent == 0 {
			all = append(all, Departure{p, max(limits.Timing.Formula(p.T1), limits.Margin())})
		}
	}
	return all
}

// testFormula judges a plain replay, in which nothing is left open. AR must have been announced in its usual two octets.
func (s *search) testFormula(plain run) {
	const longestInTwoOctets = 65535 * time.Millisecond
	if opening := plain.Moves[0]; opening.Form.Has(history.NoAckTime) || opening.Span > longestInTwoOctets {
		return
	}
	departs := func(r run) *suspect {
		for _, d := range Departures(r.Result, s.pics.Timers, s.limits) {
			for i, e := range r.Timeline.Events {
				if !d.Met() && r.Stop == nil && e.Kind == history.Resent && r.Packets[e.Packet] == d.Seen.To {
					return &suspect{run: r, event: &r.Timeline.Events[i], seen: d.Seen.Length, expected: d.T1}
				}
			}
		}
		return nil
	}
	u := departs(plain)
	if u == nil {
		for range Departures(plain.Result, s.pics.Timers, s.limits) {
			s.tally.count(recommended, FollowsFormula, len(plain.Moves), func() []history.History { return []history.History{plain.History} })
		}
	} else if s.open(formula) {
		before := s.requests
		u = s.shrink(u, departs)
		s.investigating += s.requests - before
		s.keep(&proof{
			family: formula, clause: recommended, histories: []history.History{u.History}, then: FollowsFormula,
			effect: effect{text: "departs from the recommended formula"}, circumstances: s.circumstances(u.run, -1, nil),
			figures: fmt.Sprintf("T1 is %s where the formula gives %s", verdict.Seconds(u.seen), verdict.Seconds(u.expected)),
		})
	}
}

// observe keeps a difference that could not be proved. Where plain replays follow the formula, it is a deviation from that.
func (s *search) observe(u *suspect) {
	if len(u.twin.Moves) == 0 || u.ending().Choices() != 0 {
		return
	}
	p := &proof{
		family: formula, clause: recommended, histories: []history.History{u.History, u.twin}, then: EqualTimeouts,
		effect: effect{text: "lets T1 depend on more than its samples"}, circumstances: s.circumstances(u.run, -1, nil),
		figures: fmt.Sprintf("it is %s where the same samples, one DT at a time, give %s", verdict.Seconds(u.seen), verdict.Seconds(u.expected)),
	}
	if s.open(formula) && s.tally.tests[recommended] > 0 {
		s.keep(p)
	} else if len(s.tally.observations) < mostObservations {
		s.tally.observations = append(s.tally.observations, verdict.Observation{Text: "the stack " + p.sentence() + ". That may be lawful", History: p.steps()})
	}
}
