package pics_test

import (
	"testing"
	"time"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/atnconform/atnconform/pics"
)

var _ = Describe("Table 5.5-1", func() {
	It("is built in, with its provenance and nominal values that satisfy Note 5", func() {
		t := pics.DefaultTable()
		const processing = time.Second
		Expect(t.Provenance).To(ContainSubstring("not checked"))
		Expect(t.T1.Nominal).To(Equal(2*t.E.Nominal + t.A.Nominal + processing))
		Expect(t.R.Nominal).To(Equal(t.T1.Nominal*time.Duration(t.N.Nominal-1) + processing))
		Expect(t.L.Nominal).To(Equal(2*t.M.Nominal + t.R.Nominal + t.A.Nominal))
	})

	It("reads back its canonical form and its commented file", func() {
		Expect(pics.ParseTable("t", pics.DefaultTable().YAML())).To(Equal(pics.DefaultTable()))
		Expect(pics.ParseTable("t", []byte(pics.DefaultTableFile()))).To(Equal(pics.DefaultTable()))
	})

	It("is replaced by a file, with units and short keys", func() {
		t, err := pics.LoadTable(saved(edited(sampleTable, "{minimum: 10,  nominal: 100,  maximum: 400}", "{Min: 500 ms, nom: 100, MAX: 5 min}")))
		Expect(err).NotTo(HaveOccurred())
		Expect(t.T1).To(Equal(pics.Range[time.Duration]{Minimum: time.Second / 2, Nominal: 100 * time.Second, Maximum: 300 * time.Second}))
		Expect(t.N).To(Equal(pics.Range[int]{Minimum: 2, Nominal: 4, Maximum: 8}))
	})

	DescribeTable("refuses with file, line and key",
		func(old, replacement, message string) {
			Expect(pics.ParseTable("t.yaml", []byte(edited(sampleTable, old, replacement)))).Error().To(MatchError(HavePrefix(message)))
		},
		Entry(nil, "provenance: Made up for the tests.\n", "", "t.yaml: provenance: is missing"),
		Entry(nil, "nominal: 100,", "nominal: 401,", "t.yaml:5: T1: the minimum, nominal and maximum values do not rise"),
		Entry(nil, "nominal: 4, ", "nominal: 1, ", "t.yaml:7: N: the minimum"),
		Entry(nil, "nominal: 100,", "nominel: 100,", `t.yaml:5: T1: unknown key "nominel"; did you mean "nominal"?`),
		Entry(nil, "nominal: 100,", "", "t.yaml:5: T1.nominal: is missing"),
		Entry(nil, "maximum: 2000}", "maximum: 2,000}", `t.yaml:6: R: unknown key "000"`),
	)
})

func FuzzParseTable(f *testing.F) {
	f.Add([]byte(sampleTable))
	f.Add(pics.DefaultTable().YAML())
	f.Fuzz(func(t *testing.T, data []byte) {
		if table, err := pics.ParseTable("f", data); err == nil {
			NewWithT(t).Expect(pics.ParseTable("f", table.YAML())).To(Equal(table))
		}
	})
}
