package audit

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/atnconform/atnconform/features"
	"github.com/atnconform/atnconform/harness/verdict"
)

// fullPage is the size from which report.html may end before its last scenario.
const fullPage = 2_700_000

// checkPages holds report.html and summary.md against report.json.
func (a *audit) checkPages() {
	whole, htmlErr := readHTML(a.files[htmlFile])
	if htmlErr == nil {
		uncut := len(a.files[htmlFile]) < fullPage
		htmlErr = a.checkPage(whole, uncut, uncut)
	}
	if htmlErr == nil && !a.styleIsHonest(whole.style) {
		htmlErr = errors.New("its style sheet was edited")
	}
	summary, markdownErr := readMarkdown(a.files[markdownFile])
	if markdownErr == nil {
		markdownErr = a.checkPage(summary, len(a.files[markdownFile]) < fullSummary, false)
	}
	if htmlErr == nil && markdownErr == nil && whole.banner().text != summary.banner().text {
		markdownErr = errors.New("it has another headline than " + htmlFile)
	}
	a.disagrees(htmlFile, htmlErr)
	a.disagrees(markdownFile, markdownErr)
}

func (a *audit) disagrees(file string, err error) {
	if err != nil {
		a.object("%s is not what %s gives: %v", file, reportFile, err)
	}
}

// banner is the first verdict on a page.
func (p *page) banner() *block {
	if i := slices.IndexFunc(p.blocks, func(b *block) bool { return b.verdict != "" }); i >= 0 {
		return p.blocks[i]
	}
	return &block{}
}

func (p *page) shows(text string) bool {
	return slices.ContainsFunc(p.blocks, func(b *block) bool { return contains(b.text, text) })
}

func (a *audit) checkPage(p *page, uncut, everyScenario bool) error {
	if err := errors.Join(a.takeIdentification(p), a.checkPlainWords(p, uncut, everyScenario)); err != nil {
		return err
	}
	if err := errors.Join(a.checkHeadline(p.banner()), a.checkFacts(p), a.checkTallies(p), a.checkHistoryCount(p), a.checkSummaries(p)); err != nil {
		return err
	}
	for _, note := range a.Campaign.Notes {
		if !p.shows(note) {
			return errors.New("it leaves out a note")
		}
	}
	return a.checkResults(p, everyScenario)
}

const conforms, doesNotConform = "conforms to ATN6", "does not conform to ATN6"

func (a *audit) checkHeadline(banner *block) error {
	c, text := a.Campaign, banner.text
	entry, _ := a.verdictOn(features.APRLEntry)
	if banner.verdict != c.Verdict {
		return fmt.Errorf("its verdict is %q", banner.verdict)
	}
	if strings.Contains(text, conforms) != (entry == verdict.Pass && !c.Setup.UnreleasedSuite) || strings.Contains(text, doesNotConform) != (entry == verdict.Fail) ||
		text == "" || !a.qualifies(text) {
		return fmt.Errorf("its headline is %q", text)
	}
	return nil
}

// qualifies reports whether a title says that the run was partial, scaled or without its search, if it was.
func (a *audit) qualifies(title string) bool {
	c := a.Campaign
	return (!c.Partial || strings.Contains(title, "partial")) && (c.Setup.TimeScale == 1 || strings.Contains(title, "scaled")) &&
		(!a.searchOff() || strings.Contains(title, "search"))
}

func (a *audit) verdictOn(id string) (verdict.Verdict, *verdict.Scenario) {
	for _, c := range a.Campaign.Clauses {
		if c.ID == id {
			return c.Verdict, nil
		}
		for i, s := range c.Scenarios {
			if s.ID == id {
				return s.Verdict, &c.Scenarios[i]
			}
		}
	}
	return "", nil
}

func (a *audit) stackName() string {
	if a.PICS.Version == "" {
		return a.PICS.Name
	}
	return a.PICS.Name + ", version " + a.PICS.Version
}

