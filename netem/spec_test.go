package netem_test

import (
	"strings"
	"testing"
	"time"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/atnconform/atnconform/netem"
)

var _ = Describe("A specification", func() {
	It("gives a text that parses again", func() {
		Expect(netem.Spec{}.String()).To(Equal("perfect"))
		Expect(parsed(netem.Spec{}.String()).Perfect()).To(BeTrue())
		Expect(parsed(" VDL2\tloss  5%\n").String()).To(Equal("vdl2 loss 5%"))
		Expect(parsed("delay 1s").Perfect()).To(BeFalse())
	})

	It("takes a profile's name for its options", func() {
		for _, p := range netem.Profiles() {
			Expect(arrivals(link(p.Name), everySecond(200)...)).To(Equal(arrivals(link(p.Options), everySecond(200)...)), p.Name)
		}
	})

	DescribeTable("is taken from a pasted line",
		func(line, options string) { Expect(parsed(line).String()).To(Equal(options)) },
		EntryDescription("%.50q"),
		Entry(nil, "tc qdisc add dev eth0 root netem delay 100ms 10ms loss 1%", "delay 100ms 10ms loss 1%"),
		Entry(nil, "$ sudo /sbin/tc qdisc change dev netem parent 1:1 handle 10: netem \\\n  rate 2400bit; # VDL", "rate 2400bit"),
		Entry(nil, "`tc qdisc add dev eth0 root netem delay 1s`", "delay 1s"),
		Entry(nil, "\ufeffDelay\u00a01,5\u00a0s, loss 0,125%\r\n", "delay 1.5 s loss 0.125%"),
		Entry(nil, "qdisc netem 1: root refcnt 2 limit 9 delay 1s\n Sent 0 bytes 0 pkt (dropped 0, overlimits 0 requeues 0)\n backlog 0b 0p", "limit 9 delay 1s"),
		Entry(nil, "# ip netns exec air tc qdisc replace dev $IF root netem loss 5%", "loss 5%"),
		Entry(nil, "qdisc netem 8001: dev eth0 root refcnt 2 limit 1000 delay 2s  500ms loss gemodel p 1% r 9% 1-h 70% 1-k 0% seed 17",
			"limit 1000 delay 2s 500ms loss gemodel 1% 9% 70% 0%"),
	)

	DescribeTable("is refused with the cause",
		func(text, cause string) { Expect(netem.Parse(text)).Error().To(MatchError(ContainSubstring(cause))) },
		EntryDescription("%.40q"),
		Entry(nil, "vdl3", "a profile (perfect, ground, vdl2, satellite, hf) may come first"),
		Entry(nil, "tc qdisc del dev eth0 root netem", "removes a qdisc"),
		Entry(nil, "tc qdisc add dev eth0 root tbf rate 1mbit", "sets up no netem"),
		Entry(nil, "tc qdisc add dev a root netem loss 1%\ntc qdisc add dev b root netem loss 2%", "give one tc command"),
		Entry(nil, "delay 1s hf", `unexpected "hf"`),
		Entry(nil, "delay", "but the text ends"),
		Entry(nil, "delay 100", `delay: expected a time with its unit`),
		Entry(nil, "delay -1s", `not "-1s"`),
		Entry(nil, "delay 1e99s", `not "1e99s"`),
		Entry(nil, "loss 101%", "from 0% to 100%"),
		Entry(nil, "loss nan", `not "nan"`),
		Entry(nil, "delay 1,500ms", `not "1,500ms"`),
		Entry(nil, "loss state 60% 10% 0 0 60%", "100% at most"),
		Entry(nil, "loss 1% ecn", "ecn is not supported"),
		Entry(nil, "rate 0bit", "1bit or more"),
		Entry(nil, "limit 0", "from 1 to"),
		Entry(nil, "reorder 10%", "reorder needs a delay"),
		Entry(nil, "forward delay 1s reverse reorder 10%", "reorder needs a delay"),
		Entry(nil, "delay 1s gap 5", "gap needs reorder"),
		Entry(nil, "delay 1s distribution normal", "needs a delay with jitter"),
		Entry(nil, "delay 1s distribution erlang", "k or a jitter"),
		Entry(nil, "delay 1s 1s distribution cauchy", `not "cauchy"`),
		Entry(nil, "outage 1s 10s every 5s", "a period longer than the outage"),
		Entry(nil, "congestion-reports", "give a limit or a rate"),
		Entry(nil, strings.Repeat("loss 1% ", 1000), "longer than 4096"),
	)
})

func FuzzParse(f *testing.F) {
	f.Add(everything)
	f.Add("loss state 1% 2% 3% 4% 5% reverse delay 1s 1ms 99.99% distribution erlang 1 rate 1bit 20 100 5 step 2s -1s")
	for _, p := range netem.Profiles() {
		f.Add(p.Name + " forward " + p.Options)
	}
	f.Fuzz(func(t *testing.T, text string) {
		spec, err := netem.Parse(text)
		if err != nil {
			return
		}
		again, err := netem.Parse(spec.String())
		if err != nil {
			t.Fatalf("%q does not parse again: %v", spec, err)
		}
		l, twin := netem.NewLink(spec, netem.Reverse, 1), netem.NewLink(again, netem.Reverse, 1)
		for size := range packet {
			now := time.Duration(size) * time.Second
			fate := l.Send(now, packet[:size], netem.Script{})
			if (len(fate.Arrivals) > 0) != (fate.Drop == netem.NotDropped) || twin.Send(now, packet[:size], netem.Script{}).Drop != fate.Drop {
				t.Fatalf("inconsistent fate %+v", fate)
			}
			for _, arrival := range fate.Arrivals {
				if arrival.At < now || len(arrival.Octets) != size {
					t.Fatalf("%d octets sent at %v arrived as %+v", size, now, arrival)
				}
			}
		}
	})
}
