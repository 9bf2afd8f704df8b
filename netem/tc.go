package netem

import (
	"errors"
	"path"
	"slices"
	"strings"
)

// withoutCommand takes the options out of a whole command of tc, or out of a line of "tc qdisc show". Other words stay as they are.
func withoutCommand(fields []string) ([]string, error) {
	qdisc := slices.Index(fields, "qdisc")
	if qdisc < 0 && !slices.ContainsFunc(fields, isTC) {
		return fields, nil
	}
	if comment := slices.IndexFunc(fields[qdisc+1:], func(word string) bool { return word[0] == '#' }); comment >= 0 && qdisc >= 0 {
		fields = fields[:qdisc+1+comment]
	}
	fields = strings.Fields(strings.TrimSuffix(strings.ReplaceAll(strings.Join(fields[qdisc+1:], " "), `\`, " "), ";"))
	if slices.Contains(fields, "qdisc") || slices.ContainsFunc(fields, func(word string) bool { return strings.ContainsAny(word, ";&|") }) {
		return nil, errors.New("give one tc command, that for netem; the other way's options go after \"reverse\"")
	}
	if len(fields) > 0 && slices.Contains([]string{"del", "delete"}, fields[0]) {
		return nil, errors.New("this tc command removes a qdisc: give the one that added it")
	}
	for i, word := range fields {
		if word == "netem" && (i == 0 || fields[i-1] != "dev") {
			return optionsIn(fields[i+1:]), nil
		}
	}
	return nil, errors.New("this tc command sets up no netem, and no other qdisc is modelled")
}

func isTC(word string) bool { return path.Base(word) == "tc" }

// optionsIn drops what "tc qdisc show" prints besides the options. The seed goes too, since only the kernel's generator gives it a meaning.
func optionsIn(fields []string) (kept []string) {
	for i := 0; i < len(fields); i++ {
		switch word := fields[i]; word {
		case "dev", "parent", "refcnt", "seed":
			i++
		case "sent":
			return kept // The statistics of "tc -s" follow.
		case "root", "p", "r", "1-h", "1-k", "p13", "p31", "p32", "p23", "p14":
		default:
			if isHandle := i == 0 && strings.HasSuffix(word, ":"); !isHandle {
				kept = append(kept, word)
			}
		}
	}
	return kept
}
