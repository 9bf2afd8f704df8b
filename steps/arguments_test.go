package steps

import (
	"time"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/atnconform/atnconform/internal/method"
)

var _ = Describe("the arguments of a phrase", func() {
	DescribeTable("give a quantity", func(text string, want method.Quantity) {
		Expect(parseQuantity(text)).To(Equal(want))
	},
		Entry(nil, "1.5 s", method.Quantity{Span: 1500 * time.Millisecond}),
		Entry(nil, "the lower bound", method.Quantity{Of: method.LowerBound}),
		Entry(nil, "40% of T", method.Quantity{Of: method.T, Share: true, Percent: 40}),
		Entry(nil, "0% of 10 s", method.Quantity{Span: 10 * time.Second, Share: true}),
	)

	It("give each twin its own time", func() {
		Expect(parseTimes("2 s (A), T (B, C) or the upper bound (D)")).To(Equal(method.Times{
			{Quantity: method.Quantity{Span: 2 * time.Second}, For: method.Twins{"A"}},
			{Quantity: method.Quantity{Of: method.T}, For: method.Twins{"B", "C"}},
			{Quantity: method.Quantity{Of: method.UpperBound}, For: method.Twins{"D"}},
		}))
	})

	It("give all twins a time that names none", func() {
		Expect(parseTimes("2 s")).To(HaveExactElements(And(HaveField("Span", 2*time.Second), HaveField("For", BeEmpty()))))
	})

	It("list twins", func() {
		Expect(parseTwins("B, C and D")).To(Equal(method.Twins{"B", "C", "D"}))
	})

	DescribeTable("are refused by name", func(text, complaint string) {
		Expect(parseTimes(text)).Error().To(MatchError(ContainSubstring(complaint)))
	},
		Entry(nil, "half% of T", `"half" is no percentage`),
		Entry(nil, "1 s (A) or 999999999999 s (B)", `"999999999999 s" is no time`),
	)
})
