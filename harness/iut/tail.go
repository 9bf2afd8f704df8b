package iut

import (
	"strconv"
	"strings"
	"sync"
	"unicode"
)

const (
	tailBytes    = 2048
	tailLines    = 12
	excerptBytes = 200
)

// tail keeps the end of an adapter's stderr.
type tail struct {
	mu   sync.Mutex
	kept []byte
}

func (t *tail) Write(p []byte) (int, error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.kept = append(t.kept, p[max(0, len(p)-tailBytes):]...)
	t.kept = append(t.kept[:0], t.kept[max(0, len(t.kept)-tailBytes):]...)
	return len(p), nil
}

// lines are safe to show.
func (t *tail) lines() (shown []string) {
	t.mu.Lock()
	text := strings.TrimRightFunc(string(t.kept), unicode.IsSpace)
	t.mu.Unlock()
	if text == "" {
		return nil
	}
	lines := strings.Split(text, "\n")
	for _, line := range lines[max(0, len(lines)-tailLines):] {
		shown = append(shown, printable(strings.TrimSuffix(line, "\r")))
	}
	return shown
}

// stderrNote is the text to append to an error, empty if the adapter wrote nothing.
func (t *tail) stderrNote() string {
	lines := t.lines()
	if lines == nil {
		return ""
	}
	return "\nthe end of its stderr:\n  | " + strings.Join(lines, "\n  | ")
}

// excerpt makes the start of an adapter's text safe to show.
func excerpt(text string) string {
	if len(text) > excerptBytes {
		return printable(text[:excerptBytes]) + "…"
	}
	return printable(text)
}

// printable escapes whatever could command a terminal or reorder its text.
func printable(text string) string {
	var out strings.Builder
	for _, r := range text {
		if unicode.IsGraphic(r) || r == '\t' {
			out.WriteRune(r)
		} else {
			out.WriteString(strings.Trim(strconv.QuoteRune(r), "'"))
		}
	}
	return out.String()
}
