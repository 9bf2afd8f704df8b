package netem

import "math"

// shapes map a standard normal variate to one of mean 0 in each distribution.
var shapes = map[string]func(z float64) float64{
	"uniform":      uniform,
	"normal":       func(z float64) float64 { return z },
	"pareto":       pareto,
	"paretonormal": func(z float64) float64 { return (z + 3*pareto(z)) / 4 },
}

// parseDistribution reads NAME, or erlang [K].
func parseDistribution(w *words, m *model) {
	d := &m.delay
	d.distribution, d.inherited = w.next(), false
	if d.distribution == "erlang" {
		d.erlang.k = float64(w.optionalInteger(1, maxErlangK))
	} else if shapes[d.distribution] == nil {
		w.expected("uniform, normal, pareto, paretonormal or erlang", d.distribution)
	}
}

// uniform lies between -1 and 1.
func uniform(z float64) float64 { return math.Erf(z / math.Sqrt2) }

// pareto has shape 3, as tc's table has, and a standard deviation of 1.
func pareto(z float64) float64 {
	const mean, deviation = 1.5, 0.8660254037844386 // √3 / 2
	tail := math.Erfc(z/math.Sqrt2) / 2
	return (1/math.Cbrt(tail) - mean) / deviation
}
