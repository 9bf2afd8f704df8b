package variants

import (
	"slices"

	"github.com/atnconform/atnconform/harness/refstack"
)

type window = refstack.Window

// congestionFaults break the rules of the 1995 congestion management proposal.
func congestionFaults() []Variant {
	return slices.Concat(creditFaults(), collapseFaults(), growthFaults(), []Variant{
		fault("cm-static-timer", "has a congestion window, but a T1 that never changes",
			all(timerRule(static), noBackOff(always)),
			adaptiveTimer, measureEach, measureNewest, validSample, recompute, formula, backOff),
	})
}

func creditFaults() []Variant {
	granted := func(take func(w *window, credit int) int) func(*build) {
		return windowRule(func(w *window) { w.Granted = func(credit int) { w.Credit = take(w, credit) } })
	}
	advertising := func(rule func(edge uint32, credit int) (uint32, int)) func(*build) {
		return windowRule(func(w *window) { w.Advertise = rule })
	}
	return []Variant{
		fault("cm-edge-behind", "advertises the last DT received, not the next expected",
			advertising(func(edge uint32, credit int) (uint32, int) { return max(edge, 1) - 1, credit }), advertised),
		fault("cm-edge-ahead", "advertises an edge past the next DT expected, once it has had one",
			advertising(func(edge uint32, credit int) (uint32, int) { return edge + min(edge, 1), credit }), advertised),

		fault("cm-beyond-credit", "sends one DT more than the credit allows",
			granted(func(_ *window, credit int) int { return credit + 1 }), withinCredit, windowGrowth),
		fault("cm-shrink-ignored", "does not notice when the credit shrinks",
			granted(func(w *window, credit int) int { return max(credit, w.Credit) }), withinCredit, windowGrowth),
		fault("cm-zero-credit-ignored", "takes a credit of 0 for 1",
			granted(func(_ *window, credit int) int { return max(credit, 1) }), withinCredit),
	}
}

func collapseFaults() []Variant {
	open := func(name, summary string, amend func(*window)) Variant {
		return fault(name, summary, windowRule(amend), windowCollapse, windowGrowth)
	}
	return []Variant{
		open("cm-starts-at-two", "opens a connection with a window of 2", func(w *window) { w.Size = 2 }),
		open("cm-timeout-ignored", "keeps its window after a timeout", func(w *window) { w.TimedOut = func() {} }),
		open("cm-timeout-halves", "only halves its window after a timeout", func(w *window) {
			lawful := w.TimedOut
			w.TimedOut = func() {
				lawful()
				w.Size = w.Threshold
			}
		}),
		open("cm-signal-ignored", "keeps its window after a congestion report", func(w *window) { w.Signalled = func() {} }),
	}
}

func growthFaults() []Variant {
	counting := func(name, summary string, count func(w *window, acknowledged int) int) Variant {
		return fault(name, summary, windowRule(func(w *window) {
			lawful := w.Acknowledged
			w.Acknowledged = func(n int) { lawful(count(w, n)) }
		}), windowGrowth)
	}
	threshold := func(name, summary string, from func(size int) int) Variant {
		return fault(name, summary, windowRule(func(w *window) {
			lawful := w.TimedOut
			w.TimedOut = func() {
				size := w.Size
				lawful()
				w.Threshold = max(from(size), 1)
			}
		}), windowGrowth)
	}
	return []Variant{
		counting("cm-never-grows", "keeps a window of 1", func(*window, int) int { return 0 }),
		counting("cm-slow-start-doubled", "below the threshold grows by 2 for each DT", func(w *window, n int) int {
			if w.Size < w.Threshold {
				return 2 * n
			}
			return n
		}),
		counting("cm-grows-by-one-per-ak", "below the threshold grows by 1 for an AK, however many DTs it covers", func(w *window, n int) int {
			if w.Size < w.Threshold {
				return 1
			}
			return n
		}),
		counting("cm-avoidance-too-fast", "above the threshold grows twice as fast as it may", func(w *window, n int) int {
			if w.Size >= w.Threshold {
				return 2 * n
			}
			return n
		}),
		fault("cm-avoidance-too-slow", "above the threshold grows by 1 for every two windows", windowRule(slowAvoidance), windowGrowth),
		threshold("cm-threshold-whole", "takes the whole window before a loss as the threshold", func(size int) int { return size }),
		threshold("cm-threshold-quarter", "takes a quarter of the window before a loss as the threshold", func(size int) int { return size / 4 }),
		fault("cm-grows-beyond-credit", "goes on growing its window while the credit holds it back", windowRule(growsUnseen),
			windowGrowth, withinCredit),
	}
}

func slowAvoidance(w *window) {
	carried, lawful := 0, w.Acknowledged
	w.Acknowledged = func(n int) {
		if w.Size >= w.Threshold {
			n, carried = (n+carried)/2, (n+carried)%2
		}
		lawful(n)
	}
}

func growsUnseen(w *window) {
	lawful := w.Acknowledged
	w.Acknowledged = func(n int) {
		credit := w.Credit
		w.Credit = w.Size + n
		lawful(n)
		w.Credit = credit
	}
}
