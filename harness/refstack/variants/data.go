package variants

import (
	"slices"

	"github.com/atnconform/atnconform/harness/iut"
)

// dataFaults spoil what the user receives. The wire looks right, so only interop can see them.
func dataFaults() []Variant {
	corrupt := func(e iut.Event) []iut.Event {
		e.Data = slices.Clone(e.Data)
		if len(e.Data) > 0 {
			e.Data[len(e.Data)/2] ^= 1
		}
		return []iut.Event{e}
	}
	truncate := func(e iut.Event) []iut.Event {
		e.Data = e.Data[:len(e.Data)/2]
		return []iut.Event{e}
	}
	repeat := func(e iut.Event) []iut.Event { return []iut.Event{e, e} }
	lose := func(iut.Event) []iut.Event { return nil }
	spoils := func(name, summary string, apply func(*build)) Variant {
		return Variant{Name: name, Summary: summary, InteropOnly: true, apply: apply}
	}
	return []Variant{
		spoils("corrupts-data", "flips a bit in every fifth TSDU", everyFifth(iut.EventData, corrupt)),
		spoils("truncates-data", "delivers half of every fifth TSDU", everyFifth(iut.EventData, truncate)),
		spoils("repeats-data", "delivers every fifth TSDU twice", everyFifth(iut.EventData, repeat)),
		spoils("loses-data", "acknowledges every fifth TSDU, and does not deliver it", everyFifth(iut.EventData, lose)),
		spoils("reorders-data", "delivers every fifth TSDU after the next", reorder),
		spoils("repeats-expedited", "delivers every fifth expedited TSDU twice", everyFifth(iut.EventExpedited, repeat)),
		spoils("loses-expedited", "acknowledges every fifth expedited TSDU, and does not deliver it", everyFifth(iut.EventExpedited, lose)),
	}
}

const spoiltOneIn = 5

// nthEvent replaces each event of a kind, given its place since the last reset, counted from 1.
func nthEvent(b *build, kind iut.EventKind, replace func(n int, e iut.Event) []iut.Event) {
	n := shared[int](b)
	b.onEvents = append(b.onEvents, func(events []iut.Event) (out []iut.Event) {
		for _, e := range events {
			if e.Kind != kind {
				out = append(out, e)
				continue
			}
			*n++
			out = append(out, replace(*n, e)...)
		}
		return out
	})
}

func everyFifth(kind iut.EventKind, spoil func(iut.Event) []iut.Event) func(*build) {
	return func(b *build) {
		nthEvent(b, kind, func(n int, e iut.Event) []iut.Event {
			if n%spoiltOneIn == 0 {
				return spoil(e)
			}
			return []iut.Event{e}
		})
	}
}

func reorder(b *build) {
	held := shared[[]iut.Event](b)
	nthEvent(b, iut.EventData, func(n int, e iut.Event) []iut.Event {
		if n%spoiltOneIn == 0 {
			*held = []iut.Event{e}
			return nil
		}
		out := append([]iut.Event{e}, *held...)
		*held = nil
		return out
	})
}
