package osi

import (
	"container/list"
	"fmt"
	"math/bits"
	"slices"
)

// Segments encodes a whole NPDU as segments of at most mtu octets each.
func (n *NPDU) Segments(mtu int) ([][]byte, error) {
	whole, err := n.Encode()
	if err != nil {
		return nil, err
	}
	if len(whole) <= mtu {
		return [][]byte{whole}, nil
	}
	room := (mtu - n.HeaderLen()) / segmentAlignment * segmentAlignment
	if !n.Segmentable || n.IsSegment() || room <= 0 {
		return nil, fmt.Errorf("this NPDU of %d octets cannot be cut into segments of %d", len(whole), mtu)
	}
	var segments [][]byte
	segment := *n
	segment.TotalLen = uint16(len(whole))
	for data := range slices.Chunk(n.Data, room) {
		segment.MoreSegments = int(segment.Offset)+len(data) < len(n.Data)
		segments = append(segments, append(segment.appendHeader(nil, len(data), true), data...))
		segment.Offset += uint16(len(data))
	}
	return segments, nil
}

// maxPartialNPDUs bounds a Reassembler to 16 MiB of data.
const maxPartialNPDUs = 256

var errSegment = fmt.Errorf("%w: a segment does not fit the NPDU that it is part of", ErrMalformed)

// Reassembler joins segments, in any order and with repeats or overlaps. It holds
// up to 256 unfinished NPDUs and then forgets the oldest. The zero value is ready.
type Reassembler struct {
	partial map[unitKey]*list.Element
	byAge   list.List
	dropped int
}

type unitKey struct {
	dst, src string
	unitID   uint16
}

type partialNPDU struct {
	key  unitKey
	data []byte
	// held has a bit for each run of 8 octets.
	held []uint64
}

// Add takes a data NPDU. Once its NSDU is whole, Add returns it: at once and
// uncopied if the NPDU is no segment.
func (r *Reassembler) Add(n *NPDU) (nsdu []byte, whole bool, err error) {
	if !n.IsSegment() {
		return n.Data, true, nil
	}
	size, start := int(n.TotalLen)-n.HeaderLen(), int(n.Offset)
	end := start + len(n.Data)
	if start%segmentAlignment != 0 || end > size || n.MoreSegments && end%segmentAlignment != 0 || !n.MoreSegments && end != size {
		return nil, false, errSegment
	}
	element := r.find(unitKey{string(n.Dst), string(n.Src), n.UnitID}, size)
	p := element.Value.(*partialNPDU)
	copy(p.data[start:], n.Data)
	for run := runs(start); run < runs(end); run++ {
		p.held[run/64] |= 1 << (run % 64)
	}
	held := 0
	for _, word := range p.held {
		held += bits.OnesCount64(word)
	}
	if held < runs(size) {
		return nil, false, nil
	}
	r.forget(element)
	return p.data, true, nil
}

// Unfinished counts the NPDUs that still lack a segment, the forgotten ones too.
func (r *Reassembler) Unfinished() int { return r.dropped + len(r.partial) }

func runs(octets int) int { return (octets + segmentAlignment - 1) / segmentAlignment }

func (r *Reassembler) find(key unitKey, size int) *list.Element {
	stale, found := r.partial[key]
	if found && len(stale.Value.(*partialNPDU).data) == size {
		return stale
	}
	if !found && len(r.partial) == maxPartialNPDUs {
		stale = r.byAge.Front()
	}
	if stale != nil {
		r.forget(stale)
		r.dropped++
	}
	if r.partial == nil {
		r.partial = map[unitKey]*list.Element{}
	}
	r.partial[key] = r.byAge.PushBack(&partialNPDU{key, make([]byte, size), make([]uint64, runs(size)/64+1)})
	return r.partial[key]
}

func (r *Reassembler) forget(e *list.Element) {
	delete(r.partial, r.byAge.Remove(e).(*partialNPDU).key)
}
