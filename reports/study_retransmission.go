package reports

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/atnconform/atnconform/harness/study"
	"github.com/atnconform/atnconform/harness/verdict"
	"github.com/atnconform/atnconform/reports/internal/page"
)

// RetransmissionStudy lays out a comparison of positive and negative acknowledgement, with the command that made it.
func RetransmissionStudy(r *study.Retransmission, command string) (Study, error) {
	p := page.Page{
		Title:    "Study of retransmission schemes",
		Subtitle: fmt.Sprintf("k = %d, interval %g, loss %g", r.K, r.Interval, r.Loss),
		Blocks: []page.Block{
			operatingPointTable(r),
			page.Text(fmt.Sprintf("Resending only what was lost would take %.3f retransmissions a letter.", r.NecessaryRetransmissions)),
		},
	}
	if len(r.LossSweep) > 0 {
		p.Blocks = append(p.Blocks,
			timeoutSection("Sender's timeout, with positive acknowledgement", "After the paper's figure 2", r.SenderTimeoutSweep,
				func(m study.Model) float64 { return m.Timeout }),
			timeoutSection("Receiver's timeout, with negative acknowledgement", "After the paper's figure 3", r.ReceiverTimeoutSweep,
				func(m study.Model) float64 { return *m.NackTimeout }),
			lossSection(r.LossSweep[0].Points, r.LossSweep[1].Points))
	}
	p.Blocks = append(p.Blocks, page.Section{Title: "Method", Blocks: []page.Block{page.Facts{
		{Name: "Model", Value: `Edge and Hinchley, "A Survey of End-to-End Retransmission Techniques", section 5`},
		{Name: "Time", Value: "counted in mean transit delays"},
		{Name: "Runs", Value: fmt.Sprintf("%s of %d letters; a tenth as many letters for each point of a sweep", verdict.Count(r.Seeds, "seed"), r.Letters)},
		{Name: "±", Value: "half the 95% confidence interval over seeds"},
		{Name: "Command", Value: command, Verbatim: true},
	}}})
	return newStudy(r, p, retransmissionRecords(r))
}

func schemeOf(p study.Point) string {
	if p.NackTimeout == nil {
		return "positive"
	}
	return "negative"
}

func resentText(p study.Point) string { return withMargin(p.Retransmissions(), 1, 3) }
func delayText(p study.Point) string  { return withMargin(p.Delay(), 1, 3) }
func analyticText(p study.Point) string {
	if p.AnalyticDelay == nil {
		return "–"
	}
	return withMargin(study.Estimate{Mean: *p.AnalyticDelay}, 1, 3)
}

func operatingPointTable(r *study.Retransmission) page.Table {
	t := page.Table{Columns: studyColumns("Acknowledgement", "Timeout", "NACK timeout", "Resent a letter", "Mean delay", "Appendix 2")}
	for _, p := range []study.Point{r.Point, r.Negative} {
		t.Rows = append(t.Rows, page.Row(schemeOf(p), csvNumber(&p.Timeout), csvNumber(p.NackTimeout), resentText(p), delayText(p), analyticText(p)))
	}
	return t
}

func pointSeries(name string, points []study.Point, x func(study.Model) float64, y func(study.Point) study.Estimate) page.Series {
	series := page.Series{Name: name, Style: page.LineAndMarkers}
	for _, p := range points {
		series.Points = append(series.Points, page.Point{X: x(p.Model), Y: y(p).Mean, YErr: y(p).Margin()})
	}
	return series
}

var resentAxis = page.Axis{Label: "retransmissions a letter"}

func timeoutSection(title, figure string, curves []study.Curve, timeout func(study.Model) float64) page.Section {
	table := page.Table{Columns: studyColumns("Link and traffic", "Tuned timeout", "Resent a letter then")}
	plot := page.Plot{Caption: figure + ": retransmissions against the timeout", X: page.Axis{Label: "timeout"}, Y: resentAxis}
	for _, c := range curves {
		tuned := c.Points[slices.IndexFunc(c.Points, func(p study.Point) bool { return timeout(p.Model) == *c.Tuned })]
		name := fmt.Sprintf("k = %d, interval %g, loss %g", tuned.K, tuned.Interval, tuned.Loss)
		table.Rows = append(table.Rows, page.Row(name, csvNumber(c.Tuned), resentText(tuned)))
		plot.Series = append(plot.Series, pointSeries(name, c.Points, timeout, study.Point.Retransmissions))
	}
	return page.Section{Title: title, Blocks: []page.Block{table, plot}}
}

func lossSection(positive, negative []study.Point) page.Section {
	table := page.Table{Columns: studyColumns("Loss", "Resent, positive", "negative", "Delay, positive", "Appendix 2", "negative")}
	for i, p := range positive {
		table.Rows = append(table.Rows, page.Row(fmt.Sprintf("%.3f", p.Loss),
			resentText(p), resentText(negative[i]), delayText(p), analyticText(p), delayText(negative[i])))
	}
	loss := func(m study.Model) float64 { return m.Loss }
	both := func(y func(study.Point) study.Estimate) []page.Series {
		return []page.Series{pointSeries("positive", positive, loss, y), pointSeries("negative", negative, loss, y)}
	}
	analytic := pointSeries("positive, by Appendix 2", positive, loss, func(p study.Point) study.Estimate { return study.Estimate{Mean: *p.AnalyticDelay} })
	analytic.Style = page.Line
	lossAxis := page.Axis{Label: "probability of loss"}
	return page.Section{Title: "Loss", Blocks: []page.Block{
		table,
		page.Plot{
			Caption: "After the paper's figure 4: delay against loss",
			X:       lossAxis, Y: page.Axis{Label: "mean delay of a letter"}, Series: append(both(study.Point.Delay), analytic),
		},
		page.Plot{Caption: "After the paper's figure 5: retransmissions against loss", X: lossAxis, Y: resentAxis, Series: both(study.Point.Retransmissions)},
	}}
}

func retransmissionRecords(r *study.Retransmission) [][]string {
	records := [][]string{{
		"sweep", "acknowledgement", "k", "interval", "loss", "timeout", "nack_timeout",
		"retransmissions_per_letter", "retransmissions_per_letter_ci95", "mean_delay", "mean_delay_ci95", "analytic_delay", "tuned_timeout",
	}}
	add := func(sweep string, curves ...study.Curve) {
		for _, c := range curves {
			for _, p := range c.Points {
				record := []string{sweep, schemeOf(p), strconv.Itoa(p.K)}
				for _, value := range []*float64{
					&p.Interval, &p.Loss, &p.Timeout, p.NackTimeout,
					&p.RetransmissionsPerLetter, p.RetransmissionsCI95, &p.MeanDelay, p.MeanDelayCI95, p.AnalyticDelay, c.Tuned,
				} {
					record = append(record, csvNumber(value))
				}
				records = append(records, record)
			}
		}
	}
	add("none", study.Curve{Points: []study.Point{r.Point, r.Negative}})
	add("timeout", r.SenderTimeoutSweep...)
	add("nack_timeout", r.ReceiverTimeoutSweep...)
	add("loss", r.LossSweep...)
	return records
}
