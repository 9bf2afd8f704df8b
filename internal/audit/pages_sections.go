package audit

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/atnconform/atnconform/features"
	"github.com/atnconform/atnconform/harness/verdict"
)

// This file reads the sections that a page has from ISO 9646. Those of the first two releases have none.

func (a *audit) identification() map[string]string {
	id := a.Campaign.Identification
	return map[string]string{"Report number": id.ReportNumber, "Test laboratory": id.Laboratory, "Client": id.Client, "Build under test": id.Build}
}

// takeIdentification checks the user's fields, and removes them from the page, since they may say anything.
func (a *audit) takeIdentification(p *page) error {
	fields, shown := a.identification(), map[string]bool{}
	runningHead := squeeze("Test report "+a.Campaign.Identification.ReportNumber) + " on " + a.stackName()
	annex := p.annexStart()
	var rest []*block
	for i := 0; i < len(p.blocks); i++ {
		name, value, blocks := p.fact(i)
		stated, known := fields[name]
		switch b := p.blocks[i]; {
		case known && !givesWhole(value, stated):
			return fmt.Errorf("it gives %q as %q", name, value)
		case known:
			shown[name], i = true, i+blocks-1
		case b.tag != "p" || !strings.HasPrefix(b.text, "Test report ") || i < annex:
			rest = append(rest, b)
		case !givesWhole(b.text, runningHead):
			return fmt.Errorf("it heads its sheets with %q", b.text)
		}
	}
	p.blocks = rest
	for name, stated := range fields {
		if squeeze(stated) != "" && !shown[name] {
			return errors.New("it leaves out a part of the report's identification")
		}
	}
	return nil
}

// some reports whether a scenario of the static or of the dynamic kind has a verdict.
func (a *audit) some(static bool, v verdict.Verdict) bool {
	return slices.ContainsFunc(a.Campaign.Clauses, func(c verdict.Clause) bool {
		return slices.ContainsFunc(c.Scenarios, func(s verdict.Scenario) bool {
			measures := func(m verdict.Measure) bool {
				return slices.ContainsFunc(s.Checks, func(c verdict.Check) bool { return c.Claim != nil && c.Claim.Measure == m })
			}
			return s.Verdict == v && !measures(verdict.Verdicts) && static == (len(s.Trials) == 0 && measures(verdict.Declared))
		})
	})
}

// checkSummaries reads the paragraph below each heading. It has some words exactly if something went wrong, and then lacks their opposite.
func (a *audit) checkSummaries(p *page) error {
	const status, static, dynamic = "Conformance status", "Static conformance summary", "Dynamic conformance summary"
	for _, rule := range []struct {
		heading, words, opposite string
		holds                    bool
	}{
		{status, "have shown", "have not shown", a.Campaign.Verdict == verdict.Fail},
		{static, "is not consistent", "is consistent", a.some(true, verdict.Fail)},
		{static, "departs from", "", a.some(true, verdict.Deviation)},
		{dynamic, "revealed errors", "no error", a.some(false, verdict.Fail)},
		{dynamic, "departs from", "", a.some(false, verdict.Deviation)},
		{dynamic, "inconclusive", "", a.some(false, verdict.Inconclusive)},
	} {
		i := slices.IndexFunc(p.blocks, func(b *block) bool { return b.tag == "h2" && strings.HasSuffix(b.text, rule.heading) })
		if i < 0 || i+1 == len(p.blocks) {
			if p.annexStart() < len(p.blocks) {
				return fmt.Errorf("it has no %q", rule.heading)
			}
			continue
		}
		if text := p.blocks[i+1].text; strings.Contains(text, rule.words) != rule.holds || rule.holds && rule.opposite != "" && strings.Contains(text, rule.opposite) {
			return fmt.Errorf("it sums up otherwise in %q", text)
		}
	}
	return errors.Join(a.checkSpecifications(p), a.checkCampaignTable(p))
}

// specificationOf gives the first words of the name of the text that a clause is from.
func specificationOf(c verdict.Clause) string {
	switch {
	case features.OfClass4(c.ID):
		return "Class 4"
	case strings.HasPrefix(c.ID, "CM-"):
		return "Congestion management"
	}
	return "ATN SARPs"
}

func (a *audit) checkSpecifications(p *page) error {
	unshown := map[string]bool{}
	for _, c := range a.Campaign.Clauses {
		unshown[specificationOf(c)] = true
	}
	for _, b := range p.blocks {
		name, isRow := b.cell("Specification")
		if !isRow {
			continue
		}
		clauses := slices.DeleteFunc(slices.Clone(a.Campaign.Clauses), func(c verdict.Clause) bool { return !strings.HasPrefix(name, specificationOf(c)) })
		var verdicts []verdict.Verdict
		for _, c := range clauses {
			verdicts = append(verdicts, c.Verdict)
			delete(unshown, specificationOf(c))
		}
		if tally, _ := b.cell("Clauses"); b.verdict != verdict.Overall(clauses) || !tallied(tally, verdicts) {
			return fmt.Errorf("it gives another status in %q", b.text)
		}
	}
	if len(unshown) > 0 && p.annexStart() < len(p.blocks) {
		return errors.New("it leaves out the status of a specification")
	}
	return nil
}

// checkCampaignTable wants a row for each clause before the annex, since what only the annex has is not printed.
func (a *audit) checkCampaignTable(p *page) error {
	annex := p.annexStart()
	for _, c := range a.Campaign.Clauses {
		listed := slices.ContainsFunc(p.blocks[:annex], func(b *block) bool {
			_, isRow := b.cell("Level")
			return isRow && slices.Contains(b.subjects(), c.ID)
		})
		if !listed && annex < len(p.blocks) && !a.tablesShortened(p) {
			return fmt.Errorf("its test campaign leaves out %s", c.ID)
		}
	}
	return nil
}

// tablesShortened reports whether a table of clauses may have lost rows, for the page to keep its size.
func (a *audit) tablesShortened(p *page) bool {
	const fewestRows = 50
	return len(a.Campaign.Clauses) > fewestRows && p.shows("Left out here")
}
