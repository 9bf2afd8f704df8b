package verdict

import (
	"strconv"
	"time"
)

// Seconds writes a span of time, to the millisecond, as a check gives it.
func Seconds(d time.Duration) string {
	return strconv.FormatFloat(float64(d.Round(time.Millisecond).Milliseconds())/1e3, 'f', -1, 64) + " s"
}

// InSeconds is a span of time as report.json stores it, to the microsecond.
func InSeconds(d time.Duration) float64 {
	return float64(d.Round(time.Microsecond).Microseconds()) / 1e6
}

// Count writes a number with its noun, whose plural must end in a plain s.
func Count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return strconv.Itoa(n) + " " + noun
}
