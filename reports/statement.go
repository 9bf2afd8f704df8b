package reports

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/atnconform/atnconform/harness/verdict"
	"github.com/atnconform/atnconform/internal/recalled"
	"github.com/atnconform/atnconform/pics"
	"github.com/atnconform/atnconform/reports/internal/page"
)

func stackName(p pics.PICS) string { return joinStated(", version ", p.Name, p.Version) }

func profileName(p pics.PICS) string { return strings.ReplaceAll(string(p.Profile), "-", "/") }

func statementFacts(p pics.PICS) page.Facts {
	t := p.Timers
	stated := func(d time.Duration) string { return when(d != 0, page.Seconds(d.Seconds())) }
	return page.Facts{
		{Name: "Name", Value: p.Name},
		{Name: "Version", Value: p.Version},
		{Name: "Profile", Value: profileName(p)},
		{Name: "Roles", Value: joinStated(" and ", when(p.Initiator, "initiator"), when(p.Responder, "responder"))},
		{Name: "Options", Value: fmt.Sprintf("expedited data: %s; congestion window: %s; congestion signal: %s",
			yesOrNo(p.ExpeditedData), yesOrNo(p.CongestionWindow), yesOrNo(p.CongestionSignal))},
		{Name: "Class 4 options", Value: joinStated(", ", when(p.ExtendedFormats, "extended formats"), when(p.NonUseOfChecksum, "non-use of the checksum"),
			when(p.ATNChecksum, "the ATN checksum"), when(p.ErrorReports, "CLNP error reports"),
			when(p.MaxTPDUSize != 0, fmt.Sprintf("TPDUs of up to %d octets", p.MaxTPDUSize)), when(p.MaxNPDUSize != 0, fmt.Sprintf("NPDUs of up to %d octets", p.MaxNPDUSize)))},
		{Name: "Restrictions", Value: joinStated(", ", when(p.StopAndWait, "one DT outstanding at most"), when(p.ConstantBounds, "the bounds of T1 cannot be set"))},
		{Name: "T1", Value: fmt.Sprintf("starts at %s, and stays from %s to %s", stated(t.T1Initial), page.Seconds(t.T1Min.Seconds()), stated(t.T1Max))},
		{Name: "Transmissions, N", Value: strconv.Itoa(t.MaxTransmissions)},
		{Name: "Clock tick", Value: stated(t.Granularity)},
		{Name: "Longest round trip", Value: stated(t.MaxExpectedRTT)},
		{Name: "Connections at once", Value: when(p.MaxConnections != 0, strconv.Itoa(p.MaxConnections))},
		{Name: "NSAP", Value: fmt.Sprintf("%x", p.NSAP), Verbatim: true},
		{Name: "Transport selector", Value: fmt.Sprintf("%x", p.TSEL), Verbatim: true},
	}
}

func parameterTable(p pics.PICS, t pics.Table) page.Table {
	table := page.Table{Caption: "Table 5.5-1 as used, beside the initial values that the PICS declares", Columns: page.Columns("Parameter")}
	for _, title := range []string{"Minimum", "Nominal", "Maximum", "Declared"} {
		table.Columns = append(table.Columns, page.Column{Title: title, Numeric: true})
	}
	for _, v := range t.Beside(p) {
		declared := "–"
		if v.Declared != 0 {
			declared = v.Format(v.Declared)
		}
		table.Rows = append(table.Rows, page.Row(v.Symbol+", "+v.Name, v.Format(v.Minimum), v.Format(v.Nominal), v.Format(v.Maximum), declared))
	}
	return table
}

// ReviewVerdict is the verdict on a PICS by itself.
func ReviewVerdict(r pics.Review) verdict.Verdict {
	worst := verdict.Pass
	for _, finding := range r.Findings {
		worst = verdict.Worst(worst, gradeVerdicts[finding.Grade])
	}
	return worst
}

var gradeVerdicts = map[pics.Grade]verdict.Verdict{pics.Met: verdict.Pass, pics.Deviation: verdict.Deviation, pics.Violation: verdict.Fail}

// oneInitialT1 is what any table asks for, whatever its figures.
func oneInitialT1(t pics.Timers) bool {
	return cmp.Or(t.T1InitialCC, t.T1Initial) == t.T1Initial && cmp.Or(t.T1InitialDT, t.T1Initial) == t.T1Initial
}

// PrintReview writes the static review of a PICS.
func PrintReview(w io.Writer, r pics.Review) error {
	var findings []page.Block
	for _, f := range r.Findings {
		text := fmt.Sprintf("%s%s: %s: %s", r.Path, when(f.Line > 0, fmt.Sprintf(":%d", f.Line)), f.Key, f.Text)
		if f.Grade == pics.Remark {
			findings = append(findings, page.Note(text))
		} else {
			findings = append(findings, page.Section{Verdict: gradeVerdicts[f.Grade], Title: text + " (" + f.Clause + ")"})
		}
	}
	banner := page.Banner{Verdict: ReviewVerdict(r), Headline: "The PICS breaks no requirement", Detail: `Only "atnconform run" shows whether the stack does what its PICS says.`}
	if banner.Verdict == verdict.Fail {
		otherwise := func(f pics.Finding) bool { return f.Grade == pics.Violation && !recalled.Decides(f.Clause) }
		tableOnly := recalled.InUse(r.Table) && !slices.ContainsFunc(r.Findings, otherwise) && oneInitialT1(r.PICS.Timers)
		banner.Headline, banner.Detail = withProviso("A stack with this PICS cannot conform", when(tableOnly, "that rests only on "+recalled.Table)), ""
	}
	return page.Page{Title: "Static review of a PICS", Blocks: []page.Block{
		append(statementFacts(r.PICS), page.Fact{Name: "Table 5.5-1", Value: when(r.PICS.Profile == pics.AirGround, r.Table.Provenance)}),
		page.Section{Title: "Findings", Blocks: findings},
		banner,
	}}.Print(w)
}