// facts are the named values that a form may give, and must then give rightly.
func (a *audit) facts() map[string]string {
	s := a.Campaign.Setup
	return map[string]string{
		"Stack": a.stackName(), "Name": a.PICS.Name, "Version": a.PICS.Version,
		"Profile": strings.ReplaceAll(string(a.PICS.Profile), "-", "/"), "Transmissions, N": strconv.Itoa(a.PICS.Timers.MaxTransmissions),
		"Tool": "atnconform " + s.ToolVersion, "Suite digest": s.SuiteDigest, "IUT": s.IUT, "Adapter": s.AdapterName,
		"Seed": strconv.FormatUint(s.Seed, 10), "Clock": s.Clock, "Impairment": s.Netem, "Selection": strings.Join(s.Selection, ", "),
		"Skipped": strings.Join(s.Skipped, ", "), "Started": s.Started, "Command": s.Command, "Text judged": s.TextJudged,
	}
}

func (a *audit) checkFacts(p *page) error {
	facts, top, named := a.facts(), slices.Index(p.blocks, p.banner()), false
	entry, _ := a.verdictOn(features.APRLEntry)
	for i, b := range p.blocks {
		name, value, _ := p.fact(i)
		if stated, known := facts[name]; known && !gives(value, stated) {
			return fmt.Errorf("it gives %q as %q", name, value)
		}
		if i < top && b.tag != "title" && strings.HasPrefix(b.text, head(a.stackName())) {
			rest := strings.TrimPrefix(b.text, squeeze(a.stackName()))
			named = named || rest == "" || rest == b.text || strings.ContainsAny(rest[:1], ",;:") && !strings.Contains(rest, "version")
		}
		if entry != verdict.Pass && strings.Contains(b.text, conforms) && !strings.Contains(a.stackName()+a.Campaign.Setup.AdapterName, conforms) {
			return fmt.Errorf("it says %q", b.text)
		}
	}
	if !named {
		return errors.New("it does not name the stack of the PICS")
	}
	return nil
}

var (
	tallies    = regexp.MustCompile(`Clauses: ([^.]+)\. Scenarios: ([^.]+)\.`)
	tallyPart  = regexp.MustCompile(`(\d+) (failed|inconclusive|deviated|passed|not applicable)`)
	tallyWords = map[string]verdict.Verdict{
		"failed": verdict.Fail, "inconclusive": verdict.Inconclusive, "deviated": verdict.Deviation, "passed": verdict.Pass, "not applicable": verdict.NotApplicable,
	}
)

// tallied reports whether a text such as "1 failed, 2 passed" counts some verdicts.
func tallied(text string, verdicts []verdict.Verdict) bool {
	var counted []verdict.Verdict
	for _, g := range tallyPart.FindAllStringSubmatch(text, -1) {
		counted = append(counted, slices.Repeat([]verdict.Verdict{tallyWords[g[2]]}, int(min(number(g[1]), float64(len(verdicts)+1))))...)
	}
	return counted == nil || slices.Equal(slices.Sorted(slices.Values(counted)), slices.Sorted(slices.Values(verdicts)))
}

var historyCount = regexp.MustCompile(`^Generated histories: (\d+)`)

func (a *audit) checkHistoryCount(p *page) error {
	for _, b := range p.blocks {
		if g := historyCount.FindStringSubmatch(b.text); g != nil && (a.Campaign.Search == nil || g[1] != strconv.Itoa(a.Campaign.Search.Histories)) {
			return fmt.Errorf("it counts otherwise in %q", b.text)
		}
	}
	return nil
}

func (a *audit) checkTallies(p *page) error {
	var clauses, scenarios []verdict.Verdict
	byClause := map[string][]verdict.Verdict{}
	for _, c := range a.Campaign.Clauses {
		for _, s := range c.Scenarios {
			byClause[c.ID] = append(byClause[c.ID], s.Verdict)
		}
		clauses, scenarios = append(clauses, c.Verdict), append(scenarios, byClause[c.ID]...)
	}
	for _, b := range p.blocks {
		id, _ := b.cell("Clause")
		tally, _ := b.cell("Scenarios")
		if g := tallies.FindStringSubmatch(b.text); g != nil && (!tallied(g[1], clauses) || !tallied(g[2], scenarios)) || !tallied(tally, byClause[id]) {
			return fmt.Errorf("it counts otherwise in %q", b.text)
		}
	}
	return nil
}
