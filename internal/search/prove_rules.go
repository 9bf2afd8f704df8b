package search

import (
	"fmt"
	"slices"

	"github.com/atnconform/atnconform/harness/osi"
	"github.com/atnconform/atnconform/harness/verdict"
	"github.com/atnconform/atnconform/internal/history"
	"github.com/atnconform/atnconform/internal/oracle"
	"github.com/atnconform/atnconform/pics"
)

// proveBreach finds the clause that is to blame for a broken rule. It gives nothing for a coincidence.
func (s *search) proveBreach(u *suspect) []*proof {
	test := u.test
	p := &proof{family: familyOf(test, u.run), histories: []history.History{u.History}, then: claims[test.Rule], circumstances: s.circumstances(u.run, -1, nil)}
	seen, expected, tpdu := verdict.Seconds(test.Seen), verdict.Seconds(test.Expected[0]), u.timed()
	switch test.Rule {
	case oracle.Initial:
		p.clause, p.effect = s.initialClause(), concerning(tpdu, "starts the timer of %s with T1 = "+seen)
		p.circumstances = append(p.circumstances, s.ackTimeTrigger(u)...)
	case oracle.NotBelow:
		p.clause, p.effect = bounded, concerning(tpdu, "resends %s sooner than its lower bound allows")
		p.figures = fmt.Sprintf("after %s, and the bound is %s", seen, expected)
	case oracle.NotAbove:
		p.clause, p.effect = bounded, concerning(tpdu, "lets the timeout of %s pass its upper bound")
		if p.figures = fmt.Sprintf("it is %s, and the bound is %s", seen, expected); test.Unended {
			p.effect, p.figures = concerning(tpdu, "does not resend %s"), fmt.Sprintf("nothing came for %s, and the upper bound is %s", seen, expected)
		}
	case oracle.Doubles, oracle.Retains:
		return s.proveBackOff(u, p)
	case oracle.Recomputes:
		return s.proveUnmoved(u, p)
	case oracle.LeavesOwnLower:
		return s.proveReplacedBound(u, p)
	case oracle.CoversPath:
		if !s.staysShort(u) {
			return nil
		}
		p.circumstances = append(slices.DeleteFunc(p.circumstances, followsFromPath), s.shortestUnsuited(u)...)
		p.clause, p.effect = recompute, effect{text: fmt.Sprintf("sets T1 to %s on a path whose round trips take %s or more", seen, expected)}
	case oracle.LeavesUpper:
		if !s.staysAtUpper(u) {
			return nil
		}
		p.circumstances = slices.DeleteFunc(s.heldAtUpper(u, test.Expected[1]), func(c circumstance) bool { return c.topic == nameManyDTs })
		p.clause, p.effect = recompute, effect{text: "keeps T1 at its upper bound on a steady path of " + verdict.Seconds(test.Expected[1])}
	}
	if test.Rule == oracle.NotBelow || test.Rule == oracle.NotAbove {
		s.blameBound(u, p)
		s.refineBoundFinding(u, p)
	}
	return []*proof{p}
}

// staysShort holds the path for some more round trips, since a predictor may undershoot for a while after a surprise. The recommended estimator never does.
func (s *search) staysShort(u *suspect) bool {
	const trips, inARow = 48, 10
	conn := u.event.Conn
	var met []bool
	for _, test := range s.play(u.Then(on(conn, ackAll), on(conn, roundTrips(trips, s.whole(u.expected))))).reading(conn).Tests {
		if test.Rule == oracle.CoversPath && test.To.At >= u.event.At {
			met = append(met, test.Met)
		}
	}
	return s.stack.recommended || len(met) >= inARow && !slices.Contains(met[:inARow], true)
}

// staysAtUpper holds the path for as long again, since a predictor may only have had a spike.
func (s *search) staysAtUpper(u *suspect) bool {
	conn := u.event.Conn
	for _, m := range slices.Backward(u.Moves) {
		if m.Kind == history.RoundTrips && m.Conn == conn {
			m.Count = oracle.ForgettingSamples
			probe := s.play(u.Then(on(conn, ackAll), m, on(conn, sendOne), on(conn, awaitCopy))).probe()
			return probe != nil && s.limitsOf(u.run).AtUpper(probe.Length)
		}
	}
	return false
}

// followsFromPath holds for what any long stay on a path has: many DTs, and timeouts if T1 is too short.
func followsFromPath(c circumstance) bool { return c.topic == "" || c.topic == nameManyDTs }

// timed is the type of the TPDU whose timer is in question.
func (u *suspect) timed() osi.Type {
	if u.event.Kind == history.Resent {
		return u.event.TPDU
	}
	if u.test.From.Kind == history.Sent || u.test.From.Kind == history.Resent {
		return u.test.From.TPDU
	}
	return osi.DT
}

func (s *search) initialClause() string {
	if s.pics.Profile == pics.AirGround {
		return tableInitial
	}
	return groundInitial
}
