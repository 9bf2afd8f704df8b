// Package netem models an imperfect link, described in the syntax of tc-netem.
// It knows no protocol and no clock: a Link is told when each packet enters, and
// answers with when it arrives, if it does.
package netem

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
)

// Direction is one of the two ways through a link.
type Direction int

// The directions, as a specification names them.
const (
	Forward Direction = iota
	Reverse
)

// Spec describes both directions of a link. The zero Spec is a perfect link.
type Spec struct {
	text   string
	models [2]model
}

// model holds one direction's impairments, each in its state before the first packet.
type model struct {
	outages   []outage
	loss      loss
	duplicate chance
	corrupt   chance
	reorder   reorder
	delay     delay
	steps     []step
	rate      rate
	queue     queue
}

// options holds, for each keyword, the function that reads its arguments.
var options = map[string]func(*words, *model){
	"delay":              parseDelay,
	"latency":            parseDelay,
	"distribution":       parseDistribution,
	"loss":               parseLoss,
	"drop":               parseLoss,
	"duplicate":          parseDuplicate,
	"corrupt":            parseCorrupt,
	"reorder":            parseReorder,
	"gap":                parseGap,
	"rate":               parseRate,
	"limit":              parseLimit,
	"congestion-reports": parseCongestionReports,
	"outage":             parseOutage,
	"step":               parseStep,
}

const maxSpecLength = 4096

// Parse reads tc-netem options, which may follow the name of a profile to amend
// it. Options after "forward" or "reverse" apply to that direction alone.
// It also takes a whole "tc qdisc" command.
func Parse(text string) (Spec, error) {
	if len(text) > maxSpecLength {
		return Spec{}, fmt.Errorf("netem: the specification is longer than %d characters", maxSpecLength)
	}
	fields, err := withoutCommand(wordsOf(text))
	if err != nil {
		return Spec{}, fmt.Errorf("netem %q: %w", text, err)
	}
	if len(fields) > 0 && fields[0] == "netem" {
		fields = fields[1:]
	}
	spec := Spec{text: strings.Join(fields, " ")}
	if err := spec.read(fields); err != nil {
		return Spec{}, fmt.Errorf("netem %q: %w", spec.text, err)
	}
	return spec, nil
}

func (s *Spec) read(fields []string) error {
	if len(fields) == 0 {
		return nil
	}
	if i := slices.IndexFunc(profiles, func(p Profile) bool { return p.Name == fields[0] }); i >= 0 {
		if err := s.apply(strings.Fields(profiles[i].Options)); err != nil {
			return err
		}
		s.models[Forward].delay.inherited, s.models[Reverse].delay.inherited = true, true
		fields = fields[1:]
	}
	if err := s.apply(fields); err != nil {
		return err
	}
	for i := range s.models {
		if err := s.models[i].settle(); err != nil {
			return err
		}
	}
	return nil
}

func (s *Spec) apply(fields []string) error {
	scope := s.models[:]
	for len(fields) > 0 {
		keyword := fields[0]
		fields = fields[1:]
		switch keyword {
		case "forward":
			scope = s.models[Forward:Reverse]
			continue
		case "reverse":
			scope = s.models[Reverse:]
			continue
		}
		parse, known := options[keyword]
		if !known {
			return unknownWord(keyword)
		}
		var arguments words
		for i := range scope {
			arguments = words{rest: fields}
			parse(&arguments, &scope[i])
		}
		if arguments.err != nil {
			return fmt.Errorf("%s: %w", keyword, arguments.err)
		}
		fields = arguments.rest
	}
	return nil
}

// settle checks what depends on more than one option, since they come in any order.
func (m *model) settle() error {
	if m.reorder.early.probability > 0 && m.delay.mean == 0 {
		return errors.New("reorder needs a delay, which the reordered packets skip")
	}
	if m.reorder.gap > 0 && m.reorder.early.probability == 0 {
		return errors.New("gap needs reorder")
	}
	if m.queue.limit == 0 && m.rate.bitsPerSecond > 0 {
		m.queue.limit = defaultLimit
	}
	if m.queue.reports && m.queue.limit == 0 {
		return errors.New("congestion-reports needs a queue that can overflow: give a limit or a rate")
	}
	return m.delay.settle()
}

func unknownWord(word string) error {
	switch word {
	case "slot", "ecn":
		return fmt.Errorf("tc-netem's %s is not supported", word)
	case "seed":
		return errors.New("the seed is not part of the link: give it with --seed")
	}
	var names []string
	for _, p := range profiles {
		names = append(names, p.Name)
	}
	return fmt.Errorf("unexpected %q: the options are %s, and a profile (%s) may come first",
		word, strings.Join(slices.Sorted(maps.Keys(options)), ", "), strings.Join(names, ", "))
}

// String gives a text from which Parse makes the same Spec.
func (s Spec) String() string {
	if s.text == "" {
		return perfect
	}
	return s.text
}

// Perfect reports whether the Spec was made from nothing, or from the profile "perfect" alone.
func (s Spec) Perfect() bool { return s.String() == perfect }
