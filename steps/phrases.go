package steps

import (
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/cucumber/godog"

	"github.com/atnconform/atnconform/harness/verdict"
	"github.com/atnconform/atnconform/internal/method"
)

// phraseKind says where in a scenario a phrase may stand.
type phraseKind int

const (
	// standalone needs no other step.
	standalone phraseKind = iota
	// configuring comes before the scripts are started.
	configuring
	// opening starts scripts with a connection, and starting with none, for moves to follow.
	opening
	starting
	// scripting adds to scripts that have a connection, scouting also gives T a value, and probing plays them.
	scripting
	scouting
	probing
	// judging reads what a probe measured, and playing plays the scripts itself.
	judging
	playing
	// moving adds a move to any script, and claiming plays those and reads their timelines.
	moving
	claiming
	// searching reads what the search found.
	searching
)

// definition is a phrase as the manual gives it.
type definition struct {
	kind phraseKind
	// defined is what godog is given, and pattern is stricter about the form of times.
	defined, pattern *regexp.Regexp
	// form is the pattern as people read it.
	form, meaning string
}

// phrases is where step definitions go.
type phrases struct {
	*godog.ScenarioContext
	// listed, if set, collects them.
	listed *[]definition
	// used holds the patterns that the scenario's steps match.
	used []*regexp.Regexp
}

// Step leaves out a phrase that the scenario does not use, since godog is slow to define one and then tries each on every step.
func (p phrases) Step(pattern *regexp.Regexp, run stepFunc) {
	if slices.Contains(p.used, pattern) {
		p.ScenarioContext.Step(pattern, run)
	}
}

// stepFunc is a function whose parameters godog fills from a pattern's groups, so it has no one type.
type stepFunc = interface{}

var patternsByText sync.Map

// patternsOf gives the patterns that match some steps.
func patternsOf(steps []verdict.Step) (used []*regexp.Regexp) {
	for _, step := range steps {
		matching, known := patternsByText.Load(step.Text)
		if !known {
			var found []*regexp.Regexp
			for _, d := range definitions() {
				if d.defined.MatchString(step.Text) {
					found = append(found, d.defined)
				}
			}
			matching, _ = patternsByText.LoadOrStore(step.Text, found)
		}
		used = append(used, matching.([]*regexp.Regexp)...)
	}
	return used
}

// Godog has the steps defined anew for each scenario, so each pattern is compiled once and kept.
var compiled sync.Map

func compile(pattern string) *regexp.Regexp {
	re, ok := compiled.Load(pattern)
	if !ok {
		re, _ = compiled.LoadOrStore(pattern, regexp.MustCompile("^"+pattern+"$"))
	}
	return re.(*regexp.Regexp)
}

func (p phrases) phrase(kind phraseKind, pattern, meaning string) *regexp.Regexp {
	if p.listed != nil {
		*p.listed = append(*p.listed, definition{kind, compile(pattern), compile(strings.ReplaceAll(pattern, `(.+)`, timesPattern)), readable(pattern), meaning})
	}
	return compile(pattern)
}

func definePhrases(p phrases, a *method.Attempt) {
	for _, group := range []func(phrases, *method.Attempt){
		connectionPhrases, scoutPhrases, controlPhrases, exchangePhrases, probePhrases,
		twinPhrases, backOffPhrases, boundPhrases, valuePhrases, declarationPhrases, congestionPhrases,
		movePhrases, claimPhrases, searchPhrases,
	} {
		group(p, a)
	}
}

var (
	listOnce       sync.Once
	allDefinitions []definition
)

// definitions lists every phrase.
func definitions() []definition {
	listOnce.Do(func() { definePhrases(phrases{listed: &allDefinitions}, nil) })
	return allDefinitions
}

// readable writes a pattern with [brackets] for what is optional and {braces} for a choice.
func readable(pattern string) string {
	form := strings.NewReplacer(twinNames, "TWINS", `(.+)`, "TIME", `(the table's .+)`, "TIME", `the table's .+`, "the table's VALUE",
		`(\d+)`, "NUMBER", `([\d.]+)`, "ID", `\(`, "\x01", `\)`, "\x02", `\+`, "+", `(?:`, "(").Replace(pattern)
	form = regexp.MustCompile(`(\w)\?`).ReplaceAllString(form, "[$1]")
	for group := regexp.MustCompile(`\(([^()]*)\)(\??)`); group.MatchString(form); {
		form = group.ReplaceAllStringFunc(form, func(text string) string {
			parts := group.FindStringSubmatch(text)
			switch inner := parts[1]; {
			case parts[2] != "":
				return "[" + inner + "]"
			case strings.Contains(regexp.MustCompile(`\{[^{}]*\}`).ReplaceAllString(inner, ""), "|"):
				return "{" + inner + "}"
			default:
				return inner
			}
		})
	}
	return strings.NewReplacer("\x01", "(", "\x02", ")").Replace(form)
}
