package capture

import (
	"context"

	"github.com/atnconform/atnconform/harness/osi"
)

const (
	batches    = 4
	batchTPDUs = 1024
)

// batch holds packets together with all that they point to.
type batch struct {
	packets []Packet
	tpdus   []osi.TPDU
	octets  []byte
	err     error
}

// Each hands the remaining packets to take, without their user data, while another goroutine
// decodes ahead. It returns io.EOF at the end of a whole file, and nil if ctx is cancelled.
func (r *Reader) Each(ctx context.Context, take func(*Packet) error) (err error) {
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	full, empty := make(chan *batch, batches), make(chan *batch, batches)
	for range batches {
		empty <- &batch{}
	}
	go func() {
		defer close(full)
		for more := true; more && ctx.Err() == nil; {
			b := <-empty
			b.fill(r)
			more = b.err == nil
			full <- b
		}
	}()
	for b := range full {
		for i := 0; i < len(b.packets) && err == nil; i++ {
			err = take(&b.packets[i])
		}
		if err == nil {
			err = b.err
		}
		if err != nil {
			stop()
		}
		empty <- b
	}
	return err
}

func (b *batch) fill(r *Reader) {
	// One sweep takes the memory back from the other processor's cache far sooner than piecemeal writes do.
	clear(b.packets)
	clear(b.tpdus)
	clear(b.octets)
	b.packets, b.tpdus, b.octets = b.packets[:0], b.tpdus[:0], b.octets[:0]
	for len(b.tpdus) < batchTPDUs {
		var read *Packet
		if read, b.err = r.Next(); b.err != nil {
			return
		}
		b.packets, b.tpdus = append(b.packets, *read), append(b.tpdus, read.TPDUs...)
		p := &b.packets[len(b.packets)-1]
		p.Src, p.Dst, p.TPDUs = b.keep(p.Src), b.keep(p.Dst), b.tpdus[len(b.tpdus)-len(p.TPDUs):]
		for i := range p.TPDUs {
			t := &p.TPDUs[i]
			t.Params, t.Data = b.keep(t.Params), nil
		}
	}
}

func (b *batch) keep(octets []byte) []byte {
	b.octets = append(b.octets, octets...)
	return b.octets[len(b.octets)-len(octets):]
}
