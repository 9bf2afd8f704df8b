package analysis_test

import (
	"slices"
	"time"

	"github.com/atnconform/atnconform/harness/capture"
	"github.com/atnconform/atnconform/harness/osi"
	"github.com/atnconform/atnconform/pics"
)

// script writes a capture frame by frame, as taken at the initiator. Times are seconds.
type script struct {
	frames frames
	nsaps  [2][]byte
	refs   [2]uint16
	ids    [2]uint16
	format osi.Format
	origin float64
}

const (
	initiator = iota
	responder
)

func newScript() *script {
	return &script{nsaps: [2][]byte{{0x47, 1}, {0x47, 2}}, refs: [2]uint16{11, 22}}
}

// opened has a handshake that ends at 2 s, in which the initiator is seen to react at once.
func opened() *script { return newScript().open(0) }

// established has an AK of the responder too. Its times count from 100 s, when no copy of the CC can be left.
func established() *script { return opened().settle(2.5) }

func (s *script) settle(at float64) *script {
	s.ak(0, at).origin = 100
	return s
}

func (s *script) open(at float64) *script {
	return s.cr(at).send(responder, at+2, osi.TPDU{Type: osi.CC}).send(initiator, at+2, osi.TPDU{Type: osi.AK})
}

func (s *script) send(from int, at float64, t osi.TPDU) *script {
	t.Class, t.Format, t.Checksums, t.SrcRef, t.DstRef = 4, s.format, osi.Fletcher, s.refs[from], s.refs[1-from]
	if t.Credit == 0 {
		t.Credit = 8
	}
	if t.Type == osi.CR {
		t.DstRef = 0
	}
	s.ids[from]++
	s.frames = append(s.frames, capture.Frame{
		At: time.Duration((s.origin + at) * float64(time.Second)), FromIUT: from == initiator, NPDU: osi.DataNPDU(s.nsaps[1-from], s.nsaps[from], s.ids[from], t),
	})
	return s
}

func (s *script) cr(times ...float64) *script {
	for _, at := range times {
		s.send(initiator, at, osi.TPDU{Type: osi.CR})
	}
	return s
}

// dt sends a copy of one DT at each time.
func (s *script) dt(number uint32, times ...float64) *script {
	for _, at := range times {
		s.send(initiator, at, osi.TPDU{Type: osi.DT, Number: number})
	}
	return s
}

func (s *script) ak(number uint32, times ...float64) *script {
	for _, at := range times {
		s.send(responder, at, osi.TPDU{Type: osi.AK, Number: number})
	}
	return s
}

func (s *script) release(at float64) *script {
	return s.send(initiator, at, osi.TPDU{Type: osi.DR}).send(responder, at+2, osi.TPDU{Type: osi.DC})
}

// without leaves frames, counted from 1 and listed in rising order, out of the capture.
func (s *script) without(numbers ...int) *script {
	for _, n := range slices.Backward(numbers) {
		s.frames = slices.Delete(s.frames, n-1, n)
	}
	return s
}

// fromAfar moves the capture away from the initiator by a constant delay.
func (s *script) fromAfar(delay time.Duration) *script {
	for i := range s.frames {
		if s.frames[i].FromIUT {
			s.frames[i].At += 2 * delay
		}
	}
	s.frames = inTimeOrder(s.frames)
	return s
}

func (s *script) unnumbered() *script {
	s.frames = unnumbered(s.frames)
	return s
}

func (s *script) pcap() []byte { return pcapOf(s.frames) }

var groundPICS = &pics.PICS{Profile: pics.GroundGround, Timers: pics.Timers{
	T1Initial: 10 * time.Second, T1Min: 2 * time.Second, T1Max: 64 * time.Second,
	MaxTransmissions: 10, Granularity: 500 * time.Millisecond, MaxExpectedRTT: 4 * time.Second,
}}
