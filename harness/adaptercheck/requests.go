package adaptercheck

import (
	"bytes"
	"errors"
	"fmt"

	"github.com/atnconform/atnconform/harness/iut"
	"github.com/atnconform/atnconform/harness/osi"
	"github.com/atnconform/atnconform/internal/clnpheader"
)

// tsdu has octets that trip an adapter which treats data as text.
var tsdu = []byte("a\x00\n\"\xff\x0fz")

func (s *session) resetsQuietly() error {
	err := s.reset(iut.Config{})
	s.resetWorks = err == nil
	return err
}

func (s *session) ticks() error {
	if !s.virtual {
		return remark{Skipped, "a real clock needs no tick"}
	}
	return s.ask(iut.Request{Op: iut.OpTick})
}

// optional excuses an adapter that declines what its PICS does not claim.
func (s *session) optional(what string, claimed bool, err error) error {
	switch {
	case !declined(err):
		return err
	case claimed:
		return fmt.Errorf("%w, but the PICS claims %s", err, what)
	}
	return remark{Skipped, "the adapter declines it, so its PICS must not claim " + what}
}

func (s *session) connects() error {
	if s.PICS != nil && !s.PICS.Initiator {
		return remark{Skipped, "the PICS does not claim the initiator role"}
	}
	err := inTurn(s.restart, s.solicitCR)
	_, s.sentNoCR = errors.AsType[missingError](err)
	s.declinesConnect = declined(err)
	return s.optional("the initiator role", s.PICS != nil, err)
}

func (s *session) listens() error {
	if s.PICS != nil && !s.PICS.Responder {
		return remark{Skipped, "the PICS does not claim the responder role"}
	}
	err := s.explainSilence(inTurn(s.restart, s.solicitCC), s.restart, s.solicitCC)
	if declined(err) && s.declinesConnect {
		return errors.New(`the adapter declines both "connect" and "listen", so nothing can be tested`)
	}
	return s.optional("the responder role", s.PICS != nil, err)
}

func (s *session) confirms() error {
	err := s.confirm()
	if s.offer.Type == osi.CR {
		s.canConnect = err == nil
		err = s.explainSilence(err, s.restart, s.solicitCR, s.confirm)
	} else {
		s.canListen = err == nil
	}
	return err
}

func (s *session) sends() error {
	if err := s.open(); err != nil {
		return err
	}
	if err := s.ask(iut.Request{Op: iut.OpSend, Conn: s.conn(), Data: tsdu}); err != nil {
		return err
	}
	dt, err := s.expectTPDU(osi.DT)
	if err == nil && !dt.EOT {
		return errors.New("the DT does not end the TSDU")
	}
	return carried("the DT", dt.Data, err)
}

func carried(what string, data []byte, err error) error {
	const shown = 32
	if err == nil && !bytes.Equal(data, tsdu) {
		return fmt.Errorf(`%s carries "%x", and the TSDU was "%x"`, what, data[:min(len(data), shown)], tsdu)
	}
	return err
}

func (s *session) receives() error {
	// A stack with a credit of one gives the next only when it acknowledges, which it may put off.
	const creditPatience = 6
	if err := s.open(); err != nil {
		return err
	}
	for i, part := range [][]byte{tsdu[:3], tsdu[3:]} {
		number := uint32(i)
		err := s.await(creditPatience*s.Patience, func() bool { return number < s.upperEdge })
		if errors.Is(err, errSilence) {
			return remark{Note, fmt.Sprintf("the stack gave no credit for DT %d within %v", number, creditPatience*s.Patience)}
		}
		if err == nil {
			err = s.transmit(osi.TPDU{Type: osi.DT, Number: number, EOT: i == 1, Data: part})
		}
		if err != nil {
			return err
		}
	}
	event, err := s.expectEvent(iut.EventData)
	return carried(`the "data" event for two DTs`, event.Data, err)
}

func (s *session) expedites() error {
	if s.PICS != nil && !s.PICS.ExpeditedData {
		return remark{Skipped, "the PICS does not claim expedited data"}
	}
	if err := s.open(); err != nil {
		return err
	}
	if s.offer.Params.Options()&osi.UseExpedited == 0 {
		if s.PICS != nil {
			return fmt.Errorf("the %v turns expedited data off, but the PICS claims it", s.offer.Type)
		}
		return remark{Skipped, "the stack turns expedited data off, so its PICS must not claim it"}
	}
	if err := s.ask(iut.Request{Op: iut.OpExpedite, Conn: s.conn(), Data: tsdu}); err != nil {
		return s.optional("expedited data", s.PICS != nil, err)
	}
	ed, err := s.expectTPDU(osi.ED)
	if err == nil {
		err = s.transmit(osi.TPDU{Type: osi.EA, Number: ed.Number})
	}
	return carried("the ED", ed.Data, err)
}

func (s *session) receivesExpedited() error {
	if err := s.transmit(osi.TPDU{Type: osi.ED, Data: tsdu}); err != nil {
		return err
	}
	event, err := s.expectEvent(iut.EventExpedited)
	return carried(`the "expedited" event`, event.Data, err)
}

func (s *session) disconnects() error {
	if err := s.open(); err != nil {
		return err
	}
	if err := s.ask(iut.Request{Op: iut.OpDisconnect, Conn: s.conn()}); err != nil {
		return err
	}
	if _, err := s.expectTPDU(osi.DR); err != nil {
		return err
	}
	return s.transmit(osi.TPDU{Type: osi.DC})
}

func (s *session) indicatesRelease() error {
	if err := s.open(); err != nil {
		return err
	}
	if err := s.transmit(osi.TPDU{Type: osi.DR, Reason: osi.ReasonNormal}); err != nil {
		return err
	}
	_, err := s.expectEvent(iut.EventDisconnected)
	return err
}

// survivesNoise lets the adapter refuse the NPDU, as long as it goes on.
func (s *session) survivesNoise() error {
	if err := s.restart(); err != nil {
		return err
	}
	whole := clnpheader.OrUsual(s.Header).Encode(s.nsap, ownNSAP, 0, osi.TPDU{Type: osi.AK, Checksums: osi.Fletcher})
	err := s.inject(whole[:len(whole)/2])
	if _, refused := errors.AsType[refusal](err); err != nil && !refused {
		return err
	}
	return s.restart()
}

func (s *session) ignoresUnknownKey() error {
	if err := s.restart(); err != nil {
		return err
	}
	iut.AddUnknownKey(s.adapter)
	return s.restart()
}

func (s *session) declinesUnknownRequest() error {
	err := s.ask(iut.Request{Op: "no-such-request"})
	switch {
	case declined(err):
		return nil
	case err == nil:
		err = errors.New("it was answered as if it had been carried out")
	}
	return remark{Note, fmt.Sprintf("no campaign sends one, but the answer should be the error %q: %v", iut.Unsupported, err)}
}
