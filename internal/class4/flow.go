package class4

import (
	"bytes"
	"slices"
	"time"

	"github.com/atnconform/atnconform/harness/osi"
)

// transitTime is how long a TPDU of the IUT's may have been under way when one of the tester's arrived.
func (t *Trace) transitTime() time.Duration {
	switch {
	case t.Real:
		return t.tolerance()
	case t.generated() && t.PICS.Timers.Granularity > time.Millisecond:
		// A stack may read its packets only at its next tick. A script waits for that, and a history does not.
		return t.Latency
	}
	return 0
}

func (t *Trace) trackDT(c *connection, o *observed) {
	out, p := &c.out, o.packet
	o.count = c.unwrap(o.Number, out.next)
	t.checkOn(c, dtFits, len(o.octets) <= c.size, p, "%v has %d octets, and %d were agreed", o, len(o.octets), c.size)
	// An IUT that cannot reassemble repeats a DT whose AK came in segments, which is for the scenarios of CLNP to fail.
	if n := len(out.edges); n > 0 && (!t.generated() || !out.akSegmented || out.dts[o.count] == nil) {
		w := out.edges[n-1]
		t.checkOn(c, withinWindow, out.allows(o.count, p.At-t.transitTime()), p, "%v was sent with the lower edge at %d and a credit of %d", o, c.number(w.lower), w.credit)
	}
	if first := out.dts[o.count]; first != nil {
		t.checkOn(c, numberedInTurn, bytes.Equal(first.Data, o.Data) && first.EOT == o.EOT, p, "%v is not the DT that had that number before", o)
		t.repeat(c, o)
		return
	}
	// A real link may have lost the one before.
	t.checkOn(c, numberedInTurn, o.count == out.next || t.Real && o.count >= 0, p, "%v came where number %d was due", o, c.number(out.next))
	if waiting := out.eas; waiting < len(out.eds) && waiting < len(out.before) {
		t.checkOn(c, expeditedFirst, out.tsdus < out.before[waiting], p, "%v carries data that was sent after an ED which has no EA yet", o)
	} else {
		t.occasions[expeditedFirst]++
	}
	if before, wait := out.dts[o.count-int(osi.Normal.Modulus())], t.PICS.Timers.SequenceReuse; before != nil && c.format == osi.Normal && wait > 0 {
		gap := p.At - before.packet.At
		t.checkOn(c, numberNotReused, gap+t.tolerance() >= wait, p, "the number of %v was used %s before", o, seconds(gap))
	}
	out.dts[o.count], out.next = o, max(out.next, o.count+1)
	for dt := out.dts[out.inOrder]; dt != nil; dt = out.dts[out.inOrder] {
		out.inOrder++
		t.reassemble(c, dt)
	}
}

func (t *Trace) reassemble(c *connection, dt *observed) {
	out := &c.out
	t.checkOn(c, segmentedWhole, dt.EOT || len(dt.Data) > 0, dt.packet, "%v is empty, and does not end its TSDU", dt)
	if out.partial = append(out.partial, dt.Data...); !dt.EOT {
		return
	}
	if t.Echo {
		t.deliver(c, out.partial)
	} else {
		t.checkOn(c, segmentedWhole, out.tsdus < len(out.requested) && bytes.Equal(out.partial, out.requested[out.tsdus]), dt.packet,
			"%v ends a TSDU of %d octets, which is not the next that the user sent", dt, len(out.partial))
	}
	out.partial = nil
	out.tsdus++
}

func (t *Trace) trackED(c *connection, o *observed) {
	out, p := &c.out, o.packet
	n := len(out.eds)
	if o.count = c.unwrap(o.Number, n); o.count >= 0 && o.count < n {
		t.checkOn(c, expeditedInTurn, bytes.Equal(o.Data, out.eds[o.count].Data), p, "%v is not the ED that had that number before", o)
		t.repeat(c, o)
		return
	}
	t.checkOn(c, selectionKept, c.expedited, p, "%v was sent, though expedited data was not agreed", o)
	t.checkOn(c, oneExpedited, out.eas == n, p, "%v was sent before the ED before it had its EA", o)
	t.checkOn(c, expeditedInTurn, o.count == n, p, "%v came where number %d was due", o, c.number(n))
	t.checkOn(c, expeditedInTurn, t.Echo || n < len(out.expedited) && bytes.Equal(o.Data, out.expedited[n]), p, "%v is not the next that the user expedited", o)
	out.eds = append(out.eds, o)
}

func (t *Trace) trackAK(c *connection, o *observed) {
	in, p := &c.in, o.packet
	w := c.window(&o.TPDU, in.inOrder, p.At)
	o.count = w.lower
	t.checkOn(c, acknowledgesReceived, w.lower <= in.inOrder, p, "%v was sent while DT %d was the next expected", o, c.number(in.inOrder))
	if len(in.aks) > 0 {
		t.checkOn(c, subsequenceInTurn, subsequenceFits(in.current, w), p, "%v has subsequence %d, after AK %d credit %d with subsequence %d",
			o, w.subsequence, c.number(in.current.lower), in.current.credit, in.current.subsequence)
	}
	confirmation, confirms := o.Params.FlowConfirmation()
	t.checkOn(c, confirmationCopies, !confirms || t.confirmable(c, confirmation), p,
		"%v confirms lower edge %d, subsequence %d and credit %d", o, confirmation.LowerEdge, confirmation.Subsequence, confirmation.Credit)
	in.aks, in.current = append(in.aks, o), w
	in.acknowledged, in.highest = max(in.acknowledged, w.lower), max(in.highest, w.upper())
}

// subsequenceFits also accepts an IUT that uses no subsequence numbers.
func subsequenceFits(last, w window) bool {
	switch {
	case w.lower != last.lower:
		return w.subsequence == 0
	case w.credit >= last.credit:
		return w.subsequence == last.subsequence
	}
	return w.subsequence == last.subsequence+1 || w.subsequence+last.subsequence == 0
}

// confirmable accepts the latest AK in sequence, by each order that 12.2.3.7 allows.
func (t *Trace) confirmable(c *connection, f osi.FlowConfirmation) bool {
	out := &c.out
	candidates := out.aks
	if t.transitTime() == 0 {
		// An IUT that does not use subsequence numbers may have taken any AK with the highest number as the latest.
		candidates = slices.DeleteFunc(slices.Clone(out.aks), func(w window) bool { return w.lower != out.current.lower })
		inTurn := slices.IsSortedFunc(candidates, func(a, b window) int { return a.credit - b.credit })
		if inTurn && out.current.subsequence == 0 {
			candidates = []window{out.current}
		}
	}
	return slices.ContainsFunc(candidates, func(w window) bool {
		return c.number(w.lower) == f.LowerEdge && w.credit == int(f.Credit) && (w.subsequence == int(f.Subsequence) || f.Subsequence == 0)
	})
}
