package page

import (
	"bytes"
	_ "embed"
	"fmt"
	"html"
	"slices"
	"strings"

	"github.com/atnconform/atnconform/harness/verdict"
)

//go:embed style.css
var style string

// MaxHTML is the size in octets that a page never reaches.
const MaxHTML = 3_000_000

// full leaves room for the row or figure under way and for the closing tags.
const full = MaxHTML - 200_000

// detail is how much of long things a page shows.
type detail struct {
	packets, points, rows, text int
	// foldedFigures keeps the ladders and plots of sections that start closed.
	foldedFigures bool
}

// details are tried in turn until the page fits.
var details = []detail{
	{packets: 80, points: 1500, rows: 2000, text: 8000, foldedFigures: true},
	{packets: 24, points: 400, rows: 1000, text: 2000, foldedFigures: true},
	{packets: 24, points: 200, rows: 300, text: 1000},
	{packets: 8, points: 50, rows: 50, text: 400},
}

type htmlWriter struct {
	bytes.Buffer
	detail
	depth  int
	folded bool
}

// HTML is the page as one file that needs no network and no script.
func (p Page) HTML() []byte {
	var w *htmlWriter
	for _, d := range details {
		w = &htmlWriter{detail: d}
		w.printf(`<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>%s</title>
<style>%s</style></head>
<body><header id="top"><h1>%s</h1><p>%s</p></header><main>
`, w.escape(strings.TrimSuffix(p.Title+": "+p.Subtitle, ": ")), style, w.escape(p.Title), w.escape(p.Subtitle))
		w.blocks(p.Blocks)
		if !w.isFull() {
			break
		}
	}
	if w.isFull() {
		Note("This page reached its size limit and ends here. The report's data files have the rest.").html(w)
	}
	w.WriteString("</main>")
	w.element(`<div class="running"><p>`, p.RunningHead, "</p></div>")
	w.WriteString("</body></html>\n")
	return w.Bytes()
}

func (w *htmlWriter) isFull() bool { return w.Len() > full }

func (w *htmlWriter) printf(format string, args ...any) { fmt.Fprintf(w, format, args...) }

func (w *htmlWriter) escape(text string) string {
	return html.EscapeString(clip(Visible(text), w.text))
}

func (w *htmlWriter) blocks(blocks []Block) {
	for _, b := range blocks {
		if !w.isFull() {
			b.html(w)
		}
	}
}

// element writes text between two tags, or nothing if there is no text.
func (w *htmlWriter) element(before, text, after string) {
	if text != "" {
		w.WriteString(before + w.escape(text) + after)
	}
}

func (w *htmlWriter) badge(v verdict.Verdict) {
	if v != "" {
		l := lookOf(v)
		w.printf(`<b class="v %s">%s</b> `, l.class, w.escape(l.sign+" "+l.word))
	}
}

// omitsFigure says, on the page too, that a figure has to go for the page to fit.
func (w *htmlWriter) omitsFigure(caption string) bool {
	omit := w.folded && !w.foldedFigures
	if omit {
		w.element(`<p class="aside">`, "Left out to keep this page small: "+caption, "</p>\n")
	}
	return omit
}

func (b Banner) html(w *htmlWriter) {
	w.printf(`<div class="banner %s">`, lookOf(b.Verdict).class)
	w.badge(b.Verdict)
	w.WriteString("<div>")
	w.element("<strong>", b.Headline, "</strong>")
	w.element("<p>", b.Detail, "</p>")
	w.WriteString("</div></div>\n")
}

func (n Note) html(w *htmlWriter) { w.element(`<p class="note"><b>Note.</b> `, string(n), "</p>\n") }
func (t Text) html(w *htmlWriter) { w.element("<p>", string(t), "</p>\n") }
func (c Code) html(w *htmlWriter) { w.element("<pre>", string(c), "</pre>\n") }

func (f Facts) html(w *htmlWriter) {
	if f = f.stated(); len(f) == 0 {
		return
	}
	w.WriteString("<dl>")
	for _, fact := range f {
		if w.isFull() {
			break
		}
		w.printf("<dt>%s</dt>", w.escape(fact.Name))
		switch {
		case fact.Verbatim:
			w.element("<dd><code>", fact.Value, "</code></dd>")
		case fact.Stressed:
			w.element(`<dd class="stressed">`, fact.Value, "</dd>")
		default:
			w.element("<dd>", fact.Value, "</dd>")
		}
	}
	w.WriteString("</dl>\n")
}

