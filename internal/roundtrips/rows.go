package roundtrips

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/width"
)

// row is a line of a table that is not blank.
type row struct {
	line int
	// cells are trimmed, and end with the last that is not empty.
	cells []string
}

func (r row) cell(i int) string {
	if i >= 0 && i < len(r.cells) {
		return r.cells[i]
	}
	return ""
}

// headRows is how far down a table's heading and its delimiter are looked for.
const headRows = 100

// These limits bound the memory that a table takes.
const (
	longestRow = 1 << 20
	mostCells  = 16_000_000
)

// splitRows finds the delimiter, unless Excel's "sep=" line names it, and splits the text at it.
func splitRows(text string) (rows []row, delimiter rune, err error) {
	text = width.Fold.String(text)
	// Columns that are set by spaces keep no-break ones from a web page. Elsewhere those group digits.
	if head := strings.ReplaceAll(text[:min(len(text), headSize)], "\u00a0", " "); rrdLine.MatchString(head) || rule.MatchString(head) {
		text = strings.ReplaceAll(text, "\u00a0", " ")
	}
	if columns := ruledColumns(text); columns != nil {
		rows, err = readAligned(text, columns)
		return rows, '\t', err
	}
	first, _, _ := strings.Cut(text, "\n")
	if named, ok := strings.CutPrefix(strings.Trim(first, `"`), "sep="); ok && named != "" {
		delimiter, _ = utf8.DecodeRuneInString(named)
		text = text[len(first):]
	} else {
		delimiter = findDelimiter(text)
	}
	if err := checkSize(text, delimiter); err != nil {
		return nil, 0, err
	}
	rows, err = readRows(text, delimiter, MaxSamples+headRows)
	return rows, delimiter, err
}

// checkSize refuses a table before memory is taken for its cells.
func checkSize(text string, delimiter rune) error {
	rows, cells := 0, 0
	for line := range strings.Lines(text) {
		if strings.ContainsAny(line, "0123456789") && !strings.HasPrefix(line, "# ") {
			rows++
		}
		if delimiter != ' ' {
			cells += strings.Count(line, string(delimiter))
			continue
		}
		for range strings.FieldsSeq(line) {
			cells++
		}
	}
	switch {
	case rows > MaxSamples+headRows:
		return errTooManySamples
	case cells > mostCells:
		return errTooManyCells
	}
	return nil
}

// findDelimiter takes the first that splits most rows with numbers. The comma
// comes late because it may be a decimal mark.
func findDelimiter(text string) rune {
	if rrdLine.MatchString(text[:min(len(text), headSize)]) {
		return ' '
	}
	for _, delimiter := range "\t;|, " {
		rows, _ := readRows(text[:min(len(text), 4*longestRow)], delimiter, headRows) // what was read before an error will do
		numeric, split := 0, 0
		for _, r := range rows {
			if !strings.ContainsAny(strings.Join(r.cells, ""), "0123456789") {
				continue
			}
			numeric++
			// A space also stands between a number and its unit.
			if len(r.cells) > 1 && (delimiter != ' ' || !slices.ContainsFunc(r.cells, func(c string) bool { return unitOf(c) != 0 })) {
				split++
			}
		}
		if 2*split > numeric {
			return delimiter
		}
	}
	// One column, perhaps with empty ones after it.
	if i := strings.IndexAny(text, "\t;"); i >= 0 {
		return rune(text[i])
	}
	return ','
}

func readRows(text string, delimiter rune, limit int) (rows []row, err error) {
	reader := csv.NewReader(strings.NewReader(text))
	reader.Comma, reader.FieldsPerRecord, reader.LazyQuotes = delimiter, -1, true
	reader.TrimLeadingSpace = delimiter != '\t'
	for len(rows) <= limit {
		cells, err := reader.Read()
		if errors.Is(err, io.EOF) {
			return rows, nil
		} else if err != nil {
			return rows, err
		}
		if cells = trimmed(cells); holdsData(cells) {
			line, _ := reader.FieldPos(0)
			rows = append(rows, row{line, cells})
		}
	}
	return rows, errTooManySamples
}

var errTooManyCells = fmt.Errorf("it holds more than the limit of %d cells", mostCells)

func trimmed(cells []string) []string {
	for i, cell := range cells {
		cells[i] = strings.TrimFunc(cell, isPadding)
	}
	for len(cells) > 0 && cells[len(cells)-1] == "" {
		cells = cells[:len(cells)-1]
	}
	return cells
}

// holdsData is false of blank lines, comments and rules.
func holdsData(cells []string) bool {
	isRule := !slices.ContainsFunc(cells, func(c string) bool { return c != "" && (len(c) < 3 || strings.Trim(c, "-:+") != "") })
	// A comment has a space after its mark; a heading "#" and the value "#N/A" have none.
	return !isRule && !strings.HasPrefix(cells[0], "# ") && !strings.HasPrefix(cells[0], "```")
}

// isPadding includes the marks with which spreadsheets keep a number as text: '12 and ="12".
func isPadding(r rune) bool {
	return unicode.IsSpace(r) || unicode.Is(unicode.Cf, r) || strings.ContainsRune(`'"=`, r)
}
