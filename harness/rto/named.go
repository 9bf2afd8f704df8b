package rto

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"
)

// Kind is a named estimator with values for its parameters.
type Kind struct {
	// Name is what Parse takes to give this Kind.
	Name    string
	Summary string

	parameters []parameter
	build      func(v values) Estimator
}

type parameter struct {
	name             string
	value, low, high float64
	whole            bool
	// margin marks the one that trades needless retransmissions against idle time.
	margin bool
}

type values map[string]float64

func fraction(name string, value float64) parameter {
	return parameter{name: name, value: value, low: 0.001, high: 1}
}

func margin(name string, value float64) parameter {
	return parameter{name: name, value: value, high: 100, margin: true}
}

func order(name string) parameter { return parameter{name: name, value: 1, high: 32, whole: true} }

func jacobsonKind(name, summary string, base func() *Jacobson) Kind {
	j := base()
	return Kind{name, summary,
		[]parameter{
			fraction("g", j.MeanGain), fraction("h", j.DeviationGain), margin("k", j.Multiplier),
			{name: "new-mean", high: 1, whole: true},
		},
		func(v values) Estimator {
			j := base()
			j.MeanGain, j.DeviationGain, j.Multiplier = v["g"], v["h"], v["k"]
			j.DeviationFromNewMean = v["new-mean"] == 1
			return j
		}}
}

// Kinds lists the named estimators with their default parameters, the SARPs' first.
func Kinds() []Kind {
	return []Kind{
		jacobsonKind("sarps", "SRTT + 4D + AR, from zero, as 5.5.2.6.3.2 recommends", NewSARPs),
		{"sarps-integer", "the SARPs' formula in scaled integers and whole ticks",
			[]parameter{{name: "tick", value: 0.5, low: 1e-6, high: 60}},
			func(v values) Estimator { return NewIntegerSARPs(duration(v["tick"] * float64(time.Second))) }},
		jacobsonKind("jacobson", "SRTT + 4D, from zero, without AR", newJacobson),
		jacobsonKind("rfc1122", "SRTT + 4D, from a mean of 0 and a timeout of 3 s", newRFC1122),
		jacobsonKind("rfc6298", "SRTT + 4D, seeded from the first sample", newRFC6298),
		{"rfc793", "a multiple of the smoothed mean",
			[]parameter{fraction("alpha", 0.875), margin("beta", 2)},
			func(v values) Estimator { return newRFC793(v["alpha"], v["beta"]) }},
		{"proposal-1995", "a multiple of the smoothed mean, seeded with the first sample plus AR",
			[]parameter{fraction("alpha", 0.1), margin("beta", 2)},
			func(v values) Estimator { return newProposal1995(v["alpha"], v["beta"]) }},
		{"edge-hinchley", "n times a mean in which the past weighs m samples",
			[]parameter{{name: "m", value: 4, high: 1000}, margin("n", 2)},
			func(v values) Estimator { return newEdgeHinchley(v["m"], v["n"]) }},
		{"haeri-rad", "an ARX prediction by recursive least squares, plus 4D",
			[]parameter{order("na"), order("nb"), {name: "lambda", value: 0.98, low: 0.5, high: 1}, margin("k", 4)},
			func(v values) Estimator { return newHaeriRad(int(v["na"]), int(v["nb"]), v["lambda"], v["k"]) }},
	}
}

// New returns a fresh estimator, for one connection.
func (k Kind) New() Estimator { return k.NewScaled(1) }

// NewScaled returns a fresh estimator whose safety multiplier (k, beta or n) is
// scaled by a factor. One with no such parameter is left as it is.
func (k Kind) NewScaled(factor float64) Estimator {
	v := make(values, len(k.parameters))
	for _, p := range k.parameters {
		v[p.name] = p.value
		if p.margin {
			v[p.name] *= factor
		}
	}
	return k.build(v)
}

// Multiplier gives the value of the safety multiplier, if it can be set.
func (k Kind) Multiplier() (value float64, settable bool) {
	for _, p := range k.parameters {
		if p.margin {
			return p.value, true
		}
	}
	return 0, false
}

// Parameters gives every parameter and its value, as Parse takes them.
func (k Kind) Parameters() string {
	settings := make([]string, len(k.parameters))
	for i, p := range k.parameters {
		settings[i] = fmt.Sprintf("%s=%g", p.name, p.value)
	}
	return strings.Join(settings, ",")
}

// Parse reads an estimator's name, with any parameters after a colon, as in
// "sarps" or "haeri-rad:na=2,lambda=0.95".
func Parse(text string) (Kind, error) {
	text = strings.ToLower(strings.Join(strings.Fields(text), ""))
	name, settings, _ := strings.Cut(text, ":")
	var names []string
	for _, kind := range Kinds() {
		if kind.Name != name {
			names = append(names, kind.Name)
			continue
		}
		for setting := range strings.FieldsFuncSeq(settings, func(r rune) bool { return r == ',' }) {
			if err := kind.set(setting); err != nil {
				return Kind{}, fmt.Errorf("estimator %s: %w", name, err)
			}
		}
		kind.Name = text
		return kind, nil
	}
	return Kind{}, fmt.Errorf("unknown estimator %q: choose from %s", name, strings.Join(names, ", "))
}

func (k Kind) set(setting string) error {
	name, text, _ := strings.Cut(setting, "=")
	i := slices.IndexFunc(k.parameters, func(p parameter) bool { return p.name == name })
	if i < 0 {
		return fmt.Errorf("no parameter %q: it has %s", name, k.Parameters())
	}
	p := &k.parameters[i]
	value, err := strconv.ParseFloat(text, 64)
	if err != nil || math.IsNaN(value) || value < p.low || value > p.high {
		return fmt.Errorf("%s must be a number from %g to %g, not %q", name, p.low, p.high, text)
	}
	if p.whole && value != math.Trunc(value) {
		return fmt.Errorf("%s must be a whole number, not %q", name, text)
	}
	p.value = value
	return nil
}