func (t Table) html(w *htmlWriter) { w.table(t, "grid") }

// stacks says whether a narrow screen shows each row as a paragraph, led by its verdict.
func (t Table) stacks() bool {
	return slices.ContainsFunc(t.Rows, func(row []Cell) bool { return len(row) > 0 && row[0].Verdict != "" })
}

func (checks Checks) html(w *htmlWriter) { w.table(checks.table(), "grid checks") }

func (w *htmlWriter) table(t Table, class string) {
	if len(t.Rows) == 0 {
		return
	}
	stacks := t.stacks()
	if stacks {
		class += " stacks"
	}
	w.printf(`<div class="scroll"><table class="%s">`, class)
	w.element("<caption>", t.Caption, "</caption>")
	w.WriteString("<thead><tr>")
	for i, column := range t.Columns {
		w.printf("<th%s>%s</th>", t.alignment(i), w.escape(column.Title))
	}
	w.WriteString("</tr></thead><tbody>\n")
	shown := 0
	for ; shown < min(len(t.Rows), w.rows) && !w.isFull(); shown++ {
		w.WriteString("<tr>")
		for i, cell := range t.Rows[shown] {
			w.printf("<td%s", t.alignment(i))
			if stacks && i > 1 && i < len(t.Columns) {
				w.element(` data-name="`, t.Columns[i].Title, `"`)
			}
			w.WriteByte('>')
			w.badge(cell.Verdict)
			if cell.Link != "" {
				w.element(`<a href="#`+w.anchor(cell.Link)+`">`, cell.Text, "</a>")
			} else {
				w.element("", cell.Text, "")
			}
			w.WriteString("</td>")
		}
		w.WriteString("</tr>\n")
	}
	w.WriteString("</tbody></table></div>\n")
	rowsLeftOut(len(t.Rows) - shown).html(w)
}

func (t Table) alignment(column int) string {
	if column < len(t.Columns) && t.Columns[column].Numeric {
		return ` class="n"`
	}
	return ""
}

func (w *htmlWriter) anchor(id string) string { return w.escape(strings.Join(strings.Fields(id), "-")) }

func (s Section) html(w *htmlWriter) {
	id := ""
	if s.ID != "" {
		id = ` id="` + w.anchor(s.ID) + `"`
	}
	level := min(2+w.depth, 6)
	heading := func() {
		w.printf("<h%d>", level)
		w.badge(s.Verdict)
		w.printf("<span>%s</span></h%d>", w.escape(s.Title), level)
	}
	end := "</section>\n"
	if s.Fold == Plain {
		if s.Framed {
			id += ` class="framed ` + lookOf(s.Verdict).class + `"`
		}
		w.printf("<section%s>", id)
		heading()
	} else {
		w.printf("<details%s><summary>", map[Fold]string{Open: " open", Closed: ` class="prints"`}[s.Fold])
		heading()
		// A browser opens the fold when a link leads to something inside it.
		w.printf("</summary><div%s>\n", id)
		end = "</div></details>\n"
	}
	wasFolded := w.folded
	w.folded = wasFolded || s.Fold == Closed || s.Fold == Tucked
	w.depth++
	w.blocks(s.Blocks)
	w.depth--
	w.folded = wasFolded
	w.WriteString(end)
}

func (steps Steps) html(w *htmlWriter) {
	if len(steps) == 0 {
		return
	}
	w.WriteString(`<ol class="steps">`)
	for _, step := range steps {
		if w.isFull() {
			break
		}
		w.printf("<li><i>%s</i> <span>%s ", w.escape(strings.TrimSpace(step.Keyword)), w.escape(step.Text))
		switch step.Verdict {
		case verdict.Pass:
		case "":
			w.WriteString("<small>(not run)</small>")
		default:
			w.badge(step.Verdict)
		}
		w.WriteString("</span></li>")
	}
	w.WriteString("</ol>\n")
}
