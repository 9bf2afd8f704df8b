package page

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/atnconform/atnconform/harness/verdict"
)

// Visible spells out the characters that could drive a terminal, break XML or reorder what is read. Line ends stay.
func Visible(text string) string {
	text = strings.ToValidUTF8(text, "\ufffd")
	if !strings.ContainsFunc(text, hidden) {
		return text
	}
	var shown strings.Builder
	for _, r := range strings.ReplaceAll(text, "\r\n", "\n") {
		switch {
		case r == '\t':
			shown.WriteByte(' ')
		case hidden(r):
			shown.WriteString(strings.Trim(strconv.QuoteRuneToASCII(r), "'"))
		default:
			shown.WriteRune(r)
		}
	}
	return shown.String()
}

func hidden(r rune) bool {
	if r <= unicode.MaxLatin1 {
		return r != '\n' && unicode.IsControl(r)
	}
	return unicode.In(r, unicode.Bidi_Control, unicode.Zl, unicode.Zp, unicode.Noncharacter_Code_Point)
}

func oneLine(text string) string { return strings.ReplaceAll(Visible(text), "\n", " ") }

func clip(text string, most int) string {
	if len(text) <= most {
		return text
	}
	return strings.ToValidUTF8(text[:most], "") + "… (cut short)"
}

// Seconds writes a time to the microsecond, without trailing zeros.
func Seconds(s float64) string {
	return strings.TrimSuffix(strings.TrimRight(strconv.FormatFloat(s, 'f', 6, 64), "0"), ".") + " s"
}

// RoundedSeconds writes a time to the millisecond.
func RoundedSeconds(s float64) string { return Seconds(math.Round(s*1e3) / 1e3) }

// FrameList gives the first of some frames, and counts the rest.
func FrameList(frames []int) string {
	const most = 24
	var numbers []string
	for _, frame := range frames[:min(len(frames), most)] {
		numbers = append(numbers, strconv.Itoa(frame))
	}
	if len(frames) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(numbers, ", "), len(frames)-most)
	}
	return strings.Join(numbers, ", ")
}

func rowsLeftOut(n int) Text {
	if n <= 0 {
		return ""
	}
	return Text(fmt.Sprintf("Left out here: %s. The report's data files have them all.", verdict.Count(n, "more row")))
}

// look is how a verdict is shown: always by its word, so never by colour alone.
type look struct {
	word, sign, class, colour string
}

func lookOf(v verdict.Verdict) look {
	switch v {
	case verdict.Pass:
		return look{"PASS", "✓", "pass", green}
	case verdict.Fail:
		return look{"FAIL", "✗", "fail", red}
	case verdict.Deviation:
		return look{"DEVIATION", "△", "dev", yellow}
	case verdict.Inconclusive:
		return look{"INCONCLUSIVE", "?", "inc", magenta}
	case verdict.NotApplicable:
		return look{"N/A", "–", "na", faint}
	}
	return look{word: strings.ToUpper(oneLine(clip(string(v), 40))), class: "na"}
}

func (f Facts) stated() Facts {
	return slices.DeleteFunc(slices.Clone(f), func(fact Fact) bool { return fact.Value == "" })
}

func tolerance(c verdict.Check) string {
	if c.Tolerance == 0 {
		return ""
	}
	return "±" + Seconds(c.Tolerance)
}

// table lays the checks out in a row each.
func (checks Checks) table() Table {
	t := Table{Columns: Columns("Result", "Measurement", "Expected", "Seen", "Tolerance", "Frames")}
	for _, c := range checks {
		what := strings.TrimSpace(c.What + "\n" + c.Reason)
		t.Rows = append(t.Rows, append([]Cell{{Verdict: c.Verdict}}, Row(what, c.Expected, c.Seen, tolerance(c), FrameList(c.Frames))...))
	}
	return t
}

func (steps Steps) code() Code {
	var lines []string
	for _, step := range steps {
		lines = append(lines, strings.TrimSpace(step.Keyword)+" "+step.Text)
	}
	return Code(strings.Join(lines, "\n"))
}

func (s Section) shownInText() []Block {
	if s.Fold == Closed || s.Fold == Tucked {
		return nil
	}
	return s.Blocks
}
