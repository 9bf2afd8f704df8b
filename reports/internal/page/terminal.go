package page

import (
	"bytes"
	"io"
	"os"
	"regexp"
	"runtime"
	"strings"
	"unicode/utf8"

	"golang.org/x/term"

	"github.com/atnconform/atnconform/harness/verdict"
)

// The parameters of ECMA-48's Select Graphic Rendition.
const (
	bold    = "1"
	faint   = "2"
	red     = "1;31"
	green   = "32"
	yellow  = "33"
	magenta = "35"
)

const (
	terminalText = 4000
	// badgeWidth lines up the titles after the commonest verdicts.
	badgeWidth = len("PASS")
)

type terminalWriter struct {
	bytes.Buffer
	colour bool
	// width is 0 where lines are not wrapped, as in a log that may be searched.
	width  int
	indent string
}

// Print writes the page without its figures. It uses colour only on a terminal, and not if NO_COLOR is set.
func (p Page) Print(out io.Writer) error {
	w := &terminalWriter{}
	if file, ok := out.(*os.File); ok && term.IsTerminal(int(file.Fd())) {
		w.colour = wantsColour()
		w.width, _, _ = term.GetSize(int(file.Fd()))
	}
	w.page(p)
	_, err := out.Write(runnerCommand.ReplaceAll(w.Bytes(), []byte(`$1$3\$2$4`)))
	return err
}

// CI runners obey "::name::" at the start of a log's line, and "##[name]" anywhere in it.
var runnerCommand = regexp.MustCompile(`(?m)^(\pZ*:)(:)|(##(?:vso)?)(\[)`)

// PlainText is the blocks as Print would write them to a file.
func PlainText(blocks ...Block) string {
	w := &terminalWriter{}
	w.blocks(blocks)
	return w.String()
}

func wantsColour() bool {
	// The old Windows console prints escape sequences as they are.
	legacyConsole := runtime.GOOS == "windows" && os.Getenv("WT_SESSION") == ""
	return os.Getenv("NO_COLOR") == "" && os.Getenv("TERM") != "dumb" && !legacyConsole
}

func (w *terminalWriter) page(p Page) {
	w.heading("", p.Title)
	Text(oneLine(p.Subtitle)).terminal(w)
	for _, b := range p.Blocks {
		before := w.Len()
		if before > 0 {
			w.WriteByte('\n')
		}
		start := w.Len()
		if b.terminal(w); w.Len() == start {
			w.Truncate(before)
		}
	}
}

func (w *terminalWriter) blocks(blocks []Block) {
	for _, b := range blocks {
		b.terminal(w)
	}
}

func (w *terminalWriter) paint(colour, text string) string {
	if !w.colour || colour == "" || text == "" {
		return text
	}
	return "\x1b[" + colour + "m" + text + "\x1b[0m"
}

func columns(text string) int { return utf8.RuneCountInString(text) }

func padding(text string, width int) string { return strings.Repeat(" ", max(width-columns(text), 0)) }

// line is text after a lead, with its further lines hanging below the first.
type line struct {
	lead, leadColour string
	text, colour     string
	verbatim         bool
}

func (w *terminalWriter) write(l line) {
	if l.text == "" && l.lead == "" {
		return
	}
	room := w.width - columns(w.indent+l.lead) - 1
	lead := w.paint(l.leadColour, l.lead)
	for paragraph := range strings.SplitSeq(strings.TrimRight(clip(Visible(l.text), terminalText), "\n"), "\n") {
		parts := []string{paragraph}
		if !l.verbatim {
			parts = wrap(paragraph, room)
		}
		for _, part := range parts {
			w.WriteString(strings.TrimRight(w.indent+lead+w.paint(l.colour, part), " ") + "\n")
			lead = padding("", columns(l.lead))
		}
	}
}

func wrap(text string, room int) []string {
	const narrowest = 20
	if room < narrowest || columns(text) <= room {
		return []string{text}
	}
	var lines []string
	for word := range strings.SplitSeq(text, " ") {
		if last := len(lines) - 1; last >= 0 && columns(lines[last])+1+columns(word) <= room {
			lines[last] += " " + word
		} else {
			lines = append(lines, word)
		}
	}
	return lines
}

func (w *terminalWriter) heading(v verdict.Verdict, title string) {
	if v == "" {
		w.write(line{text: oneLine(title), colour: bold})
		return
	}
	l := lookOf(v)
	w.write(line{lead: l.word + padding(l.word, badgeWidth) + "  ", leadColour: l.colour, text: oneLine(title)})
}

func (w *terminalWriter) indented(by int, write func()) {
	outer := w.indent
	w.indent += padding("", by)
	write()
	w.indent = outer
}

func (b Banner) terminal(w *terminalWriter) {
	w.heading(b.Verdict, b.Headline)
	Text(b.Detail).terminal(w)
}

func (n Note) terminal(w *terminalWriter) {
	if n != "" {
		w.write(line{lead: "Note: ", leadColour: yellow, text: string(n)})
	}
}

func (t Text) terminal(w *terminalWriter) { w.write(line{text: string(t)}) }
func (c Code) terminal(w *terminalWriter) { w.write(line{text: string(c), verbatim: true}) }

func (f Facts) terminal(w *terminalWriter) {
	f = f.stated()
	widest := 0
	for _, fact := range f {
		widest = max(widest, columns(oneLine(fact.Name)))
	}
	for _, fact := range f {
		name := oneLine(fact.Name)
		w.write(line{lead: name + ": " + padding(name, widest), leadColour: faint, text: fact.Value, verbatim: fact.Verbatim})
	}
}

func (s Section) terminal(w *terminalWriter) {
	w.heading(s.Verdict, s.Title)
	by := 2
	if s.Verdict != "" {
		by += badgeWidth
	}
	w.indented(by, func() { w.blocks(s.shownInText()) })
}

func (checks Checks) terminal(w *terminalWriter) {
	for _, c := range checks {
		Section{Verdict: c.Verdict, Title: c.What, Blocks: []Block{Facts{
			{Name: "Expected", Value: c.Expected},
			{Name: "Seen", Value: c.Seen},
			{Name: "Tolerance", Value: tolerance(c)},
			{Name: "Frames", Value: FrameList(c.Frames)},
			{Name: "Reason", Value: c.Reason},
		}}}.terminal(w)
	}
}

func (steps Steps) terminal(w *terminalWriter) { steps.code().terminal(w) }
