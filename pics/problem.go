package pics

import (
	"fmt"
	"strings"
	"unicode"

	"github.com/agnivade/levenshtein"
)

// problem is one thing that makes a file unusable, with its place and its mend.
type problem struct {
	file string
	line int
	key  string
	text string
}

func (p problem) Error() string {
	place := p.file
	if p.line > 0 {
		place += fmt.Sprintf(":%d", p.line)
	}
	if p.key != "" {
		place += ": " + p.key
	}
	return place + ": " + p.text
}

// excerpt quotes what a user wrote, short and without control characters.
func excerpt(text string) string {
	const longest = 60
	if runes := []rune(text); len(runes) > longest {
		text = string(runes[:longest]) + "…"
	}
	return fmt.Sprintf("%q", text)
}

// fold drops what people vary freely in a name: case, spaces and punctuation.
func fold(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, name)
}

// distance says how far what was written is from a name, and whether that is near enough to suggest it.
func distance(written, name string) (int, bool) {
	written, name = fold(written), fold(name)
	if written == "" || len(written) > 4*len(name) {
		return 0, false
	}
	edits := levenshtein.ComputeDistance(written, name)
	abridged := min(len(written), len(name)) >= 4 && (strings.HasPrefix(name, written) || strings.HasPrefix(written, name))
	return edits, abridged || edits <= min((len(name)+2)/3, len(name)-1)
}
