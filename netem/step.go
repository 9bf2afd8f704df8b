package netem

import "time"

// step changes the delay for good, as a new route or a handoff does.
type step struct {
	at, change time.Duration
}

// parseStep reads TIME CHANGE, where the change may be negative.
func parseStep(w *words, m *model) {
	m.steps = append(m.steps, step{at: w.time(), change: w.timeFrom(-maxTime)})
}

// stepped sums the changes so far.
func stepped(steps []step, now time.Duration) (change time.Duration) {
	for _, s := range steps {
		if now >= s.at {
			change += s.change
		}
	}
	return change
}
