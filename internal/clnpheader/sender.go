package clnpheader

import (
	"github.com/atnconform/atnconform/harness/iut"
	"github.com/atnconform/atnconform/harness/osi"
)

// Sending gives the data NPDUs of a stack the lifetime and the options of a header.
func Sending(h osi.Header, stack iut.Stack) iut.Stack { return sender{stack, h} }

type sender struct {
	iut.Stack
	header osi.Header
}

func (s sender) Handle(r iut.Request) iut.Answer {
	answer := s.Stack.Handle(r)
	for i, e := range answer.Events {
		npdu, err := osi.DecodeNPDU(e.Data)
		if e.Kind != iut.EventNPDU || err != nil || npdu.Type != osi.Data {
			continue
		}
		// The total length of a segment includes the header.
		npdu.TotalLen += uint16(len(s.header.Options) - len(npdu.Options))
		npdu.Lifetime, npdu.Options = s.header.Lifetime, s.header.Options
		if octets, err := npdu.Encode(); err == nil {
			answer.Events[i].Data = octets
		}
	}
	return answer
}
