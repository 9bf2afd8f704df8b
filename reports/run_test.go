package reports

import (
	"bytes"
	"encoding/json"
	"encoding/xml"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/atnconform/atnconform/harness/verdict"
	"github.com/atnconform/atnconform/pics"
	"github.com/atnconform/atnconform/reports/internal/page"
)

func printed(r Run, verbose bool) string {
	GinkgoHelper()
	var out strings.Builder
	Expect(r.Print(&out, verbose)).To(Succeed())
	return out.String()
}

type junitFile struct {
	Tests    int `xml:"tests,attr"`
	Failures int `xml:"failures,attr"`
	Errors   int `xml:"errors,attr"`
	Cases    []struct {
		Name     string `xml:"name,attr"`
		Children []struct {
			XMLName xml.Name
			Message string `xml:"message,attr"`
		} `xml:",any"`
	} `xml:"testsuite>testcase"`
}

func readJUnit(r Run) (file junitFile) {
	GinkgoHelper()
	Expect(xml.Unmarshal(rendered(r)[JUnitFile], &file)).To(Succeed())
	return file
}

// outcomes gives each case's element and the first word of its message, by the first word of its name.
func (f junitFile) outcomes() map[string]string {
	outcomes := map[string]string{}
	for _, c := range f.Cases {
		outcome := "passed"
		if len(c.Children) > 0 {
			outcome = c.Children[0].XMLName.Local + " " + strings.Fields(c.Children[0].Message)[0]
		}
		outcomes[strings.Fields(c.Name)[0]] = outcome
	}
	return outcomes
}

// cucumberStatuses gives the status of each scenario's last step.
func cucumberStatuses(r Run) map[string]string {
	GinkgoHelper()
	var features []struct {
		Elements []struct {
			ID    string
			Steps []struct{ Result struct{ Status string } }
		}
	}
	Expect(json.Unmarshal(rendered(r)[CucumberFile], &features)).To(Succeed())
	statuses := map[string]string{}
	for _, feature := range features {
		for _, s := range feature.Elements {
			statuses[s.ID] = s.Steps[len(s.Steps)-1].Result.Status
		}
	}
	return statuses
}

// swollen is a run of so many failing scenarios, each with three trials of so many packets.
func swollen(scenarios, packets int) Run {
	run := sampleRun("")
	for i := range scenarios {
		s := sampleScenario(fmt.Sprintf("5.2/%d", i+3), verdict.Fail, "")
		s.Trials[0].Packets = slices.Repeat(s.Trials[0].Packets, packets/len(s.Trials[0].Packets))
		s.Trials = slices.Repeat(s.Trials, 3)
		run.Campaign.Clauses[1].Scenarios = append(run.Campaign.Clauses[1].Scenarios, s)
	}
	return run
}

