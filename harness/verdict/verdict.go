// Package verdict holds what a judgement is made of: the five verdicts, checks
// of measurements against expectations, and the result of a whole campaign.
package verdict

// Verdict is the judgement on a check, a scenario, a clause or a campaign.
type Verdict string

// The verdicts. A Deviation is a "should" that was not followed.
const (
	Pass          Verdict = "pass"
	Fail          Verdict = "fail"
	Deviation     Verdict = "deviation"
	Inconclusive  Verdict = "inconclusive"
	NotApplicable Verdict = "not-applicable"
)

// Level says whether a clause requires or only recommends.
type Level string

// The levels of a clause.
const (
	Shall  Level = "shall"
	Should Level = "should"
)

var severity = map[Verdict]int{NotApplicable: 0, Pass: 1, Inconclusive: 2, Deviation: 3, Fail: 4}

// Worst combines verdicts on the parts of one thing. With no parts nothing applies.
func Worst(verdicts ...Verdict) Verdict {
	worst := NotApplicable
	for _, v := range verdicts {
		if severity[v] > severity[worst] {
			worst = v
		}
	}
	return worst
}

// Breach is the verdict for breaking a clause of this level.
func (l Level) Breach() Verdict {
	if l == Should {
		return Deviation
	}
	return Fail
}

// Overall is the verdict on a set of clauses. Recommendations decide it only
// where no requirement applies.
func Overall(clauses []Clause) Verdict {
	worst := map[Level]Verdict{Shall: NotApplicable, Should: NotApplicable}
	for _, c := range clauses {
		worst[c.Level] = Worst(worst[c.Level], c.Verdict)
	}
	if worst[Shall] == NotApplicable {
		return worst[Should]
	}
	return worst[Shall]
}
