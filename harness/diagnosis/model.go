// Package diagnosis says what a stack's timer does: it fits models of T1, right
// and wrong, to the timeouts that were measured. It shares no code with the
// reference stack, so that one mistake cannot pass itself.
package diagnosis

import (
	"math"
	"time"

	"github.com/atnconform/atnconform/harness/osi"
	"github.com/atnconform/atnconform/harness/tester"
	"github.com/atnconform/atnconform/pics"
)

// Model is one way to keep T1. Its times are seconds.
type Model struct {
	// T1 = meanFactor SRTT + Multiplier D, and AR if addsAR.
	MeanGain, DeviationGain, Multiplier float64
	meanFactor                          float64
	addsAR                              bool
	start                               start
	// late sets T1 from the sample before the latest, and lateDT does so once the handshake is over.
	late, lateDT bool
	// warmUp is how many samples go into the estimate before T1 is first set from it.
	warmUp int

	sampling   sampling
	cumulative cumulative
	ambiguity  ambiguity
	// ambiguous and unbacked are the TPDUs to which the ambiguity applies, and for which there is no back-off.
	ambiguous, noBackOff kinds

	backOff backOff
	factor  float64

	// initial is indexed by the stack's role.
	initial      [2]float64
	lower, upper float64
	boundFault   boundFault
}

// boundFault is a place where the bounds are not applied.
type boundFault int

const (
	noBoundFault boundFault = iota
	lowerSettingIgnored
	upperSettingIgnored
	initialUnbounded
	backOffUnbounded
	sampleUnbounded
)

// start is how an estimator takes its first sample.
type start int

const (
	fromZero start = iota
	// fromSample has SRTT = S and D = S / 2.
	fromSample
	// fromSampleAndAR has SRTT = S + AR.
	fromSampleAndAR
	// fromThreeSeconds has SRTT = 0, and the D that gives RFC 1122's first timeout.
	fromThreeSeconds
	// fromInitial has the SRTT that gives the initial T1.
	fromInitial
)

// sampling says which round trips are left out, or taken that should not be.
type sampling struct {
	ignored kinds
	// ignoredBy is a TPDU whose acknowledgement of a CC gives no sample.
	ignoredBy osi.Type
	// repeated is a TPDU that gives a sample even when it acknowledges nothing new.
	repeated osi.Type
	// every leaves out each nth DT.
	every int
}

// cumulative is what an AK for several DTs gives.
type cumulative int

const (
	timesNewest cumulative = iota
	timesOldest
	timesEach
	timesMean
	timesNone
)

// ambiguity is what the acknowledgement of a resent TPDU does.
type ambiguity int

const (
	keepsBackOff ambiguity = iota
	dropsBackOff
	undoesOneDoubling
	timesFirst
	timesLast
	feedsFirst
	feedsLast
)

type backOff int

const (
	byFactor backOff = iota
	linear
	once
	compound
	afterResending
)

// Recommended is the timer of SARPs 5.5.2.6, with the values of a PICS.
func Recommended(t pics.Timers) Model {
	return Model{
		MeanGain: 1.0 / 8, DeviationGain: 1.0 / 4, Multiplier: 4, meanFactor: 1, addsAR: true,
		ambiguous: allKinds, factor: 2,
		initial: [2]float64{t.T1Initial.Seconds(), t.T1Initial.Seconds()}, lower: t.T1Min.Seconds(), upper: t.T1Max.Seconds(),
	}
}

// Prediction is a timeout that was seen, with the T1 that a model gives for it and that model's bounds.
type Prediction struct {
	Seen             *tester.Moment
	T1, Lower, Upper time.Duration
}

// Predict follows a trial's history, and gives T1 for each timeout that showed it.
func (m Model) Predict(r *tester.Result) []Prediction {
	var predictions []Prediction
	t := m.newTimer(r)
	t.follow(r.History, false, func(seen *tester.Moment) {
		predictions = append(predictions, Prediction{seen, duration(t.interval), duration(t.lower), duration(t.upper)})
	})
	return predictions
}

func duration(seconds float64) time.Duration { return time.Duration(math.Round(seconds * 1e9)) }
