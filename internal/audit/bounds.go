package audit

import (
	"math"
	"regexp"
	"slices"
)

// bounds holds the values that those in force may have had. No packet shows a configuration.
type bounds struct{ lower, upper []float64 }

var (
	configuring  = regexp.MustCompile(`^the IUT is configured .*`)
	bothBounds   = regexp.MustCompile(`^the IUT is configured with bounds (\d+)% and (\d+)% of the way from its lower bound to its upper bound$`)
	lowerAsGiven = regexp.MustCompile(`^the IUT is configured with a lower bound of ([\d.]+) s$`)
	upperAsGiven = regexp.MustCompile(`^the IUT is configured with an upper bound of ([\d.]+) s$`)
	halfway      = regexp.MustCompile(`^the IUT is configured with (a lower|an upper) bound halfway between its initial T1 and its \w+ bound$`)
	lowerByShare = regexp.MustCompile(`^the IUT is configured with a lower bound of (\d+)% of the lower bound$`)
	upperByShare = regexp.MustCompile(`^the IUT is configured with an upper bound of (\d+)% of the initial T1$`)
)

// bounds takes the stated bound on trust where the Gherkin does not settle it: in a wording that is not known, or after a refusal.
func (s *scenario) bounds(stated []float64) bounds {
	t := s.PICS.Timers
	lower, upper, initial := t.T1Min.Seconds(), t.T1Max.Seconds(), t.T1Initial.Seconds()
	var b bounds
	both, shared := s.step(bothBounds), s.step(upperByShare)
	refused := slices.ContainsFunc(s.all, func(t *trial) bool { return t.Seat.Refusal != "" })
	switch {
	case !s.mentions(configuring):
		return bounds{[]float64{lower}, []float64{upper}}
	case both != nil:
		low, high := lower+(upper-lower)*number(both[1])/100, lower+(upper-lower)*number(both[2])/100
		if refused {
			low, high = min(low, (lower+initial)/2), max(high, (initial+upper)/2)
		}
		b = bounds{settings(low), settings(high)}
	case shared != nil:
		b = bounds{[]float64{lower}, settings(min(max(initial, lower), upper) * number(shared[1]) / 100)}
	case s.mentions(lowerByShare):
		b = bounds{settings(lower * number(s.step(lowerByShare)[1]) / 100), []float64{upper}}
	case s.mentions(halfway):
		b = s.halfway(lower, upper)
	case s.givesBounds():
		b = bounds{s.given(lowerAsGiven, lower), s.given(upperAsGiven, upper)}
	default:
		s.unread(s.step(configuring)[0])
	}
	if b.lower == nil || refused && !s.firstRelease() {
		b.lower, b.upper = append(b.lower, stated...), append(b.upper, stated...)
		for _, trial := range s.stated.Trials {
			for _, timer := range trial.Timers[:min(1, len(trial.Timers))] {
				b.lower, b.upper = append(b.lower, timer.Lower), append(b.upper, timer.Upper)
			}
		}
	}
	return b
}

// halfway has one bound moved half of the way to the other, from the initial T1 that lies nearest to that.
func (s *scenario) halfway(lower, upper float64) bounds {
	t := s.PICS.Timers
	if s.step(halfway)[1] == "a lower" {
		return bounds{settings((max(t.T1Initial, t.T1InitialCC).Seconds() + upper) / 2), []float64{upper}}
	}
	return bounds{[]float64{lower}, settings((t.LeastInitial().Seconds() + lower) / 2)}
}

// givesBounds reports whether each bound that is configured is given in seconds.
func (s *scenario) givesBounds() bool {
	return !slices.ContainsFunc(s.texts(), func(text string) bool {
		return configuring.MatchString(text) && !lowerAsGiven.MatchString(text) && !upperAsGiven.MatchString(text)
	})
}

func (s *scenario) given(bound *regexp.Regexp, declared float64) []float64 {
	if g := s.step(bound); g != nil {
		return []float64{number(g[1])}
	}
	return []float64{declared}
}

// settings are a bound as a stack may be given it: in whole seconds, or in milliseconds.
func settings(bound float64) []float64 {
	return []float64{math.Round(bound + microsecond), math.Round(bound*1000+microsecond) / 1000}
}
