// Package study gives evidence on which timer algorithm suits a link. It replays
// round-trip times through the estimators, after Haeri and Rad, and simulates
// retransmission schemes, after Edge and Hinchley.
package study

import (
	"context"
	"fmt"
	"math"
	"runtime"
	"time"

	"golang.org/x/sync/errgroup"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// schema is the version of the results' JSON form.
const schema = 1

const maxSeeds = 1000

// stepsBetweenChecks is how far a hot loop runs before it looks for an interrupt.
const stepsBetweenChecks = 1 << 14

// Estimate is a mean over batches, which are seeds or blocks of a recording.
type Estimate struct {
	Mean float64 `json:"mean"`
	// CI95 is half the width of the 95% confidence interval. One batch gives none.
	CI95 *float64 `json:"ci95"`
}

func estimate(batches []float64) Estimate {
	e := Estimate{Mean: stat.Mean(batches, nil)}
	if n := float64(len(batches)); n > 1 {
		t := distuv.StudentsT{Sigma: 1, Nu: n - 1}.Quantile(0.975)
		e.CI95 = new(t * stat.StdDev(batches, nil) / math.Sqrt(n))
	}
	return e
}

// Margin is half the width of the interval, or 0 where there is none.
func (e Estimate) Margin() float64 {
	if e.CI95 == nil {
		return 0
	}
	return *e.CI95
}

func seconds(s float64) time.Duration { return time.Duration(math.Round(s * float64(time.Second))) }

// forEach runs jobs 0 to n-1 on all processors, until one fails or the context ends.
func forEach(ctx context.Context, n int, job func(ctx context.Context, i int) error) error {
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(runtime.GOMAXPROCS(0))
	for i := range n {
		group.Go(func() error {
			if err := ctx.Err(); err != nil {
				return err
			}
			return job(ctx, i)
		})
	}
	return group.Wait()
}

func within[T ~int | ~int64 | ~float64](name string, value, low, high T) error {
	if value >= low && value <= high {
		return nil
	}
	return fmt.Errorf("%s must be from %v to %v, not %v", name, low, high, value)
}
