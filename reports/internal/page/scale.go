package page

import (
	"math"
	"strconv"
)

// scale maps the values of an axis onto the picture.
type scale struct {
	Axis
	// low and high are the ends of the axis; on a Log axis, their logarithms.
	low, high float64
	from, to  float64
	ticks     []float64
}

// takes keeps clear of overflow as well as of infinities and NaN.
func (a Axis) takes(v float64) bool { return math.Abs(v) < 1e100 && (!a.Log || v > 1e-100) }

// newScale spans values, which the axis must take, with round ticks.
func newScale(axis Axis, values []float64, from, to float64) scale {
	s := scale{Axis: axis, low: math.Inf(1), high: math.Inf(-1), from: from, to: to}
	if !axis.Tight && !axis.Log {
		s.low, s.high = 0, 0
	}
	for _, v := range values {
		s.low, s.high = min(s.low, s.linear(v)), max(s.high, s.linear(v))
	}
	if s.high-s.low <= 1e-9*max(1, math.Abs(s.high)) {
		s.high += max(1, math.Abs(s.high)/10)
	}
	const intervals = 6
	step := roundUp((s.high - s.low) / intervals)
	if axis.Log || axis.Whole {
		step = max(step, 1)
	}
	first, last := math.Floor(s.low/step), math.Ceil(s.high/step)
	s.low, s.high = first*step, last*step
	for i := range int(last-first) + 1 {
		tick := (first + float64(i)) * step
		if axis.Log {
			tick = math.Pow(10, tick)
		}
		s.ticks = append(s.ticks, tick)
	}
	return s
}

// roundUp gives the next of 1, 2, 5, 10, 20 and so on.
func roundUp(v float64) float64 {
	decade := math.Pow(10, math.Floor(math.Log10(v)))
	for _, factor := range []float64{1, 2, 5} {
		if v <= factor*decade {
			return factor * decade
		}
	}
	return 10 * decade
}

func (s scale) linear(v float64) float64 {
	if s.Log {
		return math.Log10(max(v, math.SmallestNonzeroFloat64))
	}
	return v
}

// at is the place of a value in whole units of the picture, kept within the axis.
func (s scale) at(v float64) int {
	share := min(max((s.linear(v)-s.low)/(s.high-s.low), 0), 1)
	// The conversion forbids a fused multiply-add, so that every processor draws the same page.
	return int(math.Round(s.from + float64(share*(s.to-s.from))))
}

func tickLabel(v float64) string { return strconv.FormatFloat(v, 'g', 7, 64) }
