package audit

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/yuin/goldmark"
	"github.com/yuin/goldmark/extension"
	"golang.org/x/net/html"

	"github.com/atnconform/atnconform/harness/verdict"
)

// page is the text that a reader sees, whatever its layout.
type page struct {
	blocks []*block
	style  string
}

// block is a heading, a paragraph, an item or a table's row.
type block struct {
	tag string
	// verdict is that of the bold verdict word in it, which is no part of the cells.
	verdict verdict.Verdict
	cells   []string
	// columns are the heads of a row's table.
	columns []string
	// text is that of all the cells.
	text string
}

func squeeze(text string) string { return strings.Join(strings.Fields(text), " ") }

func escaped(r rune) bool { return !unicode.IsGraphic(r) && r != '\t' }

// head is as much of a text as every form gives unchanged: the start, up to a character that is shown as an escape.
func head(text string) string {
	const most = 300
	if i := strings.IndexFunc(text, escaped); i >= 0 {
		text = text[:i]
	}
	return squeeze(strings.ToValidUTF8(text[:min(len(text), most)], ""))
}

// gives reports whether what is shown is a text, and nothing else unless the text had to be altered.
func gives(shown, text string) bool {
	shown = squeeze(shown)
	return shown == squeeze(text) || head(text) != squeeze(text) && strings.HasPrefix(shown, head(text))
}

func contains(shown, text string) bool { return strings.Contains(squeeze(shown), head(text)) }

var (
	verdictWord  = regexp.MustCompile(`^(?:\S )?(PASS|FAIL|DEVIATION|INCONCLUSIVE|N/A)$`)
	verdictWords = map[string]verdict.Verdict{
		"PASS": verdict.Pass, "FAIL": verdict.Fail, "DEVIATION": verdict.Deviation, "INCONCLUSIVE": verdict.Inconclusive, "N/A": verdict.NotApplicable,
	}
	blockTags = strings.Fields("title h1 h2 h3 h4 h5 h6 p tr li dt dd pre caption figcaption")
	// These could show a reader something else than the text, or hide a part of it.
	barredTags       = strings.Fields("script noscript template iframe object embed img link base dialog textarea s del")
	barredAttributes = strings.Fields("style hidden popover")
	generatedWords   = regexp.MustCompile(`(?i)content\s*:\s*["'][^"']*\pL`)
)

func readMarkdown(text []byte) (*page, error) {
	var converted bytes.Buffer
	if err := goldmark.New(goldmark.WithExtensions(extension.Table)).Convert(text, &converted); err != nil {
		return nil, err
	}
	if bytes.Contains(converted.Bytes(), []byte("<!--")) {
		return nil, errors.New("it has HTML in it")
	}
	return readHTML(converted.Bytes())
}

func readHTML(text []byte) (*page, error) {
	root, err := html.Parse(bytes.NewReader(text))
	if err != nil {
		return nil, err
	}
	r := &pageReader{}
	r.begin("")
	if err := r.read(root); err != nil {
		return nil, err
	}
	if generatedWords.MatchString(r.style) {
		return nil, errors.New("its style sheet adds words of its own")
	}
	for _, b := range r.blocks {
		for i, cell := range b.cells {
			b.cells[i] = squeeze(cell)
		}
		b.text = squeeze(strings.Join(b.cells, " "))
	}
	r.blocks = slices.DeleteFunc(r.blocks, func(b *block) bool { return b.verdict == "" && b.text == "" })
	return &r.page, nil
}

type pageReader struct {
	page
	columns []string
}

func (r *pageReader) begin(tag string) {
	r.blocks = append(r.blocks, &block{tag: tag, cells: []string{""}})
}

func (r *pageReader) read(n *html.Node) error {
	b := r.blocks[len(r.blocks)-1]
	switch {
	case n.Type == html.TextNode:
		b.cells[len(b.cells)-1] += n.Data
		return nil
	case n.Type != html.ElementNode:
	case slices.Contains(barredTags, n.Data) || slices.ContainsFunc(n.Attr, func(a html.Attribute) bool { return slices.Contains(barredAttributes, a.Key) }):
		return fmt.Errorf("it has a <%s> that could hide or replace its text", n.Data)
	case n.Data == "svg":
		return nil
	case n.Data == "style":
		r.style += textOf(n)
		return nil
	case (n.Data == "b" || n.Data == "strong") && verdictWord.MatchString(textOf(n)):
		if b.verdict != "" {
			return errors.New("it gives two verdicts in one place")
		}
		b.verdict = verdictWords[verdictWord.FindStringSubmatch(textOf(n))[1]]
		return nil
	case n.Data == "td" || n.Data == "th":
		b.cells = append(b.cells, "")
	case slices.Contains(blockTags, n.Data):
		r.begin(n.Data)
		defer r.end(r.blocks[len(r.blocks)-1], n)
	}
	for child := range n.ChildNodes() {
		if err := r.read(child); err != nil {
			return err
		}
	}
	return nil
}

func (r *pageReader) end(b *block, n *html.Node) {
	if b.tag == "tr" && n.Parent.Data == "thead" {
		r.columns = b.cells
	} else if b.tag == "tr" {
		b.columns = r.columns
	}
	r.begin("")
}

func textOf(n *html.Node) string {
	var text strings.Builder
	for d := range n.Descendants() {
		if d.Type == html.TextNode {
			text.WriteString(d.Data)
		}
	}
	return text.String()
}

// cell is that of a row under a column's head.
func (b *block) cell(column string) (string, bool) {
	i := slices.Index(b.columns, column)
	if i < 0 || i >= len(b.cells) {
		return "", false
	}
	return b.cells[i], true
}
