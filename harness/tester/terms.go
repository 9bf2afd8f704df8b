package tester

import (
	"cmp"
	"time"

	"github.com/atnconform/atnconform/harness/osi"
	"github.com/atnconform/atnconform/internal/history"
)

const (
	usualTPDUSize = 1024
	// A stack that says nothing of its inactivity time is assumed to have one as short as aircraft announce.
	assumedInactivity = 360 * time.Second
	// The tester never gives up on a connection, so it announces a long inactivity time.
	announcedInactivity = 2 * time.Hour
)

// call is the tester's CR.
func (c *connection) call(calling, called []byte) osi.TPDU {
	const lowPriority = 14
	cr := c.proposal(osi.CR, cmp.Or(c.tpduSize, usualTPDUSize), calling, called)
	if cr.Checksums = osi.Fletcher; !c.terms.Has(history.FletcherOnly | history.NoChecksum) {
		cr.Checksums |= osi.ATN32
	}
	if c.terms.Has(history.Priority) {
		cr.Params = cr.Params.With(osi.ParamPriority, 0, lowPriority)
	}
	c.request = cr
	return cr
}

// confirm is the tester's CC, which selects nothing that the stack has not proposed.
func (c *connection) confirm() osi.TPDU {
	proposed := c.offer.Params
	if c.offer.Format != osi.Extended {
		c.terms &^= history.Extended
	}
	if proposed.Options()&osi.NoChecksum == 0 {
		c.terms &^= history.NoChecksum
	}
	if _, announced := proposed.Inactivity(); !announced {
		c.terms |= history.NoInactivity
	}
	c.answer = c.proposal(osi.CC, c.agreedSize(), proposed.CallingTSEL(), proposed.CalledTSEL())
	c.answer.Checksums = c.checksum
	c.adopt(c.answer)
	return c.answer
}

func (c *connection) agreedSize() int {
	return min(c.offer.Params.TPDUSize(), cmp.Or(c.tpduSize, usualTPDUSize))
}

func (c *connection) proposal(kind osi.Type, size int, calling, called []byte) osi.TPDU {
	var options osi.Options
	if c.expedited {
		options = osi.UseExpedited
	}
	if c.terms.Has(history.NoChecksum) {
		options |= osi.NoChecksum
	}
	tpdu := osi.TPDU{
		Type: kind, SrcRef: c.ref, Class: 4, Credit: uint16(c.Credit),
		Params: osi.Params{}.WithTPDUSize(size).WithSelectors(calling, called).WithOptions(options),
	}
	if !c.terms.Has(history.NoAckTime) {
		tpdu.Params = tpdu.Params.WithAckTime(c.AckTime)
	}
	if !c.terms.Has(history.NoInactivity) {
		tpdu.Params = tpdu.Params.WithInactivity(announcedInactivity)
	}
	if c.terms.Has(history.Extended) {
		tpdu.Format = osi.Extended
	}
	if c.terms.Has(history.UserData) {
		tpdu.Data = payload
	}
	return tpdu
}

// agree takes the terms of the stack's CR or CC.
func (s *session) agree(c *connection, offer osi.TPDU, packet *Packet) {
	c.handshake, c.offer, c.iutRef = packet, offer, offer.SrcRef
	c.receipt.Credit = int(offer.Credit)
	c.expedited = s.PICS.ExpeditedData && offer.Params.Options()&osi.UseExpedited != 0 && !c.terms.Has(history.NoExpedited)
	if offer.Checksums&osi.ATN32 != 0 && !c.terms.Has(history.FletcherOnly) {
		c.checksum = osi.ATN32
	}
	if offer.Type == osi.CC {
		c.adopt(offer)
	}
	announced, _ := offer.Params.Inactivity()
	c.keepAliveEvery = max(cmp.Or(announced, s.PICS.Timers.Inactivity, s.Inactivity, assumedInactivity)*9/10, time.Second)
	s.track(c, offer, packet)
}

// adopt takes what a CC has selected.
func (c *connection) adopt(cc osi.TPDU) {
	c.format = cc.Format
	if c.terms.Has(history.NoChecksum) && cc.Params.Options()&osi.NoChecksum != 0 {
		c.checksum = 0
	}
}

// addressed completes a TPDU of the tester's. A CR or CC has its own format and checksums.
func (c *connection) addressed(tpdu osi.TPDU) osi.TPDU {
	if tpdu.Type != osi.CR {
		tpdu.DstRef = c.iutRef
	}
	if tpdu.Type != osi.CR && tpdu.Type != osi.CC {
		tpdu.Format, tpdu.Checksums = c.format, c.checksum
	}
	return tpdu
}
