package refstack

// initialThreshold is where slow start first ends. The proposal leaves it to the vendor.
const initialThreshold = 8

// Window is one connection's flow control: the advertised windows of ISO 8073,
// and the congestion window of "Minimal solution for Congestion Management".
// Its rules are fields so that Options.Amend can wrap them.
type Window struct {
	// Credit is the size of the window that the peer advertises.
	Credit int
	// Size is the congestion window.
	Size, Threshold int
	// Tally counts the DTs acknowledged towards the next step above the threshold.
	Tally int

	// Limit gives the number of DTs that may be outstanding.
	Limit func() int
	// Granted takes in the credit of an AK.
	Granted func(credit int)
	// Acknowledged takes in the number of DTs that an AK newly covers.
	Acknowledged func(count int)
	// TimedOut and Signalled take in the two signs of congestion.
	TimedOut, Signalled func()
	// Advertise gives the lower edge and credit for an AK, from the receiver's own.
	Advertise func(edge uint32, credit int) (uint32, int)
}

func newWindow(o *Options) *Window {
	w := &Window{Size: 1, Threshold: initialThreshold}
	w.Limit = func() int {
		if o.CongestionWindow {
			return min(w.Size, w.Credit)
		}
		return w.Credit
	}
	w.Granted = func(credit int) { w.Credit = credit }
	w.Acknowledged = w.grow
	w.TimedOut, w.Signalled = w.collapse, w.collapse
	w.Advertise = func(edge uint32, credit int) (uint32, int) { return edge, credit }
	return w
}

func (w *Window) grow(count int) {
	switch {
	case w.Size >= w.Credit:
	case w.Size < w.Threshold:
		w.Size = min(w.Size+count, w.Threshold, w.Credit)
	default:
		if w.Tally += count; w.Tally >= w.Size {
			w.Tally -= w.Size
			w.Size++
		}
	}
}

func (w *Window) collapse() {
	w.Threshold, w.Size, w.Tally = max(w.Size/2, 1), 1, 0
}
