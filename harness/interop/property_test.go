package interop_test

import (
	"fmt"
	"math/rand/v2"
	"strings"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/atnconform/atnconform/harness/interop"
	"github.com/atnconform/atnconform/harness/refstack/variants"
	"github.com/atnconform/atnconform/harness/verdict"
	"github.com/atnconform/atnconform/pics"
)

// anyLink has each kind of impairment one time in two, in one direction or both.
func anyLink(random *rand.Rand) string {
	upTo := func(most int) int { return 1 + random.IntN(most) }
	oneOf := func(words ...string) string { return words[random.IntN(len(words))] }
	delay := 10 * upTo(1000)
	options := []string{fmt.Sprintf("delay %dms %dms %d%% distribution %s", delay, upTo(delay), upTo(80), oneOf("uniform", "normal", "pareto", "erlang"))}
	direction := random.IntN(16)
	for i, option := range []string{
		oneOf(fmt.Sprintf("loss %d%%", upTo(20)), fmt.Sprintf("loss gemodel %d%% %d%%", upTo(5), 20+upTo(60))),
		fmt.Sprintf("duplicate %d%%", upTo(40)),
		fmt.Sprintf("corrupt %d%%", upTo(15)),
		fmt.Sprintf("reorder %d%%", upTo(50)),
		fmt.Sprintf("rate %dbit limit %d %s", 1200*upTo(30), 3+upTo(30), oneOf("", "congestion-reports")),
		fmt.Sprintf("outage %ds %ds every %dm", upTo(300), upTo(90), 5+upTo(30)),
		fmt.Sprintf("step %ds %ds", upTo(1000), upTo(30)),
	} {
		if i == direction {
			options = append(options, oneOf("forward", "reverse"))
		}
		if random.IntN(2) == 0 {
			options = append(options, option)
		}
	}
	return strings.Join(options, " ")
}

// anyVendor combines a few lawful variants, and takes both roles.
func anyVendor(random *rand.Rand) string {
	lawful := variants.Lawful()
	for {
		names := make([]string, random.IntN(4))
		for i := range names {
			names[i] = lawful[random.IntN(len(lawful))].Name
		}
		joined := strings.Join(names, "+")
		if stack, err := variants.Lookup(joined, pics.DefaultTable()); err == nil && stack.PICS.Initiator && stack.PICS.Responder {
			return joined
		}
	}
}

var _ = Describe("The reference stack", func() {
	It("delivers exactly what was sent, under any impairment that lets the connection live", func() {
		const seeds = 60
		var completed, ended int
		for seed := range uint64(seeds) {
			random := rand.New(rand.NewPCG(seed, 0))
			link, one, other := anyLink(random), anyVendor(random), anyVendor(random)
			result := run(interop.Config{Stacks: []interop.Stack{reference(one), reference(other)}, Links: links(link), Seed: seed})
			for _, cell := range cellsOf(result) {
				for _, e := range cell.Exercises {
					if e.Excused {
						ended++
						continue
					}
					completed++
					Expect(e.Verdict).To(BeElementOf(verdict.Pass, verdict.NotApplicable),
						"%s\ninterop --iut reference:%s --iut reference:%s --netem '%s' --seed %d", e.Name+": "+e.Reason, one, other, link, seed)
				}
			}
		}
		Expect(completed).To(BeNumerically(">", 3*ended), "most connections must live, or little is proved")
	})
})
