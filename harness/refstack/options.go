package refstack

import (
	"time"

	"github.com/atnconform/atnconform/harness/osi"
	"github.com/atnconform/atnconform/harness/rto"
	"github.com/atnconform/atnconform/pics"
)

// Options are the choices that the standards leave to a vendor.
type Options struct {
	Initiator, Responder bool
	// Echo accepts every CR, whatever its selector, and sends each TSDU back.
	Echo bool

	Expedited   bool
	Extended    bool
	ATNChecksum bool
	// Credit is the receive window: 1 to 15 TPDUs.
	Credit int
	// TPDUSize is the largest TPDU to propose or accept: a power of two from 128 to 8192.
	TPDUSize int

	T1Initial, T1Min, T1Max time.Duration
	NewEstimator            func() rto.Estimator
	MaxTransmissions        int           // N
	AckTime                 time.Duration // A
	Inactivity              time.Duration // I
	WindowTime              time.Duration // W
	ReferenceFreeze         time.Duration // L

	// Tick makes the stack count time in whole ticks. Zero is exact time.
	Tick time.Duration
	// TickEarly starts a timer from the last tick, not the next, so that it may fire early.
	TickEarly bool
	// TimerPerConnection times only the oldest DT, and restarts on each new AK.
	TimerPerConnection bool
	// ResendAll resends every outstanding DT when the timer of one expires.
	ResendAll bool
	// RestartOnTimeout restarts the timers of all outstanding TPDUs when one of them expires.
	RestartOnTimeout bool
	// RestartOnTraffic restarts them whenever such a TPDU is sent or acknowledged, which makes them one timer.
	RestartOnTraffic bool
	// AnswerRepeats answers a repeated CC with an outstanding ED or DT, and counts that, or a CC that answers a repeated CR, towards N.
	// RestartOnAnswer restarts the timer of that TPDU.
	AnswerRepeats, RestartOnAnswer bool
	// ResendOnCredit resends a DT as soon as the window that left it out returns.
	ResendOnCredit bool
	// SilentGiveUp sends no DR after the last transmission.
	SilentGiveUp bool

	// QuietInactivity leaves the inactivity time out of the CR and the CC.
	QuietInactivity bool

	// AckDelay holds back the AK for a DT that arrives in order.
	AckDelay time.Duration
	// Concatenate sends an AK that was held back in one NSDU with the next DT.
	Concatenate bool

	CongestionWindow bool
	// CongestionSignal also closes the congestion window on a CLNP congestion report.
	CongestionSignal bool

	// NoChecksum proposes and accepts non-use of the checksum.
	NoChecksum bool
	// ErrorReply is the answer to a protocol error: an ER, a DR, or 0 for none.
	ErrorReply osi.Type
	// MTU is the longest NPDU to send, and DTData the most data to put in a DT. Zero is no limit.
	MTU, DTData int
	// EmptyLastDT ends each TSDU with a DT that has no data.
	EmptyLastDT bool
	// SequenceReuse is how long a DT number of the normal format stays unused before it is used again.
	SequenceReuse time.Duration
	// LastWait is added to T1 after the last transmission, as note 3 of 12.2.1.2 recommends.
	LastWait time.Duration

	// Amend, if set, may change the rules of each connection before its first TPDU.
	Amend func(*Timer, *Window)
}

// AirGround returns the options of a stack with the nominal values of Table 5.5-1.
func AirGround(table pics.Table) Options {
	return Options{
		Initiator: true, Responder: true,
		Expedited: true, ATNChecksum: true,
		Credit: 8, TPDUSize: 1024,

		T1Initial: table.T1.Nominal, T1Min: table.T1.Minimum, T1Max: table.T1.Maximum,
		NewEstimator:     func() rto.Estimator { return rto.NewSARPs() },
		MaxTransmissions: table.N.Nominal,
		AckTime:          table.A.Nominal,
		Inactivity:       table.I.Nominal,
		WindowTime:       table.W.Nominal,
		ReferenceFreeze:  table.L.Nominal,

		CongestionWindow: true, CongestionSignal: true,
	}
}

// reading is a time as the stack's clock shows it.
func (o *Options) reading(at time.Duration) time.Duration { return at.Truncate(o.Tick) }

// deadline is when a timer that is started now fires.
func (o *Options) deadline(now, interval time.Duration) time.Duration {
	if o.TickEarly {
		now = o.reading(now)
	}
	// The adapter protocol counts microseconds, and a timer must let time move on.
	tick := max(o.Tick, time.Microsecond)
	return (now + max(interval, 1) + tick - 1).Truncate(tick)
}
