package finding

import (
	"cmp"
	"math"
	"slices"

	"github.com/atnconform/atnconform/harness/verdict"
)

// ByClarity orders scenarios with the same verdict, so that the easiest to follow comes first: by their rank, then by their length.
func ByClarity(a, b verdict.Scenario) int {
	return cmp.Or(cmp.Compare(rankOf(a), rankOf(b)), cmp.Compare(length(a), length(b)))
}

type rank int

const (
	// A rule that holds at all times names the very TPDU that is wrong, where other test cases may only show what came of it.
	brokenRule rank = iota
	plainGap
	narrowGap
	declaredValue
	otherVerdicts
	noAccount
)

func rankOf(s verdict.Scenario) rank {
	check, found := Deciding(s)
	switch {
	case !found:
		return noAccount
	case check.Claim.Measure == verdict.Verdicts:
		return otherVerdicts
	case check.Claim.Measure == verdict.Declared:
		return declaredValue
	case len(s.Trials) == 0:
		return brokenRule
	case missesNarrowly(check):
		return narrowGap
	}
	return plainGap
}

// missesNarrowly reports whether a timeout missed its value by so little that a reader must look twice.
func missesNarrowly(check verdict.Check) bool {
	const leastShare, leastTolerances = 0.02, 5
	c := check.Claim
	if c.Measure != verdict.Timeout || len(c.Readings) == 0 {
		return false
	}
	seen, due := telling(c)[0].Value, c.Operands
	switch c.Relation {
	case verdict.Differ, verdict.OtherThan, verdict.NoneOf:
		return false
	case verdict.Equal:
		due = []float64{slices.MinFunc(c.Readings, byValue).Value}
		seen = slices.MaxFunc(c.Readings, byValue).Value
	case verdict.Multiple:
		due = backedOff(c)
	default:
	}
	return slices.ContainsFunc(due, func(v float64) bool { return math.Abs(seen-v) < max(leastShare*v, leastTolerances*check.Tolerance) })
}

// length counts the packets of the trials that an account tells of, and the steps, since a further step is a further
// circumstance that a reader might take for the cause. A history of the search counts half, since its cause is proved.
func length(s verdict.Scenario) (packets int) {
	if s.Account == nil {
		return 0
	}
	for _, t := range s.Trials {
		if slices.ContainsFunc(t.Packets, func(p verdict.Packet) bool { return slices.Contains(s.Account.Frames, p.Frame) }) {
			packets += len(t.Packets)
		}
	}
	if s.Finding != "" {
		return (packets + len(s.History)) / 2
	}
	return packets + len(s.Steps)
}
