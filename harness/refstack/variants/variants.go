// Package variants is the catalogue of stacks that the suite is proved against:
// the reference stack with planted faults, which must be caught, and with lawful
// oddities, which must pass. Each family of faults has a file.
package variants

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/agnivade/levenshtein"

	"github.com/atnconform/atnconform/harness/iut"
	"github.com/atnconform/atnconform/harness/refstack"
	"github.com/atnconform/atnconform/pics"
)

// Variant is one change to the reference stack.
type Variant struct {
	Name, Summary string
	// Clause is where a fault must be caught: as a failure, or for a "should" as a
	// deviation. It is empty for a lawful variant and for a fault that only interop can see.
	Clause string
	// Also lists the other clauses that a fault truly breaks, where it may be caught
	// too. ATN6 falls with any "shall" of 5.5.2.6, and is not listed.
	Also []string
	// Deviates lists the "should" clauses that a lawful variant does not follow.
	Deviates []string
	// InteropOnly marks a fault that spoils user data and leaves the timer right.
	InteropOnly bool

	// hiddenFrom is the shortest tick that a fault may be too fine for. It is 0 if there is none.
	hiddenFrom time.Duration
	// choice names a thing of which a stack has only one, such as its estimator.
	choice string
	// needs names the lawful variants without which a fault cannot show.
	needs []string
	apply func(*build)
}

// IsFault tells a planted fault from a lawful variant.
func (v Variant) IsFault() bool { return v.Clause != "" || v.InteropOnly }

// HiddenBy reports whether a fault is too fine to be seen on a stack with this tick.
func (v Variant) HiddenBy(tick time.Duration) bool { return v.hiddenFrom > 0 && tick >= v.hiddenFrom }

// Faults lists the planted faults.
func Faults() []Variant {
	return slices.Concat(samplingFaults(), timingFaults(), ambiguityFaults(), calculationFaults(),
		sharingFaults(), backOffFaults(), karnFaults(), boundFaults(), declarationFaults(),
		congestionFaults(), dataFaults(), rareFaults())
}

// Stack is the reference stack with some variants applied.
type Stack struct {
	// PICS is what the stack declares, truly or not.
	PICS pics.PICS
	// Variants holds those named and those that they need, the lawful ones first.
	Variants []Variant

	table pics.Table
}

// Lookup combines variants, given as names joined by "+". No name gives the reference stack.
func Lookup(names string, table pics.Table) (Stack, error) {
	chosen, err := choose(names)
	if err != nil {
		return Stack{}, err
	}
	s := Stack{Variants: chosen, table: table}
	s.PICS = s.build().pics
	if len(chosen) > 0 {
		s.PICS.Name += " (" + s.names() + ")"
	}
	for i, v := range chosen {
		more := slices.DeleteFunc(s.crowdedOut(v), func(id string) bool { return id == v.Clause || slices.Contains(v.Also, id) })
		chosen[i] = v.alsoBreaking(more...)
	}
	return s, nil
}

// New returns a fresh stack.
func (s Stack) New() iut.Stack { return s.build().stack() }

// NewEcho returns a fresh stack that accepts every CR and echoes each TSDU.
func (s Stack) NewEcho() iut.Stack {
	b := s.build()
	b.options.Echo = true
	return b.stack()
}

// Deviates lists the "should" clauses that the stack's lawful variants do not follow.
func (s Stack) Deviates() []string {
	var clauses []string
	for _, v := range s.Variants {
		clauses = append(clauses, v.Deviates...)
	}
	if s.PICS.Profile == pics.GroundGround {
		clauses = slices.DeleteFunc(clauses, func(id string) bool { return id == nominalValues })
	}
	slices.Sort(clauses)
	return slices.Compact(clauses)
}

// MayBreak reports whether the stack truly breaks a clause, or departs from it if it is a "should".
func (s Stack) MayBreak(clause string) bool {
	return slices.Contains(s.Deviates(), clause) || slices.ContainsFunc(s.Variants, func(v Variant) bool {
		broken := append([]string{v.Clause}, v.Also...)
		return slices.Contains(broken, clause) || clause == claimed && slices.ContainsFunc(broken, func(id string) bool {
			return strings.HasPrefix(id, timerSection) && id != formula
		})
	})
}

// Inert reports whether one of the stack's faults cannot act, because of a lawful design or of the tick, or because its clause does not apply.
func (s Stack) Inert() bool {
	return slices.ContainsFunc(s.Variants, func(v Variant) bool {
		airGroundOnly := v.Clause == nominalValues || v.Clause == tableBounds || v.Clause == tableInitial
		return slices.ContainsFunc(s.Variants, v.inertWith) || s.Masks(v) || airGroundOnly && s.has(groundGround) ||
			strings.HasPrefix(v.Clause, "CM-") && !s.PICS.CongestionWindow
	})
}

// has reports whether the stack has any of some variants.
func (s Stack) has(names ...string) bool {
	return slices.ContainsFunc(s.Variants, func(v Variant) bool { return slices.Contains(names, v.Name) })
}

func (s Stack) names() string {
	names := make([]string, len(s.Variants))
	for i, v := range s.Variants {
		names[i] = v.Name
	}
	return strings.Join(names, "+")
}

// build declares the stack after its lawful variants and before its faults,
// so that a fault departs from the PICS unless it changes that too.
func (s Stack) build() *build {
	b := &build{table: s.table, options: refstack.AirGround(s.table)}
	b.pics = pics.PICS{Name: "atnconform reference stack", Version: "1", Profile: pics.AirGround, ATN6: true}
	for _, v := range s.Variants {
		if !v.IsFault() {
			v.apply(b)
		}
	}
	b.declare()
	for _, v := range s.Variants {
		if v.IsFault() {
			v.apply(b)
		}
	}
	return b
}

// choose gives the named variants in the catalogue's order, so that the order of the names does not matter.
func choose(names string) ([]Variant, error) {
	all := slices.Concat(Lawful(), Faults(), Class4())
	wanted := map[string]bool{}
	for name := range strings.FieldsFuncSeq(strings.ToLower(names), func(r rune) bool { return r == '+' || r == ' ' }) {
		i := slices.IndexFunc(all, func(v Variant) bool { return v.Name == name })
		if i < 0 {
			return nil, unknown(name, all)
		}
		wanted[name] = true
		for _, needed := range all[i].needs {
			wanted[needed] = true
		}
	}
	chosen := slices.DeleteFunc(all, func(v Variant) bool { return !wanted[v.Name] })
	taken := map[string]string{}
	for _, v := range chosen {
		if other := taken[v.choice]; other != "" && v.choice != "" {
			return nil, fmt.Errorf("variants %s and %s cannot be combined: both set the %s", other, v.Name, v.choice)
		}
		taken[v.choice] = v.Name
	}
	return chosen, nil
}

func unknown(name string, all []Variant) error {
	const suggestions, longestName = 3, 64
	name = name[:min(len(name), longestName)]
	distance := func(v Variant) int {
		if strings.Contains(v.Name, name) {
			return 0
		}
		return levenshtein.ComputeDistance(name, v.Name)
	}
	slices.SortStableFunc(all, func(a, b Variant) int { return distance(a) - distance(b) })
	nearest := Stack{Variants: all[:suggestions]}.names()
	return fmt.Errorf("the reference stack has no variant %q; the nearest names are %s",
		name, strings.ReplaceAll(nearest, "+", ", "))
}
