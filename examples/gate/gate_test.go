// Package gate_test shows how a stack in Go holds itself to ATN6 in its own tests.
package gate_test

import (
	"testing"

	"github.com/atnconform/atnconform/harness"
	"github.com/atnconform/atnconform/harness/iut"
	"github.com/atnconform/atnconform/harness/refstack"
	"github.com/atnconform/atnconform/harness/verdict"
	"github.com/atnconform/atnconform/pics"
	"github.com/atnconform/atnconform/reports"
)

// newStack returns the stack under test. Put yours here.
func newStack() iut.Stack {
	options := refstack.AirGround(pics.DefaultTable())
	return refstack.New(options)
}

func TestATN6(t *testing.T) {
	declared, err := pics.Load("stack.pics.yaml")
	if err != nil {
		t.Fatal(err)
	}
	result, err := harness.Run(t.Context(), harness.Config{Open: iut.InProcess(declared.Name, newStack), PICS: declared})
	if err != nil {
		t.Fatal(err)
	}

	for _, clause := range result.Campaign.Clauses {
		t.Run(clause.ID, func(t *testing.T) {
			switch {
			case clause.Verdict == verdict.Pass:
			case clause.Verdict == verdict.NotApplicable:
				t.Skip(clause.Reason)
			case clause.Level == verdict.Should:
				t.Logf("%s: %s", clause.Verdict, clause.Reason)
			default: // an inconclusive "shall" closes the gate too
				t.Errorf("%s: %s", clause.Verdict, clause.Reason)
			}
		})
	}

	if result.Campaign.Verdict != verdict.Pass {
		t.Fail()
		report := reports.Run{Campaign: result.Campaign, PICS: declared, Table: pics.DefaultTable()}
		if err := report.Print(t.Output(), false); err != nil {
			t.Error(err)
		}
	}
}
