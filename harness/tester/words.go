package tester

import (
	"fmt"
	"time"
)

// Seconds writes a span of time as the reports do.
func Seconds(d time.Duration) string {
	return fmt.Sprintf("%.10g s", d.Round(time.Millisecond).Seconds())
}

// InSeconds is a span of time as report.json stores it, to the microsecond.
func InSeconds(d time.Duration) float64 {
	return float64(d.Round(time.Microsecond).Microseconds()) / 1e6
}

// Count writes a number with its noun.
func Count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprintf("%d %s", n, noun)
}
