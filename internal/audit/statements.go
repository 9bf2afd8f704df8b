package audit

import (
	"fmt"
	"slices"
	"strings"

	"github.com/atnconform/atnconform/harness/verdict"
)

// statement is what a file for a CI server says of a scenario or a clause.
type statement struct {
	id      string
	verdict verdict.Verdict
	// message is a line, which only JUnit has, and detail the whole.
	message, detail string
}

func (a *audit) checkStatements(stated []statement) error {
	for _, said := range stated {
		given, s := a.verdictOn(said.id)
		// An entry of another name, such as that on the extent of the run, is no verdict on the stack.
		if given == "" && said.verdict == verdict.Inconclusive {
			continue
		}
		if said.verdict != given {
			return fmt.Errorf("it gives %q for %s", said.verdict, said.id)
		}
		if s != nil && said.detail != "" && (given == verdict.Fail || given == verdict.Deviation) && slices.ContainsFunc(s.Checks, func(c verdict.Check) bool {
			return c.Verdict == given && (!contains(said.detail, c.Seen) || !contains(said.detail, c.Expected))
		}) {
			return fmt.Errorf("it gives other measurements for %s", said.id)
		}
		if s != nil && s.Account != nil && (!givesAccount(said.message, *s.Account) || !givesAccount(said.detail, *s.Account)) {
			return fmt.Errorf("it gives another finding for %s", said.id)
		}
	}
	for _, c := range a.Campaign.Clauses {
		ids := idsOf(c)
		// A clause needs an entry of its own only where no scenario has its verdict.
		if slices.ContainsFunc(c.Scenarios, func(s verdict.Scenario) bool { return s.Verdict == c.Verdict }) {
			ids = ids[1:]
		}
		for _, id := range ids {
			if !slices.ContainsFunc(stated, func(s statement) bool { return s.id == id }) {
				return fmt.Errorf("it leaves out %s", id)
			}
		}
	}
	return nil
}

// givesAccount is true of an empty text too, since not every form has each.
func givesAccount(text string, account verdict.Account) bool {
	return text == "" || !slices.ContainsFunc([]string{account.Wire, account.Found, account.Instead}, func(part string) bool {
		const longestWhole = 4000 // a form may cut a longer text short
		if len(part) > longestWhole || strings.ContainsFunc(part, escaped) {
			return !contains(text, part)
		}
		return !strings.Contains(squeeze(text), squeeze(part))
	})
}
