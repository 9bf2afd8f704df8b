package steps

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/agnivade/levenshtein"

	"github.com/atnconform/atnconform/features"
	"github.com/atnconform/atnconform/internal/class4"
	"github.com/atnconform/atnconform/internal/history"
)

// Validate finds the steps that are no phrase or stand in the wrong place, before any stack is started.
func Validate(scenarios []features.Scenario) error {
	const mostProblems = 10
	var problems []error
	for _, scenario := range scenarios {
		err := firstProblem(scenario)
		if err != nil && !slices.ContainsFunc(problems, func(known error) bool { return known.Error() == err.Error() }) {
			problems = append(problems, err)
		}
		if len(problems) == mostProblems {
			break
		}
	}
	return errors.Join(problems...)
}

// firstProblem stops at one, since what follows may be wrong only because of that.
func firstProblem(scenario features.Scenario) error {
	if scenario.Has(features.Class4) {
		_, err := class4.Read(scenario)
		return err
	}
	var before []phraseKind
	for _, step := range scenario.Steps {
		kind, err := validate(step.Text, before)
		if err != nil {
			return fmt.Errorf("%s:%d: %w", scenario.File, step.Line, err)
		}
		before = append(before, kind)
	}
	return nil
}

var usesT = regexp.MustCompile(`\bT\b`)

func validate(text string, before []phraseKind) (phraseKind, error) {
	i := slices.IndexFunc(definitions(), func(d definition) bool { return d.pattern.MatchString(text) })
	if i < 0 {
		return standalone, fmt.Errorf("no phrase is %q; the nearest is %q", text, nearest(text))
	}
	kind := definitions()[i].kind
	if lacks := kind.lacks(before); lacks != "" {
		return kind, fmt.Errorf("%q %s", text, lacks)
	}
	if kind != scouting && usesT.MatchString(text) && !slices.Contains(before, scouting) {
		return kind, fmt.Errorf("%q needs an earlier step that gives T a value", text)
	}
	if parts := compile(only + `(.+)`).FindStringSubmatch(text); kind == moving && !strings.Contains(text, uptimePhrase) {
		_, err := history.Parse(parts[2])
		return kind, err
	}
	return kind, nil
}

// lacks says what is wrong with a phrase of this kind after some others, and is empty if nothing is.
func (k phraseKind) lacks(before []phraseKind) string {
	has := func(kinds ...phraseKind) bool {
		return slices.ContainsFunc(before, func(kind phraseKind) bool { return slices.Contains(kinds, kind) })
	}
	switch k {
	case configuring, opening, starting:
		if has(opening, starting) {
			return "must come before the connections or histories are given, and those are given once"
		}
	case scripting, scouting, probing, playing:
		if !has(opening) {
			return `needs an earlier step that opens a connection, such as "a connection opened by the IUT"`
		}
	case judging:
		if !has(probing) {
			return `needs an earlier step that measures, such as "a probe measures T1"`
		}
	case moving, claiming:
		if !has(opening, starting) {
			return `needs an earlier step such as "one history"`
		}
	case standalone, searching:
	}
	return ""
}

// nearest is the wording of a phrase that the fewest edits lead to.
func nearest(text string) string {
	const longestCompared = 300
	text = strings.ToLower(text[:min(len(text), longestCompared)])
	for _, number := range []struct{ pattern, name string }{
		{`^on [a-d](, [a-d])*( and [a-d])?, `, ""}, {`^\S+ s later, `, ""}, {`^on connection \d+, `, ""},
		{strings.ToLower(timesPattern) + `( |$)`, "time "}, {`\b\d+\b`, "number"},
	} {
		text = strings.TrimSpace(regexp.MustCompile(number.pattern).ReplaceAllString(text, number.name))
	}
	bare, _, _ := strings.Cut(text, ", with ")
	best, least := "", longestCompared*2
	for _, d := range definitions() {
		for _, wording := range wordings(d.form) {
			compared := text
			if d.kind == moving {
				compared = bare
			}
			if distance := levenshtein.ComputeDistance(compared, strings.ToLower(wording)); distance < least {
				best, least = wording, distance
			}
		}
	}
	return best
}

var innermostChoice = regexp.MustCompile(`\[([^\[\]{}]*)\]|\{([^\[\]{}]*)\}`)

// wordings spells out each way to say a phrase.
func wordings(form string) (all []string) {
	at := innermostChoice.FindStringIndex(form)
	if at == nil {
		return []string{form}
	}
	choices := strings.Split(form[at[0]+1:at[1]-1], "|")
	if form[at[0]] == '[' {
		choices = append(choices, "")
	}
	for _, choice := range choices {
		all = append(all, wordings(form[:at[0]]+choice+form[at[1]:])...)
	}
	return all
}
