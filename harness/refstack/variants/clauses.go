package variants

// The clauses, by what each asks for.
const (
	nominalValues  = "5.5.2.2.13"
	timerSection   = "5.5.2.6."
	measureEach    = "5.5.2.6.2.1"
	measureNewest  = "5.5.2.6.2.2"
	validSample    = "5.5.2.6.2.3"
	invalidSample  = "5.5.2.6.2.4"
	recompute      = "5.5.2.6.3.1"
	formula        = "5.5.2.6.3.2"
	backOff        = "5.5.2.6.4.1"
	keepBackOff    = "5.5.2.6.4.2"
	bounded        = "5.5.2.6.5.1"
	configurable   = "5.5.2.6.5.2"
	tableBounds    = "5.5.2.6.5.3"
	tableInitial   = "5.5.2.6.5.6"
	groundInitial  = "5.5.2.6.5.7"
	claimed        = "ATN6"
	advertised     = "CM-1.1"
	withinCredit   = "CM-1.2"
	ownTimer       = "CM-1.3"
	windowCollapse = "CM-1.4.1.1"
	windowGrowth   = "CM-1.4.1.2"
	adaptiveTimer  = "CM-1.4.2"
)
