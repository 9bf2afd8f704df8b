// Package features holds the test suite: one Gherkin file for each clause,
// embedded in the binary, and the rules by which a PICS selects its scenarios.
package features

import (
	"cmp"
	"crypto/sha256"
	"embed"
	"fmt"
	"io/fs"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/cucumber/godog"
	messages "github.com/cucumber/messages/go/v34"

	"github.com/atnconform/atnconform/harness/verdict"
)

//go:embed *.feature
var files embed.FS

// Suite is a set of clauses, in the order of their numbers.
type Suite struct {
	Clauses []Clause
	// Digest is the SHA-256 of the feature files.
	Digest string
}

// Clause is one feature file.
type Clause struct {
	ID, Title, Requirement string
	File                   string
	Level                  verdict.Level
	Scenarios              []Scenario
}

// Scenario is a Gherkin scenario, or one example of an outline.
type Scenario struct {
	ID, Title string
	Level     verdict.Level
	Line      int
	Tags      []Tag
	Steps     []verdict.Step
}

// Embedded returns the built-in suite, which callers must not change.
var Embedded = sync.OnceValues(func() (Suite, error) { return load(files) })

var clauseID = regexp.MustCompile(`^(?:[A-Z]+-?)?[\d.]+`)

// IDs gives the ids of the clauses from the names of their files, without parsing those.
func IDs() (ids []string) {
	entries, _ := files.ReadDir(".") // an embedded folder is always there
	for _, entry := range entries {
		ids = append(ids, clauseID.FindString(entry.Name()))
	}
	return ids
}

func load(dir fs.FS) (Suite, error) {
	names, err := fs.Glob(dir, "*.feature")
	if err != nil {
		return Suite{}, err
	}
	parsed, err := godog.TestSuite{Options: &godog.Options{FS: dir, Paths: names}}.RetrieveFeatures()
	if err != nil {
		return Suite{}, fmt.Errorf("reading the feature files: %w", err)
	}
	var suite Suite
	digest := sha256.New()
	for _, file := range parsed {
		// A checkout on Windows may have changed the line ends.
		fmt.Fprint(digest, strings.ReplaceAll(string(file.Content), "\r", ""))
		clause := newClause(file.Uri, file.Feature)
		for i, pickle := range file.Pickles {
			scenario := Scenario{
				ID:    fmt.Sprintf("%s/%d", clause.ID, i+1),
				Title: pickle.Name,
				Level: clause.Level,
				Line:  int(file.FindScenario(pickle.AstNodeIds[0]).Location.Line),
			}
			for _, step := range pickle.Steps {
				source := file.FindStep(step.AstNodeIds[0])
				scenario.Steps = append(scenario.Steps,
					verdict.Step{Keyword: strings.TrimSpace(source.Keyword), Text: step.Text, Line: int(source.Location.Line)})
			}
			if scenario.Tags, err = parseTags(pickle.Tags); err != nil {
				return Suite{}, fmt.Errorf("%s:%d: %w", file.Uri, scenario.Line, err)
			}
			clause.Scenarios = append(clause.Scenarios, scenario)
		}
		suite.Clauses = append(suite.Clauses, clause)
	}
	slices.SortFunc(suite.Clauses, func(a, b Clause) int { return compareIDs(a.ID, b.ID) })
	suite.Digest = fmt.Sprintf("%x", digest.Sum(nil))
	return suite, nil
}

func newClause(file string, feature *messages.Feature) Clause {
	id, title, _ := strings.Cut(feature.Name, " ")
	clause := Clause{
		ID:          id,
		Title:       title,
		Requirement: strings.Join(strings.Fields(feature.Description), " "),
		File:        file,
		Level:       verdict.Shall,
	}
	if slices.ContainsFunc(feature.Tags, func(t *messages.Tag) bool { return Tag(t.Name) == should }) {
		clause.Level = verdict.Should
	}
	return clause
}

func compareIDs(a, b string) int {
	return slices.CompareFunc(strings.Split(a, "."), strings.Split(b, "."), func(x, y string) int {
		m, errX := strconv.Atoi(x)
		n, errY := strconv.Atoi(y)
		if errX != nil || errY != nil {
			return cmp.Compare(x, y)
		}
		return cmp.Compare(m, n)
	})
}

// Scouts reports whether the scenario starts by bringing T1 to a value T.
func (s Scenario) Scouts() bool {
	return slices.ContainsFunc(s.Steps, func(step verdict.Step) bool { return strings.Contains(step.Text, "T1 to a value T") })
}

// Gherkin is the scenario as a feature of its own, so that godog can run it beside others and repeat it alone.
func (s Scenario) Gherkin() []byte {
	text := fmt.Appendf(nil, "Feature: %s\nScenario: %s\n", s.ID, s.Title)
	for _, step := range s.Steps {
		text = fmt.Appendf(text, "%s %s\n", step.Keyword, step.Text)
	}
	return text
}
