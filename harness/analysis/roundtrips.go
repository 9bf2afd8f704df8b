package analysis

import (
	"context"
	"fmt"

	"github.com/atnconform/atnconform/harness/rto"
)

// RoundTrips are the valid samples that one address has taken.
type RoundTrips struct {
	Sender string
	// Connections has the samples of each, in order of acknowledgement.
	Connections [][]rto.Sample
	// Invalid counts the round trips that were left out because their TPDU was resent.
	Invalid int
}

// ReadRoundTrips takes up to limit samples from a recording, for replay through an
// estimator. The warnings say if it was not read to its end.
func ReadRoundTrips(ctx context.Context, file File, limit int) (senders []*RoundTrips, warnings []string, err error) {
	type end struct{ connection, side int }
	bySender, places, total := map[string]*RoundTrips{}, map[end]int{}, 0
	reading, stop := context.WithCancel(ctx)
	defer stop()
	result, err := Analyze(reading, []File{file}, Options{OnSample: func(s *Sample) {
		if s.Cause != NoCause {
			return
		}
		if total++; total > limit {
			stop()
			return
		}
		trips := bySender[s.Sender]
		if trips == nil {
			trips = &RoundTrips{Sender: s.Sender}
			bySender[s.Sender], senders = trips, append(senders, trips)
		}
		if !s.Valid {
			trips.Invalid++
			return
		}
		place, known := places[end{s.Connection, s.side}]
		if !known {
			place, trips.Connections = len(trips.Connections), append(trips.Connections, nil)
			places[end{s.Connection, s.side}] = place
		}
		trips.Connections[place] = append(trips.Connections[place], rto.Sample{RTT: s.RTT, Sent: s.At - s.RTT, RemoteAck: s.RemoteAck})
	}})
	switch {
	case err != nil:
		return nil, nil, err
	case total > limit:
		return nil, nil, fmt.Errorf("%s: it holds more than the limit of %d round trips", file.Name, limit)
	default:
		return senders, result.Warnings, ctx.Err()
	}
}
