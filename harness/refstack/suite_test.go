package refstack_test

import (
	"testing"
	"time"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/atnconform/atnconform/harness/iut"
	"github.com/atnconform/atnconform/harness/osi"
	"github.com/atnconform/atnconform/harness/refstack"
	"github.com/atnconform/atnconform/pics"
)

func TestRefstack(t *testing.T) {
	RegisterFailHandler(Fail)
	RunSpecs(t, "refstack")
}

const (
	peerRef = 0x7000
	peerAck = 2 * time.Second
	second  = time.Second
)

var (
	table               = pics.DefaultTable()
	stackNSAP, peerNSAP = []byte{0x47, 1}, []byte{0x47, 2}
	stackTSEL           = []byte{2, 2}
)

// peer plays the other end of one connection by hand.
type peer struct {
	stack  *refstack.Stack
	now    time.Duration
	last   iut.Answer
	ref    uint16
	format osi.Format
	// told holds what the stack has told its user.
	told []iut.Event
}

func newPeer(changes ...func(*refstack.Options)) *peer {
	options := refstack.AirGround(table)
	for _, change := range changes {
		change(&options)
	}
	p := &peer{stack: refstack.New(options)}
	p.do(iut.Request{Op: iut.OpReset, NSAP: stackNSAP})
	return p
}

// do returns the TPDUs that a request brings out.
func (p *peer) do(r iut.Request) (tpdus []osi.TPDU) {
	GinkgoHelper()
	r.Now = p.now
	p.last = p.stack.Handle(r)
	for _, e := range p.last.Events {
		if e.Kind != iut.EventNPDU {
			p.told = append(p.told, e)
			continue
		}
		npdu, err := osi.DecodeNPDU(e.Data)
		Expect(err).NotTo(HaveOccurred())
		for octets := range osi.Split(npdu.Data) {
			t, err := osi.DecodeTPDU(octets, p.format)
			Expect(err).NotTo(HaveOccurred())
			Expect(t.Verify(peerNSAP, stackNSAP)).To(Succeed())
			if t.Type == osi.CR || t.Type == osi.CC {
				p.ref = t.SrcRef
			}
			tpdus = append(tpdus, t)
		}
	}
	return tpdus
}

func (p *peer) npdu(t osi.TPDU) []byte {
	t.DstRef = p.ref
	if t.SrcRef == 0 {
		t.SrcRef = peerRef
	}
	if t.Checksums == 0 {
		t.Checksums = osi.Fletcher
	}
	if t.Type != osi.CR && t.Type != osi.CC {
		t.Format = p.format
	}
	return osi.DataNPDU(stackNSAP, peerNSAP, 1, t)
}

func (p *peer) inject(npdu []byte) []osi.TPDU { return p.do(iut.Request{Op: iut.OpNPDU, Data: npdu}) }
func (p *peer) put(t osi.TPDU) []osi.TPDU     { return p.inject(p.npdu(t)) }

func (p *peer) ak(next uint32) []osi.TPDU {
	return p.put(osi.TPDU{Type: osi.AK, Number: next, Credit: 15})
}

func (p *peer) dt(number uint32, text string) []osi.TPDU {
	return p.put(osi.TPDU{Type: osi.DT, Number: number, EOT: true, Data: []byte(text)})
}

func (p *peer) write(text string) []osi.TPDU {
	return p.do(iut.Request{Op: iut.OpSend, Conn: 1, Data: []byte(text)})
}

func (p *peer) after(d time.Duration) *peer {
	p.now += d
	return p
}

// expire runs to the stack's next timer, and returns how long that took.
func (p *peer) expire() (time.Duration, []osi.TPDU) {
	GinkgoHelper()
	Expect(p.last.Waking).To(BeTrue())
	waited := p.last.Wake - p.now
	return waited, p.after(waited).do(iut.Request{Op: iut.OpTick})
}

func (p *peer) t1() time.Duration { return p.last.Wake - p.now }

func handshake(kind osi.Type) osi.TPDU {
	return osi.TPDU{Type: kind, Class: 4, Credit: 15,
		Params: osi.Params{}.WithTPDUSize(256).WithSelectors([]byte{1}, stackTSEL).WithAckTime(peerAck)}
}

func (p *peer) connect() []osi.TPDU {
	return p.do(iut.Request{Op: iut.OpConnect, Conn: 1, TSEL: stackTSEL, PeerNSAP: peerNSAP, PeerTSEL: []byte{1}})
}

func (p *peer) listen() *peer {
	p.do(iut.Request{Op: iut.OpListen, Conn: 1, TSEL: stackTSEL})
	return p
}

// opened has a round trip of 16 s behind it, so T1 is 2 + 4*4 + AR = 20 s.
func opened(changes ...func(*refstack.Options)) *peer {
	p := newPeer(changes...)
	p.connect()
	p.after(16 * second).put(handshake(osi.CC))
	p.told = nil
	return p
}

func noWindow(o *refstack.Options) { o.CongestionWindow = false }

func (p *peer) delivered() (texts []string) {
	for _, e := range p.told {
		if e.Kind == iut.EventData || e.Kind == iut.EventExpedited {
			texts = append(texts, string(e.Data))
		}
	}
	return texts
}

func only(kind osi.Type) OmegaMatcher { return HaveExactElements(HaveField("Type", kind)) }

func numbered(kind osi.Type, numbers ...uint32) OmegaMatcher {
	var each []OmegaMatcher
	for _, n := range numbers {
		each = append(each, And(HaveField("Type", kind), HaveField("Number", n)))
	}
	return HaveExactElements(each)
}

func event(kind iut.EventKind) OmegaMatcher { return ContainElement(HaveField("Kind", kind)) }
