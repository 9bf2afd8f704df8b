package page

import (
	"math"
	"strings"
	"testing"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/atnconform/atnconform/harness/verdict"
)

func TestPage(t *testing.T) {
	RegisterFailHandler(Fail)
	RunSpecs(t, "page")
}

func body(blocks ...Block) string {
	_, after, _ := strings.Cut(string(Page{Blocks: blocks}.HTML()), "<main>")
	return after
}

var _ = Describe("a plot", func() {
	DescribeTable("has round ticks that span its values",
		func(axis Axis, values []float64, ticks ...float64) {
			Expect(newScale(axis, values, 0, 100).ticks).To(Equal(ticks))
		},
		Entry("from zero", Axis{}, []float64{12, 221}, 0.0, 50.0, 100.0, 150.0, 200.0, 250.0),
		Entry("tight", Axis{Tight: true}, []float64{101, 104}, 101.0, 101.5, 102.0, 102.5, 103.0, 103.5, 104.0),
		Entry("of one whole number", Axis{Whole: true}, []float64{1}, 0.0, 1.0),
		Entry("logarithmic", Axis{Log: true}, []float64{2, 300}, 1.0, 10.0, 100.0, 1000.0),
	)

	It("leaves out what cannot be drawn", func() {
		plot := Plot{Series: []Series{{Points: []Point{{X: 1, Y: math.NaN()}, {X: math.Inf(1), Y: 1}}}}}
		Expect(body(plot)).NotTo(ContainSubstring("<figure>"))
		plot.Series[0].Points = append(plot.Series[0].Points, Point{})
		Expect(body(plot)).To(And(ContainSubstring("<figure>"), Not(MatchRegexp("NaN|Inf"))))
	})

	It("keeps the peaks of a long series, and says that it is thinned", func() {
		points := make([]Point, 10_000)
		points[777] = Point{X: 777, Y: 5}
		Expect(peaks(points, 100)).To(ContainElement(points[777]))
		Expect(body(Plot{Series: []Series{{Points: points}}})).To(ContainSubstring("Not every point is drawn"))
	})
})

var _ = Describe("a long ladder", func() {
	It("keeps its cited frames and both ends, and counts what it leaves out", func() {
		ladder := Ladder{Cited: []int{500}}
		for frame := 1; frame <= 1000; frame++ {
			ladder.Packets = append(ladder.Packets, verdict.Packet{Frame: frame})
		}
		Expect(body(ladder)).To(MatchRegexp(`(?s)<td>1\n.*479 packets left out.*cited[^\n]*<td>500\n.*441 packets left out.*<td>1000\n`))
		ladder.Excerpt = 2
		Expect(body(ladder)).To(MatchRegexp(`498 packets left out.*\n.*<td>499\n.*cited.*<td>500\n</tbody>`))
	})
})

var _ = Describe("a terminal", func() {
	It("wraps prose under its lead, but never a command", func() {
		w := &terminalWriter{width: 31}
		long := "one two three four five six seven"
		Facts{{Name: "Why", Value: long}, {Name: "Run", Value: long, Verbatim: true}}.terminal(w)
		Expect(w.String()).To(Equal("Why: one two three four five\n     six seven\nRun: " + long + "\n"))
	})

	It("lines up a table whether or not it has colour", func() {
		table := Table{Columns: []Column{{Title: "Result"}, {Title: "N", Numeric: true}}, Rows: [][]Cell{{{Verdict: verdict.Pass}, {Text: "100"}}}}
		Expect(PlainText(table)).To(Equal("Result    N\nPASS    100\n"))
		w := &terminalWriter{colour: true}
		table.terminal(w)
		Expect(w.String()).To(HaveSuffix("\x1b[32mPASS\x1b[0m    100\n"))
	})
})
