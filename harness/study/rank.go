package study

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// assignRanks ranks on each measure, and sorts by the sum of the three. Ties leave
// no gaps, so a family of estimators that do alike weighs no more than one.
func assignRanks(all []Score) {
	for measure := range measureCount {
		of := func(s *Score) *Measured { return s.measures()[measure] }
		slices.SortStableFunc(all, func(a, b Score) int { return cmp.Compare(of(&a).Mean, of(&b).Mean) })
		leader, rank := 0, 1
		for i := range all {
			if clearlyLess(all[leader].batches[measure], all[i].batches[measure]) {
				leader, rank = i, rank+1
			}
			of(&all[i]).Rank = rank
		}
	}
	sum := func(s Score) int { return s.PredictionError.Rank + s.Needless.Rank + s.Idle.Rank }
	slices.SortFunc(all, func(a, b Score) int { return cmp.Or(sum(a)-sum(b), a.position-b.position) })
	rank := 1
	for i := range all {
		if i > 0 && sum(all[i]) > sum(all[i-1]) {
			rank++
		}
		all[i].Rank = rank
	}
}

// clearlyLess wants a paired difference beyond its confidence interval, and large enough to matter.
func clearlyLess(a, b []float64) bool {
	const trifle = 0.01
	difference := estimate(floats.SubTo(make([]float64, len(a)), b, a))
	return difference.Mean > max(difference.Margin(), trifle*stat.Mean(b, nil))
}
