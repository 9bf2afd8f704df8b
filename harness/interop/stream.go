package interop

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"slices"
	"time"
)

// tsdu is one message of an exercise.
type tsdu struct {
	data      []byte
	expedited bool
	// place counts it among all that its side sends, from 1.
	place     int
	delivered time.Duration
}

// stream is what one side sends, and checks what the other side's user receives.
type stream struct {
	all               []*tsdu
	normal, expedited sequence
	submitted         int
}

// sequence holds the TSDUs that must arrive in order, of which the first few have.
type sequence struct {
	tsdus   []*tsdu
	arrived int
}

func newStream(e exercise, random *rand.Rand) *stream {
	s := &stream{}
	for i, size := range e.sizes {
		t := &tsdu{data: make([]byte, size), place: i + 1, expedited: e.expediteEvery > 0 && (i+1)%e.expediteEvery == 0}
		for j := range t.data {
			t.data[j] = byte(random.Uint32())
		}
		t.data[0] = byte(t.place) // Even the shortest TSDUs must differ.
		q := s.sequenceOf(t.expedited)
		s.all, q.tsdus = append(s.all, t), append(q.tsdus, t)
	}
	return s
}

func (s *stream) sequenceOf(expedited bool) *sequence {
	if expedited {
		return &s.expedited
	}
	return &s.normal
}

func (s *stream) count() int     { return s.normal.arrived + s.expedited.arrived }
func (s *stream) complete() bool { return s.count() == len(s.all) }

// next is the TSDU that is due, or nil.
func (q *sequence) next() *tsdu {
	if q.arrived == len(q.tsdus) {
		return nil
	}
	return q.tsdus[q.arrived]
}

func (t *tsdu) String() string {
	if t.expedited {
		return fmt.Sprintf("expedited TSDU %d", t.place)
	}
	return fmt.Sprintf("TSDU %d", t.place)
}

// receive says what is wrong with a delivery, or nothing if it is the right one.
func (s *stream) receive(data []byte, expedited bool, at time.Duration) (fault string) {
	q := s.sequenceOf(expedited)
	due := q.next()
	if due == nil || due.place > s.submitted || !bytes.Equal(data, due.data) {
		return s.describe(data, expedited)
	}
	if urgent := s.expedited.next(); urgent != nil && urgent.place < due.place {
		return fmt.Sprintf("%v before %v, which was sent first", due, urgent)
	}
	due.delivered = at
	q.arrived++
	return ""
}

func (s *stream) describe(data []byte, expedited bool) string {
	due := s.sequenceOf(expedited).next()
	i := slices.IndexFunc(s.all[:s.submitted], func(t *tsdu) bool { return bytes.Equal(t.data, data) })
	switch {
	case i >= 0 && s.all[i].expedited != expedited:
		return fmt.Sprintf("%v as the other kind of data", s.all[i])
	case i >= 0 && (due == nil || s.all[i].place < due.place):
		return fmt.Sprintf("%v a second time", s.all[i])
	case i >= 0:
		return fmt.Sprintf("%v when %v was due, which is lost or out of order", s.all[i], due)
	case due == nil || due.place > s.submitted:
		return fmt.Sprintf("%d octets that nobody sent", len(data))
	case len(data) != len(due.data):
		return fmt.Sprintf("%d octets in place of the %d of %v", len(data), len(due.data), due)
	}
	first := 0
	for data[first] == due.data[first] {
		first++
	}
	return fmt.Sprintf("%v corrupted: octet %d is %02x, not %02x", due, first, data[first], due.data[first])
}
