package pics

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// longestTime keeps sums and multiples of declared times far from overflow.
const longestTime = 7 * 24 * time.Hour

var (
	timeTerm = regexp.MustCompile(`^(\d[\d.,' ]*|\.\d+) *([a-zµμ]*)\.? *`)
	// A comma before exactly three digits is a decimal mark to some and groups thousands to others.
	ambiguousNumber = regexp.MustCompile(`^[1-9]\d{0,2},\d{3}$`)
	groupedNumber   = regexp.MustCompile(`^\d{1,3}([ ']\d{3})+([.,]\d+)?$`)
	units           = map[string]string{
		"us": "us", "µs": "us", "μs": "us", "usec": "us", "microsecond": "us",
		"ms": "ms", "msec": "ms", "millisecond": "ms",
		"s": "s", "sec": "s", "second": "s",
		"m": "m", "min": "m", "minute": "m",
		"h": "h", "hr": "h", "hour": "h",
	}
)

// duration is a time that must be more than zero, since zero stands for "not stated".
func duration(field *time.Duration) value {
	return scalar(field, func(written string) (time.Duration, error) {
		d, err := parseDuration(written)
		if err == nil && d == 0 {
			err = fmt.Errorf("%s is too short; write 1us or more", excerpt(written))
		}
		return d, err
	}, func(d time.Duration) string {
		if d == 0 {
			return ""
		}
		return formatDuration(d)
	})
}

func durationOrZero(field *time.Duration) value { return scalar(field, parseDuration, formatDuration) }

// parseDuration reads "221", "221 s", "0,5 sec" and "3 min 41 s", to the microsecond.
func parseDuration(written string) (time.Duration, error) {
	notATime := fmt.Errorf("%s is not a time; write a number and a unit, such as 500ms, 90s or 2min", excerpt(written))
	var canonical strings.Builder
	for rest := strings.ToLower(strings.Trim(written, typographicQuotes)); rest != ""; {
		term := timeTerm.FindStringSubmatch(rest)
		if term == nil {
			return 0, notATime
		}
		rest = rest[len(term[0]):]
		number := strings.TrimSpace(term[1])
		if ambiguousNumber.MatchString(number) {
			return 0, fmt.Errorf("%s can be read in two ways; write %s or %s", excerpt(written),
				strings.Replace(number, ",", "", 1), strings.Replace(number, ",", ".", 1))
		}
		if groupedNumber.MatchString(number) {
			number = strings.NewReplacer(" ", "", "'", "").Replace(number)
		}
		unit, known := unitOf(term[2])
		if bareSeconds := term[2] == "" && canonical.Len() == 0 && rest == ""; bareSeconds {
			unit = "s"
		} else if !known {
			return 0, notATime
		}
		if number = strings.Replace(number, ",", ".", 1); strings.Count(number, ".") > 1 {
			return 0, notATime
		}
		canonical.WriteString(number + unit)
	}
	d, err := time.ParseDuration(canonical.String())
	if err != nil {
		return 0, notATime
	}
	if d > longestTime {
		return 0, fmt.Errorf("%s is longer than the limit of %.0f hours; check its unit", excerpt(written), longestTime.Hours())
	}
	return d.Round(time.Microsecond), nil
}

func unitOf(word string) (string, bool) {
	unit, known := units[word]
	if !known && len(word) > len("mss") || word == "hrs" {
		unit, known = units[strings.TrimSuffix(word, "s")]
	}
	return unit, known
}

func formatDuration(d time.Duration) string {
	if d > 0 && d < time.Second {
		return strconv.FormatFloat(float64(d)/float64(time.Millisecond), 'f', -1, 64) + "ms"
	}
	return strconv.FormatFloat(seconds(d), 'f', -1, 64) + "s"
}
