package audit

import (
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/atnconform/atnconform/harness/verdict"
)

// leadingIDs matches one id, or several of a clause as in "5.1/2, /3".
var leadingIDs = regexp.MustCompile(`^([^\s:,/]+)(/\d+(?:, /\d+)*)?(?:[\s:]|$)`)

// subjects are the ids that a block's verdict may be on.
func (b *block) subjects() (ids []string) {
	if _, measured := b.cell("Seen"); b.verdict == "" || measured {
		return nil
	}
	if g := leadingIDs.FindStringSubmatch(b.text); g != nil {
		for number := range strings.SplitSeq(g[2], ", ") {
			ids = append(ids, g[1]+number)
		}
	}
	return ids
}

// checkResults reads a page in order. A verdict beside an id is that of a clause or scenario, and what follows belongs to it.
func (a *audit) checkResults(p *page, everyScenario bool) error {
	sections := map[string][]*block{}
	var under string
	for _, b := range p.blocks {
		if ids := b.subjects(); len(ids) > 0 {
			if first, _ := a.verdictOn(ids[0]); first != "" {
				under = ids[0]
				for _, id := range ids {
					if given, _ := a.verdictOn(id); b.verdict != given {
						return fmt.Errorf("it gives %q for %s", b.verdict, id)
					}
					sections[id] = append(sections[id], b)
				}
			}
		}
		sections[under] = append(sections[under], b)
	}
	// A ladder that stands below a clause may show a trial of any scenario.
	packets := a.packets()
	for _, c := range a.Campaign.Clauses {
		if sections[c.ID] == nil {
			return fmt.Errorf("it has no verdict on %s", c.ID)
		}
		if i := slices.IndexFunc(sections[c.ID], func(b *block) bool { return !b.givesPacket(packets) }); i >= 0 {
			return fmt.Errorf("under %s, it gives the packet %q", c.ID, sections[c.ID][i].text)
		}
		for _, s := range c.Scenarios {
			if err := checkSection(s, sections[s.ID], everyScenario); err != nil {
				return fmt.Errorf("under %s, %w", s.ID, err)
			}
		}
	}
	return nil
}

func (a *audit) packets() map[int]verdict.Packet {
	packets := map[int]verdict.Packet{}
	for _, c := range a.Campaign.Clauses {
		maps.Copy(packets, packetsOf(c.Scenarios...))
	}
	return packets
}

func packetsOf(scenarios ...verdict.Scenario) map[int]verdict.Packet {
	packets := map[int]verdict.Packet{}
	for _, s := range scenarios {
		for _, t := range s.Trials {
			for _, p := range t.Packets {
				packets[p.Frame] = p
			}
		}
	}
	return packets
}

func checkSection(s verdict.Scenario, blocks []*block, whole bool) error {
	unshown, steps, packets := slices.Clone(s.Checks), s.Steps, packetsOf(s)
	for _, b := range blocks {
		_, measured := b.cell("Seen")
		switch {
		case measured:
			i := slices.IndexFunc(unshown, b.givesCheck)
			if i < 0 {
				return fmt.Errorf("it gives the measurement %q", b.text)
			}
			unshown = slices.Delete(unshown, i, i+1)
		case b.tag == "li" && len(steps) > 0 && contains(b.text, steps[0].Text):
			if v := steps[0].Verdict; b.verdict != v && (b.verdict != "" || v != verdict.Pass) {
				return fmt.Errorf("it gives another verdict on the step %q", steps[0].Text)
			}
			steps = steps[1:]
		case !b.givesPacket(packets):
			return fmt.Errorf("it gives the packet %q", b.text)
		}
	}
	if s.Verdict == verdict.NotApplicable {
		unshown = nil
	}
	if whole && (blocks == nil || len(unshown)+len(steps) > 0) {
		return errors.New("it leaves out the verdict, a step or a measurement")
	}
	return nil
}

func (b *block) givesCheck(c verdict.Check) bool {
	seen, _ := b.cell("Seen")
	expected, _ := b.cell("Expected")
	tolerance, _ := b.cell("Tolerance")
	frames, _ := b.cell("Frames")
	frames, _, _ = strings.Cut(frames, " and ")
	for i, frame := range numbersIn(frames) {
		if i >= len(c.Frames) || int(frame) != c.Frames[i] {
			return false
		}
	}
	return b.verdict == c.Verdict && contains(b.text, c.What) && gives(seen, c.Seen) && gives(expected, c.Expected) &&
		near(append(numbersIn(tolerance), 0)[0], c.Tolerance, microsecond)
}

// givesPacket is true of any block but a row of a ladder diagram that misstates its frame.
func (b *block) givesPacket(packets map[int]verdict.Packet) bool {
	frame, _ := b.cell("Frame")
	time, timed := b.cell("Time, s")
	if !timed || number(frame) == 0 {
		return true
	}
	p, listed := packets[int(number(frame))]
	return listed && same(number(time), p.At) && contains(b.text, p.Summary)
}
