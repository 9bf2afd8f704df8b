package audit

import (
	"encoding/xml"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/atnconform/atnconform/harness/verdict"
)

type junitSuite struct {
	Name       string       `xml:"name,attr"`
	Tests      int          `xml:"tests,attr"`
	Failures   int          `xml:"failures,attr"`
	Errors     int          `xml:"errors,attr"`
	Skipped    *int         `xml:"skipped,attr"`
	Suites     []junitSuite `xml:"testsuite"`
	Cases      []junitCase  `xml:"testcase"`
	Properties []struct {
		Name  string `xml:"name,attr"`
		Value string `xml:"value,attr"`
	} `xml:"properties>property"`
}

type junitCase struct {
	Name    string        `xml:"name,attr"`
	Failure *junitOutcome `xml:"failure"`
	Error   *junitOutcome `xml:"error"`
	Skipped *junitOutcome `xml:"skipped"`
	Output  string        `xml:"system-out"`
}

type junitOutcome struct {
	Message string `xml:"message,attr"`
	Detail  string `xml:",chardata"`
}

func (a *audit) checkJUnit() {
	var root junitSuite
	var stated []statement
	err := xml.Unmarshal(a.files[junitFile], &root)
	if err == nil {
		_, err = a.readJUnit(root, &stated)
	}
	if err == nil && !a.qualifies(root.Name) {
		err = errors.New("its name does not give the extent of the run")
	}
	if err == nil {
		err = a.checkStatements(stated)
	}
	a.disagrees(junitFile, err)
}

// readJUnit returns the numbers of tests, failures, errors and skipped tests.
func (a *audit) readJUnit(suite junitSuite, stated *[]statement) (totals [4]int, err error) {
	facts := a.facts()
	maps.Copy(facts, a.identification())
	for _, p := range suite.Properties {
		if fact, known := facts[p.Name]; known && !gives(p.Value, fact) {
			return totals, fmt.Errorf("it gives %q as %q", p.Name, p.Value)
		}
	}
	add := func(counts [4]int) {
		for i, n := range counts {
			totals[i] += n
		}
	}
	for _, inner := range suite.Suites {
		counts, err := a.readJUnit(inner, stated)
		if err != nil {
			return totals, err
		}
		add(counts)
	}
	for _, c := range suite.Cases {
		add([4]int{1, count(c.Failure != nil), count(c.Error != nil), count(c.Skipped != nil)})
		*stated = append(*stated, c.statement())
	}
	// Only the first release counts skipped tests in the outermost element, where Jenkins allows no such attribute.
	skipped := 0
	if suite.Skipped != nil {
		skipped = *suite.Skipped
	} else if len(suite.Cases) == 0 {
		skipped = totals[3]
	}
	if totals != [4]int{suite.Tests, suite.Failures, suite.Errors, skipped} {
		return totals, fmt.Errorf("it miscounts %q", suite.Name)
	}
	return totals, nil
}

// statement has no verdict where the element is not one that the verdict in its message may have.
func (c junitCase) statement() statement {
	id, _, _ := strings.Cut(c.Name, " ")
	s := statement{id: id, verdict: verdict.Pass, detail: c.Output}
	for _, kind := range []struct {
		outcome  *junitOutcome
		verdicts []verdict.Verdict
	}{
		{c.Skipped, []verdict.Verdict{verdict.NotApplicable, verdict.Deviation, verdict.Inconclusive}},
		{c.Error, []verdict.Verdict{verdict.Inconclusive}},
		{c.Failure, []verdict.Verdict{verdict.Fail, verdict.Deviation}},
	} {
		if kind.outcome != nil {
			word, message, _ := strings.Cut(kind.outcome.Message, ":")
			s.message = message
			if s.verdict, s.detail = verdict.Verdict(word), s.detail+kind.outcome.Detail; !slices.Contains(kind.verdicts, s.verdict) {
				s.verdict = ""
			}
		}
	}
	return s
}
