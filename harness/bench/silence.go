package bench

import (
	"fmt"

	"github.com/atnconform/atnconform/harness/iut"
	"github.com/atnconform/atnconform/harness/osi"
	"github.com/atnconform/atnconform/pics"
)

const mostSilentTrials = 3

// silence notices a stack that still answers requests, but no longer sends a sound NPDU.
// One that is silent in one role only can still be judged in the other.
type silence struct {
	// connects and listens count the trials in a row, of each role, that got nothing.
	connects, listens int
}

// voice is whether a stack took part in one trial.
type voice struct{ connected, listened, spoke, babbled bool }

func (v *voice) note(request iut.Request, answer iut.Answer) {
	v.connected = v.connected || request.Op == iut.OpConnect
	v.listened = v.listened || request.Op == iut.OpListen
	for _, event := range answer.Events {
		if !v.spoke && event.Kind == iut.EventNPDU {
			_, err := osi.DecodeNPDU(event.Data)
			v.spoke, v.babbled = err == nil, err != nil
		}
	}
}

func (s *silence) after(trial voice, declared pics.PICS) error {
	switch {
	case trial.spoke:
		*s = silence{}
	case trial.connected:
		s.connects++
	case trial.listened:
		s.listens++
	case trial.babbled: // so early that the trial had no role yet
		s.connects, s.listens = s.connects+1, s.listens+1
	}
	trials := s.connects + s.listens
	if trials == 0 || declared.Initiator && s.connects < mostSilentTrials || declared.Responder && s.listens < mostSilentTrials {
		return nil
	}
	*s = silence{}
	return fmt.Errorf("the IUT sent no well-formed NPDU in %d trials in a row", trials)
}
