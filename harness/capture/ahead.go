package capture

import (
	"context"

	"github.com/atnconform/atnconform/harness/osi"
)

const (
	batches    = 4
	batchTPDUs = 1024
	// usualOctets holds two NSAPs and the parameters of one TPDU.
	usualOctets = 64
)

// batch holds packets together with all that they point to.
type batch struct {
	packets [batchTPDUs]Packet
	count   int
	tpdus   [batchTPDUs]osi.TPDU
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
		empty <- &batch{octets: make([]byte, 0, usualOctets*batchTPDUs)}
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
		for i := 0; i < b.count && err == nil; i++ {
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
	clear(b.packets[:])
	clear(b.tpdus[:])
	clear(b.octets)
	b.count, b.octets = 0, b.octets[:0]
	for taken := 0; taken < batchTPDUs; b.count++ {
		p := &b.packets[b.count]
		if b.err = r.next(p, b.tpdus[taken:]); b.err != nil {
			return
		}
		taken += len(p.TPDUs)
		p.Src, p.Dst = b.keep(p.Src), b.keep(p.Dst)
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
