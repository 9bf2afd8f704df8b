package reports

import (
	"slices"
	"strings"
)

// when gives text only if it applies; a page leaves out what is empty.
func when(applies bool, text string) string {
	if applies {
		return text
	}
	return ""
}

func joinStated(separator string, parts ...string) string {
	return strings.Join(slices.DeleteFunc(slices.Clone(parts), func(part string) bool { return part == "" }), separator)
}

func yesOrNo(yes bool) string {
	if yes {
		return "yes"
	}
	return "no"
}
