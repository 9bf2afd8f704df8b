package netem

import "time"

// outage loses every packet that enters while it lasts.
type outage struct {
	start, length time.Duration
	// period is 0 for an outage that comes once.
	period time.Duration
}

// parseOutage reads START LENGTH [every PERIOD].
func parseOutage(w *words, m *model) {
	o := outage{start: w.time(), length: w.time()}
	if w.accept("every") {
		if o.period = w.time(); o.period <= o.length {
			w.expected("a period longer than the outage", o.period.String())
		}
	}
	m.outages = append(m.outages, o)
}

func inOutage(outages []outage, now time.Duration) bool {
	for _, o := range outages {
		since := now - o.start
		if since > 0 && o.period > 0 {
			since %= o.period
		}
		if since >= 0 && since < o.length {
			return true
		}
	}
	return false
}
