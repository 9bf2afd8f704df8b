package reports

import (
	"bytes"
	"encoding/json"
	"encoding/xml"
	"errors"
	"io"
	"strings"
	"testing"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"
	"github.com/yuin/goldmark"
	"github.com/yuin/goldmark/extension"
	unsafeHTML "github.com/yuin/goldmark/renderer/html"
	"golang.org/x/net/html"

	"github.com/atnconform/atnconform/pics"
)

// structure lists the elements and attributes of a page as a browser would parse it, and gives its text.
func structure(page []byte) (markup []string, text string) {
	var words strings.Builder
	for tokens := html.NewTokenizer(bytes.NewReader(page)); tokens.Next() != html.ErrorToken; {
		token := tokens.Token()
		if token.Type == html.TextToken {
			words.WriteString(token.Data)
			continue
		}
		markup = append(markup, token.Data)
		for _, attribute := range token.Attr {
			markup = append(markup, attribute.Key)
		}
	}
	return markup, words.String()
}

// asGitHubShows renders Markdown with GitHub's extensions, and lets raw HTML through so that it would be seen.
func asGitHubShows(g Gomega, markdown []byte) []byte {
	var page bytes.Buffer
	renderer := goldmark.New(goldmark.WithExtensions(extension.GFM), goldmark.WithRendererOptions(unsafeHTML.WithUnsafe()))
	g.Expect(renderer.Convert(markdown, &page)).To(Succeed())
	return page.Bytes()
}

func xmlElements(g Gomega, file []byte) (elements []string) {
	for decoder := xml.NewDecoder(bytes.NewReader(file)); ; {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return elements
		}
		g.Expect(err).NotTo(HaveOccurred())
		if start, opens := token.(xml.StartElement); opens {
			elements = append(elements, start.Name.Local)
		}
	}
}

// expectInert holds that text adds no markup to any form: each has the structure that a harmless word gives it.
func expectInert(g Gomega, text string) {
	run := sampleRun("x" + text)
	files, err := run.Files()
	g.Expect(err).NotTo(HaveOccurred())
	harmless, err := sampleRun("x").Files()
	g.Expect(err).NotTo(HaveOccurred())

	markup := func(page []byte) []string { elements, _ := structure(page); return elements }
	g.Expect(markup(files[HTMLFile])).To(Equal(markup(harmless[HTMLFile])))
	g.Expect(markup(asGitHubShows(g, files[MarkdownFile]))).To(Equal(markup(asGitHubShows(g, harmless[MarkdownFile]))))
	g.Expect(xmlElements(g, files[JUnitFile])).To(Equal(xmlElements(g, harmless[JUnitFile])))
	g.Expect(json.Valid(files[JSONFile]) && json.Valid(files[CucumberFile])).To(BeTrue())

	var terminal strings.Builder
	g.Expect(run.Print(&terminal, true)).To(Succeed())
	g.Expect(terminal.String()).To(beInert())
}

var _ = Describe("text from a PICS, a stack or a user", func() {
	It("adds no markup and no control to any form", func() {
		expectInert(Default, hostile)
	})

	It("can still be read in HTML and in Markdown", func() {
		files := rendered(sampleRun(hostile))
		legible, _, _ := strings.Cut(hostile, "\x1b")
		for _, page := range [][]byte{files[HTMLFile], asGitHubShows(Default, files[MarkdownFile])} {
			_, text := structure(page)
			Expect(text).To(ContainSubstring("Sample stack" + legible + `\x1b[2J`))
		}
	})

	It("stays text in the review of a PICS", func() {
		var out strings.Builder
		Expect(PrintReview(&out, pics.Review{Path: hostile, PICS: sampleRun(hostile).PICS, Findings: []pics.Finding{{Grade: pics.Remark}}})).To(Succeed())
		Expect(out.String()).To(And(ContainSubstring(`\x1b[2J`), beInert()))
	})
})

func FuzzEscaping(f *testing.F) {
	for _, seed := range []string{hostile, "\n\n- a\n===\n", "``` ` <!--", " a@b.invalid ![i](u)", `\`} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) { expectInert(NewWithT(t), text) })
}
