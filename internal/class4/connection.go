package class4

import (
	"time"

	"github.com/atnconform/atnconform/harness/iut"
	"github.com/atnconform/atnconform/harness/osi"
)

const class = 4

// connection is the state of a transport connection, as the TPDUs and the service primitives show it.
type connection struct {
	ref, iutRef uint16
	// initiator says that the IUT is. cr and cc are the first of each, and handshake is the IUT's.
	initiator bool
	cr, cc    *osi.TPDU
	handshake *observed
	agreement
	// established says that the third TPDU has been sent.
	established bool
	// afterInvalid says that the tester has sent something invalid, so the rules that need the IUT's state are not applied.
	afterInvalid bool

	ended   bool
	endedAt time.Duration
	// dr is the IUT's first DR, and confirmed says that the tester has sent a DR or a DC.
	dr        *observed
	confirmed bool

	// lastSent is the tester's latest valid TPDU, which restarted I.
	lastSent *Packet
	// timeout is the latest time between two copies of a TPDU.
	timeout time.Duration

	toldOpen, toldReleased int
	connectData            []byte
	// given holds the TSDUs of both kinds that the user was given, and accounted counts those that steps have checked.
	given     []delivery
	accounted int

	out outbound
	in  inbound
}

type delivery struct {
	data      []byte
	expedited bool
}

// agreement is what the CC has selected.
type agreement struct {
	format    osi.Format
	size      int
	checksum  osi.Checksums
	expedited bool
}

// outbound is the flow from the IUT's user to the tester. Its counts do not wrap.
type outbound struct {
	requested, expedited [][]byte
	// before holds, for each expedited TSDU, how many normal ones were requested before it.
	before []int

	dts map[int]*observed
	// next follows the highest DT, and inOrder the last of an unbroken run.
	next, inOrder int
	partial       []byte
	tsdus         int

	eds []*observed
	eas int

	// aks holds the windows that the tester has granted, from that of its CR or CC on. current is the latest in sequence.
	aks     []window
	current window
	// edges holds the widest window that each AK leaves an IUT which does not use subsequence numbers.
	edges []window
	// akSegmented says that the latest AK came in segments.
	akSegmented bool
}

// inbound is the flow from the tester to the IUT's user.
type inbound struct {
	dts                   map[int]osi.TPDU
	inOrder               int
	partial               []byte
	tsdus, given          [][]byte
	expedited             [][]byte
	expeditedGiven        [][]byte
	eas                   int
	current               window
	acknowledged, highest int
	aks                   []*observed
	// planned counts the TSDUs of both kinds that steps have meant to transfer.
	planned int
	// firstAt is when the tester sent its first DT.
	firstAt time.Duration
}

// window is what an AK says.
type window struct {
	at                         time.Duration
	lower, credit, subsequence int
}

func (w window) upper() int { return w.lower + w.credit }

// follows orders AKs as 12.2.3.7 does.
func (w window) follows(last window) bool {
	if w.lower != last.lower {
		return w.lower > last.lower
	}
	return w.subsequence > last.subsequence || w.subsequence == last.subsequence && w.credit >= last.credit
}

func newConnection(ref uint16) *connection {
	return &connection{
		ref: ref, agreement: agreement{size: osi.MinTPDUSize, checksum: osi.Fletcher},
		out: outbound{dts: map[int]*observed{}}, in: inbound{dts: map[int]osi.TPDU{}},
	}
}

func (c *connection) request(op iut.Op, data []byte) {
	switch op {
	case iut.OpConnect:
		c.initiator = true
	case iut.OpSend:
		c.out.requested = append(c.out.requested, data)
	case iut.OpExpedite:
		c.out.expedited, c.out.before = append(c.out.expedited, data), append(c.out.before, len(c.out.requested))
	default:
	}
}

func (c *connection) agree(cc *osi.TPDU) {
	c.cc = cc
	c.agreement = agreement{format: cc.Format, size: cc.Params.TPDUSize(), checksum: osi.Fletcher, expedited: cc.Params.Options()&osi.UseExpedited != 0}
	switch {
	case cc.Params.Options()&c.cr.Params.Options()&osi.NoChecksum != 0:
		c.checksum = 0
	case cc.Checksums&c.cr.Checksums&osi.ATN32 != 0:
		c.checksum = osi.ATN32
	}
}

func (c *connection) end(at time.Duration) {
	if !c.ended {
		c.ended, c.endedAt = true, at
	}
}

// open says that the tester may send data and AKs.
func (c *connection) open() bool { return c.cc != nil && !c.ended && (c.initiator || c.established) }

// outstanding says that T1 may be running at the IUT.
func (c *connection) outstanding() bool {
	return c.dr != nil && !c.confirmed || c.handshakeOutstanding() || c.dataOutstanding()
}

func (c *connection) handshakeOutstanding() bool { return !c.ended && c.handshake != nil && !c.open() }

func (c *connection) dataOutstanding() bool {
	return !c.ended && (c.out.next > c.out.current.lower || len(c.out.eds) > c.out.eas)
}

// unwrap finds the count nearest to a known one that has a given sequence number.
func (c *connection) unwrap(number uint32, near int) int {
	return near + c.format.Distance(c.number(near), number)
}

func (c *connection) number(count int) uint32 { return c.format.Add(0, count) }

func (c *connection) window(ak *osi.TPDU, near int, at time.Duration) window {
	return window{at: at, lower: c.unwrap(ak.Number, near), credit: int(ak.Credit), subsequence: int(ak.Params.Subsequence())}
}

func (o *outbound) grant(w window) {
	widest := w
	if n := len(o.edges); n > 0 && (o.edges[n-1].lower > w.lower || o.edges[n-1].lower == w.lower && o.edges[n-1].credit > w.credit) {
		widest, widest.at = o.edges[n-1], w.at
	}
	if o.aks, o.edges = append(o.aks, w), append(o.edges, widest); w.follows(o.current) {
		o.current = w
	}
}

// allows says whether a DT lies in any window that has been in force since a time.
func (o *outbound) allows(count int, since time.Duration) bool {
	for i := len(o.edges) - 1; i >= 0; i-- {
		if w := o.edges[i]; w.lower <= count && count < w.upper() {
			return true
		} else if w.at <= since {
			break
		}
	}
	return false
}

func (o *outbound) complete() bool {
	return o.tsdus >= len(o.requested) && len(o.eds) >= len(o.expedited)
}
