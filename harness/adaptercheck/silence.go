package adaptercheck

import (
	"errors"
	"fmt"
	"slices"

	"github.com/atnconform/atnconform/harness/iut"
	"github.com/atnconform/atnconform/harness/osi"
	"github.com/atnconform/atnconform/internal/clnpheader"
)

// explainSilence adds to an error what makes the stack answer, which it finds by trying again with other CLNP headers.
func (s *session) explainSilence(err error, again ...func() error) error {
	heardUs := slices.ContainsFunc(s.unclaimed, func(h indication) bool { return h.tpdu.Type == osi.AK })
	if _, silent := errors.AsType[missingError](err); !silent || heardUs || s.sentNoCR || s.explained || iut.Refused(s.Link) != nil {
		return err
	}
	chosen, connection := s.Header, s.connection
	text, found := clnpheader.Silence{Header: chosen, Own: s.lastNPDU, Answers: func(h osi.Header) bool {
		s.Header = &h
		return inTurn(again...) == nil
	}}.Explain()
	s.Header, s.offer, s.explained, s.needsOtherHeader = chosen, connection.offer, true, found
	if found {
		text += "\nThe other checks were left out."
	}
	return fmt.Errorf("%w\n%s", err, text)
}
