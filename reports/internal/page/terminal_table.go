package page

import "strings"

const terminalRows = 500

// terminalCell is a cell's verdict and text, the first of which is painted.
type terminalCell struct {
	word, colour, text string
}

func (c terminalCell) plain() string { return c.word + c.text }

func (t Table) terminal(w *terminalWriter) {
	if len(t.Rows) == 0 {
		return
	}
	Text(t.Caption).terminal(w)
	rows := t.terminalCells()
	widths := make([]int, len(t.Columns))
	for _, row := range rows {
		for i, cell := range row {
			widths[i] = max(widths[i], columns(cell.plain()))
		}
	}
	for _, row := range rows {
		texts := make([]string, len(row))
		for i, cell := range row {
			text, fill := w.paint(cell.colour, cell.word)+cell.text, padding(cell.plain(), widths[i])
			if texts[i] = text + fill; t.Columns[i].Numeric {
				texts[i] = fill + text
			}
		}
		w.WriteString(strings.TrimRight(w.indent+strings.Join(texts, "  "), " ") + "\n")
	}
	rowsLeftOut(len(t.Rows) - terminalRows).terminal(w)
}

func (t Table) terminalCells() [][]terminalCell {
	const longestCell = 300
	rows := [][]terminalCell{nil}
	for _, column := range t.Columns {
		rows[0] = append(rows[0], terminalCell{word: oneLine(column.Title), colour: bold})
	}
	for _, row := range t.Rows[:min(len(t.Rows), terminalRows)] {
		var cells []terminalCell
		for _, cell := range row[:min(len(row), len(t.Columns))] {
			l, text := lookOf(cell.Verdict), clip(oneLine(cell.Text), longestCell)
			if l.word != "" && text != "" {
				text = " " + text
			}
			cells = append(cells, terminalCell{l.word, l.colour, text})
		}
		rows = append(rows, cells)
	}
	return rows
}
