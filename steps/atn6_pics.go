package steps

import (
	"github.com/atnconform/atnconform/internal/method"
)

func declarationPhrases(p phrases, a *method.Attempt) {
	const processing = `with a processing time x of (\d+) s to (\d+) s, the PICS satisfies `
	p.Step(p.phrase(standalone, `every timer that the PICS states has its nominal value`,
		"Holds the PICS to Table 5.5-1"), a.DeclaresNominal)
	p.Step(p.phrase(standalone, `the PICS gives (the table's .+) as (t1_min|t1_max|t1_initial)`,
		"Holds the PICS to Table 5.5-1"), func(value, key string) error {
		return withQuantity(func(q method.Quantity) error { return a.Declares(q, key) })(value)
	})
	p.Step(p.phrase(standalone, `the PICS gives a t1_initial above its max_expected_rtt`,
		"Reads the PICS"), a.DeclaresInitialAboveRoundTrip)
	p.Step(p.phrase(standalone, processing+`T1 = E \+ E \+ A \+ x`,
		"Holds the PICS to Note 5"), a.SatisfiesT1)
	p.Step(p.phrase(standalone, processing+`R = T1 \(N - 1\) \+ x`,
		"Holds the PICS to Note 5"), a.SatisfiesR)
	p.Step(p.phrase(standalone, `the PICS satisfies L = M \+ M \+ R \+ A`,
		"Holds the PICS to Note 5"), a.SatisfiesL)
	p.Step(p.phrase(standalone, `the PICS satisfies W = I - E - offset, with an offset that is not negative`,
		"Holds the PICS to Note 5"), a.SatisfiesW)
	p.Step(p.phrase(standalone, `the PICS says that the bounds can be set`,
		"Reads constant_bounds in the PICS"), a.DeclaresSettableBounds)
	p.Step(p.phrase(standalone, `the PICS claims ATN6`,
		"Reads the PICS"), a.ClaimsATN6)
	p.Step(p.phrase(standalone, `every applicable "shall" of ([\d.]+) has passed`,
		"Reads the other verdicts, in a scenario tagged @last"), a.SectionPassed)
}
