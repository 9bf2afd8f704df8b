package study

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/atnconform/atnconform/harness/analysis"
)

// Of a capture's senders, at most maxSenders are studied, each with at least fewestFromSender round trips.
const (
	maxSenders       = 8
	fewestFromSender = 5
)

// readCapture gives a Dataset for each sender, since a capture sees their round trips from different distances.
func readCapture(ctx context.Context, file analysis.File, r Reading) ([]Dataset, error) {
	senders, warnings, err := analysis.ReadRoundTrips(ctx, file, maxSamples)
	if err != nil {
		return nil, err
	}
	var datasets []Dataset
	for _, sender := range senders {
		d := Dataset{name: file.Name + ", sent by " + sender.Sender, lost: sender.Invalid, notes: slices.Clone(warnings)}
		d.note("Round trips are timed where the capture was taken. One whose TPDU was resent counts as lost.")
		for _, trace := range sender.Connections {
			for i := range trace {
				trace[i].RemoteAck = cmp.Or(r.RemoteAck, trace[i].RemoteAck)
			}
			// A connection's first sample has no prediction to be scored against.
			if len(trace) < 2 {
				continue
			}
			if err := d.add(trace); err != nil {
				return nil, err
			}
		}
		if d.samples >= fewestFromSender {
			datasets = append(datasets, d)
		}
	}
	if len(datasets) == 0 {
		return nil, fmt.Errorf("%s: no sender in it has %d valid round trips on connections with more than one", file.Name, fewestFromSender)
	}
	slices.SortStableFunc(datasets, func(a, b Dataset) int { return cmp.Compare(b.samples, a.samples) })
	if kept := min(len(datasets), maxSenders); kept < len(senders) {
		datasets = datasets[:kept]
		datasets[0].note("Of the capture's %d senders, those with too few round trips are left out, and at most %d are studied.", len(senders), maxSenders)
	}
	return datasets, nil
}
