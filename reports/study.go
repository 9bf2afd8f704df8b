package reports

import (
	"bytes"
	"encoding/csv"
	"io"
	"math"
	"strconv"
	"strings"

	"github.com/atnconform/atnconform/harness/study"
	"github.com/atnconform/atnconform/reports/internal/page"
)

// StudyCSVFile holds a study's figures for a spreadsheet.
const StudyCSVFile = "report.csv"

// Study is a study's result, laid out in each of its forms.
type Study struct {
	// Notes say what was assumed about each input. The CSV form has no place for them.
	Notes []string

	page      page.Page
	json, csv []byte
}

func newStudy[T study.Estimators | study.Retransmission](result *T, p page.Page, records [][]string) (Study, error) {
	var table bytes.Buffer
	if err := csv.NewWriter(&table).WriteAll(records); err != nil {
		return Study{}, err
	}
	json, err := marshalJSON(result)
	return Study{page: p, json: json, csv: table.Bytes()}, err
}

// Print writes the study's tables for a terminal.
func (s Study) Print(out io.Writer) error { return s.page.Print(out) }

// Files gives the study as JSON, as CSV and as an HTML page with plots.
func (s Study) Files() Files {
	return Files{JSONFile: s.json, StudyCSVFile: s.csv, HTMLFile: s.page.HTML()}
}

// studyColumns has one column of text, and then numbers.
func studyColumns(titles ...string) []page.Column {
	columns := page.Columns(titles...)
	for i := range columns[1:] {
		columns[i+1].Numeric = true
	}
	return columns
}

// withMargin writes an estimate, scaled, to three digits or to so many decimals, whichever is less.
func withMargin(e study.Estimate, scale float64, mostDecimals int) string {
	decimals := mostDecimals
	if e.Mean != 0 {
		decimals = min(max(2-int(math.Floor(math.Log10(math.Abs(e.Mean*scale)))), 0), mostDecimals)
	}
	text := strconv.FormatFloat(e.Mean*scale, 'f', decimals, 64)
	if strings.Trim(text, "-0.") == "" {
		text = strings.TrimPrefix(text, "-")
	}
	if e.CI95 != nil {
		text += " ±" + strconv.FormatFloat(*e.CI95*scale, 'f', decimals, 64)
	}
	return text
}

func csvNumber(value *float64) string {
	if value == nil {
		return ""
	}
	return strconv.FormatFloat(*value, 'g', 8, 64)
}

func csvEstimate(e *study.Estimate) []string {
	if e == nil {
		return []string{"", ""}
	}
	return []string{csvNumber(&e.Mean), csvNumber(e.CI95)}
}

// csvText keeps a spreadsheet from running a user's text as a formula.
func csvText(text string) string {
	text = page.Visible(text)
	if strings.IndexAny(strings.TrimSpace(text), "=+-@") == 0 {
		return "'" + text
	}
	return text
}
