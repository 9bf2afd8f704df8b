package roundtrips

import (
	"cmp"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"
)

// lineKind is told from a line's shape: its words may be in any language, and in a code page that was misread.
type lineKind int

const (
	// remarkLine has none of the shapes below. Among the replies of Windows, it stands for a request that failed.
	remarkLine lineKind = iota
	blankLine
	// detailLine adds to a reply, as a recorded route does.
	detailLine
	headingLine
	replyLine
	// unansweredLine gives the number of a request, and no time.
	unansweredLine
	totalsLine
	// closingLine is any other that shows the requests to be over.
	closingLine
	// listLine is fping's time for each request, or a dash.
	listLine
)

const unnumbered = -1

// pingLine is a line of ping or fping, without its stamp.
type pingLine struct {
	kind lineKind
	// address is where a reply is from or, like name, what a heading says that requests go to.
	address, name string
	// number is a request's. In a heading it is that of the first to come.
	number int
	// rtt is in seconds, and below says that it is only a bound.
	rtt   float64
	below bool
	// flagged says that a remark in brackets follows the time, as it does for a duplicate.
	flagged        bool
	sent, received int
	list           []string
}

var (
	address = regexp.MustCompile(`\b\d{1,3}(?:\.\d{1,3}){3}\b|(?i:(?:\b[\da-f]{1,4})?(?:::?[\da-f]{1,4}){2,}|(?:\b[\da-f]{1,4})?::[\da-f]{1,4})(?:%\w+)?`)
	// "PING: transmit failed" is an error of Windows.
	unixHeading = regexp.MustCompile(`^PING6?(?:\(.*--> | )([^\s(]+)`)
	namedTarget = regexp.MustCompile(`([\w.-]+) \[`)
	size        = regexp.MustCompile(`\d ?[^\s\d:.\]-]`)
	integer     = regexp.MustCompile(`\d{1,9}`)
	timedOut    = regexp.MustCompile(`seq[= ](\d{1,9})\b`)
	// PsPing gives its time no key.
	bareTime = regexp.MustCompile(`: (\d+[.,]\d+)ms$`)
	closing  = regexp.MustCompile(`^(--.*--$|\^C|(PS )?[A-Za-z]:\\.*>|\S*[$#]( |$)|` + "```)")
)

// field is "key=number" or "key<number", with the text up to the next field's sign.
type field struct {
	key, digits, after string
	// spaced is true of "key = number", which is how a summary writes.
	spaced, below bool
}

func fieldsOf(line string) (fields []field) {
	const mostFields = 16
	for len(fields) < mostFields {
		sign := strings.IndexAny(line, "=<")
		if sign < 0 {
			break
		}
		before, value := line[:sign], strings.TrimPrefix(line[sign+1:], " ")
		f := field{key: strings.TrimRight(before, " "), below: line[sign] == '<', spaced: len(value) < len(line)-sign-1}
		f.key = strings.ToLower(f.key[strings.LastIndexByte(f.key, ' ')+1:])
		end := digitsIn(value)
		if end > 0 && end+1 < len(value) && strings.ContainsRune(".,", rune(value[end])) && digitsIn(value[end+1:]) > 0 {
			end += 1 + digitsIn(value[end+1:])
		}
		if f.digits, line = value[:end], value[end:]; end > 0 {
			f.after = line
			if next := strings.IndexAny(line, "=<"); next >= 0 {
				f.after = line[:next]
			}
			fields = append(fields, f)
		}
	}
	return fields
}

func digitsIn(text string) int { return len(text) - len(strings.TrimLeft(text, "0123456789")) }

func wholeNumber(digits string) int { return int(min(decimalNumber(digits), 1e9)) }

// inWord takes in whatever a letter can turn into in the wrong code page.
func inWord(r rune) bool { return r >= utf8.RuneSelf || r == '?' || r|0x20 >= 'a' && r|0x20 <= 'z' }

// timeUnit gives the unit of field i in seconds, or 0 if it is no time. Ping's unit is the millisecond, however that is spelt.
func timeUnit(fields []field, i int) float64 {
	after, _, _ := strings.Cut(strings.TrimPrefix(fields[i].after, "."), "(")
	words := strings.FieldsFunc(after, func(r rune) bool { return r == ' ' || r == '\t' })
	// A table's cell "<1 ms" has no key.
	if keyEnd, _ := utf8.DecodeLastRuneInString(fields[i].key); len(words) == 0 || fields[i].key == "" || !inWord(keyEnd) {
		return 0
	}
	first, _ := utf8.DecodeRuneInString(after)
	last := i == len(fields)-1
	switch unit := unitOf(strings.TrimSpace(words[0])); {
	case unit != 0:
		return unit
	case inWord(first) && first != '\u00a0', last && i > 0 && len(words) == 1, !last && len(words) == 2 && fields[i+1].key == "ttl":
		return 1e-3
	}
	return 0
}

