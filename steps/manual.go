package steps

import (
	"fmt"
	"slices"
	"strings"

	"github.com/atnconform/atnconform/internal/history"
)

// Manual lists every phrase with its meaning, as Markdown.
func Manual() string {
	var text strings.Builder
	for _, section := range []struct {
		title string
		kinds []phraseKind
	}{
		{"Settings", []phraseKind{configuring}},
		{"Histories and their moves", []phraseKind{starting, moving}},
		{"Claims on histories", []phraseKind{claiming}},
		{"Scripts", []phraseKind{opening, scouting, scripting, probing}},
		{"Checks on scripts", []phraseKind{judging, playing}},
		{"The search", []phraseKind{searching}},
		{"The PICS", []phraseKind{standalone}},
	} {
		fmt.Fprintf(&text, "## %s\n\n| Phrase | Meaning |\n|---|---|\n", section.title)
		for _, d := range definitions() {
			if slices.Contains(section.kinds, d.kind) {
				text.WriteString(manualRow(d.form, d.meaning))
			}
		}
		if text.WriteString("\n"); slices.Contains(section.kinds, moving) {
			text.WriteString(optionsManual())
		}
	}
	return strings.TrimSuffix(text.String(), "\n")
}

func manualRow(form string, cells ...string) string {
	return "| `" + strings.ReplaceAll(form, "|", `\|`) + "` | " + strings.Join(cells, " | ") + " |\n"
}

func optionsManual() string {
	var options []history.Phrase
	takers := map[history.Phrase][]string{}
	for _, kind := range history.Kinds() {
		for _, option := range kind.Options() {
			if takers[option] == nil {
				options = append(options, option)
			}
			takers[option] = append(takers[option], kind.Phrase().Name)
		}
	}
	text := "## Options of moves\n\n| After \"with\" | Meaning | For |\n|---|---|---|\n"
	for _, option := range options {
		text += manualRow(moveForm(option.Template), option.Meaning, strings.Join(takers[option], ", "))
	}
	return text + "\n"
}
