package page

import (
	"bytes"
	"regexp"
	"strings"

	"github.com/atnconform/atnconform/harness/verdict"
)

// GitHub refuses a job summary of more than 1 MiB.
const (
	markdownFull = 900_000
	markdownRows = 200
	markdownText = 4000
)

type markdownWriter struct {
	bytes.Buffer
	depth int
}

// Markdown is the page without its figures, as GitHub and GitLab show it.
func (p Page) Markdown() []byte {
	w := &markdownWriter{}
	w.paragraph("# ", p.Title)
	w.paragraph("", p.Subtitle)
	w.blocks(p.Blocks)
	if w.Len() > markdownFull {
		Note("This summary reached its size limit and ends here. The report's data files have the rest.").markdown(w)
	}
	return append(bytes.TrimRight(w.Bytes(), "\n"), '\n')
}

var (
	markdownSigns = strings.NewReplacer(
		"&", "&amp;", "<", "&lt;", ">", "&gt;", `\`, `\\`, "`", "\\`", "*", `\*`, "_", `\_`, "[", `\[`, "]", `\]`,
		"|", `\|`, "~", `\~`, "#", `\#`, "$", `\$`, "@", `\@`, "://", `\://`, "www.", `www\.`)
	listMarker = regexp.MustCompile(`^([-+=]|\d+[.)]( |$))`)
)

func escapeMarkdown(text string) string {
	text = markdownSigns.Replace(strings.TrimSpace(clip(oneLine(text), markdownText)))
	if listMarker.MatchString(text) {
		sign := strings.IndexAny(text, "-+=.)")
		return text[:sign] + `\` + text[sign:]
	}
	return text
}

func markdownBadge(v verdict.Verdict) string {
	if v == "" {
		return ""
	}
	l := lookOf(v)
	return "**" + escapeMarkdown(l.sign+" "+l.word) + "** "
}

// fence is a run of backticks that text does not hold.
func fence(text string, least int) string {
	run := strings.Repeat("`", least)
	for strings.Contains(text, run) {
		run += "`"
	}
	return run
}

func (w *markdownWriter) blocks(blocks []Block) {
	for _, b := range blocks {
		if w.Len() <= markdownFull {
			b.markdown(w)
		}
	}
}

func (w *markdownWriter) paragraph(lead, text string) {
	if text != "" {
		w.WriteString(lead + escapeMarkdown(text) + "\n\n")
	}
}

func (b Banner) markdown(w *markdownWriter) {
	w.paragraph("## "+markdownBadge(b.Verdict), b.Headline)
	w.paragraph("", b.Detail)
}

func (n Note) markdown(w *markdownWriter) { w.paragraph("> **Note.** ", string(n)) }
func (t Text) markdown(w *markdownWriter) { w.paragraph("", string(t)) }

func (c Code) markdown(w *markdownWriter) {
	if text := clip(Visible(string(c)), markdownText); text != "" {
		run := fence(text, 3)
		w.WriteString(run + "\n" + strings.TrimRight(text, "\n") + "\n" + run + "\n\n")
	}
}

func (f Facts) markdown(w *markdownWriter) {
	f = f.stated()
	for _, fact := range f {
		value := escapeMarkdown(fact.Value)
		if fact.Verbatim {
			value = clip(oneLine(fact.Value), markdownText)
			run := fence(value, 1)
			value = run + " " + value + " " + run
		}
		w.WriteString("- **" + escapeMarkdown(fact.Name) + ":** " + value + "\n")
	}
	if len(f) > 0 {
		w.WriteString("\n")
	}
}

func (t Table) markdown(w *markdownWriter) {
	if len(t.Rows) == 0 {
		return
	}
	w.paragraph("", t.Caption)
	rule := "|"
	for _, column := range t.Columns {
		w.WriteString("| " + escapeMarkdown(column.Title) + " ")
		if column.Numeric {
			rule += "--:|"
		} else {
			rule += "---|"
		}
	}
	w.WriteString("|\n" + rule + "\n")
	shown := 0
	for ; shown < min(len(t.Rows), markdownRows) && w.Len() <= markdownFull; shown++ {
		for _, cell := range t.Rows[shown] {
			w.WriteString("| " + strings.TrimSpace(markdownBadge(cell.Verdict)+escapeMarkdown(strings.ReplaceAll(cell.Text, "\n", "; "))) + " ")
		}
		w.WriteString("|\n")
	}
	w.WriteString("\n")
	rowsLeftOut(len(t.Rows) - shown).markdown(w)
}

func (s Section) markdown(w *markdownWriter) {
	if s.Verdict != "" && len(s.Blocks) == 0 {
		w.paragraph(markdownBadge(s.Verdict), s.Title)
		return
	}
	w.paragraph(strings.Repeat("#", min(2+w.depth, 6))+" "+markdownBadge(s.Verdict), s.Title)
	w.depth++
	w.blocks(s.shownInText())
	w.depth--
}

func (checks Checks) markdown(w *markdownWriter) { checks.table().markdown(w) }
func (steps Steps) markdown(w *markdownWriter)   { steps.code().markdown(w) }
