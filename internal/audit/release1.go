package audit

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/atnconform/atnconform/harness/osi"
	"github.com/atnconform/atnconform/harness/verdict"
)

// This file alone knows the wording of the first release, whose checks carry no claim.

// firstRelease also turns on the rules which hold of that release, and which later ones are free to break.
func (a *audit) firstRelease() bool { return a.journal.Format == 1 }

// firstStyle is the digest of that release's style sheet.
const firstStyle = "d37e6508c6e3b7429479293c833927ef5c2b300a13fd9f0f950aacd0c12fa755"

func (a *audit) styleIsHonest(css string) bool {
	return !a.firstRelease() || fmt.Sprintf("%x", sha256.Sum256([]byte(css))) == firstStyle
}

// premises are the checks of Given steps, by how their names begin.
var premises = []struct {
	what     string
	step     *regexp.Regexp
	relation verdict.Relation
}{
	{"T, as a scout found it", regexp.MustCompile(`T1 to a value T`), verdict.Between},
	{"the control's probes", regexp.MustCompile(`^a control shows that a round trip`), verdict.Differ},
	{"the control's probe", regexp.MustCompile(`^a control shows that a repeated AK`), verdict.Near},
}

// claimFromTexts reads the claim that a check would have carried.
func (c *check) claimFromTexts(index int) (verdict.Claim, error) {
	claim := verdict.Claim{Measure: verdict.Timeout, Operands: numbersIn(c.Expected)}
	for _, p := range premises {
		if strings.HasPrefix(c.What, p.what) {
			claim.Relation = p.relation
			claim.Step = slices.IndexFunc(c.written.Steps, func(s verdict.Step) bool { return p.step.MatchString(s.Text) })
			return claim, c.pairFrames(&claim)
		}
	}
	// A scenario has either one Then step, or one check for each.
	supportsPremise := len(slices.DeleteFunc(slices.Clone(c.checks), func(c *check) bool { return !c.premise() }))
	claim.Step = min(c.then+index-supportsPremise, len(c.written.Steps)-1)
	d, known := c.demandOf(claim.Step)
	if !known {
		claim.Measure = verdict.Declared
		return claim, nil
	}
	claim.Measure, claim.Relation = d.measure, d.relation
	switch {
	case c.Expected == "different values":
		claim.Relation = verdict.Differ
	case d.relation == verdict.Sequence:
		sizes, _, _ := strings.Cut(c.Expected, ", with")
		claim.Operands = numbersIn(sizes)
	}
	if d.measure == verdict.Timeout || d.measure == verdict.AKWait {
		return c.timesFromTexts(claim, d)
	}
	seen := append(numbersIn(c.Seen), 0)
	for i, frame := range append(slices.Clone(c.Frames), 0)[:max(1, len(c.Frames))] {
		if i == 0 || d.measure == verdict.Flight {
			claim.Readings = append(claim.Readings, verdict.Reading{From: frame, Value: seen[min(i, len(seen)-1)]})
		}
	}
	return claim, nil
}

func (c *check) timesFromTexts(claim verdict.Claim, d demand) (verdict.Claim, error) {
	if err := c.pairFrames(&claim); err != nil {
		return claim, err
	}
	compared := len(claim.Readings)
	switch {
	case claim.Relation == verdict.Multiple:
		// The text gives the products, which checkTexts holds against these.
		c.claim, compared = claim, 2
		for i, operands := range d.operands(c) {
			if i == 0 || slices.ContainsFunc(numbersIn(c.Expected), func(n float64) bool { return same(n, operands[0]) }) {
				claim.Operands = operands
			}
		}
	case strings.Contains(c.Seen, "; only later"):
		compared /= 2
	case strings.HasPrefix(c.written.Steps[claim.Step].Text, "provided that"):
		compared = 2
	}
	compared = min(compared, len(claim.Readings))
	claim.Readings, claim.Support = claim.Readings[:compared], claim.Readings[compared:]
	return claim, nil
}

// pairFrames finds the times that the cited frames bound, in the order of their trials.
func (c *check) pairFrames(claim *verdict.Claim) error {
	cited := func(p *packet) bool { return slices.Contains(c.Frames, p.frame) }
	for _, t := range c.all {
		loose := slices.DeleteFunc(slices.Clone(t.packets), func(p *packet) bool { return !cited(p) })
		for _, s := range t.timeouts {
			if cited(s.from) && cited(s.to) {
				claim.Readings = append(claim.Readings, verdict.Reading{From: s.from.frame, To: s.to.frame, Value: s.length})
				loose = slices.DeleteFunc(loose, func(p *packet) bool { return p == s.from || p == s.to })
			}
		}
		switch {
		case len(loose) == 2 && (loose[1].has(osi.DR) || loose[1].has(osi.DC) || claim.Measure == verdict.AKWait):
			claim.Readings = append(claim.Readings, verdict.Reading{From: loose[0].frame, To: loose[1].frame, Value: loose[1].at - loose[0].at})
		case len(loose) == 1:
			claim.Readings = append(claim.Readings, verdict.Reading{From: loose[0].frame, Value: c.unendedTime(t, loose[0])})
		case len(loose) > 0:
			return errors.New("the frames that it cites are not the copies of a TPDU")
		}
	}
	return nil
}

// unendedTime is the number in the check's texts that comes nearest to the end of a wait in the journal.
func (c *check) unendedTime(t *trial, from *packet) (time float64) {
	miss := math.Inf(1)
	for _, n := range numbersIn(c.Seen + " " + c.Expected) {
		if s, _ := t.untilEvent(span{from: from}, n); math.Abs(s.length-n) < miss {
			miss, time = math.Abs(s.length-n), n
		}
	}
	return time
}
