package analysis_test

import (
	"bytes"
	"cmp"
	"context"
	"flag"
	"fmt"
	"io"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"time"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/atnconform/atnconform/harness"
	"github.com/atnconform/atnconform/harness/analysis"
	"github.com/atnconform/atnconform/harness/capture"
	"github.com/atnconform/atnconform/harness/interop"
	"github.com/atnconform/atnconform/harness/iut"
	"github.com/atnconform/atnconform/harness/osi"
	"github.com/atnconform/atnconform/harness/refstack/variants"
	"github.com/atnconform/atnconform/harness/verdict"
	"github.com/atnconform/atnconform/netem"
	"github.com/atnconform/atnconform/pics"
)

var sweep = flag.Int("sweep", 0, "put every lawful stack through every link with so many seeds, in place of one link each")

var lossyLinks = []string{
	"vdl2 loss 15%",
	"hf",
	"loss 25%",
	"satellite loss 20% duplicate 10%",
	"ground loss 30%",
	"delay 8s loss 20% reorder 30%",
	"delay 3s 6s loss 20% duplicate 10% corrupt 5%",
	"delay 1ms loss gemodel 10% 25% step 10m 9s step 40m -9s",
	"delay 2ms rate 9600bit loss 15%",
	"forward loss 10% reverse loss 50% delay 5s",
}

func variant(names string) variants.Stack { return must(variants.Lookup(names, pics.DefaultTable())) }

type buffer struct{ bytes.Buffer }

func (*buffer) Close() error { return nil }

// interopCaptures connects a stack to itself, and returns the captures at the two ends.
func interopCaptures(stack variants.Stack, link string, seed uint64) (files [][]byte) {
	var buffers []*buffer
	ctx, stop := context.WithCancel(context.Background())
	defer stop()
	end := interop.Stack{IUT: "stack", Open: iut.InProcess("stack", stack.New)}
	other := end
	if !stack.PICS.Initiator || !stack.PICS.Responder {
		other.Open = iut.InProcess("reference", variant("").New)
	}
	if !stack.PICS.Initiator {
		end, other = other, end
	}
	must(interop.Run(ctx, interop.Config{
		Stacks: []interop.Stack{end, other}, Links: []netem.Spec{must(netem.Parse(link))}, Seed: seed,
		Create: func(string) (io.WriteCloser, error) {
			if len(buffers) == 2 {
				stop() // The other order would be the same again.
			}
			buffers = append(buffers, &buffer{})
			return buffers[len(buffers)-1], nil
		},
	}))
	return [][]byte{buffers[0].Bytes(), buffers[1].Bytes()}
}

func evidenceOf(stack variants.Stack) []byte {
	result := must(harness.Run(context.Background(), harness.Config{
		Open: iut.InProcess("stack", stack.New), PICS: stack.PICS, Table: pics.DefaultTable(), Seed: 1,
	}))
	return must(result.Evidence()).Capture
}

type frames = []capture.Frame

func keeping(in frames, wanted func(capture.Frame) bool) frames {
	return slices.DeleteFunc(slices.Clone(in), func(f capture.Frame) bool { return !wanted(f) })
}

func inTimeOrder(in frames) frames {
	return slices.SortedStableFunc(slices.Values(in), func(a, b capture.Frame) int { return cmp.Compare(a.At, b.At) })
}

// unnumbered takes the data unit identifiers out.
func unnumbered(in frames) frames {
	out := slices.Clone(in)
	for i, f := range out {
		if n, err := osi.DecodeNPDU(f.NPDU); err == nil {
			n.Segmentable = false
			out[i].NPDU = must(n.Encode())
		}
	}
	return out
}

// stamped gives each frame another time.
func stamped(in frames, stamp func(place int, at time.Duration) time.Duration) frames {
	out := slices.Clone(in)
	for i := range out {
		out[i].At = stamp(i, out[i].At)
	}
	return out
}

// spoilt gives the ways in which a capture from the field falls short.
func spoilt(whole frames, seed uint64) map[string]frames {
	random := rand.New(rand.NewPCG(seed, 7))
	dropping := func(share float64) frames {
		return keeping(whole, func(capture.Frame) bool { return random.Float64() >= share })
	}
	twins := dropping(0.7)
	for i := range twins {
		twins[i].At += time.Duration(random.Int64N(int64(5 * time.Millisecond)))
	}
	doubled := inTimeOrder(slices.Concat(whole, twins))
	return map[string]frames{
		"whole":                          whole,
		"begun late":                     whole[random.IntN(len(whole)):],
		"3% missing":                     dropping(0.03),
		"30% missing":                    dropping(0.3),
		"only sent":                      keeping(whole, func(f capture.Frame) bool { return f.FromIUT }),
		"only received":                  keeping(whole, func(f capture.Frame) bool { return !f.FromIUT }),
		"40% of those received missing":  keeping(whole, func(f capture.Frame) bool { return f.FromIUT || random.IntN(5) > 1 }),
		"with duplicates":                doubled,
		"no identifiers":                 unnumbered(whole),
		"no identifiers and duplicates":  unnumbered(doubled),
		"no identifiers and 3% missing":  unnumbered(dropping(0.03)),
		"no identifiers and 30% missing": unnumbered(dropping(0.3)),
	}
}

