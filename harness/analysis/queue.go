package analysis

// queue is a linked list whose items hold their own links, so that unlike container/list it allocates nothing.
type queue[T any] struct {
	first, last *place[T]
	len         int
}

// place is where an item stands, in at most one queue.
type place[T any] struct {
	item          *T
	queue         *queue[T]
	before, after *place[T]
}

func (q *queue[T]) front() *T { return q.first.item }

// pushBack takes the item from wherever it stood.
func (q *queue[T]) pushBack(p *place[T], item *T) {
	p.leave()
	*p = place[T]{item: item, queue: q, before: q.last}
	if q.last == nil {
		q.first = p
	} else {
		q.last.after = p
	}
	q.last = p
	q.len++
}

func (p *place[T]) leave() {
	q := p.queue
	if q == nil {
		return
	}
	if p.before == nil {
		q.first = p.after
	} else {
		p.before.after = p.after
	}
	if p.after == nil {
		q.last = p.before
	} else {
		p.after.before = p.before
	}
	q.len--
	*p = place[T]{}
}

// spares are items that are over, kept to be used again. Where connections are brief,
// allocating and collecting them would cost more than following their packets.
type spares[T any] []*T

func (s *spares[T]) put(item *T) {
	const enough = 64
	if len(*s) < enough {
		*s = append(*s, item)
	}
}

// take returns an item for the caller to overwrite.
func (s *spares[T]) take() *T {
	last := len(*s) - 1
	if last < 0 {
		return new(T)
	}
	item := (*s)[last]
	*s = (*s)[:last]
	return item
}
