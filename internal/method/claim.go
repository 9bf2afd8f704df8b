package method

import (
	"slices"
	"time"

	"github.com/atnconform/atnconform/harness/tester"
	"github.com/atnconform/atnconform/harness/verdict"
)

// claim is a verdict.Claim whose packets have no frame numbers yet.
type claim struct {
	step              int
	measure           verdict.Measure
	relation          verdict.Relation
	readings, support []reading
	operands          []float64
}

type reading struct {
	from, to *tester.Packet
	value    float64
}

// timed claims a relation of timeouts.
func timed(relation verdict.Relation, timeouts ...tester.Interval) claim {
	return claim{measure: verdict.Timeout, relation: relation, readings: readingsOf(timeouts)}
}

// shown claims a relation of a value that one packet shows or, with no packet, that the PICS does.
func shown(measure verdict.Measure, packet *tester.Packet, value float64, relation verdict.Relation, operands ...float64) claim {
	return claim{measure: measure, relation: relation, readings: []reading{{from: packet, value: value}}, operands: operands}
}

func declaredTime(value time.Duration, relation verdict.Relation, operands ...time.Duration) claim {
	return shown(verdict.Declared, nil, verdict.InSeconds(value), relation).against(operands...)
}

// against adds times to the operands.
func (c claim) against(operands ...time.Duration) claim {
	for _, operand := range operands {
		c.operands = append(c.operands, verdict.InSeconds(operand))
	}
	return c
}

// supportedBy cites timeouts that explain the verdict, and are no part of the relation.
func (c claim) supportedBy(timeouts ...tester.Interval) claim {
	c.support = append(c.support, readingsOf(timeouts)...)
	return c
}

func readingsOf(intervals []tester.Interval) (readings []reading) {
	for _, i := range intervals {
		readings = append(readings, reading{i.From, i.To, verdict.InSeconds(i.Length)})
	}
	return readings
}

func counts(numbers ...int) (values []float64) {
	for _, n := range numbers {
		values = append(values, float64(n))
	}
	return values
}

func (c claim) packets() (packets []*tester.Packet) {
	for _, r := range slices.Concat(c.readings, c.support) {
		packets = append(packets, r.from, r.to)
	}
	return packets
}

// Numbered is the check with its frames and its claim, once the capture has been put together.
func (c Check) Numbered() verdict.Check {
	check := c.Check
	for _, p := range c.Packets {
		if frameOf(p) != 0 {
			check.Frames = append(check.Frames, frameOf(p))
		}
	}
	for _, frame := range c.frames {
		if *frame != 0 {
			check.Frames = append(check.Frames, *frame)
		}
	}
	slices.Sort(check.Frames)
	check.Frames = slices.Compact(check.Frames)
	check.Claim = &verdict.Claim{
		Step: c.claim.step, Measure: c.claim.measure, Relation: c.claim.relation, Operands: c.claim.operands,
		Readings: numbered(c.claim.readings), Support: numbered(c.claim.support),
	}
	return check
}

func numbered(readings []reading) (all []verdict.Reading) {
	for _, r := range readings {
		all = append(all, verdict.Reading{From: frameOf(r.from), To: frameOf(r.to), Value: r.value})
	}
	return all
}

func frameOf(p *tester.Packet) int {
	if p == nil {
		return 0
	}
	return p.Entry.Frame
}
