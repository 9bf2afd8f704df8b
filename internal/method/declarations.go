package method

import (
	"fmt"
	"iter"
	"slices"
	"strings"
	"time"

	"github.com/atnconform/atnconform/features"
	"github.com/atnconform/atnconform/harness/verdict"
)

// DeclaresInitialAboveRoundTrip holds each initial T1 of the PICS to its max_expected_rtt.
func (a *Attempt) DeclaresInitialAboveRoundTrip() {
	longest := a.declared.MaxExpectedRTT
	for key, initial := range a.stated("t1_initial") {
		a.judge(finding{
			what: key + " in the PICS", expected: "more than " + seconds(longest), seen: seconds(initial),
			claim: declaredTime(initial, verdict.MoreThan, longest),
		}, initial > longest)
	}
}

// SatisfiesT1 holds the PICS to Note 5's formula for T1, with a processing time in a range of seconds.
func (a *Attempt) SatisfiesT1(least, most int) {
	t := a.declared
	sum := 2*t.TransitDelay + t.Acknowledgement
	a.satisfies("T1", t.T1Initial, sum+wholeSeconds(least), sum+wholeSeconds(most), t.TransitDelay, t.Acknowledgement)
}

// SatisfiesR does the same for the persistence time.
func (a *Attempt) SatisfiesR(least, most int) {
	t := a.declared
	product := t.T1Initial * time.Duration(t.MaxTransmissions-1)
	a.satisfies("R", t.Persistence, product+wholeSeconds(least), product+wholeSeconds(most))
}

// SatisfiesL holds the PICS to Note 5's formula for the time that a reference is frozen.
func (a *Attempt) SatisfiesL() {
	t := a.declared
	sum := 2*t.NSDULifetime + t.Persistence + t.Acknowledgement
	a.satisfies("L", t.ReferenceFreeze, sum, sum, t.NSDULifetime, t.Persistence, t.Acknowledgement)
}

// SatisfiesW holds the PICS to Note 5's formula for the window time.
func (a *Attempt) SatisfiesW() {
	t := a.declared
	a.satisfies("W", t.Window, 0, t.Inactivity-t.TransitDelay, t.Inactivity, t.TransitDelay)
}

// DeclaresSettableBounds reads constant_bounds in the PICS.
func (a *Attempt) DeclaresSettableBounds() {
	a.answers("constant_bounds", a.Tester.PICS.ConstantBounds, false)
}

// ClaimsATN6 reads ATN6 in the PICS.
func (a *Attempt) ClaimsATN6() { a.answers("ATN6", a.Tester.PICS.ATN6, true) }

func (a *Attempt) answers(key string, stated, wanted bool) {
	word, number := map[bool]string{true: "yes", false: "no"}, map[bool]float64{true: 1}
	a.judge(finding{
		what: key + " in the PICS", expected: word[wanted], seen: word[stated],
		claim: shown(verdict.Declared, nil, number[stated], verdict.Near, number[wanted]),
	}, stated == wanted)
}

// DeclaresNominal holds each timer that the PICS states to Table 5.5-1.
func (a *Attempt) DeclaresNominal() {
	for _, p := range a.Table.Beside(a.Tester.PICS) {
		if p.Declared != 0 {
			a.judge(finding{
				what: fmt.Sprintf("%s, the %s, in the PICS", p.Symbol, p.Name), expected: p.Format(p.Nominal), seen: p.Format(p.Declared),
				claim: shown(verdict.Declared, nil, p.Declared, verdict.Near, p.Nominal),
			}, p.Declared == p.Nominal)
		}
	}
}

// Declares holds a key of the PICS to a value.
func (a *Attempt) Declares(name Quantity, key string) error {
	value, err := a.value(name)
	for key, stated := range a.stated(key) {
		a.judge(finding{what: key + " in the PICS", expected: seconds(value), seen: seconds(stated), claim: declaredTime(stated, verdict.Near, value)}, stated == value)
	}
	return err
}

// stated yields a key of the PICS with its value. t1_initial brings along those of the CC and the DT, if they are stated.
func (a *Attempt) stated(key string) iter.Seq2[string, time.Duration] {
	t := a.declared
	values := map[string]time.Duration{"t1_min": t.T1Min, "t1_max": t.T1Max, "t1_initial": t.T1Initial, "t1_initial_cc": t.T1InitialCC, "t1_initial_dt": t.T1InitialDT}
	return func(yield func(string, time.Duration) bool) {
		for _, name := range []string{key, key + "_cc", key + "_dt"} {
			if (name == key || values[name] != 0) && !yield(name, values[name]) {
				return
			}
		}
	}
}

// satisfies holds a declared value to the range that a formula gives it, if the PICS states the formula's terms.
func (a *Attempt) satisfies(symbol string, stated, least, most time.Duration, terms ...time.Duration) {
	f := finding{what: symbol + " in the PICS", expected: seconds(least), seen: seconds(stated), claim: declaredTime(stated, verdict.Between, least, most)}
	if most != least {
		f.expected += " to " + seconds(most)
	}
	if stated == 0 || slices.Contains(terms, 0) {
		f.expected, f.seen = "what the formula gives", "not all of its terms"
		a.report(f, verdict.NotApplicable, "the PICS does not state the optional timers that the formula needs")
		return
	}
	a.judge(f, least <= stated && stated <= most)
}

// Narrowed is why a selection of clauses gives no verdict on ATN6.
const Narrowed = "only a run of the whole campaign can pass ATN6"

// SectionPassed reads the verdicts on the "shall" clauses of a section.
func (a *Attempt) SectionPassed(section string) {
	worst, by := verdict.NotApplicable, map[verdict.Verdict][]string{}
	for _, c := range a.Earlier {
		if c.Level == verdict.Shall && features.Under(c.ID, section) {
			worst, by[c.Verdict] = verdict.Worst(worst, c.Verdict), append(by[c.Verdict], c.ID)
		}
	}
	f := finding{what: "the requirements of " + section, expected: "pass", seen: fmt.Sprintf("%s for %s", worst, strings.Join(by[worst], ", "))}
	f.claim = claim{measure: verdict.Verdicts, relation: verdict.Equal}
	switch {
	case worst == verdict.Fail:
		a.report(f, worst, "the IUT fails "+strings.Join(by[worst], ", "))
	case a.Narrowed || worst == verdict.NotApplicable:
		f.seen = "a selection of the clauses"
		a.report(f, inconclusive, Narrowed)
	case worst == inconclusive:
		a.report(f, worst, "there is no verdict on "+strings.Join(by[worst], ", "))
	default:
		a.judge(f, true)
	}
}

func wholeSeconds(n int) time.Duration { return time.Duration(n) * time.Second }
