// Package features holds the test suite: one Gherkin file for each clause,
// embedded in the binary, and the rules by which a PICS selects its scenarios.
package features

import (
	"bufio"
	"bytes"
	"cmp"
	"crypto/sha256"
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"

	gherkin "github.com/cucumber/gherkin/go/v42"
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
	// Files are their texts, by name.
	Files map[string][]byte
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
	File      string
	Line      int
	Tags      []Tag
	Steps     []verdict.Step
	// Purpose is the name of the Rule that it stands under, if any.
	Purpose string
	// Otherwise is what a stack does that fails the scenario, if its description says.
	Otherwise string

	// stated is the number that the file gives it, or 0.
	stated int
}

// Embedded returns the built-in suite, which callers must not change.
var Embedded = sync.OnceValues(func() (Suite, error) { return Load(files) })

var clauseID = regexp.MustCompile(`^(?:[A-Z]+-?)?[\d.]+`)

// IDs gives the ids of the clauses from the names of their files, without parsing those.
func IDs() (ids []string) {
	entries, _ := files.ReadDir(".") // an embedded folder is always there
	for _, entry := range entries {
		ids = append(ids, clauseID.FindString(entry.Name()))
	}
	return ids
}

// Load reads the *.feature files at the top of a file system. If they have a tag that this
// version does not know, the error is ErrUnknownTag, and comes with the whole suite.
func Load(dir fs.FS) (Suite, error) {
	names, err := fs.Glob(dir, "*.feature")
	if err != nil {
		return Suite{}, err
	}
	if len(names) == 0 {
		return Suite{}, errors.New("there is no feature file")
	}
	suite, digest := Suite{Files: map[string][]byte{}}, sha256.New()
	for _, name := range names {
		text, err := fs.ReadFile(dir, name)
		if err != nil {
			return Suite{}, err
		}
		// A checkout on Windows may have changed the line ends.
		text = bytes.ReplaceAll(text, []byte("\r"), nil)
		clause, err := parse(name, text)
		if err != nil {
			return Suite{}, err
		}
		digest.Write(text)
		suite.Files[name] = text
		// Findings that were kept from several reports may be about one clause.
		if i := slices.IndexFunc(suite.Clauses, func(c Clause) bool { return c.ID == clause.ID }); i >= 0 {
			suite.Clauses[i].Scenarios = append(suite.Clauses[i].Scenarios, clause.Scenarios...)
		} else {
			suite.Clauses = append(suite.Clauses, clause)
		}
	}
	for i := range suite.Clauses {
		if err := suite.Clauses[i].number(); err != nil {
			return Suite{}, err
		}
	}
	slices.SortFunc(suite.Clauses, func(a, b Clause) int { return compareIDs(a.ID, b.ID) })
	suite.Digest = fmt.Sprintf("%x", digest.Sum(nil))
	return suite, suite.checkTags()
}

func parse(name string, text []byte) (Clause, error) {
	// Gherkin's parser panics on a line that its scanner cannot hold.
	for i, line := range bytes.Split(text, []byte("\n")) {
		if len(line) >= bufio.MaxScanTokenSize {
			return Clause{}, fmt.Errorf("%s:%d: the line is longer than the limit of %d KiB", name, i+1, bufio.MaxScanTokenSize>>10)
		}
	}
	newID := (&messages.Incrementing{}).NewId
	document, err := gherkin.ParseGherkinDocument(bytes.NewReader(text), newID)
	if err != nil {
		return Clause{}, fmt.Errorf("%s: %w", name, err)
	}
	pickles := gherkin.Pickles(*document, name, newID)
	if len(pickles) == 0 {
		return Clause{}, fmt.Errorf("%s has no scenario", name)
	}
	clause, source := newClause(name, document.Feature), indexOf(document.Feature)
	for _, pickle := range pickles {
		written := source.scenarios[pickle.AstNodeIds[0]]
		scenario := Scenario{Title: pickle.Name, Level: clause.Level, File: name, Line: int(written.Location.Line), Tags: tagsOf(pickle)}
		scenario.Purpose, scenario.Otherwise = source.purposes[written.Id], otherwise(pickle, written)
		for _, step := range pickle.Steps {
			line := source.steps[step.AstNodeIds[0]]
			scenario.Steps = append(scenario.Steps, verdict.Step{Keyword: strings.TrimSpace(line.Keyword), Text: step.Text, Line: int(line.Location.Line)})
		}
		if scenario.stated, err = statedNumber(pickle, written); err != nil {
			return Clause{}, fmt.Errorf("%s:%d: %w", name, scenario.Line, err)
		}
		clause.Scenarios = append(clause.Scenarios, scenario)
	}
	return clause, nil
}

// otherwise reads a description such as "Otherwise the stack drops the <TPDU>.", with the values of the pickle's example.
func otherwise(pickle *messages.Pickle, written *messages.Scenario) string {
	text, stated := strings.CutPrefix(strings.Join(strings.Fields(written.Description), " "), "Otherwise the stack ")
	if !stated {
		return ""
	}
	for _, examples := range written.Examples {
		for _, row := range examples.TableBody {
			for i, cell := range row.Cells {
				if slices.Contains(pickle.AstNodeIds, row.Id) {
					text = strings.ReplaceAll(text, "<"+examples.TableHeader.Cells[i].Value+">", cell.Value)
				}
			}
		}
	}
	return strings.TrimSuffix(text, ".")
}

// index finds what a file says by the ids that its pickles cite.
type index struct {
	scenarios map[string]*messages.Scenario
	steps     map[string]*messages.Step
	purposes  map[string]string
}

func indexOf(feature *messages.Feature) index {
	x := index{map[string]*messages.Scenario{}, map[string]*messages.Step{}, map[string]string{}}
	add := func(background *messages.Background, scenario *messages.Scenario) {
		var steps []*messages.Step
		if background != nil {
			steps = background.Steps
		} else if scenario != nil {
			x.scenarios[scenario.Id], steps = scenario, scenario.Steps
		}
		for _, step := range steps {
			x.steps[step.Id] = step
		}
	}
	for _, child := range feature.Children {
		if add(child.Background, child.Scenario); child.Rule != nil {
			for _, ruled := range child.Rule.Children {
				if add(ruled.Background, ruled.Scenario); ruled.Scenario != nil {
					x.purposes[ruled.Scenario.Id] = child.Rule.Name
				}
			}
		}
	}
	return x
}

func newClause(file string, feature *messages.Feature) Clause {
	id, title, _ := strings.Cut(feature.Name, " ")
	if !strings.ContainsAny(id, "0123456789") || strings.ContainsAny(id, "/,") {
		// A name that starts with no id, as a user's may, goes by its file.
		id, title = strings.NewReplacer(" ", "-", ",", "-").Replace(strings.TrimSuffix(file, ".feature")), feature.Name
	}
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
	if x, y := sectionOf(a), sectionOf(b); x != nil && y != nil {
		return cmp.Or(slices.Compare(x, y), cmp.Compare(a, b))
	}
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