// falseFailures judges those of the senders that the file holds, or all if none is named.
func falseFailures(file []byte, declared *pics.PICS, what string, senders ...string) (found []string) {
	if len(senders) > 0 {
		heard := map[string]bool{}
		must(analyzeWith(analysis.Options{OnConnection: func(c *analysis.Connection) { heard[c.From], heard[c.To] = true, true }}, file))
		senders = slices.DeleteFunc(slices.Clone(senders), func(address string) bool { return !heard[address] })
	}
	for _, statement := range []*pics.PICS{declared, nil} {
		for _, c := range must(analyzeWith(analysis.Options{PICS: statement, Senders: senders}, file)).Clauses {
			if c.Verdict == verdict.Fail {
				found = append(found, fmt.Sprintf("%s, PICS %t: %s: %s: %+v", what, statement != nil, c.ID, c.Scenarios[0].Title, c.Scenarios[0].Checks[0]))
			}
		}
	}
	return found
}

func expectNoFailure(name, link string, seed uint64) {
	GinkgoHelper()
	stack, spoil := variant(name), spoilt
	if strings.HasPrefix(name, "answers-repeats") {
		spoil = detectablySpoilt
	}
	var found []string
	for end, file := range interopCaptures(stack, link, seed) {
		where := fmt.Sprintf("%q, seed %d, end %d", link, seed, end)
		Expect(analyze(file, nil).Summary.Expiries).To(BeNumerically(">", 0))
		found = append(found, falseFailures(file, &stack.PICS, where)...)
		versions := spoil(must(capture.ReadFrames(bytes.NewReader(file))), seed)
		for _, how := range slices.Sorted(maps.Keys(versions)) {
			found = append(found, falseFailures(pcapOf(versions[how]), &stack.PICS, where+", "+how)...)
		}
	}
	Expect(found).To(BeEmpty())
}

var _ = Describe("a lawful stack", func() {
	names := []string{"", "ground-ground+n-10", "ground-ground+n-10+no-congestion-window", "n-10+go-back-n+tick-1s-early",
		"ground-ground+n-10+timer-per-connection+frequent-window-ak", "ground-ground+n-6+delayed-ak+tick-500ms-late"}
	for _, v := range variants.Lawful() {
		names = append(names, v.Name)
	}
	for i, name := range names {
		It("never fails in a lossy capture from either end, however spoilt: "+name, func() {
			expectNoFailure(name, lossyLinks[i%len(lossyLinks)], uint64(i))
			for seed := range *sweep {
				for _, link := range lossyLinks {
					expectNoFailure(name, link, uint64(1000*seed+100+i))
				}
			}
		})
		It("never fails in the evidence of a run: "+name, func() {
			if *sweep == 0 && i > 5 && i%6 != 0 {
				Skip("only with -sweep")
			}
			stack := variant(name)
			Expect(falseFailures(evidenceOf(stack), &stack.PICS, "evidence")).To(BeEmpty())
		})
	}

	It("is seen to back off and to keep Karn's rule", func() {
		stack := variant("ground-ground+n-10")
		Expect(passed(analyze(interopCaptures(stack, "delay 1s loss 30%", 1)[0], &stack.PICS))).To(ContainElements(backOff, karn))
	})
})

var _ = DescribeTable("a planted fault is proven from a lossy capture at the sender",
	func(fault string, clauses ...string) {
		stack := variant("ground-ground+n-10+" + fault)
		if fault == "no-karn-cr" {
			stack = variant("n-10+" + fault) // On the ground, its first DT is resent while a duplicate CC could still be the cause.
		}
		var proven []string
		// Few connections lose enough CCs to show two mismatches.
		for seed := uint64(0); seed < 3 || seed < 8 && len(proven) == 0; seed++ {
			for _, file := range interopCaptures(stack, "delay 1s loss 35%", seed) {
				proven = append(proven, failed(analyze(pcapOf(must(capture.ReadFrames(bytes.NewReader(file)))), &stack.PICS))...)
			}
		}
		Expect(proven).To(ContainElements(clauses))
		// A T1 that is too short after a resent TPDU's AK may never have been doubled, or may not have been kept.
		Expect(proven).To(HaveEach(BeElementOf(append(clauses, karn))))
	},
	EntryDescription("%s: %[2]s"),
	Entry(nil, "no-backoff", backOff),
	Entry(nil, "no-backoff-cr", backOff),
	Entry(nil, "no-backoff-cc", backOff),
	Entry(nil, "no-backoff-dt", backOff),
	Entry(nil, "no-backoff-ed", backOff),
	Entry(nil, "no-backoff-as-responder", backOff),
	Entry(nil, "backoff-linear", backOff),
	Entry(nil, "backoff-once", backOff),
	Entry(nil, "backoff-compounds", backOff),
	Entry(nil, "backoff-factor-1.5", backOff),
	Entry(nil, "backoff-factor-1.9", backOff),
	Entry(nil, "backoff-factor-2.1", backOff),
	Entry(nil, "backoff-factor-3", backOff),
	Entry(nil, "no-karn", karn),
	Entry(nil, "no-karn-cr", karn),
	Entry(nil, "no-karn-dt", karn),
	Entry(nil, "karn-to-maximum", karn),
	Entry(nil, "karn-undoes-one-doubling", karn),
	Entry(nil, "karn-one-step", karn),
	Entry(nil, "bsd-4.4", backOff, karn),
	Entry(nil, "no-upper-bound", declaredBounds),
)
