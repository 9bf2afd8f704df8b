package netem

import "slices"

// Profile is a named link. Its figures are illustrative: they give the order of
// magnitude of that kind of link, and come from no measurement or standard.
type Profile struct {
	Name    string
	Summary string
	Options string
}

const perfect = "perfect"

var profiles = []Profile{
	{perfect, "no delay and no loss", ""},
	{"ground", "a ground network",
		"delay 40ms 8ms 25% distribution normal loss 0.1% rate 2mbit limit 1000"},
	{"vdl2", "VHF Digital Link Mode 2: a shared channel with a long tail of delay",
		"delay 1500ms 700ms 25% distribution pareto loss gemodel 1% 50% 80% 0.5% rate 31500bit limit 64"},
	{"satellite", "a low-rate geostationary satellite channel",
		"delay 4s 1s 50% distribution normal loss 1% rate 4800bit limit 64"},
	{"hf", "HF data link: slow, with fades",
		"delay 20s 10s 25% distribution erlang loss gemodel 3% 40% 70% 2% rate 1200bit limit 32"},
}

// Profiles lists the named links, "perfect" first.
func Profiles() []Profile { return slices.Clone(profiles) }
