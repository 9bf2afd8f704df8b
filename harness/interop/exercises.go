package interop

import (
	"fmt"
	"slices"
	"strings"
)

// exercise is one kind of traffic, which each side sends to the other on a connection of its own.
type exercise struct {
	name string
	// sizes gives the length of each TSDU.
	sizes []int
	// expediteEvery makes every nth TSDU an expedited one.
	expediteEvery int
	disturb       func() disturbance
	// releaser is the side that ends the connection. If needsRelease, its DR must get through.
	releaser     int
	needsRelease bool
	// wraps says that the sequence numbers must go round.
	wraps bool
}

var (
	// mixedSizes lie on and around the ends of one and two TPDUs of the usual sizes.
	mixedSizes = []int{1, 2, 16, 17, 100, 112, 117, 119, 120, 128, 129, 500, 1008, 1013, 1014, 1015, 1016, 1024, 1025, 2026, 2030, 3000}
	messages   = slices.Repeat([]int{60, 200}, 15)
)

var exercises = []exercise{
	{name: "set-up", sizes: []int{32}, needsRelease: true},
	{name: "transfer", sizes: mixedSizes},
	{name: "large-tsdus", sizes: []int{32 << 10}},
	{name: "sequence-wrap", sizes: slices.Repeat([]int{8}, 150), wraps: true, disturb: overtakingAtWrap},
	{name: "expedited", sizes: slices.Repeat([]int{300, 40, 16, 300, 40, 1}, 3), expediteEvery: 3, disturb: doubledED},
	{name: "loss", sizes: messages, disturb: loss},
	{name: "reordering", sizes: messages, disturb: reordering},
	{name: "outage", sizes: messages, disturb: outage},
	{name: "delay-jump", sizes: messages, disturb: delayJump},
	{name: "release", sizes: []int{32}, releaser: responder, needsRelease: true},
}

// ExerciseNames lists the exercises of a cell, in the order in which they run.
func ExerciseNames() []string {
	names := make([]string, len(exercises))
	for i, e := range exercises {
		names[i] = e.name
	}
	return names
}

func chooseExercises(names []string) ([]exercise, error) {
	if len(names) == 0 {
		return exercises, nil
	}
	wanted := map[string]bool{}
	for _, given := range names {
		name := strings.ToLower(strings.TrimSpace(given))
		if !slices.Contains(ExerciseNames(), name) {
			return nil, fmt.Errorf("unknown exercise %q: choose from %s", given, strings.Join(ExerciseNames(), ", "))
		}
		wanted[name] = true
	}
	return slices.DeleteFunc(slices.Clone(exercises), func(e exercise) bool { return !wanted[e.name] }), nil
}
