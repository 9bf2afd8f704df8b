package class4

import (
	"fmt"
	"slices"

	"github.com/atnconform/atnconform/harness/verdict"
)

// rule is a requirement that holds at all times, by the words in which a step asks for it.
type rule string

const (
	segmentedWhole       rule = "the DTs of the IUT make up its user's TSDUs, and only the last of each is empty"
	concatenatedApart    rule = "the IUT concatenates AKs, EAs, ERs and DCs only from different connections"
	referenceFree        rule = "the reference of the IUT is neither zero nor in use"
	selectionValid       rule = "the CC of the IUT selects only what the CR allows"
	selectionKept        rule = "the IUT sends EDs only where they were agreed"
	numberedInTurn       rule = "the DTs of the IUT count from 0 by 1, and a copy keeps its number"
	oneExpedited         rule = "the IUT has one ED outstanding at most"
	checksummed          rule = "each TPDU of the IUT has the checksum that applies"
	referenceFrozen      rule = "the IUT does not reuse a reference at once"
	expeditedInTurn      rule = "the EDs of the IUT count from 0 by 1, and carry its user's data"
	expeditedFirst       rule = "the IUT sends no later data between an ED and its EA"
	expeditedOnce        rule = "the IUT acknowledges and delivers only the tester's EDs, each once"
	deliveredInOrder     rule = "the IUT delivers only the tester's TSDUs, once and in order"
	numberNotReused      rule = "the IUT does not reuse a DT number within the time that it declares"
	withinWindow         rule = "the IUT sends no DT outside the window"
	acknowledgesReceived rule = "no AK of the IUT exceeds the next DT expected"
	subsequenceInTurn    rule = "the subsequence numbers of the IUT rise only when its credit falls"
	confirmationCopies   rule = "a confirmation of the IUT copies the latest AK in sequence"
	fixedPartValid       rule = "each TPDU of the IUT has a valid fixed part"
	parametersValid      rule = "each TPDU of the IUT has only defined parameters, with valid values"
	crValid              rule = "a CR of the IUT has 128 octets at most, DST-REF 0, and option bits 3 and 4 clear"
	drValid              rule = "a DR of the IUT has a defined reason, and 64 octets of data at most"
	dtFits               rule = "each DT of the IUT fits the agreed size"
	edValid              rule = "each ED of the IUT has EOT, and 1 to 16 octets"
	topBitClear          rule = "the top bit of the number is 0 in each AK and EA of the IUT"
	headerValid          rule = "each NPDU of the IUT has a valid header"
	headerChecksummed    rule = "each NPDU of the IUT has a right header checksum, or none"
	npduFits             rule = "no NPDU of the IUT is longer than its PICS says"
	reportsAsked         rule = "the IUT reports no discard unless E/R was set"
	handshakeCopied      rule = "a further CR or CC of the IUT has the terms of the first"
	identifiersDiffer    rule = "the IUT does not give two segmented NPDUs one identifier within their lifetime"
	noZeroChecksumOctet  rule = "no header checksum of the IUT has one octet of 0"
	congestionClear      rule = "no NPDU of the IUT has congestion experienced set"
)

var rules = []rule{
	segmentedWhole, concatenatedApart, referenceFree, selectionValid, selectionKept, numberedInTurn, oneExpedited, checksummed,
	referenceFrozen, expeditedInTurn, expeditedFirst, expeditedOnce, deliveredInOrder, numberNotReused, withinWindow,
	acknowledgesReceived, subsequenceInTurn, confirmationCopies, fixedPartValid, parametersValid, crValid, drValid, dtFits, edValid,
	topBitClear, headerValid, headerChecksummed, npduFits, reportsAsked, congestionClear,
	handshakeCopied, identifiersDiffer, noZeroChecksumOctet,
}

// breach is the first time that a trial shows a rule broken.
type breach struct {
	text   string
	packet *Packet
}

// check counts an occasion for a rule, and keeps the first on which it was not met.
func (t *Trace) check(r rule, met bool, p *Packet, format string, args ...any) {
	t.occasions[r]++
	if met {
		return
	}
	if _, earlier := t.breaches[r]; !earlier {
		t.breaches[r] = breach{fmt.Sprintf(format, args...), p}
	}
}

// checkOn is for a rule that depends on the state of a connection. After an invalid TPDU,
// a breach of it would only repeat what the scenario about that TPDU finds.
func (t *Trace) checkOn(c *connection, r rule, met bool, p *Packet, format string, args ...any) {
	if !c.afterInvalid {
		t.check(r, met, p, format, args...)
	}
}

// breachesToFail is how many trials must show a rule broken in real time. A trial is repeated only if its own scenario
// fails, so other trials have to rule out a lost or late packet.
const breachesToFail = 3

// AddsBreach reports whether the trace shows a rule broken that some others do not yet prove to be.
func (t *Trace) AddsBreach(others []*Trace) bool {
	return slices.ContainsFunc(rules, func(r rule) bool { return t.addsBreachOf(r, others) })
}

// Breached reports whether the trace shows any rule broken.
func (t *Trace) Breached() bool { return len(t.breaches) > 0 }

func (t *Trace) addsBreachOf(r rule, others []*Trace) bool {
	needed := 1
	if t.Real {
		needed = breachesToFail
	}
	return t.breaches[r].text != "" && len(r.brokenIn(others)) < needed
}

func (r rule) brokenIn(traces []*Trace) []*Trace {
	return slices.DeleteFunc(slices.Clone(traces), func(t *Trace) bool { return t.breaches[r].text == "" })
}

// judgeOver judges a rule over some trials.
func (r rule) judgeOver(traces []*Trace) observation {
	occasions := 0
	for _, t := range traces {
		occasions += t.occasions[r]
	}
	broken := r.brokenIn(traces)
	switch {
	case occasions == 0:
		return observation{inapplicable: "the IUT sent nothing that the rule concerns"}
	case len(broken) == 0:
		return observation{met: true, seen: "kept on " + verdict.Count(occasions, "occasion")}
	}
	first := broken[0].breaches[r]
	o := observation{settled: true, seen: first.text, packets: []*Packet{first.packet}}
	if len(traces) > 1 {
		o.seen = fmt.Sprintf("in %s, %s (broken in %s)", broken[0].Scenario, first.text, verdict.Count(len(broken), "trial"))
	}
	if broken[0].Real && len(traces) > 1 && len(broken) < breachesToFail {
		o.inconclusive = "on a real link, a lost or late packet can look like this: " + o.seen
	}
	return o
}
