package steps

import (
	"errors"
	"fmt"

	"github.com/cucumber/godog"

	"github.com/atnconform/atnconform/features"
	"github.com/atnconform/atnconform/harness/verdict"
	"github.com/atnconform/atnconform/internal/class4"
)

var errOver = errors.New("the test case has its verdict")

// runClass4 has godog run a scenario of the class 4 suite. Its phrases are in package class4, where the audit can read them without godog.
func runClass4(scenario features.Scenario, x *class4.Execution) error {
	runGodog(scenario, func(sc *godog.ScenarioContext) {
		for _, pattern := range x.Patterns() {
			sc.Step(pattern, func() error {
				if x.Step(); x.Over && len(x.Steps) < len(scenario.Steps) {
					return errOver
				}
				return nil
			})
		}
	})
	if !x.Over {
		return fmt.Errorf("scenario %s: godog ran only %s", scenario.ID, verdict.Count(len(x.Steps), "step"))
	}
	return nil
}
