package selftest

import (
	"slices"
	"strings"

	"github.com/atnconform/atnconform/harness/refstack/variants"
)

// Case is a reference stack, named as for --iut reference:, and the seed of its campaign.
type Case struct {
	Stack string
	Seed  uint64
}

func plantedFaults() (names []string) {
	for _, v := range variants.Faults() {
		if !v.InteropOnly {
			names = append(names, v.Name)
		}
	}
	return names
}

// Cases lists the reference stack, each variant of it alone, and each variant with a
// ticking clock: with one that the seed picks, or with every one. Each case has its own seed.
func Cases(seed uint64, everyTick bool) []Case {
	var lawful, ticks []string
	for _, v := range variants.Lawful() {
		if strings.HasPrefix(v.Name, "tick-") {
			ticks = append(ticks, v.Name)
		} else {
			lawful = append(lawful, v.Name)
		}
	}
	names := slices.Concat([]string{""}, ticks, lawful, plantedFaults())
	for i, name := range slices.Concat(lawful, plantedFaults()) {
		for k, tick := range ticks {
			if everyTick || (uint64(i)+seed)%uint64(len(ticks)) == uint64(k) {
				names = append(names, name+"+"+tick)
			}
		}
	}
	cases := make([]Case, len(names))
	for i, name := range names {
		cases[i] = Case{name, seed + uint64(i)}
	}
	return cases
}
