package features

import (
	"strings"
	"testing"
	"testing/fstest"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/atnconform/atnconform/harness/verdict"
	"github.com/atnconform/atnconform/pics"
)

func TestFeatures(t *testing.T) {
	RegisterFailHandler(Fail)
	RunSpecs(t, "features")
}

func ids(s Suite) (ids []string) {
	for _, c := range s.Clauses {
		ids = append(ids, c.ID)
	}
	return ids
}

var _ = Describe("the suite", func() {
	var suite Suite
	BeforeEach(func() {
		var err error
		suite, err = Embedded()
		Expect(err).NotTo(HaveOccurred())
	})

	It("has one file for each clause, and one clause for each file", func() {
		Expect(ids(suite)).To(Equal([]string{
			"5.5.2.2.13", "5.5.2.6.2.1", "5.5.2.6.2.2", "5.5.2.6.2.3", "5.5.2.6.2.4", "5.5.2.6.3.1", "5.5.2.6.3.2",
			"5.5.2.6.4.1", "5.5.2.6.4.2", "5.5.2.6.5.1", "5.5.2.6.5.2", "5.5.2.6.5.3", "5.5.2.6.5.6", "5.5.2.6.5.7",
			"ATN6", "CM-1.1", "CM-1.2", "CM-1.3", "CM-1.4.1.1", "CM-1.4.1.2", "CM-1.4.2",
		}))
		Expect(IDs()).To(ConsistOf(ids(suite)))
		for _, c := range suite.Clauses {
			Expect(c.File).To(HavePrefix(c.ID + "-"))
			Expect(c.Requirement).NotTo(BeEmpty(), c.File)
		}
	})

	It("takes only the recommendations as a should", func() {
		var recommended []string
		for _, c := range suite.Clauses {
			if c.Level == verdict.Should {
				recommended = append(recommended, c.ID)
			}
		}
		Expect(recommended).To(ConsistOf("5.5.2.2.13", "5.5.2.6.3.2", "CM-1.4.2"))
	})

	It("uses the formula in 5.5.2.6.3.2 alone, and ends each scenario with a check", func() {
		for _, s := range suite.Scenarios() {
			text := string(s.Gherkin())
			Expect(strings.Contains(text, "SRTT") || strings.Contains(text, "the recommended T1")).To(Equal(Under(s.ID, "5.5.2.6.3.2")), s.ID)
			Expect(text).To(ContainSubstring("\nThen "), s.ID)
		}
	})

	DescribeTable("selects by id", func(id string, clauses, scenarios int) {
		selected, err := suite.Select([]string{id})
		Expect(err).NotTo(HaveOccurred())
		Expect(selected.Clauses).To(HaveLen(clauses))
		Expect(len(selected.Scenarios())).To(BeNumerically(">=", scenarios))
	},
		Entry("a scenario, and not those whose numbers start alike", "5.5.2.6.2.1/1", 1, 1),
		Entry("a section", "5.5.2.6.4", 2, 2),
		Entry("in lower case, with a full stop", " cm-1.4.1. ", 2, 2),
		Entry("ATN6 with all that it stands for", "ATN6", 14, 14),
	)

	It("refuses an id that selects nothing", func() {
		for _, id := range []string{"5.5.2.6.5.4", "5.5.2.6.2.1/99", "5.5.2.2.1", ""} {
			_, err := suite.Select([]string{id})
			Expect(err).To(MatchError(ContainSubstring("no clause or scenario")), id)
		}
	})

	It("lets the PICS leave scenarios out, and says why", func() {
		selected, _ := suite.Select([]string{"5.5.2.6.4.2/1"})
		cr := selected.Scenarios()[0]
		Expect(cr.Excluded(pics.PICS{Initiator: true})).To(BeEmpty())
		Expect(cr.Excluded(pics.PICS{Responder: true})).To(ContainSubstring("initiator"))
	})

	It("states the id of every scenario", func() {
		for _, s := range suite.Scenarios() {
			Expect(s.stated).NotTo(BeZero(), "%s needs an @id- tag, or an id column", s.ID)
		}
	})
})

func loaded(scenarios string) (Suite, error) {
	return Load(fstest.MapFS{"1-x.feature": {Data: []byte("Feature: 1 X\n" + scenarios)}})
}

var _ = Describe("a feature file", func() {
	const outline = "Scenario Outline: <n>\nThen z\nExamples:\n| id | n |\n| 7 | B |\n| 2 | C |\n"

	It("keeps the stated ids wherever a scenario is added", func() {
		suite, err := loaded("Scenario: New\nThen z\n@id-3\nScenario: A\nThen z\n" + outline)
		Expect(err).NotTo(HaveOccurred())
		titles := map[string]string{}
		for _, s := range suite.Scenarios() {
			titles[s.ID] = s.Title
		}
		Expect(titles).To(Equal(map[string]string{"1/8": "New", "1/3": "A", "1/7": "B", "1/2": "C"}))
	})

	It("comes whole with the error for a tag that means nothing", func() {
		suite, err := loaded("@initator\nScenario: Y\nThen z\n")
		Expect(err).To(And(MatchError(ErrUnknownTag), MatchError(ContainSubstring("unknown tag @initator"))))
		Expect(suite.Scenarios()).To(HaveLen(1))
	})

	DescribeTable("is refused for", func(scenarios, complaint string) {
		Expect(loaded(scenarios)).Error().To(MatchError(ContainSubstring(complaint)))
	},
		Entry("an id that is taken", "@id-7\nScenario: A\nThen z\n"+outline, "the id 7 is taken"),
		Entry("an id that is no number", "@id-x\nScenario: A\nThen z\n", `not "x"`),
		Entry("two ids", "@id-1\n"+outline, `not "1 and 7"`),
		Entry("a line that Gherkin's parser cannot hold", "#"+strings.Repeat("x", 64<<10), "longer than the limit of 64 KiB"),
		Entry("having no scenario", "", "has no scenario"),
	)
})
