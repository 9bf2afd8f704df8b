package analysis

import (
	"cmp"
	"encoding/hex"
	"net/netip"
	"regexp"
	"strings"
	"time"

	"github.com/atnconform/atnconform/harness/capture"
	"github.com/atnconform/atnconform/harness/osi"
	"github.com/atnconform/atnconform/pics"
)

// coarseTick is assumed of a stack without a PICS.
const coarseTick = time.Second

// rules are what one sender is held to. A value that is not known is 0.
type rules struct {
	judged bool
	tick   time.Duration
	// lower and upper are the declared bounds of T1.
	lower, upper time.Duration
	// initialCR and initialCC are the declared T1 of each before any timeout.
	initialCR, initialCC time.Duration
	transmissions        int
	// dtFollowsCR and dtFollowsCC say that a first DT starts from the T1 that each has left, and from no other value.
	dtFollowsCR, dtFollowsCC bool
	// table holds the figures for T1 over air/ground, and longestRTT the one for ground/ground.
	table      pics.Range[time.Duration]
	longestRTT time.Duration
}

func (r *rules) initial(handshake osi.Type) time.Duration {
	if handshake == osi.CC {
		return r.initialCC
	}
	return r.initialCR
}

// mayStartAfresh says that the first DT may have an initial value other than that of this TPDU.
func (r *rules) mayStartAfresh(after osi.Type) bool {
	return after == osi.CR && !r.dtFollowsCR || after == osi.CC && !r.dtFollowsCC
}

func (r *rules) bounded(t1 time.Duration) time.Duration {
	if t1 == 0 {
		return 0
	}
	if r.upper == 0 {
		return min(t1, 24*time.Hour)
	}
	return min(max(t1, r.lower), r.upper)
}

// rulebook chooses the rules for each sender, and remembers which it has used.
type rulebook struct {
	unjudged, bare, ticking, declared rules
	// senders has the addresses that were asked for, and whether each was met.
	senders map[string]bool
	address string

	declaredFor        string
	severalDeclared    bool
	scenarios, farEnds bool
}

// scenarioLabel matches what a run calls its trials, some of which configure other bounds.
var scenarioLabel = regexp.MustCompile(`^[\w.-]+/\d`)

func (b *rulebook) init(o *Options) {
	b.unjudged = rules{tick: coarseTick}
	b.bare = rules{judged: true, tick: coarseTick}
	b.ticking, b.declared, b.senders = b.bare, b.bare, map[string]bool{}
	for _, address := range o.Senders {
		b.senders[plainAddress(address)] = false
	}
	if o.PICS == nil {
		return
	}
	t := o.PICS.Timers
	b.ticking.tick = t.Granularity
	b.declared = rules{
		judged: true, tick: t.Granularity, lower: t.T1Min, upper: t.T1Max, transmissions: t.MaxTransmissions,
		initialCR: t.T1Initial, initialCC: cmp.Or(t.T1InitialCC, t.T1Initial), dtFollowsCR: t.T1InitialDT == 0,
	}
	b.declared.dtFollowsCC = b.declared.dtFollowsCR && b.declared.initialCC == t.T1Initial
	b.ticking.dtFollowsCR, b.ticking.dtFollowsCC = b.declared.dtFollowsCR, b.declared.dtFollowsCC
	if o.PICS.Profile == pics.AirGround {
		b.declared.table = o.Table.T1
	} else {
		b.declared.longestRTT = t.MaxExpectedRTT
	}
	if len(o.Senders) == 0 {
		b.address = hex.EncodeToString(o.PICS.NSAP)
	}
}

// plainAddress lets an NSAP or a MAC address be written in either case, and with any separators.
func plainAddress(address string) string {
	address = strings.TrimPrefix(strings.ToLower(strings.TrimSpace(address)), "0x")
	plain := strings.NewReplacer(".", "", ":", "", "-", "", " ", "", "+", "").Replace(address)
	if _, err := netip.ParseAddr(address); err == nil {
		return address
	}
	if _, err := hex.DecodeString(plain); err != nil || strings.Count(address, ".") == 3 && strings.Contains(address, ":") {
		return address
	}
	return plain
}

func (b *rulebook) isAsked(source string, onAir bool) (asked bool) {
	address := plainAddress(source)
	if _, asked = b.senders[address]; asked {
		b.senders[address] = true
	}
	if !onAir {
		return asked
	}
	for other := range b.senders {
		if isAlias(other, source) {
			b.senders[other], asked = true, true
		}
	}
	return asked
}

func (b *rulebook) choose(source string, p *capture.Packet, farEnd bool) *rules {
	if len(b.senders) > 0 {
		if !b.isAsked(source, p.Radio) {
			return &b.unjudged
		}
	}
	switch {
	case farEnd:
		b.farEnds = true
		return &b.unjudged
	case p.Scope != 0 && scenarioLabel.MatchString(p.Label):
		b.scenarios = true
		return &b.ticking
	case b.address != "" && source != b.address && (!p.Radio || !isAlias(b.address, source)):
		return &b.bare
	}
	b.severalDeclared = b.severalDeclared || b.declaredFor != "" && b.declaredFor != source
	b.declaredFor = source
	return &b.declared
}
