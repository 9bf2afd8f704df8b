package steps

import (
	"maps"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/atnconform/atnconform/harness/tester"
	"github.com/atnconform/atnconform/internal/history"
	"github.com/atnconform/atnconform/internal/method"
	"github.com/atnconform/atnconform/internal/search"
)

const uptimePhrase = "the IUT has been up for "

func movePhrases(p phrases, a *method.Attempt) {
	p.Step(p.phrase(starting, `one history`, "Starts an empty history"), func() { a.StartHistories(method.Twins{"A"}) })
	p.Step(p.phrase(starting, `the histories `+twinNames, "Starts several, each of which is played from a reset"), func(names string) { a.StartHistories(parseTwins(names)) })
	p.Step(p.phrase(moving, only+uptimePhrase+`(.+)`, "Sets what a virtual clock shows at the reset"), func(on, uptime string) error {
		return withQuantity(func(q method.Quantity) error { return a.SetUptime(parseTwins(on), q) })(uptime)
	})
	move := func(on, text string) error {
		m, err := history.Parse(text)
		if err == nil {
			a.AddTo(parseTwins(on), tester.Move(m))
		}
		return err
	}
	for _, d := range moveDefinitions() {
		if p.listed != nil {
			*p.listed = append(*p.listed, d)
		}
		p.Step(d.defined, move)
	}
}

var moveDefinitions = sync.OnceValue(func() (all []definition) {
	for _, kind := range history.Kinds() {
		pattern, phrase := compile(only+`(`+kind.Pattern()+`)`), kind.Phrase()
		all = append(all, definition{moving, pattern, pattern, moveForm(phrase.Template), phrase.Meaning})
	}
	return all
})

func moveForm(template string) string {
	return strings.NewReplacer("{count}", "NUMBER", "{size}", "NUMBER", "{credit}", "NUMBER", "{span}", "NUMBER s", "{jitter}", "NUMBER s", "(s)", "[s]").Replace(template)
}

func claimPhrases(p phrases, a *method.Attempt) {
	define := func(claim search.Claim, meaning string) {
		p.Step(p.phrase(claiming, regexp.QuoteMeta(string(claim)), meaning), func() error { return a.JudgeHistories(claim) })
	}
	define(search.WithinBounds, "No copy comes sooner than the lower bound, and one comes by the upper bound")
	define(search.StartsAfresh, "The first timeout of each CR and CC is the PICS's t1_initial or, on the ground, no less than its max_expected_rtt")
	define(search.Doubled, "Holds each timeout to the one before, where no acknowledgement came between")
	define(search.Retained, "The same, where only resent TPDUs were acknowledged between")
	define(search.Recomputed, "Fails only if, in every history, T1 after a valid sample is just what the back-off left")
	define(search.Suitable, "T1 has not settled below the round trip, nor at the upper bound on a short path")
	define(search.Reconfigured, "Fails only if T1 is just that bound in every history")
	define(search.FollowsFormula, "Holds the last connection to 5.5.2.6.3.2")
	define(search.EqualTimeouts, "Each must end in the first timeout of a TPDU, and all must have had the same valid samples")
	define(search.DifferentTimeouts, "C and D are the control: unless they differ, equal timeouts prove nothing")
	define(search.SampledOrBackedOff, "For an acknowledgement that may give a sample or not")
}

func searchPhrases(p phrases, a *method.Attempt) {
	p.Step(p.phrase(searching, `any history that a lawful peer, network and user can bring about`,
		"Stands for the histories of the search, in a scenario tagged @search"), a.Searched)
	for _, clause := range slices.Sorted(maps.Keys(search.Statements)) {
		p.Step(p.phrase(searching, regexp.QuoteMeta(search.Statements[clause]), "Plays what the search found under "+clause),
			func() error { return a.HoldsInEveryHistory(clause) })
	}
}
