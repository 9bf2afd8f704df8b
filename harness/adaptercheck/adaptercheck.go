// Package adaptercheck walks an adapter through the adapter protocol and says what
// is wrong with it. It judges the adapter, and leaves the stack's timers to the campaign.
package adaptercheck

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/atnconform/atnconform/harness/iut"
	"github.com/atnconform/atnconform/harness/osi"
	"github.com/atnconform/atnconform/internal/clnpheader"
	"github.com/atnconform/atnconform/pics"
)

// Outcome is how one check went.
type Outcome string

// A Note is something that the protocol allows, or that no campaign depends on.
const (
	OK      Outcome = "ok"
	Wrong   Outcome = "WRONG"
	Note    Outcome = "note"
	Skipped Outcome = "skipped"
)

// Finding is the outcome of one check, with the reason for any but OK.
type Finding struct {
	Check   string
	Outcome Outcome
	Reason  string
}

// Setup is what is known of the stack besides its adapter.
type Setup struct {
	// PICS, if set, gives the stack's address, and the roles and options that the adapter must offer.
	PICS *pics.PICS
	// Link, if set, carries the NPDUs of a real-clock adapter. The caller closes it.
	Link iut.Link
	// Patience is how long a real-clock stack has to react.
	Patience time.Duration
	// Header is the CLNP header of our NPDUs. If it is nil, it is osi.UsualHeader.
	Header *osi.Header
}

type check struct {
	name string
	run  func(*session) error
}

// remark is the error of a check that found nothing wrong, yet did not pass.
type remark struct {
	outcome Outcome
	reason  string
}

func (r remark) Error() string { return r.reason }

// Each chain starts with a reset, and a check builds on those before it in its chain.
// What is most likely to end the adapter comes last.
var chains = [][]check{
	{{"reset is accepted", (*session).resetsQuietly}, {"tick is accepted", (*session).ticks}},
	{
		{"connect sends a CR", (*session).connects},
		{"a CC is reported as connected", (*session).confirms},
	},
	{
		{"listen answers a CR with a CC", (*session).listens},
		{"an AK of the CC is reported as connected", (*session).confirms},
	},
	{{"send sends the TSDU", (*session).sends}},
	{{"a TSDU is reported whole", (*session).receives}},
	{{"expedite sends an ED", (*session).expedites}, {"an ED is reported as expedited", (*session).receivesExpedited}},
	{{"disconnect sends a DR", (*session).disconnects}},
	{{"a DR is reported as disconnected", (*session).indicatesRelease}},
	{
		{"wake names the next timer, which then fires", (*session).wakes},
		{"reset forgets connections and turns the clock back", (*session).startsAfresh},
		{"reset takes bounds for T1, and drops them again", (*session).takesBounds},
	},
	{{"idle time passes cheaply", (*session).passesIdleTime}},
	{{"a malformed NPDU is survived", (*session).survivesNoise}},
	{{"an unknown key is ignored", (*session).ignoresUnknownKey}},
	{{"an unknown request is declined", (*session).declinesUnknownRequest}},
}

// Run reports each finding as it is made. It stops at a stack that answers only another CLNP header.
// An error means that the checks could not start, or were interrupted.
func Run(ctx context.Context, adapter iut.Adapter, setup Setup, report func(Finding)) error {
	if setup.Link != nil && adapter.Identity().Clock != iut.Real {
		return errors.New("a link needs an adapter with a real clock, and this one's is virtual")
	}
	if err := clnpheader.Check(clnpheader.OrUsual(setup.Header)); err != nil {
		return err
	}
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	s := newSession(ctx, adapter, setup)
	for _, chain := range chains {
		var obstacle string
		for _, c := range chain {
			if adapter.Err() != nil && s.endReported {
				obstacle = "the adapter has ended"
			}
			finding := Finding{c.name, Skipped, obstacle}
			if obstacle == "" {
				finding = s.perform(c)
			}
			if ctx.Err() != nil {
				return fmt.Errorf("the check was interrupted: %w", ctx.Err())
			}
			if report(finding); s.needsOtherHeader {
				return nil
			}
			if finding.Outcome == Skipped {
				obstacle = finding.Reason
			} else if finding.Outcome != OK {
				obstacle = "it builds on the check above"
			}
		}
	}
	return nil
}

func (s *session) perform(c check) Finding {
	err := c.run(s)
	if r, isRemark := errors.AsType[remark](err); isRemark {
		return Finding{c.name, r.outcome, r.reason}
	}
	if err != nil {
		s.endReported = s.adapter.Err() != nil
		return Finding{c.name, Wrong, err.Error()}
	}
	return Finding{Check: c.name, Outcome: OK}
}
