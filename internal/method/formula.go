package method

import (
	"fmt"

	"github.com/atnconform/atnconform/harness/diagnosis"
	"github.com/atnconform/atnconform/harness/tester"
	"github.com/atnconform/atnconform/harness/verdict"
)

// FollowsFormula is the one step that may use the recommended estimator.
func (a *Attempt) FollowsFormula(multiplier, g, h int) error {
	model := diagnosis.Recommended(a.declared)
	model.Multiplier, model.MeanGain, model.DeviationGain = float64(multiplier), 1/float64(g), 1/float64(h)
	for _, r := range a.probed {
		// A timeout that came before its acknowledgement is as good a probe as any.
		predictions := model.Predict(r)
		if len(predictions) == 0 || r.Stop == nil && r.Intervals[0].Unended {
			_, err := probesOf([]*tester.Result{r})
			return err
		}
		last := predictions[len(predictions)-1]
		f := finding{
			what:     fmt.Sprintf("the probe of %s, with AR = %s", r.Trial.Name, seconds(r.AckTime)),
			expected: seconds(last.T1), seen: seconds(last.Seen.Length),
			tolerance: a.timing().Formula(last.T1),
			claim:     timed(verdict.Near, tester.Interval{From: last.Seen.From, To: last.Seen.To, Length: last.Seen.Length}).against(last.T1),
		}
		switch met := near(last.Seen.Length, last.T1, f.tolerance); {
		case met && r.Stop != nil:
			return haltFor(r.Stop)
		case met && f.tolerance >= max(r.AckTime, last.T1/2):
			a.report(f, inconclusive, "the tolerance is too wide to tell this estimator from another")
		default:
			a.judge(f, met)
		}
	}
	return nil
}
