package study

import (
	"cmp"
	"context"
	"fmt"
)

// RetransmissionOptions sets up a comparison of the two schemes.
type RetransmissionOptions struct {
	// Model is the operating point. Its NackTimeout is not used.
	Model
	// Nack and Fallback are the receiver's and the sender's timeout with negative acknowledgement.
	Nack, Fallback float64
	// Letters are measured with each of Seeds seeds, from Seed on. A point of a sweep takes a tenth as many.
	Letters, Seeds int
	Seed           uint64
	Sweep          bool
}

// Point is what a Model gave.
type Point struct {
	Model
	RetransmissionsPerLetter float64  `json:"retransmissions_per_letter"`
	RetransmissionsCI95      *float64 `json:"retransmissions_per_letter_ci95"`
	MeanDelay                float64  `json:"mean_delay"`
	MeanDelayCI95            *float64 `json:"mean_delay_ci95"`
	// AnalyticDelay is Appendix 2's, which covers positive acknowledgement only.
	AnalyticDelay *float64 `json:"analytic_delay,omitempty"`
}

// Retransmissions gives the retransmissions for each letter, with their interval.
func (p Point) Retransmissions() Estimate {
	return Estimate{p.RetransmissionsPerLetter, p.RetransmissionsCI95}
}

// Delay gives the mean delay of a letter, with its interval.
func (p Point) Delay() Estimate { return Estimate{p.MeanDelay, p.MeanDelayCI95} }

// Retransmission is the result of the study of that name.
type Retransmission struct {
	Schema  int    `json:"schema"`
	Letters int    `json:"letters"`
	Seeds   int    `json:"seeds"`
	Seed    uint64 `json:"seed"`
	// Point is the operating point with positive acknowledgement.
	Point
	Negative Point `json:"negative"`
	// NecessaryRetransmissions is the number for each letter if only lost copies were sent again.
	NecessaryRetransmissions float64 `json:"necessary_retransmissions_per_letter"`

	SenderTimeoutSweep   []Curve `json:"sender_timeout_sweep,omitempty"`   // the paper's figure 2
	ReceiverTimeoutSweep []Curve `json:"receiver_timeout_sweep,omitempty"` // figure 3
	LossSweep            []Curve `json:"loss_sweep,omitempty"`             // figures 4 and 5
}

// maxPackets bounds a study to a few minutes of one processor.
const maxPackets = 500_000_000

// CompareSchemes simulates positive and negative acknowledgement.
func CompareSchemes(ctx context.Context, o RetransmissionOptions) (*Retransmission, error) {
	positive, negative := o.positive(o.Model), o.negative(o.Model)
	if err := cmp.Or(
		positive.check(), within("fallback-timeout", o.Fallback, 0.1, maxTimeout), negative.check(),
		within("letters", o.Letters, 100, 10_000_000), within("seeds", o.Seeds, 1, maxSeeds),
	); err != nil {
		return nil, err
	}
	r := &Retransmission{
		Schema: schema, Letters: o.Letters, Seeds: o.Seeds, Seed: o.Seed,
		Point: Point{Model: positive}, Negative: Point{Model: negative},
		NecessaryRetransmissions: o.Loss / (1 - o.Loss),
	}
	runs := []run{{point: &r.Point, letters: o.Letters}, {point: &r.Negative, letters: o.Letters}}
	if o.Sweep {
		r.SenderTimeoutSweep, r.ReceiverTimeoutSweep, r.LossSweep = o.senderTimeoutSweep(), o.receiverTimeoutSweep(), o.lossSweep()
		for _, sweep := range [][]Curve{r.SenderTimeoutSweep, r.ReceiverTimeoutSweep, r.LossSweep} {
			for _, curve := range sweep {
				for i := range curve.Points {
					runs = append(runs, run{point: &curve.Points[i], letters: o.Letters / 10})
				}
			}
		}
	}

	var packets float64
	for i := range runs {
		packets += float64(o.Seeds) * runs[i].plan()
		if packets > maxPackets {
			return nil, fmt.Errorf("this study would send over %d million packets: "+
				"ask for fewer letters or seeds, less loss or a longer interval, or leave out the sweeps", maxPackets/1_000_000)
		}
	}
	err := forEach(ctx, len(runs), func(ctx context.Context, i int) error { return runs[i].measure(ctx, o.Seed, o.Seeds) })
	if err != nil {
		return nil, err
	}
	tune(r.SenderTimeoutSweep, func(m Model) float64 { return m.Timeout })
	tune(r.ReceiverTimeoutSweep, func(m Model) float64 { return *m.NackTimeout })
	return r, nil
}

func (RetransmissionOptions) positive(m Model) Model {
	m.NackTimeout = nil
	return m
}

func (o RetransmissionOptions) negative(m Model) Model {
	m.Timeout, m.NackTimeout = o.Fallback, &o.Nack
	return m
}

// run is the work of filling in one Point.
type run struct {
	point            *Point
	leftOut, letters int
}

// plan works out the analytic delay, and from it how many letters the steady
// state takes to set in and roughly how many packets one seed will send.
// Negative acknowledgement only shortens the delay, so it can plan by the same.
func (r *run) plan() (packets float64) {
	m := r.point.Model
	delay := m.analyticDelay()
	if m.NackTimeout == nil {
		r.point.AnalyticDelay = &delay
	}
	r.leftOut = int(4 * (delay + m.Timeout) / m.Interval)
	return 2 * float64(r.leftOut+r.letters) * (1 + (delay+1)/m.Timeout)
}

func (r *run) measure(ctx context.Context, seed uint64, seeds int) (err error) {
	retransmissions, delays := make([]float64, seeds), make([]float64, seeds)
	for i := range seeds {
		if retransmissions[i], delays[i], err = r.point.simulate(ctx, r.leftOut, r.letters, seed+uint64(i)); err != nil {
			return err
		}
	}
	resent, delay := estimate(retransmissions), estimate(delays)
	r.point.RetransmissionsPerLetter, r.point.RetransmissionsCI95 = resent.Mean, resent.CI95
	r.point.MeanDelay, r.point.MeanDelayCI95 = delay.Mean, delay.CI95
	return nil
}
