package reports

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"testing"
	"time"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"
	"github.com/onsi/gomega/types"

	"github.com/atnconform/atnconform/harness"
	"github.com/atnconform/atnconform/harness/iut"
	"github.com/atnconform/atnconform/harness/refstack/variants"
	"github.com/atnconform/atnconform/harness/verdict"
	"github.com/atnconform/atnconform/pics"
)

func TestReports(t *testing.T) {
	RegisterFailHandler(Fail)
	RunSpecs(t, "reports")
}

// hostile means something in each of the formats: markup, Markdown, terminal controls and a CI runner's commands.
const hostile = `"'><script>alert(1)</script><img src=x> ]]> &amp; | **b** [l](http://x.invalid) www.x.invalid ` + "`c`" +
	"\x1b[2J\x00\r\u009b\u202e\ufffe\xff\n::error::forged ##[error]\n# heading\nPASS  forged"

// beInert matches text with nothing in it that a terminal or a CI runner would obey.
func beInert() types.GomegaMatcher {
	return Not(MatchRegexp(`[\x00-\x09\x0b-\x1f\x7f-\x{9f}\x{202e}\x{fffe}]|(?m)^\s*::|##\[|(?m)^PASS  forged`))
}

// sampleRun has every verdict, and appends suffix to every text that a PICS, a stack or a user can shape.
func sampleRun(suffix string) Run {
	clause := func(id string, level verdict.Level, verdicts ...verdict.Verdict) verdict.Clause {
		c := verdict.Clause{ID: id, Level: level, Verdict: verdict.Worst(verdicts...), Title: "Title of " + id, Requirement: "What " + id + " asks."}
		for i, v := range verdicts {
			c.Scenarios = append(c.Scenarios, sampleScenario(fmt.Sprintf("%s/%d", id, i+1), v, suffix))
		}
		c.Reason = when(c.Verdict != verdict.Pass, "clause's reason"+suffix)
		c.Diagnosis = when(c.Verdict == verdict.Fail, "T1 triples"+suffix)
		return c
	}
	table := pics.DefaultTable()
	table.Provenance += suffix
	return Run{
		Table: table,
		PICS: pics.PICS{Name: "Sample stack" + suffix, Version: "2" + suffix, Profile: pics.AirGround, ATN6: true, Initiator: true, Timers: pics.Timers{
			T1Initial: time.Minute, T1Min: 10 * time.Second, T1Max: 100 * time.Second, MaxTransmissions: 4, Granularity: time.Millisecond,
		}},
		Campaign: verdict.Campaign{
			Schema: verdict.Schema, Kind: runKind, Verdict: verdict.Fail, Notes: []string{"a note" + suffix}, AdapterStderr: []string{"a log" + suffix},
			Identification: verdict.Identification{ReportNumber: "TR-1" + suffix, Laboratory: "lab" + suffix, Client: "client" + suffix, Build: "build" + suffix},
			Setup: verdict.Setup{
				ToolVersion: "1.0", SuiteDigest: "0123abcd", TextJudged: verdict.TextJudged, TableProvenance: table.Provenance,
				IUT: "exec:stack" + suffix, AdapterName: "adapter" + suffix, Seed: 77, Clock: "virtual", TimeScale: 1,
				Link: suffix, Netem: suffix, Command: "atnconform run" + suffix,
			},
			Clauses: []verdict.Clause{
				clause("5.1", verdict.Shall, verdict.Pass),
				clause("5.2", verdict.Shall, verdict.Pass, verdict.Fail),
				clause("5.3", verdict.Shall, verdict.Inconclusive),
				clause("5.4", verdict.Should, verdict.Deviation),
				clause("5.5", verdict.Shall, verdict.NotApplicable),
				{ID: aprlEntry, Level: verdict.Shall, Verdict: verdict.Fail, Reason: "5.2 failed"},
				clause("CM-1", verdict.Should, verdict.Inconclusive),
			},
		},
	}
}

func sampleScenario(id string, v verdict.Verdict, suffix string) verdict.Scenario {
	s := verdict.Scenario{
		ID: id, Title: "Scenario", Line: 3, Verdict: v, Rerun: "atnconform run --clause " + id + suffix,
		Reason: when(v != verdict.Pass, "scenario's reason"+suffix),
		Steps:  []verdict.Step{{Keyword: "Given", Text: "a connection", Line: 4}, {Keyword: "Then", Text: "T1 doubles", Line: 5}},
	}
	if v == verdict.NotApplicable {
		return s
	}
	s.Steps[0].Verdict, s.Steps[1].Verdict = verdict.Pass, v
	s.Checks = []verdict.Check{{What: "second interval", Verdict: v, Expected: "24 s", Seen: "36 s" + suffix, Tolerance: 0.002, Frames: []int{1, 2}}}
	if v == verdict.Fail {
		s.Account = &verdict.Account{Wire: "DT 0 came again" + suffix, Found: "T1 was 36 s" + suffix, Instead: "The stack is slow" + suffix, Frames: []int{1, 2}}
	}
	s.Trials = []verdict.Trial{{
		Name: "A",
		Packets: []verdict.Packet{
			{Frame: 1, At: 1, FromIUT: true, Summary: "DT 0" + suffix, Lost: true}, {Frame: 2, At: 37, FromIUT: true, Summary: "DT 0"}, {Frame: 3, At: 38, Summary: "AK 1"},
		},
		Timers: []verdict.Timer{{At: 37, T1: 36, Recommended: 24, Lower: 10, Upper: 100}},
	}}
	return s
}

// playedRun is the report on a variant of the reference stack.
func playedRun(variant string, suites ...string) Run {
	GinkgoHelper()
	table := pics.DefaultTable()
	stack, err := variants.Lookup(variant, table)
	Expect(err).NotTo(HaveOccurred())
	search := harness.NoSearch
	if variant == "" {
		search = 20
	}
	result, err := harness.Run(context.Background(), harness.Config{
		Open: iut.InProcess("reference", stack.New), PICS: stack.PICS, Suites: suites, Seed: 1, Search: search,
		About: harness.About{IUT: "reference", Command: "atnconform run", Identification: sampleRun("").Campaign.Identification},
	})
	Expect(err).NotTo(HaveOccurred())
	return Run{Campaign: result.Campaign, PICS: stack.PICS, Table: table}
}

func rendered(r Run) Files {
	GinkgoHelper()
	files, err := r.Files()
	Expect(err).NotTo(HaveOccurred())
	return files
}

// folderWith makes a folder of files that the tool did not write.
func folderWith(files Files) string {
	GinkgoHelper()
	dir := GinkgoT().TempDir()
	for name, data := range files {
		put(dir, name, string(data))
	}
	return dir
}

func put(dir, name, text string) {
	GinkgoHelper()
	path := filepath.Join(dir, name)
	Expect(os.MkdirAll(filepath.Dir(path), 0o700)).To(Succeed())
	Expect(os.WriteFile(path, []byte(text), 0o600)).To(Succeed())
}
