// Package steps holds the phrases of the feature files, by suite, and has godog run them.
// Each phrase is one call to the measuring method.
package steps

import (
	"context"
	"io"

	"github.com/cucumber/godog"

	"github.com/atnconform/atnconform/features"
	"github.com/atnconform/atnconform/internal/method"
)

// Stage holds the conditions that a scenario runs under: the Tester, the Table, and what the campaign has found so far.
type Stage method.Conditions

// Narrowed is why a selection of clauses gives no verdict on ATN6.
const Narrowed = method.Narrowed

// Play runs a scenario. An error means that the campaign cannot go on.
func Play(ctx context.Context, scenario features.Scenario, conditions Stage) (Outcome, error) {
	outcome, err := method.Run(ctx, scenario, method.Conditions(conditions), method.Interpreter{Timer: runTimer, Class4: runClass4})
	return published(outcome), err
}

// runTimer has godog run a scenario of ATN6 or of congestion management.
func runTimer(a *method.Attempt) {
	scenario := a.Scenario()
	runGodog(scenario, func(sc *godog.ScenarioContext) {
		definePhrases(phrases{ScenarioContext: sc, used: patternsOf(scenario.Steps)}, a)
		sc.StepContext().After(func(ctx context.Context, _ *godog.Step, _ godog.StepResultStatus, err error) (context.Context, error) {
			a.EndStep(err)
			return ctx, nil
		})
	})
}

// runGodog ignores godog's own result, since that knows no inconclusive.
func runGodog(scenario features.Scenario, define func(*godog.ScenarioContext)) {
	godog.TestSuite{
		ScenarioInitializer: define,
		Options: &godog.Options{
			Format: "progress", Output: io.Discard, NoColors: true, Strict: true,
			FeatureContents: []godog.Feature{{Name: scenario.ID, Contents: scenario.Gherkin()}},
		},
	}.Run()
}
