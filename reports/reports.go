// Package reports turns results into what people and machines read: the
// terminal's output and a folder of JSON, HTML, JUnit and Markdown files.
package reports

import (
	"bytes"
	"encoding/json"
)

// The files that every kind of report names alike.
const (
	JSONFile     = "report.json"
	HTMLFile     = "report.html"
	JUnitFile    = "junit.xml"
	MarkdownFile = "summary.md"
	SumsFile     = "SHA256SUMS"
)

// Files are the contents of a report's files, by name.
type Files map[string][]byte

func marshalJSON[T any](result T) ([]byte, error) {
	var text bytes.Buffer
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", " ")
	err := encoder.Encode(result)
	return text.Bytes(), err
}
