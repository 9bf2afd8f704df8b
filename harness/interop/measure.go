package interop

import "slices"

// measure sums up an attempt that has ended.
func (a *attempt) measure() Measures {
	m := Measures{NPDUs: a.relay.link.sent, Lost: a.relay.link.lost}
	for side, s := range a.streams {
		f := &a.wire.flows[side]
		m.add(deliveries(&s.normal, tsduStarts(f.dts)))
		m.add(deliveries(&s.expedited, f.eds))
		m.add(retransmissions(slices.Concat(f.handshake, f.dts, f.eds)))
	}
	if m.TSDUs > 0 && a.opened != never {
		m.add(Measures{Transfer: (a.progress - a.opened).Seconds()})
	}
	return m
}

// tsduStarts gives the first DT of each TSDU that has been sent whole.
func tsduStarts(dts []*unit) (starts []*unit) {
	first := 0
	for i, dt := range dts {
		if dt.eot {
			starts, first = append(starts, dts[first]), i+1
		}
	}
	return starts
}

func deliveries(q *sequence, starts []*unit) (m Measures) {
	for i, t := range q.tsdus[:q.arrived] {
		var delay float64
		if i < len(starts) && len(starts[i].copies) > 0 {
			delay = (t.delivered - starts[i].copies[0].at).Seconds()
		}
		m.add(Measures{TSDUs: 1, Octets: len(t.data), MeanDelay: delay, MaxDelay: delay})
	}
	return m
}

func retransmissions(units []*unit) (m Measures) {
	counted := map[span]bool{}
	for _, u := range units {
		for _, c := range u.copies[min(1, len(u.copies)):] {
			m.Retransmissions++
			if c.at > u.through {
				m.Needless++
			} else if !counted[c.after] {
				counted[c.after] = true
				m.Idle += (c.after.to - c.after.from).Seconds()
			}
		}
	}
	return m
}
