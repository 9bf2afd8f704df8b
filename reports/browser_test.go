package reports

import (
	"context"
	"fmt"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"time"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"
	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"
)

func findBrowser() string {
	for _, name := range []string{os.Getenv("ATNCONFORM_BROWSER"), "chromium", "chromium-browser", "google-chrome", "chrome"} {
		if path, err := exec.LookPath(name); err == nil {
			return path
		}
	}
	return ""
}

var _ = Describe("the HTML report in a browser", Ordered, ContinueOnFailure, Label("browser"), func() {
	var tab context.Context

	BeforeAll(func() {
		browser := findBrowser()
		if browser == "" {
			Skip("no Chromium or Chrome is on the PATH; install one, or name it in ATNCONFORM_BROWSER")
		}
		limited, expire := context.WithTimeout(context.Background(), 8*time.Minute)
		DeferCleanup(expire)
		// No name resolves, so the browser is offline. It opens only pages that these tests wrote.
		allocator, end := chromedp.NewExecAllocator(limited, append(chromedp.DefaultExecAllocatorOptions[:],
			chromedp.ExecPath(browser), chromedp.NoSandbox, chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND"))...)
		DeferCleanup(end)
		var closeTab context.CancelFunc
		tab, closeTab = chromedp.NewContext(allocator)
		DeferCleanup(closeTab)
	})

	useMedium := func(medium string) {
		GinkgoHelper()
		Expect(chromedp.Call(tab, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{Media: medium})).Error().NotTo(HaveOccurred())
	}
	open := func(run Run, width int64) {
		GinkgoHelper()
		path := filepath.Join(folderWith(rendered(run)), HTMLFile)
		address := url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(path), "/")}
		Expect(chromedp.Do(tab, chromedp.EmulateViewport(width, 700), chromedp.Navigate(address.String()))).To(Succeed())
		useMedium("screen")
	}
	// texts gives the text of each element that a selector finds and a condition on e keeps.
	texts := func(selector, condition string) ([]string, error) {
		return chromedp.Run(tab, chromedp.Evaluate[[]string]("[...document.querySelectorAll(`"+selector+"`)].filter(e => "+condition+").map(e => e.textContent)"))
	}
	shown := func(selector string) ([]string, error) { return texts(selector, "e.checkVisibility()") }

	It("gives the verdict, in words, on the first screen of a telephone", func() {
		open(sampleRun(""), 360)
		Expect(texts(".banner", "e.getBoundingClientRect().bottom < innerHeight")).To(ConsistOf(HavePrefix("✗ FAIL The stack does not conform")))
	})

	It("puts failures first and open, with their steps, measurements, packets and plot", func() {
		open(sampleRun(""), 1200)
		clauses, err := shown("section > details > summary")
		Expect(err).NotTo(HaveOccurred())
		Expect(clauses[0]).To(HavePrefix("✗ FAIL 5.2 "))
		Expect(shown(`[id="5.2/2"] :is(.steps, .checks, .cited, .timeout, figure)`)).To(ContainElements(
			ContainSubstring("Then T1 doubles"), ContainSubstring("±0.002 s"), ContainSubstring("DT 0 (lost)"),
			ContainSubstring("timeout after 36 s"), ContainSubstring("upper bound 100 s")))
		Expect(shown(`[id="5.1/1"]`)).To(BeEmpty())
	})

	It("opens a passing clause when its link is followed, and has no link that leads nowhere", func() {
		open(sampleRun(""), 1200)
		Expect(chromedp.Do(tab, chromedp.Click(chromedp.CSS(`a[href="#5.1"]`)))).To(Succeed())
		Eventually(shown).WithArguments(`[id="5.1"]`).WithTimeout(time.Minute).Should(HaveLen(1))
		Expect(texts("a", "!document.getElementById(e.hash.slice(1))")).To(BeEmpty())
	})

	It("fits a narrow screen with everything unfolded, even with a long word", func() {
		open(sampleRun(strings.Repeat("W", 200)), 360)
		Expect(texts("details", "e.open = true")).NotTo(BeEmpty())
		Expect(texts("html", "e.scrollWidth > e.clientWidth")).To(BeEmpty())
	})

	It("needs no sideways scrolling in a table on a narrow screen", func() {
		open(sampleRun(""), 360)
		Expect(texts("details", "e.open = true")).NotTo(BeEmpty())
		Expect(texts(".scroll", "e.scrollWidth > e.clientWidth")).To(BeEmpty())
	})

	It("loads and runs nothing, whatever a PICS says", func() {
		open(sampleRun(hostile), 1200)
		Expect(texts("script, link, [src], a:not([href^='#'])", "true")).To(BeEmpty())
		Expect(shown("header p")).To(ConsistOf(ContainSubstring("<script>alert(1)</script>")))
	})

	It("leads from the verdict to a finding in plain words, with its ladder", func() {
		open(playedRun("no-karn", "atn6"), 1200)
		Expect(texts(`main > .scroll a[href^="#finding-"]`, "e.getBoundingClientRect().bottom < innerHeight")).To(Equal([]string{"5.5.2.6.4.2", "ATN6"}))
		Expect(shown(`[id="finding-5.5.2.6.4.2"] > dl dt`)).To(HaveExactElements("Required", "On the wire", "Found", "Instead", "Diagnosis"))
		Expect(shown(`[id="finding-5.5.2.6.4.2"] .timeout`)).To(HaveLen(2))
		Expect(texts("main > :not(.annex)", `/\b(probe|twin|scout|control)/i.test(e.textContent)`)).To(BeEmpty())
	})

	It("prints the sections of a test report in their order, and no annex", func() {
		open(sampleRun(""), 700)
		useMedium("print")
		Expect(shown("h2")).To(Equal([]string{
			"1 Identification and test conditions", "2 Conformance status", "3 Static conformance summary", "4 Dynamic conformance summary",
			"5 Review of the PICS", "6 Test campaign", "7 Observations", "8 Signatures",
		}))
		Expect(shown(".running")).To(ConsistOf("Test report TR-1 on Sample stack, version 2"))
	})

	It("prints the annex apart, with the measurements of passing scenarios too", func() {
		open(sampleRun(""), 700)
		Expect(chromedp.Do(tab, chromedp.Click(chromedp.CSS(`a[href="#annex"]`)))).To(Succeed())
		useMedium("print")
		Eventually(shown).WithArguments("h2").WithTimeout(time.Minute).Should(ConsistOf(HavePrefix("Annex")))
		Expect(shown(`[id="5.1/1"] .checks`)).To(HaveLen(1))
	})

	DescribeTable("fits on a few sheets of A4 or Letter", func(most int, variant string, suites ...string) {
		open(playedRun(variant, suites...), 700)
		useMedium("print")
		for _, paper := range []chromedp.PaperSize{chromedp.PaperA4, chromedp.PaperLetter} {
			pdf, err := chromedp.Run(tab, chromedp.PrintToPDF(chromedp.PDFPaper(paper)))
			Expect(err).NotTo(HaveOccurred())
			sheets := len(regexp.MustCompile(`/Type\s*/Page\b`).FindAll(pdf, -1))
			AddReportEntry("sheets", fmt.Sprint(sheets, " of ", paper), ReportEntryVisibilityFailureOrVerbose)
			Expect(sheets).To(And(BeNumerically(">", 1), BeNumerically("<=", most)))
		}
	},
		Entry("for a pass", 6, "", "atn6"),
		Entry("for a pass of class 4", 6, "", "class4"),
		Entry("for a pass of both suites", 6, "", "atn6", "class4"),
		Entry("for one fault", 6, "no-karn", "atn6"),
		Entry("for a fault that breaks dozens of clauses", 10, "answers-no-cr", "class4"),
	)
})