var _ = Describe("the report of a run", func() {
	var run Run
	BeforeEach(func() { run = sampleRun("") })

	It("stores the campaign, the PICS and the table so that they read back", func() {
		files := rendered(run)
		var campaign verdict.Campaign
		Expect(json.Unmarshal(files[JSONFile], &campaign)).To(Succeed())
		Expect(campaign).To(Equal(run.Campaign))
		Expect(pics.Parse(PICSFile, files[PICSFile])).To(Equal(run.PICS))
		Expect(pics.ParseTable(TableFile, files[TableFile])).To(Equal(run.Table))
	})

	It("is verified without vouching for a page that was put beside it", func() {
		files := rendered(run)
		files["certificate.html"] = []byte("PASS")
		v, _, err := OpenVerification(folderWith(files), "1.0")
		Expect(err).NotTo(HaveOccurred())
		var out strings.Builder
		Expect(v.Print(&out)).To(Succeed())
		Expect(out.String()).To(ContainSubstring("not checked: certificate.html.\n"))
	})

	It("is the same each time", func() {
		Expect(rendered(run)).To(Equal(rendered(sampleRun(""))))
	})

	It("gives every failed step a message in Cucumber, as its schema asks", func() {
		failed := &run.Campaign.Clauses[1].Scenarios[1]
		failed.Steps = []verdict.Step{{Keyword: "Then", Text: "one", Verdict: verdict.Fail}, {Keyword: "And", Text: "two", Verdict: verdict.Fail}}
		Expect(run.cucumber()[1].Elements[1].Steps).To(HaveEach(HaveField("Result.Message", HavePrefix("fail"))))
	})

	It("shows only a pass as passed in JUnit", func() {
		file := readJUnit(run)
		Expect(file.outcomes()).To(Equal(map[string]string{
			"5.1/1": "passed", "5.2/1": "passed", "5.2/2": "failure fail:", "5.3/1": "error inconclusive:", "5.4/1": "skipped deviation:",
			"5.5/1": "skipped not-applicable:", "ATN6": "failure fail:", "CM-1/1": "skipped inconclusive:",
		}))
		Expect([]int{file.Tests, file.Failures, file.Errors}).To(Equal([]int{8, 2, 1}))
	})

	It("shows only a pass as passed in Cucumber's format", func() {
		Expect(cucumberStatuses(run)).To(Equal(map[string]string{
			"5.1/1": "passed", "5.2/1": "passed", "5.2/2": "failed", "5.3/1": "pending", "5.4/1": "skipped",
			"5.5/1": "skipped", "ATN6": "failed", "CM-1/1": "pending",
		}))
	})

	It("makes a deviation a failure in both when strict, and changes no verdict", func() {
		lenient := rendered(run)[JSONFile]
		run.Strict = true
		Expect(readJUnit(run).outcomes()).To(HaveKeyWithValue("5.4/1", "failure deviation:"))
		Expect(cucumberStatuses(run)).To(HaveKeyWithValue("5.4/1", "failed"))
		Expect(rendered(run)[JSONFile]).To(Equal(lenient))
	})

	It("says in every form that a run was partial or scaled, and what it was judged by", func() {
		run.Campaign.Partial, run.Campaign.Setup.TimeScale = true, 50
		files := rendered(run)
		for _, form := range []string{string(files[HTMLFile]), string(files[MarkdownFile]), string(files[JUnitFile]), printed(run, false)} {
			Expect(form).To(And(ContainSubstring("partial run, time scaled 50 times"), ContainSubstring("draft of SARPs"), ContainSubstring(run.Table.Provenance)))
		}
		Expect(string(files[CucumberFile])).To(ContainSubstring("partial run"))
	})

	It("says beside a pass of ATN6 what the PICS kept from being tested", func() {
		const untested, coarse = "not tested: the responder role, expedited data, two connections at once.", "clock tick of 6 s"
		run.PICS.MaxConnections, run.PICS.Timers.Granularity = 1, 6*time.Second
		Expect(printed(run, false)).NotTo(ContainSubstring(untested))
		run.Campaign.Verdict, run.Campaign.Clauses = verdict.Pass, []verdict.Clause{{ID: aprlEntry, Verdict: verdict.Pass}}
		files := rendered(run)
		for _, form := range []string{string(files[HTMLFile]), string(files[MarkdownFile]), printed(run, false)} {
			Expect(form).To(And(ContainSubstring(untested), ContainSubstring(coarse)))
		}
		run.PICS.Responder, run.PICS.ExpeditedData, run.PICS.MaxConnections, run.PICS.Timers.Granularity = true, true, 0, time.Second
		Expect(printed(run, false)).NotTo(ContainSubstring("PICS"))
	})

	DescribeTable("claims conformance only if ATN6 passed",
		func(overall, entry verdict.Verdict, headline string) {
			run.Campaign.Verdict, run.Campaign.Clauses = overall, nil
			if entry != "" {
				run.Campaign.Clauses = []verdict.Clause{{ID: aprlEntry, Verdict: entry}}
			}
			Expect(printed(run, false)).To(ContainSubstring(headline + "\n"))
		},
		Entry(nil, verdict.Pass, verdict.Pass, "PASS  The stack conforms to ATN6"),
		Entry(nil, verdict.Fail, verdict.Pass, "but breaks a rule of congestion management"),
		Entry(nil, verdict.Fail, verdict.Fail, "FAIL  The stack does not conform to ATN6"),
		Entry(nil, verdict.Inconclusive, verdict.Inconclusive, "Conformance to ATN6 is not established"),
		Entry(nil, verdict.Pass, verdict.Verdict(""), "but ATN6 is not established"),
	)

	It("leads a finding, in every form, with what the clause asks, what happened and what the stack does instead", func() {
		files := rendered(run)
		const lead = `(?s)Required.{1,12}What 5.2 asks.{1,30}On the wire.{1,12}DT 0 came again.{1,30}Found.{1,20}T1 was 36 s.{1,30}Instead.{1,30}The stack is slow`
		for _, name := range []string{HTMLFile, MarkdownFile, JUnitFile, CucumberFile} {
			Expect(string(files[name])).To(MatchRegexp(lead), name)
		}
		Expect(printed(run, false)).To(MatchRegexp(lead + `.*T1 triples.*FAIL  5.2/2 .*atnconform run --clause 5.2/2\n`))
		Expect(string(files[JUnitFile])).To(ContainSubstring(`message="fail: Required: What 5.2 asks. On the wire:`))
	})

	It("warns, wherever it gives findings, that one may be a symptom of another", func() {
		several := playedRun("ambiguous-from-last")
		files := rendered(several)
		Expect([]string{printed(several, false), string(files[MarkdownFile]), string(files[HTMLFile])}).To(HaveEach(And(
			ContainSubstring("One fault can break several clauses"), ContainSubstring("only a symptom of the failure under 5.5.2.6.2.4, 5.5.2.6.4.2."))))
		Expect(printed(playedRun("no-karn-dt"), false)).NotTo(ContainSubstring("symptom"))
	})

	It("gives the measurements of a breach that has no account, as those of earlier releases", func() {
		Expect(printed(run, false)).To(MatchRegexp(`(?s)DEVIATION  5.4/1 .*24 s.*36 s.*±0.002 s.*--clause 5.4/1\n`))
	})

	It("keeps what passed and what does not apply from a terminal, unless asked", func() {
		Expect(printed(run, false)).To(And(
			ContainSubstring("\nNot applicable: 1 scenario, including all of 5.5. --verbose says why.\n"), Not(MatchRegexp(`5\.1/1|N/A`))))
		Expect(printed(run, true)).To(And(ContainSubstring("PASS  5.1/1"), MatchRegexp(`N/A   5.5/1 .*\n *Reason: scenario's reason`)))
	})

	It("gives a terminal one line for the further scenarios that failed, and ends by naming the clauses", func() {
		Expect(printed(swollen(3, 3), false)).To(And(
			ContainSubstring("FAIL  5.2/3, /4, /5: likewise"),
			ContainSubstring("ATN6\nFailed: 5.2, ATN6.\nInconclusive: 5.3, CM-1.\nDeviated: 5.4.\n")))
	})

	It("names the laboratory, the client, the report and the build only if it was told them", func() {
		forms := func() []string {
			files := rendered(run)
			return []string{string(files[HTMLFile]), string(files[MarkdownFile]), string(files[JUnitFile]), string(files[JSONFile]), printed(run, false)}
		}
		Expect(forms()).To(HaveEach(MatchRegexp(`(?s)TR-1.*laboratory.*lab.*lient.*client.*uild.*build`)))
		run.Campaign.Identification = verdict.Identification{}
		Expect(forms()).To(HaveEach(Not(MatchRegexp(`Report number|Test laboratory|Client|Build under test|"identification":`))))
	})

	DescribeTable("sums up the PICS and the stack's behaviour apart", func(variant, static, dynamic string) {
		played := playedRun(variant, "atn6")
		Expect(string(played.staticSummary())).To(HavePrefix(static))
		Expect(string(played.dynamicSummary())).To(HavePrefix(dynamic))
	},
		Entry(nil, "pics-atn6-unclaimed", "The PICS is not consistent with the static conformance requirements of ATN6.", "The test campaign revealed no error"),
		Entry(nil, "no-karn", "The PICS is consistent", "The test campaign revealed errors in the IUT, under 5.5.2.6.4.2."),
	)

	It("says when the table is not the built-in one, whatever its provenance claims", func() {
		Expect(printed(run, false)).NotTo(ContainSubstring("Not the built-in table"))
		run.Table.T1.Maximum++
		Expect(printed(run, false)).To(ContainSubstring("Not the built-in table"))
	})

	It("lists a discarded trial with its frames and its reason, and keeps it out of the plots", func() {
		s := &run.Campaign.Clauses[1].Scenarios[1]
		s.Trials = append(s.Trials, verdict.Trial{
			Name: "B", Discarded: "the link lost an AK", Packets: []verdict.Packet{{}, {Frame: 7}, {Frame: 9}, {}}, Timers: []verdict.Timer{{T1: 99}},
		})
		Expect(string(run.document().HTML())).To(ContainSubstring("<td>B</td><td>7 to 9</td><td>the link lost an AK</td>"))
		Expect(countedTimers(*s)).To(Equal(s.Trials[0].Timers))
	})

	It("stays small when much fails, and still gives every scenario", func() {
		files := rendered(swollen(300, 90))
		Expect(len(files[HTMLFile])).To(BeNumerically("<", page.MaxHTML))
		Expect(bytes.Count(files[HTMLFile], []byte(` id="5.2/`))).To(Equal(302))
		Expect(len(files[MarkdownFile])).To(BeNumerically("<", 1<<20))
	})

	It("says so when it cannot give them all", func() {
		html := swollen(3000, 3).document().HTML()
		Expect(len(html)).To(BeNumerically("<", page.MaxHTML))
		Expect(string(html[len(html)-200:])).To(ContainSubstring("reached its size limit"))
	})
})

func BenchmarkRunFiles(b *testing.B) {
	run := swollen(150, 30)
	b.ReportAllocs()
	for b.Loop() {
		if _, err := run.Files(); err != nil {
			b.Fatal(err)
		}
	}
}
