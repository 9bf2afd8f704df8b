package netem

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"
	"unicode"
)

// maxTime keeps every sum of times far from overflow.
const maxTime = 1000 * time.Hour

// decimalComma matches only a comma that cannot part thousands.
var decimalComma = regexp.MustCompile(`^(0),(\d+\D*)$|^(\d+),((?:\d\d?|\d{4,})\D*)$`)

// wordsOf splits a specification, less the invisible marks, the quotes and the commas that come with pasting or typing it.
func wordsOf(text string) []string {
	text = strings.Map(func(r rune) rune {
		if unicode.Is(unicode.Cf, r) || strings.ContainsRune("`'\"‘’“”", r) {
			return -1
		}
		return unicode.ToLower(r)
	}, text)
	var all []string
	for word := range strings.FieldsSeq(text) {
		if word = decimalComma.ReplaceAllString(strings.TrimSuffix(word, ","), "$1$3.$2$4"); word != "" {
			all = append(all, word)
		}
	}
	return all
}

// words reads an option's arguments. It keeps the first error, so that a parser
// can be written as a plain list of what it expects.
type words struct {
	rest []string
	err  error
}

func (w *words) next() string {
	if len(w.rest) == 0 {
		return ""
	}
	word := w.rest[0]
	w.rest = w.rest[1:]
	return word
}

// accept takes the next word if it is the given one.
func (w *words) accept(word string) bool {
	found := len(w.rest) > 0 && w.rest[0] == word
	if found {
		w.next()
	}
	return found
}

// atNumber reports whether an optional argument follows, and not a keyword.
func (w *words) atNumber() bool {
	return len(w.rest) > 0 && strings.ContainsAny(w.rest[0][:1], "0123456789.+-")
}

func (w *words) expected(what, got string) {
	switch {
	case w.err != nil:
	case got == "":
		w.err = fmt.Errorf("expected %s, but the text ends", what)
	default:
		w.err = fmt.Errorf("expected %s, not %q", what, got)
	}
}

// quantity reads a number and its unit, which may stand apart, as a multiple of the base unit.
func (w *words) quantity(what string, units map[string]float64, low, high float64) float64 {
	word := w.next()
	end := strings.LastIndexAny(word, "0123456789.") + 1
	number, unit := word[:end], word[end:]
	if unit == "" && len(w.rest) > 0 && units[w.rest[0]] != 0 {
		unit = w.next()
	}
	value, err := strconv.ParseFloat(number, 64)
	scale, known := units[unit]
	bareZero := unit == "" && value == 0
	value *= scale
	if err != nil || !known && !bareZero || value < low || value > high {
		w.expected(what, number+unit)
		return 0
	}
	return value
}

// A bare number is refused: tc takes it as microseconds, and its manual says milliseconds.
var timeUnits = map[string]float64{
	"ns": 1, "nsec": 1, "nsecs": 1,
	"us": 1e3, "µs": 1e3, "μs": 1e3, "usec": 1e3, "usecs": 1e3,
	"ms": 1e6, "msec": 1e6, "msecs": 1e6,
	"s": 1e9, "sec": 1e9, "secs": 1e9,
	"m": 60e9, "min": 60e9, "h": 3600e9,
}

func (w *words) time() time.Duration { return w.timeFrom(0) }

func (w *words) timeFrom(low time.Duration) time.Duration {
	what := fmt.Sprintf("a time with its unit, such as 250ms or 2s (%gs to %gh)", low.Seconds(), maxTime.Hours())
	return nanoseconds(w.quantity(what, timeUnits, float64(low), float64(maxTime)))
}

var percentUnits = map[string]float64{"": 1, "%": 1}

func (w *words) probability() float64 {
	return w.quantity("a percentage from 0% to 100%", percentUnits, 0, 100) / 100
}

func (w *words) probabilityOr(absent float64) float64 {
	if w.atNumber() {
		return w.probability()
	}
	return absent
}

func (w *words) integer(low, high int) int {
	word := w.next()
	value, err := strconv.Atoi(word)
	if err != nil || value < low || value > high {
		w.expected(fmt.Sprintf("a whole number from %d to %d", low, high), word)
		return low
	}
	return value
}

// optionalInteger gives 0 if none follows.
func (w *words) optionalInteger(low, high int) int {
	if w.atNumber() {
		return w.integer(low, high)
	}
	return 0
}

// nanoseconds rounds to a time no further from zero than maxTime.
func nanoseconds(ns float64) time.Duration {
	return time.Duration(math.Round(min(max(ns, -float64(maxTime)), float64(maxTime))))
}
