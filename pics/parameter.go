package pics

import (
	"strconv"
	"time"
)

// Parameter is a column of Table 5.5-1 beside the value that a PICS declares for it.
type Parameter struct {
	Symbol, Name string
	// Declared is 0 where the PICS does not state it. Times are in seconds.
	Minimum, Nominal, Maximum, Declared float64

	key, unit string
}

// Format writes one of the parameter's values with its unit.
func (p Parameter) Format(v float64) string { return strconv.FormatFloat(v, 'f', -1, 64) + p.unit }

// Beside lists the table's columns with what the PICS declares for each.
func (t Table) Beside(p PICS) []Parameter {
	timer := func(symbol, name, key string, r Range[time.Duration], declared time.Duration) Parameter {
		return Parameter{symbol, name, seconds(r.Minimum), seconds(r.Nominal), seconds(r.Maximum), seconds(declared), key, " s"}
	}
	v := p.Timers
	return []Parameter{
		timer("M", "NSDU lifetime", "nsdu_lifetime", t.M, v.NSDULifetime),
		timer("E", "transit delay", "transit_delay", t.E, v.TransitDelay),
		timer("A", "acknowledgement time", "acknowledgement", t.A, v.Acknowledgement),
		timer("T1", "local retransmission time", "t1_initial", t.T1, v.T1Initial),
		timer("R", "persistence time", "persistence", t.R, v.Persistence),
		{"N", "number of transmissions", float64(t.N.Minimum), float64(t.N.Nominal), float64(t.N.Maximum), float64(v.MaxTransmissions), "max_transmissions", ""},
		timer("L", "reference freeze time", "reference_freeze", t.L, v.ReferenceFreeze),
		timer("I", "inactivity time", "inactivity", t.I, v.Inactivity),
		timer("W", "window time", "window", t.W, v.Window),
	}
}

// seconds divides once, where Duration.Seconds adds two parts and can turn 1.14 into 1.1400000000000001.
func seconds(d time.Duration) float64 { return float64(d) / float64(time.Second) }
