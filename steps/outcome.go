package steps

import (
	"github.com/atnconform/atnconform/harness/tester"
	"github.com/atnconform/atnconform/harness/verdict"
	"github.com/atnconform/atnconform/internal/class4"
	"github.com/atnconform/atnconform/internal/method"
)

// Outcome is the verdict on a scenario. Its trials are in the Stage's Tester.
type Outcome struct {
	Verdict verdict.Verdict
	Reason  string
	Steps   []verdict.Step
	Checks  []Check
	// Hidden says that the situation arose, and that a bound, the tick or another fault hid what was to be measured.
	Hidden bool
	// Finding says what the search has proved. History is the scenario that proves it or, for a pass, one that was tried.
	Finding string
	History []string
	// Tests counts the timeouts that met the clause in the search.
	Tests int
	// Trace is that of a class 4 scenario's last trial.
	Trace *class4.Trace
}

// Check is a check with the packets that it rests on, which have no frame numbers yet.
type Check struct {
	verdict.Check
	Packets []*tester.Packet

	measured method.Check
}

// Numbered is the check with its frames and its claim, once the capture has been put together.
func (c Check) Numbered() verdict.Check {
	c.measured.Check, c.measured.Packets = c.Check, c.Packets
	return c.measured.Numbered()
}

// published keeps the method's own types out of the API, so that they can change.
func published(o method.Outcome) Outcome {
	outcome := Outcome{
		Verdict: o.Verdict, Reason: o.Reason, Steps: o.Steps, Hidden: o.Hidden,
		Finding: o.Finding, History: o.History, Tests: o.Tests, Trace: o.Trace,
	}
	for _, check := range o.Checks {
		outcome.Checks = append(outcome.Checks, Check{Check: check.Check, Packets: check.Packets, measured: check})
	}
	return outcome
}
