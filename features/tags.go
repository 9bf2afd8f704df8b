package features

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	messages "github.com/cucumber/messages/go/v34"

	"github.com/atnconform/atnconform/pics"
)

// Tag is a Gherkin tag. Most name something that a scenario needs.
type Tag string

// The tags that concern the run rather than the PICS.
const (
	// IfObservable marks a scenario that does not apply if the stack lawfully stays out of
	// its situation, or if it cannot be seen and another scenario decides its test purpose.
	IfObservable Tag = "@if-observable"
	// Last marks a scenario that reads the verdicts of the others.
	Last Tag = "@last"
	// VirtualClock marks a scenario that would take too long in real time.
	VirtualClock Tag = "@virtual-clock"
	// Reconfigure marks a scenario that is left out where the bounds cannot be set.
	Reconfigure Tag = "@reconfigure"
	// Search marks a scenario that holds for any history, and that the search judges.
	Search Tag = "@search"
	// RealClock marks a scenario whose moves are left to the search on a virtual clock.
	RealClock Tag = "@real-clock"
	// IfTime marks a scenario that a short real-time plan leaves out, once another has decided its test purpose.
	IfTime Tag = "@if-time"
	// ShortDelays marks a scenario that needs its delays only to differ. In real time, its shares of the initial T1 are those of a shorter span.
	ShortDelays Tag = "@short-delays"
	// TwoConnections marks a scenario that has two connections at once, to see whether they disturb each other.
	TwoConnections Tag = "@two-connections"
	// Class4 marks a scenario that is written in the phrases of the class 4 suite.
	Class4 Tag = "@class4"

	// fallback marks a scenario that any real-time plan but the full one leaves out, once another has decided its test purpose.
	fallback Tag = "@fallback"
	shall    Tag = "@shall"
	should   Tag = "@should"
)

type need struct {
	met       func(pics.PICS) bool
	otherwise string
}

// Stored reports are audited by these meanings, so a new condition takes a new tag.
var needs = map[Tag]need{
	"@air-ground": {func(p pics.PICS) bool { return p.Profile == pics.AirGround },
		"the PICS gives the ground/ground profile"},
	"@ground-ground": {func(p pics.PICS) bool { return p.Profile == pics.GroundGround },
		"the PICS gives the air/ground profile"},
	"@initiator": {func(p pics.PICS) bool { return p.Initiator },
		"the PICS does not claim the initiator role"},
	"@responder": {func(p pics.PICS) bool { return p.Responder },
		"the PICS does not claim the responder role"},
	"@expedited": {func(p pics.PICS) bool { return p.ExpeditedData },
		"the PICS does not claim expedited data"},
	"@congestion-window": {func(p pics.PICS) bool { return p.CongestionWindow },
		"the PICS does not claim a congestion window"},
	"@congestion-signal": {func(p pics.PICS) bool { return p.CongestionSignal },
		"the PICS does not claim a congestion signal"},
	TwoConnections: {func(p pics.PICS) bool { return p.MaxConnections != 1 },
		"the PICS allows one connection at a time"},
	"@two-dts": {func(p pics.PICS) bool { return !p.StopAndWait },
		"the PICS says that two DTs are never outstanding"},
	"@stop-and-wait": {func(p pics.PICS) bool { return p.StopAndWait },
		"the PICS does not say stop_and_wait"},
	"@configurable": {func(p pics.PICS) bool { return !p.ConstantBounds },
		"the PICS says that the bounds are constants"},
	"@extended-formats": {func(p pics.PICS) bool { return p.ExtendedFormats },
		"the PICS does not claim extended formats"},
	"@non-use-of-checksum": {func(p pics.PICS) bool { return p.NonUseOfChecksum },
		"the PICS does not claim non-use of the checksum"},
	"@atn-checksum": {func(p pics.PICS) bool { return p.ATNChecksum },
		"the PICS does not claim the ATN checksum"},
	"@error-reports": {func(p pics.PICS) bool { return p.ErrorReports },
		"the PICS does not claim CLNP error reports"},
	"@max-tpdu-size": {func(p pics.PICS) bool { return p.MaxTPDUSize > 0 },
		"the PICS states no max_tpdu_size"},
	"@max-npdu-size": {func(p pics.PICS) bool { return p.MaxNPDUSize > 0 },
		"the PICS states no max_npdu_size"},
	"@sequence-reuse": {func(p pics.PICS) bool { return p.Timers.SequenceReuse > 0 },
		"the PICS states no sequence_reuse"},
	"@two-copies": {func(p pics.PICS) bool { return p.Timers.MaxTransmissions >= 2 },
		"the PICS allows one transmission"},
	"@three-copies": {func(p pics.PICS) bool { return p.Timers.MaxTransmissions >= 3 },
		"the PICS allows fewer than three transmissions"},
	"@four-copies": {func(p pics.PICS) bool { return p.Timers.MaxTransmissions >= 4 },
		"the PICS allows fewer than four transmissions"},
	"@coarse-tick": {func(p pics.PICS) bool { return 2*p.Timers.Granularity >= p.Timers.T1Min },
		"the lower bound of the PICS is more than two ticks"},
	"@slow-tick": {func(p pics.PICS) bool { return p.Timers.Granularity >= 100*time.Millisecond },
		"the tick of the PICS is less than 100 ms"},
	"@capped-handshake": {func(p pics.PICS) bool { return 2*p.Timers.T1Initial > p.Timers.T1Max },
		"the initial T1 of the PICS is far from its upper bound"},
}

// ErrUnknownTag means that a feature file has a tag with no meaning in this version.
var ErrUnknownTag = errors.New("unknown tag")

func tagsOf(pickle *messages.Pickle) (tags []Tag) {
	for _, tag := range pickle.Tags {
		if !strings.HasPrefix(tag.Name, idTag) {
			tags = append(tags, Tag(tag.Name))
		}
	}
	return tags
}

// Known reports whether the tag has a meaning in this version.
func (t Tag) Known() bool {
	_, needed := needs[t]
	return needed || slices.Contains([]Tag{IfObservable, Last, VirtualClock, Reconfigure, Search, Class4, RealClock, IfTime, ShortDelays, fallback, shall, should}, t)
}

func (s Suite) checkTags() error {
	for _, clause := range s.Clauses {
		for _, scenario := range clause.Scenarios {
			for _, tag := range scenario.Tags {
				if !tag.Known() {
					return fmt.Errorf("%s:%d: %w %s", clause.File, scenario.Line, ErrUnknownTag, tag)
				}
			}
		}
	}
	return nil
}

// Has reports whether the scenario carries a tag.
func (s Scenario) Has(tag Tag) bool { return slices.Contains(s.Tags, tag) }

// Optional reports whether a real-time plan, short or not, may leave the scenario out once another has decided its test purpose.
func (s Scenario) Optional(shortPlan bool) bool {
	return s.Purpose != "" && (s.Has(fallback) || shortPlan && s.Has(IfTime))
}

// Excluded says why a PICS leaves the scenario out, and is empty if it selects it.
func (s Scenario) Excluded(p pics.PICS) string {
	for _, tag := range s.Tags {
		if n, ok := needs[tag]; ok && !n.met(p) {
			return n.otherwise
		}
	}
	return ""
}
