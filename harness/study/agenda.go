package study

import "time"

type eventKind uint8

const (
	letterOffered eventKind = iota
	letterArrives
	ackArrives
	nackArrives
	senderTimesOut
	receiverTimesOut
)

type event struct {
	at   time.Duration
	kind eventKind
	// letter is the one concerned; in an acknowledgement, the next one expected.
	// A negative acknowledgement asks for those from firstMissing up to it.
	letter, firstMissing int32
}

// agenda is a binary heap of events, the earliest first. container/heap would
// allocate for each of the millions that a study takes.
type agenda []event

func (a *agenda) push(e event) {
	heap := append(*a, e)
	i := len(heap) - 1
	for ; i > 0 && e.at < heap[(i-1)/2].at; i = (i - 1) / 2 {
		heap[i] = heap[(i-1)/2]
	}
	heap[i] = e
	*a = heap
}

func (a *agenda) pop() event {
	heap := *a
	first, last := heap[0], heap[len(heap)-1]
	*a = heap[:len(heap)-1]
	i := 0
	for child := 1; child < len(*a); child = 2*i + 1 {
		if heap[child+1].at < heap[child].at {
			child++
		}
		if last.at <= heap[child].at {
			break
		}
		heap[i], i = heap[child], child
	}
	heap[i] = last
	return first
}
