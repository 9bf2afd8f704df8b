package netem

import "time"

// rate sends packets one after another at a fixed speed. As in the kernel, they
// then keep their order whatever the jitter.
type rate struct {
	bitsPerSecond                          float64
	packetOverhead, cellSize, cellOverhead int

	busyUntil time.Duration
}

// rateUnits are tc's, in which "bps" means bytes a second.
var rateUnits = func() map[string]float64 {
	units := map[string]float64{"": 1}
	for prefix, scale := range map[string]float64{
		"": 1, "k": 1e3, "m": 1e6, "g": 1e9, "t": 1e12, "ki": 1 << 10, "mi": 1 << 20, "gi": 1 << 30, "ti": 1 << 40,
	} {
		units[prefix+"bit"], units[prefix+"bit/s"], units[prefix+"bps"] = scale, scale, 8*scale
	}
	return units
}()

// parseRate reads RATE [PACKETOVERHEAD [CELLSIZE [CELLOVERHEAD]]].
func parseRate(w *words, m *model) {
	const octets = 65535
	m.rate = rate{
		bitsPerSecond:  w.quantity("a rate of 1bit or more, such as 2400bit or 31.5kbit", rateUnits, 1, 1e15),
		packetOverhead: w.optionalInteger(-octets, octets),
		cellSize:       w.optionalInteger(0, octets),
		cellOverhead:   w.optionalInteger(-octets, octets),
	}
}

// serialize gives the time by which the whole of a packet is through.
func (r *rate) serialize(ready time.Duration, size int) time.Duration {
	if r.bitsPerSecond == 0 {
		return ready
	}
	size = max(size+r.packetOverhead, 0)
	if r.cellSize > 0 {
		cells := (size + r.cellSize - 1) / r.cellSize
		size = cells * max(r.cellSize+r.cellOverhead, 0)
	}
	const endOfTime = 1 << 62
	sending := nanoseconds(float64(size) * 8 * float64(time.Second) / r.bitsPerSecond)
	r.busyUntil = min(max(ready, r.busyUntil)+sending, endOfTime)
	return r.busyUntil
}
