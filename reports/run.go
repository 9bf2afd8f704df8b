package reports

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/atnconform/atnconform/harness/verdict"
	"github.com/atnconform/atnconform/internal/recalled"
	"github.com/atnconform/atnconform/pics"
	"github.com/atnconform/atnconform/reports/internal/junit"
	"github.com/atnconform/atnconform/reports/internal/page"
)

// The further files of a run's report.
const (
	CucumberFile = "cucumber.json"
	PICSFile     = "pics.yaml"
	TableFile    = "table.yaml"
)

const (
	runTitle       = "ATN conformance test report"
	aprlEntry      = "ATN6"
	proposalPrefix = "CM-"
	proposalTitle  = "Congestion management (a 1995 proposal, apart from ATN6)"
	proposalNote   = "The CM- clauses come from a 1995 proposal for congestion management, not from the SARPs. They have no bearing on ATN6."
)

// Run is a campaign with what it was judged against.
type Run struct {
	Campaign verdict.Campaign
	PICS     pics.PICS
	Table    pics.Table
	// Strict turns deviations into failures in the JUnit and Cucumber files. No verdict changes.
	Strict bool
}

// Files renders the report. The same Run always gives the same octets.
func (r Run) Files() (Files, error) {
	result, resultErr := marshalJSON(r.Campaign)
	cucumber, cucumberErr := marshalJSON(r.cucumber())
	unit, unitErr := r.junit().XML()
	if err := errors.Join(resultErr, cucumberErr, unitErr); err != nil {
		return nil, fmt.Errorf("cannot render the report: %w", err)
	}
	files := r.findingFiles()
	maps.Copy(files, Files{
		JSONFile: result, CucumberFile: cucumber, JUnitFile: unit,
		HTMLFile: r.document().HTML(), MarkdownFile: r.summary().Markdown(),
		PICSFile: r.PICS.YAML(), TableFile: r.Table.YAML(),
	})
	return files, nil
}

func (r Run) page(parts ...[]page.Block) page.Page {
	subtitle := fmt.Sprintf("%s, %s profile", stackName(r.PICS), profileName(r.PICS))
	return page.Page{Title: runTitle, Subtitle: subtitle, Blocks: slices.Concat(parts...)}
}

// aprlVerdict is empty where the run left the entry out.
func (r Run) aprlVerdict() verdict.Verdict {
	for _, c := range r.Campaign.Clauses {
		if c.ID == aprlEntry {
			return c.Verdict
		}
	}
	return ""
}

// caveat names what sets this run apart from a whole one in the stack's own time.
func (r Run) caveat() string {
	scale := r.Campaign.Setup.TimeScale
	return joinStated(", ", when(r.Campaign.Partial, "partial run"), when(r.searchOff(), "search turned off"),
		when(scale != 0 && scale != 1, fmt.Sprintf("time scaled %g times", scale)),
		when(r.Campaign.Setup.UnreleasedSuite, "unreleased suite"))
}

func (r Run) qualified(text string) string {
	return text + when(r.caveat() != "", " ("+r.caveat()+")")
}

func withProviso(text, proviso string) string { return joinStated(", but ", text, proviso) }

// provisoOn is the campaign's proviso, if that bears on a clause.
func (r Run) provisoOn(c verdict.Clause) string {
	return when(c.Verdict == verdict.Fail && (c.ID == aprlEntry || recalled.Decides(c.ID)), r.Campaign.Proviso)
}

func (r Run) timerHeadline() string {
	overall, entry := r.Campaign.Verdict, r.aprlVerdict()
	switch {
	case entry == verdict.Pass && r.Campaign.Setup.UnreleasedSuite:
		return "Conformance to ATN6 is not established"
	case entry == verdict.Pass && overall == verdict.Fail:
		return "The stack conforms to ATN6, but breaks a rule of congestion management"
	case entry == verdict.Pass && overall == verdict.Inconclusive:
		return "The stack conforms to ATN6, but another clause is inconclusive"
	case entry == verdict.Pass:
		return "The stack conforms to ATN6"
	case entry == verdict.Fail:
		return "The stack does not conform to ATN6"
	case overall == verdict.Fail:
		return "The stack breaks a requirement"
	case overall == verdict.Pass || overall == verdict.Deviation:
		return "No selected requirement is broken, but ATN6 is not established"
	default:
		return "Conformance to ATN6 is not established"
	}
}

func (r Run) banner() page.Banner {
	detail := fmt.Sprintf("Clauses: %s. Scenarios: %s.", tally(clauseVerdicts(r.Campaign.Clauses)), tally(scenarioVerdicts(r.Campaign.Clauses...)))
	return page.Banner{Verdict: r.Campaign.Verdict, Headline: r.qualified(withProviso(r.headline(), r.Campaign.Proviso)), Detail: joinStated("\n", r.takenOnTrust(), detail)}
}

