package page

// This file has the parts of a document that is filed on paper. They are in HTML only.

// Links lead to sections of the page. They are not printed.
type Links []Link

// Link leads to the Section with an ID.
type Link struct{ Text, ID string }

// Signatures has room for the name, the date and the signature of each of some roles.
type Signatures []string

// Annex is the last block of a page. It follows the rest on a screen, and is printed
// only, and alone, if the page's address ends in #annex.
type Annex struct {
	Title  string
	Blocks []Block
}

// AnnexID shows the annex alone, and AnnexStartID leads to it within the page.
const (
	AnnexID      = "annex"
	AnnexStartID = "annex-start"
	topID        = "top"
)

func (links Links) html(w *htmlWriter) {
	if len(links) == 0 {
		return
	}
	w.WriteString("<nav>")
	for _, link := range links {
		w.element(`<a href="#`+w.anchor(link.ID)+`">`, link.Text, "</a> ")
	}
	w.WriteString("</nav>\n")
}

func (roles Signatures) html(w *htmlWriter) {
	w.WriteString(`<div class="signatures">`)
	for _, role := range roles {
		w.element("<div><h3>", role, "</h3><p>Name</p><p>Date</p><p>Signature</p></div>")
	}
	w.WriteString("</div>\n")
}

func (a Annex) html(w *htmlWriter) {
	w.printf(`<section id="%s" class="annex"><h2 id="%s">%s</h2>`, AnnexID, AnnexStartID, w.escape(a.Title))
	w.printf(`<nav><a class="alone" href="#%s">Show the annex alone, to print it</a> <a class="back" href="#%s">Back to the report</a></nav>`+"\n", AnnexID, topID)
	w.depth++
	w.blocks(a.Blocks)
	w.depth--
	w.WriteString("</section>\n")
}

func (Links) markdown(*markdownWriter)      {}
func (Links) terminal(*terminalWriter)      {}
func (Signatures) markdown(*markdownWriter) {}
func (Signatures) terminal(*terminalWriter) {}
func (Annex) markdown(*markdownWriter)      {}
func (Annex) terminal(*terminalWriter)      {}
