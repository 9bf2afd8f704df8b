package harness

import (
	"slices"

	"github.com/atnconform/atnconform/features"
	"github.com/atnconform/atnconform/harness/tester"
	"github.com/atnconform/atnconform/harness/verdict"
	"github.com/atnconform/atnconform/internal/class4"
)

const class4Text = "RFC 905, the 1984 draft of ISO 8073, and RFC 994 for CLNP. The ATN uses a later edition of ISO 8073 over CLNP, " +
	"so where the two are known or likely to differ, each is accepted."

func isClass4(s features.Scenario) bool { return s.Has(features.Class4) }

func (c *campaign) onlyClass4() bool {
	return !slices.ContainsFunc(c.suite.Scenarios(), func(s features.Scenario) bool { return !isClass4(s) })
}

func (c *campaign) textJudged() string {
	switch {
	case c.onlyClass4():
		return class4Text
	case slices.ContainsFunc(c.suite.Scenarios(), isClass4):
		return verdict.TextJudged + " For class 4: " + class4Text
	}
	return verdict.TextJudged
}

func (c *campaign) class4Notes() (notes []string) {
	scenarios := slices.DeleteFunc(c.suite.Scenarios(), func(s features.Scenario) bool { return !isClass4(s) || s.Excluded(c.PICS) != "" })
	if len(scenarios) == 0 {
		return nil
	}
	notes = append(notes, "The class 4 clauses follow RFC 905, a draft of 1984, and not the later edition that the ATN uses. They have no bearing on ATN6.")
	if long := slices.DeleteFunc(scenarios, func(s features.Scenario) bool { return !s.Has(features.VirtualClock) }); c.header.Real && len(long) > 0 {
		notes = append(notes, "In real time, what waits for I, W or L is left out: "+verdict.Count(len(long), "class 4 scenario")+".")
	}
	if note := c.historiesNote(); note != "" {
		notes = append(notes, note)
	}
	if c.header.Echo {
		notes = append(notes, "With no adapter, the class 4 scenarios that command or observe the stack's user do not apply.")
	}
	if c.header.Netem != "" {
		notes = append(notes, "The class 4 scenarios have their own losses and delays, and did not cross the --netem link.")
	}
	return notes
}

// traces gives those of the class 4 scenarios that have been played.
func (c *campaign) traces() (traces []*class4.Trace) {
	for _, clause := range c.suite.Clauses {
		for i := range clause.Scenarios {
			if p := c.played[clause.Scenarios[i].ID]; p != nil && p.Trace != nil {
				traces = append(traces, p.Trace)
			}
		}
	}
	return traces
}

// answeredAtAll reports whether the stack sent a TPDU in answer to a CR, or anything that is malformed.
func answeredAtAll(r *tester.Result) bool {
	return slices.ContainsFunc(r.Packets, func(p *tester.Packet) bool {
		return p.FromIUT && (len(p.TPDUs) > 0 && r.Trial.Role() == tester.Responder || p.Remark == "malformed")
	})
}
