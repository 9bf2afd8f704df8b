package interop

import (
	"time"

	"github.com/atnconform/atnconform/harness/osi"
)

// disturbance decides what an exercise does to each NPDU, on top of the link.
// It goes by what the stacks send and not by the clock, so it suits timers of any length.
type disturbance func(observedNPDU) treatment

// observedNPDU is what an NPDU holds, by its last TPDU.
type observedNPDU struct {
	from int
	at   time.Duration
	kind osi.Type
	// index counts a DT or an ED from the start of the connection.
	index int
	// repeat marks a retransmission.
	repeat bool
	// attempt counts the exercise's connections, from 1.
	attempt int
}

type treatment struct {
	drop, duplicate bool
	// hold keeps the NPDU back until a later one frees it.
	hold bool
	// free lets the NPDUs that are held in this direction follow this one; freeAll, those in both.
	free, freeAll bool
	delay         time.Duration
}

// midway is the DT at which loss, an outage or a jump in delay begins, when timers and windows have settled.
const midway = 12

func (s observedNPDU) startsMidway() bool { return s.kind == osi.DT && s.index >= midway }

// loss drops the first CR, the first copy of every seventh DT from midway, and now and then an AK.
// Later attempts lose one DT only, or they would end as the first did.
func loss() disturbance {
	var aks [2]int
	return func(s observedNPDU) treatment {
		switch {
		case s.repeat:
			return treatment{}
		case s.attempt > 1:
			return treatment{drop: s.kind == osi.DT && s.index == midway}
		case s.kind == osi.AK:
			aks[s.from]++
			return treatment{drop: aks[s.from]%11 == 0}
		}
		return treatment{drop: s.kind == osi.CR || s.startsMidway() && (s.index-midway)%7 == 0}
	}
}

// reordering lets the next DT overtake every fourth, and duplicates every fifth NPDU, from the CR and CC on.
func reordering() disturbance {
	var npdus [2]int
	return func(s observedNPDU) treatment {
		late := s.kind == osi.DT && !s.repeat && s.index%4 == 2
		npdus[s.from]++
		return treatment{hold: late, free: s.kind == osi.DT && !late, duplicate: npdus[s.from]%5 == 1}
	}
}

// overtakingAtWrap lets the DT that is numbered 0 again overtake the one before it.
func overtakingAtWrap() disturbance {
	const highest = 127
	return func(s observedNPDU) treatment {
		late := s.kind == osi.DT && !s.repeat && s.index == highest
		return treatment{hold: late, free: s.kind == osi.DT && !late}
	}
}

// doubledED duplicates every other ED.
func doubledED() disturbance {
	return func(s observedNPDU) treatment { return treatment{duplicate: s.kind == osi.ED && s.index%2 == 1} }
}

// outage drops everything from midway up to and including the first retransmission.
func outage() disturbance {
	begun, over := false, false
	return func(s observedNPDU) treatment {
		down := !over && (begun || s.startsMidway())
		over = over || begun && s.repeat
		begun = begun || down
		return treatment{drop: down}
	}
}

// delayJump holds everything from midway until a timer expires, and from then on adds
// three quarters of that time in each direction: more than the old T1, but within one back-off.
func delayJump() disturbance {
	began, extra, over := never, time.Duration(0), false
	return func(s observedNPDU) treatment {
		switch {
		case over:
			return treatment{delay: extra}
		case began != never && s.repeat:
			extra, over = (s.at-began)*3/4, true
			return treatment{freeAll: true, delay: extra}
		case began == never && s.startsMidway():
			began = s.at
		}
		return treatment{hold: began != never}
	}
}