func parsePingLine(text string) pingLine {
	if line, found := parseFpingLine(text); found {
		return line
	}
	if !strings.ContainsFunc(text, inWord) {
		if address.MatchString(text) {
			return pingLine{kind: detailLine}
		}
		return pingLine{kind: blankLine}
	}
	if found := unixHeading.FindStringSubmatch(text); found != nil && !strings.HasSuffix(text, ":") {
		heading := pingLine{kind: headingLine, name: found[1], address: address.FindString(text[len(found[0])-len(found[1]):]), number: 1}
		// The BSDs and BusyBox, which count from 0, punctuate it otherwise than iputils.
		if strings.Contains(text, "): ") || strings.HasPrefix(text, "PING6") {
			heading.number = 0
		}
		return heading
	}
	fields := fieldsOf(text)
	switch {
	case len(fields) == 0:
		return parseWords(text)
	case slices.ContainsFunc(fields, func(f field) bool { return strings.HasPrefix(f.key, "avg") }):
		return pingLine{kind: closingLine} // A router's summary is punctuated as a reply is.
	case slices.ContainsFunc(fields, func(f field) bool { return !f.spaced }), len(fields) == 1 && address.MatchString(text):
		return parseReply(text, fields)
	case len(fields) > 1 && unitOf(strings.Trim(strings.SplitN(fields[0].after+" ", ",", 2)[0], " ")) == 0:
		return pingLine{kind: totalsLine, sent: wholeNumber(fields[0].digits), received: wholeNumber(fields[1].digits)}
	}
	return pingLine{kind: closingLine}
}

func parseReply(text string, fields []field) pingLine {
	line := pingLine{kind: remarkLine, number: unnumbered}
	if i := slices.IndexFunc(fields, func(f field) bool { return strings.Contains(f.key, "seq") || f.key == "icmp_req" }); i >= 0 {
		line.kind, line.number = unansweredLine, wholeNumber(fields[i].digits)
	}
	for i, f := range slices.Backward(fields) {
		unit := timeUnit(fields, i)
		if unit == 0 || strings.Contains(f.key, "seq") {
			continue
		}
		line.kind, line.rtt, line.below, line.flagged = replyLine, decimalNumber(f.digits)*unit, f.below, strings.Contains(f.after, "(")
		line.address = address.FindString(text[:strings.IndexAny(text, "=<")])
		// On Unix the time comes last, after the number and the TTL, whatever those are called.
		if line.number == unnumbered && i >= 2 && i == len(fields)-1 {
			line.number = wholeNumber(fields[0].digits)
		}
		break
	}
	return line
}

// parseWords reads a line that has no fields.
func parseWords(text string) pingLine {
	if found := timedOut.FindStringSubmatch(text); found != nil {
		return pingLine{kind: unansweredLine, number: wholeNumber(found[1])}
	}
	target, words := address.FindString(text), address.ReplaceAllString(text, ".")
	if found := bareTime.FindStringSubmatch(text); found != nil && target != "" {
		return pingLine{kind: replyLine, address: target, number: unnumbered, rtt: decimalNumber(found[1]) / 1000}
	}
	last, _ := utf8.DecodeLastRuneInString(text)
	endsInColon := last == ':' || last == '：'
	switch counts := integer.FindAllString(words, 3); {
	case endsInColon && size.MatchString(words):
		heading := pingLine{kind: headingLine, address: target, name: target, number: unnumbered}
		if found := namedTarget.FindStringSubmatch(text); found != nil {
			heading.name = cmp.Or(found[1], target)
		}
		return heading
	case endsInColon, closing.MatchString(text):
		return pingLine{kind: closingLine}
	case len(counts) == 3 && target == "" && strings.Contains(text, "%"):
		return pingLine{kind: totalsLine, sent: wholeNumber(counts[0]), received: wholeNumber(counts[1])}
	case target != "" && (strings.HasSuffix(text, target) || strings.ContainsRune("0123456789])>", last)):
		return pingLine{kind: detailLine}
	}
	return pingLine{kind: remarkLine}
}
