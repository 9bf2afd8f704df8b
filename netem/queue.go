package netem

import (
	"slices"
	"time"
)

const (
	// defaultLimit is tc's. It applies only with a rate, so that a plain delay never drops.
	defaultLimit = 1000
	maxPackets   = 1_000_000
)

// queue bounds the packets inside the link. As in the kernel, those that are
// only being delayed count too.
type queue struct {
	limit   int
	reports bool

	// leaving[head:] holds when each packet inside will leave, in order.
	leaving []time.Duration
	head    int
}

// parseLimit reads PACKETS.
func parseLimit(w *words, m *model) { m.queue.limit = w.integer(1, maxPackets) }

func parseCongestionReports(_ *words, m *model) { m.queue.reports = true }

func (q *queue) full(now time.Duration) bool {
	for q.head < len(q.leaving) && q.leaving[q.head] <= now {
		q.head++
	}
	return q.limit > 0 && len(q.leaving)-q.head >= q.limit
}

func (q *queue) holdUntil(at time.Duration) {
	if q.limit == 0 {
		return
	}
	if q.head > len(q.leaving)/2 {
		q.leaving, q.head = slices.Delete(q.leaving, 0, q.head), 0
	}
	position, _ := slices.BinarySearch(q.leaving[q.head:], at+1)
	q.leaving = slices.Insert(q.leaving, q.head+position, at)
}
