package steps

import (
	"github.com/atnconform/atnconform/harness/tester"
	"github.com/atnconform/atnconform/internal/method"
)

var openers = map[string]method.Opener{"the IUT": method.ByIUT, "the tester": method.ByTester, "either end": method.EitherEnd}

var bounds = map[string]method.Bound{"a lower": method.Lower, "an upper": method.Upper}

func connectionPhrases(p phrases, a *method.Attempt) {
	const opener = `(the IUT|the tester|either end)`
	p.Step(p.phrase(opening, `a connection opened by `+opener,
		"Starts one script. It goes as far as the CR or CC of the IUT"), func(by string) error { return a.OpenTwins(method.Twins{"A"}, openers[by]) })
	p.Step(p.phrase(opening, `twin connections `+twinNames+`, opened by `+opener,
		"Starts scripts that later steps can make differ"), func(names, by string) error { return a.OpenTwins(parseTwins(names), openers[by]) })
	p.Step(p.phrase(scripting, `the tester announces an acknowledgement time of (.+)`,
		"Sets AR in the tester's CR or CC"), withTimes(a.AnnounceAckTime))
	p.Step(p.phrase(scripting, `the tester grants a credit of (\d+)`,
		"Sets the credit in the tester's CR or CC, up to 15"), a.GrantCredit)
	p.Step(p.phrase(configuring, `the IUT is configured with an upper bound of (.+)`,
		"Resets the IUT with that bound"), withQuantity(func(q method.Quantity) error { return a.Configure(method.Upper, q) }))
	p.Step(p.phrase(configuring, `the IUT is configured with a lower bound of (.+)`,
		"Resets the IUT with that bound"), withQuantity(func(q method.Quantity) error { return a.Configure(method.Lower, q) }))
	p.Step(p.phrase(configuring, `the IUT is configured with (a lower|an upper) bound halfway between its initial T1 and its (?:upper|lower) bound`,
		"Resets the IUT with a bound that leaves its initial T1 outside"), func(which string) error { return a.ConfigureAgainstInitial(bounds[which]) })
	p.Step(p.phrase(configuring, `the IUT is configured with bounds (\d+)% and (\d+)% of the way from its lower bound to its upper bound`,
		"Resets the IUT with both bounds inside its own"), a.ConfigureBounds)
	p.Step(p.phrase(scripting, `a second connection is opened beside the first`,
		"Later steps act on the new connection"), a.OpenAnother)
	p.Step(p.phrase(scripting, `a second connection is opened beside the first, and given the same round trips`,
		"The same, and repeats what brought T1 to T"), a.OpenAnotherAlike)
	p.Step(p.phrase(scripting, `the tester releases the connection, and a second one is opened`,
		"Later steps act on the new connection"), a.Reopen)
	p.Step(p.phrase(scripting, `the IUT has listened for (.+) before the CR comes`,
		"Delays the tester's CR"), withTimes(a.DelayCR))
	p.Step(p.phrase(scripting, `the tester turns back to the first connection`,
		"Later steps act on that one"), func() { a.Add(tester.Turn{To: 0}) })
	p.Step(p.phrase(scripting, `the tester turns to the second connection`,
		"Later steps act on that one"), func() { a.Add(tester.Turn{To: 1}) })
}

func scoutPhrases(p phrases, a *method.Attempt) {
	p.Step(p.phrase(scouting, `(exactly )?(\d+) round trips? brings? T1 to a value T between (.+) and (.+)`,
		"Completes the handshake, and searches for round trips that leave T1 in that range. It adds more if need be, unless the number is exact"), func(exactly string, trips int, from, to string) error {
		low, err := parseQuantity(from)
		if err != nil {
			return err
		}
		settle := a.Settle
		if exactly != "" {
			settle = a.SettleExactly
		}
		return withQuantity(func(high method.Quantity) error { return settle(trips, low, high) })(to)
	})
	p.Step(p.phrase(scouting, `a scout finds the value T that T1 now has`,
		"Probes a copy of the script so far"), a.Scout)
}

func controlPhrases(p phrases, a *method.Attempt) {
	p.Step(p.phrase(scripting, `a control shows that a round trip moves T1`,
		"Measures how far a sample moves T1, without which equal probes prove nothing"), a.Control)
	p.Step(p.phrase(scripting, `a control shows that a round trip still tells on T1 after the next one`,
		"The same, with one more round trip before the probe"), a.ControlMemory)
	p.Step(p.phrase(scripting, `a control shows that a repeated AK leaves T1 alone`,
		"Probes a twin that gets a duplicate AK and no timeout"), a.ControlRepeatedAK)
}
