package method

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/atnconform/atnconform/harness/tester"
	"github.com/atnconform/atnconform/harness/verdict"
)

// LastFlightAtLeast plays the script, and judges its last flight.
func (a *Attempt) LastFlightAtLeast(least int) error {
	r, err := a.played()
	if err == nil {
		f, sizes := flightFinding("the DTs in the last flight", fmt.Sprintf("at least %d", least), r.Flights[len(r.Flights)-1:], verdict.AtLeast, least)
		a.judge(f, sizes[0] >= least)
	}
	return err
}

// LastFlightAtMost plays the script, and judges its last flight.
func (a *Attempt) LastFlightAtMost(most int) error { return a.flightsWithin(most, true) }

// FlightsAtMost plays the script, and judges every flight.
func (a *Attempt) FlightsAtMost(most int) error { return a.flightsWithin(most, false) }

// played runs a script that needs no probe.
func (a *Attempt) played() (*tester.Result, error) {
	results, err := a.measure(a.twins...)
	if err != nil {
		return nil, err
	}
	if stop := results[0].Stop; stop != nil {
		return nil, haltFor(stop)
	}
	return results[0], nil
}

// AdvertisesWindow plays the script, and judges the lower edge after the tester's DTs.
func (a *Attempt) AdvertisesWindow() error {
	r, err := a.played()
	if err != nil {
		return err
	}
	got := r.Receipt
	a.judge(finding{
		what: fmt.Sprintf("the lower edge after %d DTs", got.Sent), expected: strconv.Itoa(got.Sent),
		seen: strconv.Itoa(got.Furthest), claim: shown(verdict.LowerEdge, got.Last, float64(got.Furthest), verdict.Near, float64(got.Sent)),
	}, got.Furthest == got.Sent)
	return nil
}

func flightFinding(what, expected string, flights []tester.Flight, relation verdict.Relation, operands ...int) (f finding, sizes []int) {
	f.claim = claim{measure: verdict.Flight, relation: relation, operands: counts(operands...)}
	for _, flight := range flights {
		sizes = append(sizes, flight.Size)
		f.claim.readings = append(f.claim.readings, reading{from: flight.Last, value: float64(flight.Size)})
	}
	f.what, f.expected, f.seen = what, expected, listed(sizes)
	return f, sizes
}

func listed(sizes []int) string {
	return strings.ReplaceAll(strings.Trim(fmt.Sprint(sizes), "[]"), " ", ", ")
}

func (a *Attempt) flightsWithin(most int, lastOnly bool) error {
	r, err := a.played()
	if err != nil {
		return err
	}
	flights, what := r.Flights, "the DTs in each flight"
	if lastOnly {
		flights, what = flights[len(flights)-1:], "the DTs in the last flight"
	}
	f, sizes := flightFinding(what, fmt.Sprintf("at most %d", most), flights, verdict.AtMost, most)
	a.judge(f, slices.Max(sizes) <= most)
	return nil
}

// RestartedFromOne allows for a window that grows too fast, since that is for CM-1.4.1.2 to judge.
func (a *Attempt) RestartedFromOne(most int) error {
	fresh := a.twins[0]
	fresh.Script = fresh.Script[:2]
	results, err := a.measure(continued(fresh, "new connection", tester.Flights{Rounds: 1}))
	if err != nil {
		return err
	}
	if r := results[0]; r.Stop == nil && r.Flights[0].Size == 1 {
		most = max(most, r.Flights[1].Size)
	}
	return a.flightsWithin(most, true)
}

// FlightsGrow starts from the first flight that was seen, since its size is for CM-1.4.1.1 to judge.
// A threshold of 0 leaves the choice to the vendor.
func (a *Attempt) FlightsGrow(threshold int) error {
	r, err := a.played()
	if err != nil {
		return err
	}
	expected := growth(r.Flights, threshold)
	f, sizes := flightFinding("the DTs in each flight", listed(expected), r.Flights, verdict.Sequence, expected...)
	if threshold > 0 {
		if sizes[0] >= threshold {
			a.report(f, inconclusive, "the window did not fall below the threshold, which is for CM-1.4.1.1 to judge")
		} else {
			a.judge(f, f.seen == f.expected)
		}
		return nil
	}
	agreed := -1
	for candidate := 1; candidate <= r.Flights[0].Credit; candidate++ {
		lawful := growth(r.Flights, candidate)
		same := 0
		for same < len(sizes) && sizes[same] == lawful[same] {
			same++
		}
		if same > agreed {
			agreed, f.expected = same, fmt.Sprintf("%s, with the nearest threshold, %d", listed(lawful), candidate)
			f.claim.operands = counts(lawful...)
		}
	}
	a.judge(f, agreed == len(sizes))
	return nil
}

// growth gives the sizes that the proposal asks for, under the AKs that the tester sent.
func growth(flights []tester.Flight, threshold int) []int {
	size, tally := flights[0].Size, 0
	sizes := []int{size}
	for _, flight := range flights[1:] {
		aks, each := size, 1
		if flight.Cumulative {
			aks, each = 1, size
		}
		for range aks {
			switch {
			case size >= flight.Credit:
			case size < threshold:
				size = min(size+each, threshold, flight.Credit)
			case tally+each >= size:
				tally, size = tally+each-size, size+1
			default:
				tally += each
			}
		}
		sizes = append(sizes, size)
	}
	return sizes
}
