package steps

import (
	"github.com/atnconform/atnconform/harness/tester"
	"github.com/atnconform/atnconform/internal/method"
)

func congestionPhrases(p phrases, a *method.Attempt) {
	const busy = `the IUT has data to send`
	p.Step(p.phrase(scripting, busy,
		"Keeps the IUT supplied with data, and counts its first flight"), func() { a.Add(tester.Flights{}) })
	p.Step(p.phrase(scripting, busy+`, and the tester acknowledges (\d+) flights (DT by DT|with one AK each)`,
		"The same, for further flights"), func(rounds int, how string) {
		a.Add(tester.Flights{Rounds: rounds, Cumulative: how != "DT by DT"})
	})
	p.Step(p.phrase(scripting, busy+`, and the tester acknowledges flights until they fill the credit`,
		"The same, until the congestion window has reached the credit"), func() { a.Add(tester.Flights{UntilFull: true}) })
	p.Step(p.phrase(scripting, `the IUT runs out of data`,
		"Acknowledges flights until none is left"), func() { a.Add(tester.Drain{}) })
	p.Step(p.phrase(scripting, `the tester acknowledges the flight with one AK that grants a credit of (\d+)`,
		"Counts what is in flight after that AK"), func(credit int) { a.Add(tester.Regrant{Credit: credit, Acknowledge: true}) })
	p.Step(p.phrase(scripting, `the tester raises the credit to (\d+)`,
		"Sends an AK that covers nothing new, and counts what is then in flight"), func(credit int) { a.Add(tester.Regrant{Credit: credit}) })
	p.Step(p.phrase(scripting, `the network reports that congestion discarded it`,
		"Sends a CLNP error report for the outstanding DT"), func() { a.Add(tester.ReportCongestion{}) })
	p.Step(p.phrase(scripting, `the tester sends (\d+) DTs? within the window of the IUT`,
		"Waits for the IUT to acknowledge them"), func(dts int) { a.Add(tester.Feed{DTs: dts}) })
	p.Step(p.phrase(playing, `the AKs of the IUT give the next DT expected as the lower edge, and a credit`,
		"Plays the script, and checks the lower edge after the tester's DTs"), a.AdvertisesWindow)
	p.Step(p.phrase(playing, `no flight has more than (\d+) DTs`,
		"Plays the script, and checks every flight"), a.FlightsAtMost)
	p.Step(p.phrase(playing, `the last flight has at most (\d+) DTs?`,
		"Plays the script, and checks its last flight"), a.LastFlightAtMost)
	p.Step(p.phrase(playing, `the last flight has at most (\d+) DTs, or as many as follow the first AK on a new connection`,
		"The same, but allows for a window that grows too fast"), a.RestartedFromOne)
	p.Step(p.phrase(playing, `the last flight has at least (\d+) DTs`,
		"Plays the script, and checks its last flight"), a.LastFlightAtLeast)
	p.Step(p.phrase(playing, `the flights grow by the two stages, with (?:some threshold|a threshold of (\d+))`,
		"Plays the script, and holds the flights to the growth that the 1995 proposal asks for"), func(threshold string) error { return a.FlightsGrow(count(threshold)) })
}
