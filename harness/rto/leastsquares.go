package rto

import "math"

const (
	initialCovariance = 100
	// maxCovariance stops wind-up: where the input does not vary, forgetting
	// would divide P by λ at every step until it overflowed.
	maxCovariance = 1e6
)

// leastSquares is recursive least squares with exponential forgetting.
type leastSquares struct {
	lambda     float64
	parameters []float64   // θ
	covariance [][]float64 // P
	direction  []float64   // Pφ, kept to spare an allocation
}

func newLeastSquares(order int, lambda float64) *leastSquares {
	f := &leastSquares{
		lambda:     lambda,
		parameters: make([]float64, order),
		covariance: make([][]float64, order),
		direction:  make([]float64, order),
	}
	for i := range order {
		f.covariance[i] = make([]float64, order)
	}
	f.resetCovariance()
	return f
}

func (f *leastSquares) resetCovariance() {
	for i, row := range f.covariance {
		clear(row)
		row[i] = initialCovariance
	}
}

func (f *leastSquares) predict(regressor []float64) float64 { return dot(f.parameters, regressor) }

// update applies Haeri and Rad's equations 9a to 9c. The numerator of 9c is
// P φ φᵀ P, an outer product; the paper prints its transposes the other way round.
func (f *leastSquares) update(regressor []float64, observed float64) {
	for i, row := range f.covariance {
		f.direction[i] = dot(row, regressor)
	}
	spread := dot(regressor, f.direction)
	if spread < 0 {
		// Rounding has cost P its positive definiteness, and the fit would diverge.
		f.resetCovariance()
		return
	}
	denominator := f.lambda + spread
	err := observed - f.predict(regressor)
	for i, row := range f.covariance {
		f.parameters[i] += f.direction[i] / denominator * err
		for j := range row {
			row[j] = (row[j] - f.direction[i]*f.direction[j]/denominator) / f.lambda
		}
	}
	f.boundCovariance()
}

// boundCovariance shrinks only the rows and columns that have wound up, so that
// the other parameters go on forgetting.
func (f *leastSquares) boundCovariance() {
	for i, row := range f.covariance {
		if math.Abs(row[i]) <= maxCovariance {
			continue
		}
		shrink := math.Sqrt(maxCovariance / math.Abs(row[i]))
		for j := range row {
			row[j] *= shrink
			f.covariance[j][i] *= shrink
		}
	}
}

func dot(a, b []float64) (sum float64) {
	for i := range a {
		sum += a[i] * b[i]
	}
	return sum
}
