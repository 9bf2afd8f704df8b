package roundtrips

import (
	"regexp"
	"slices"
	"strings"
)

// fping is not translated.
var (
	fpingTarget  = regexp.MustCompile(`^(\S+(?: \(\S+\))?) +(?:: |is )`)
	fpingRequest = regexp.MustCompile(`^\[(\d{1,9})\], (?:\d+ bytes, ([\d.]+) ms)?`)
	fpingTotals  = regexp.MustCompile(`^xmt/rcv/%\w+ = (\d{1,9})/(\d{1,9})/`)
	fpingOnce    = regexp.MustCompile(`^(?:alive \(([\d.]+) ms\)|unreachable$)`)
	fpingAlive   = regexp.MustCompile(`^([\w.:-]+) \(([\d.]+) ms\)$`)
	fpingTime    = regexp.MustCompile(`^(?:\d+\.\d+|\d{3,}|-)$`)
)

func parseFpingLine(text string) (line pingLine, found bool) {
	text = strings.ReplaceAll(text, "\u00a0", " ")
	if strings.HasSuffix(text, " ms)") {
		// With -a it leaves out the words.
		text = fpingAlive.ReplaceAllString(text, "$1 is alive ($2 ms)")
	}
	if !strings.Contains(text, " : ") && !strings.Contains(text, " is ") {
		return line, false
	}
	target := fpingTarget.FindStringSubmatch(text)
	if target == nil {
		return line, false
	}
	line.name, line.address, text = target[1], target[1], text[len(target[0]):]
	if request := fpingRequest.FindStringSubmatch(text); request != nil {
		line.kind, line.number, line.rtt = replyLine, wholeNumber(request[1]), decimalNumber(request[2])/1000
		if request[2] == "" {
			line.kind = unansweredLine
		}
		return line, true
	}
	if totals := fpingTotals.FindStringSubmatch(text); totals != nil {
		line.kind, line.sent, line.received = totalsLine, wholeNumber(totals[1]), wholeNumber(totals[2])
		return line, true
	}
	if strings.HasPrefix(text, "duplicate for") {
		return pingLine{kind: detailLine}, true
	}
	if once := fpingOnce.FindStringSubmatch(text); once != nil {
		line.kind, line.list = listLine, []string{once[1]}
		return line, true
	}
	line.kind, line.list = listLine, strings.SplitN(text, " ", MaxSamples+2)
	// The route that Windows records with -s has one whole number after an address.
	isRoute := len(line.list) == 1 && digitsIn(text) == len(text)
	return line, !isRoute && !slices.ContainsFunc(line.list[:min(len(line.list), MaxSamples+1)], func(item string) bool { return !fpingTime.MatchString(item) })
}