// takenOnTrust names what a pass of ATN6 owes to the PICS alone, since a modest PICS could hide a fault.
func (r Run) takenOnTrust() string {
	if r.aprlVerdict() != verdict.Pass {
		return ""
	}
	p := r.PICS
	untested := joinStated(", ", when(!p.Initiator, "the initiator role"), when(!p.Responder, "the responder role"),
		when(!p.ExpeditedData, "expedited data"), when(p.MaxConnections == 1, "two connections at once"))
	return joinStated("\n", when(untested != "", "Not claimed in the PICS, and so not tested: "+untested+"."),
		when(p.Timers.CoarseTick(), "The PICS declares a clock tick of "+page.Seconds(p.Timers.Granularity.Seconds())+", so a timer that is wrong by two ticks can pass."))
}

func (r Run) notes() []page.Block {
	var notes []page.Block
	for _, note := range r.Campaign.Notes {
		notes = append(notes, page.Note(note))
	}
	return notes
}

func (r Run) stderr() []page.Block {
	if len(r.Campaign.AdapterStderr) == 0 {
		return nil
	}
	return []page.Block{page.Section{Title: "The end of the adapter's stderr", Blocks: []page.Block{page.Code("| " + strings.Join(r.Campaign.AdapterStderr, "\n| "))}}}
}

func (r Run) identification() page.Facts {
	id := r.Campaign.Identification
	return page.Facts{
		{Name: "Report number", Value: id.ReportNumber}, {Name: "Test laboratory", Value: id.Laboratory},
		{Name: "Client", Value: id.Client}, {Name: "Build under test", Value: id.Build},
	}
}

func (r Run) basis() page.Facts {
	// An edited table may still carry the built-in one's provenance.
	provenance := when(r.Table != pics.DefaultTable(), "Not the built-in table. Its file says: ") + r.Table.Provenance
	return page.Facts{{Name: "Text judged", Value: r.Campaign.Setup.TextJudged}, {Name: "Table 5.5-1", Value: provenance}}
}

func (r Run) setup() page.Facts {
	s := r.Campaign.Setup
	return page.Facts{
		{Name: "Tool", Value: "atnconform " + s.ToolVersion},
		{Name: "Suite digest", Value: s.SuiteDigest, Verbatim: true},
		{Name: "IUT", Value: s.IUT, Verbatim: true},
		{Name: "Adapter", Value: s.AdapterName},
		{Name: "Seed", Value: strconv.FormatUint(s.Seed, 10)},
		{Name: "Clock", Value: s.Clock},
		{Name: "Link", Value: r.link()},
		{Name: "Impairment", Value: s.Netem, Verbatim: true},
		{Name: "Extent", Value: r.caveat()},
		{Name: "Selection", Value: strings.Join(s.Selection, ", ")},
		{Name: "Skipped", Value: strings.Join(s.Skipped, ", ")},
		{Name: "Started", Value: s.Started},
		{Name: "Duration", Value: fmt.Sprintf("%.0f s on the stack's clock", s.Duration)},
		{Name: "Command", Value: s.Command, Verbatim: true},
	}
}

func (r Run) link() string {
	s := r.Campaign.Setup
	return joinStated("; ", s.Link, when(s.Link == "", "the adapter's stream"),
		when(s.LinkDelay != 0 || s.Jitter != 0, "round trip "+page.Seconds(s.LinkDelay)+", jitter "+page.Seconds(s.Jitter)))
}

func (r Run) junit() junit.Report {
	report := junit.Report{
		Name: r.qualified(joinStated(": ", runTitle, r.Campaign.Proviso)), Strict: r.Strict, Notes: r.Campaign.Notes,
		Properties: slices.Concat(page.Facts{{Name: "Stack", Value: stackName(r.PICS)}}, r.identification(), r.basis(), r.setup()),
		Suites:     clauseSuites(r.Campaign.Clauses),
	}
	for i, c := range r.Campaign.Clauses {
		if ofProposal(c) {
			report.Suites[i].Name += " (1995 proposal)"
		}
		for k, one := range report.Suites[i].Cases {
			report.Suites[i].Cases[k].Message = withProviso(one.Message, when(one.Verdict == verdict.Fail, r.provisoOn(c)))
		}
	}
	// Few CI servers show properties, so the caveat is also a case that they list.
	if r.caveat() != "" {
		report.Suites = append(report.Suites, junit.Suite{Name: "Extent of this run", Cases: []junit.Case{{
			Name: "Every clause is tested, in the stack's own time", Verdict: verdict.Inconclusive, Advisory: true, Message: r.caveat(),
		}}})
	}
	return report
}
