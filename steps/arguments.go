package steps

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/atnconform/atnconform/internal/history"
	"github.com/atnconform/atnconform/internal/method"
)

// The parts that patterns share. In a pattern, (.+) stands for a time, or for one for each twin.
const (
	twinNames    = `([A-D](?:, [A-D])*(?: and [A-D])?)`
	timePattern  = `(?:\d+% of )?(?:\d+(?:\.\d+)? s|T|the initial T1|the (?:lower|upper) bound|the table's (?:(?:minimum|nominal|maximum) T1|nominal [AIW]))`
	namedTime    = timePattern + ` \([A-D](?:, [A-D])*\)`
	timesPattern = `(` + timePattern + `|` + namedTime + `(?:(?:, | or )` + namedTime + `)*)`
	// only is the start of a step that some twins may skip.
	only = `(?:on ` + twinNames + `, )?`
)

// parseTwins reads a list such as "B, C and D".
func parseTwins(names string) method.Twins {
	return strings.FieldsFunc(names, func(r rune) bool { return r < 'A' || r > 'Z' })
}

// parseQuantity reads a span of time such as "12 s", "the lower bound" or "40% of T".
func parseQuantity(text string) (q method.Quantity, err error) {
	if percent, whole, isShare := strings.Cut(text, "% of "); isShare {
		if q.Percent, err = strconv.Atoi(percent); err != nil {
			return q, fmt.Errorf("%q is no percentage", percent)
		}
		q.Share, text = true, whole
	}
	if strings.HasSuffix(text, " s") {
		q.Span, err = history.ParseSeconds(text)
	} else {
		q.Of = method.Reference(text)
	}
	return q, err
}

// parseTimes reads "X", or "X (A), Y (B) or Z (C)". An empty text gives none.
func parseTimes(text string) (times method.Times, err error) {
	for rest := text; rest != ""; {
		part, after, _ := strings.Cut(rest, ")")
		quantity, names, _ := strings.Cut(part, " (")
		q, err := parseQuantity(quantity)
		if err != nil {
			return nil, err
		}
		times = append(times, method.Time{Quantity: q, For: parseTwins(names)})
		rest = strings.TrimPrefix(strings.TrimPrefix(after, ", "), " or ")
	}
	return times, nil
}

// withQuantity and withTimes make a step of a call whose argument has to be read first.
func withQuantity(call func(method.Quantity) error) func(string) error {
	return func(text string) error {
		q, err := parseQuantity(text)
		if err != nil {
			return err
		}
		return call(q)
	}
}

func withTimes(call func(method.Times) error) func(string) error {
	return func(text string) error {
		times, err := parseTimes(text)
		if err != nil {
			return err
		}
		return call(times)
	}
}

// count reads the digits of an optional part of a phrase, which stand for 0 where it is left out.
func count(digits string) int {
	n, _ := strconv.Atoi(digits)
	return n
}
