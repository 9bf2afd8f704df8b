package harness

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/atnconform/atnconform/harness/capture"
	"github.com/atnconform/atnconform/harness/tester"
)

// Evidence is the contents of the files from which Verify can judge a campaign again.
type Evidence struct {
	// Capture is a pcapng of every packet.
	Capture []byte
	// Journal says which frames belong to which trial, and what else happened in it.
	Journal []byte
	// Features are the feature files that were played, by name. Verify needs them unless they are the built-in ones.
	Features map[string][]byte
}

// labelled is a trial with the name of its scenario.
type labelled struct {
	label string
	*tester.Recording
}

func (j *journal) trials() (all []labelled) {
	for _, l := range append([]line{{Scenario: calibration, Trials: j.Header.Calibration}}, j.Scenarios...) {
		for _, r := range l.Trials {
			all = append(all, labelled{l.Scenario, r})
		}
	}
	return all
}

func isPacket(e *tester.Entry) bool { return e.Kind == tester.Sent || e.Kind == tester.Received }

// number gives each packet its place in the capture, and returns how long the campaign took.
// Trials on a virtual clock each began at 0, so they are laid end to end.
func (j *journal) number() time.Duration {
	type stamped struct {
		at    time.Duration
		entry *tester.Entry
	}
	var packets []stamped
	var end time.Duration
	// No two trials start at the same instant, so one that seems to is the same trial under another scenario.
	first := map[time.Duration]labelled{}
	var repeats []labelled
	for _, trial := range j.trials() {
		if !j.Header.Real {
			trial.Seat.Start = end.Truncate(time.Second) + time.Second
		} else if own, shared := first[trial.Seat.Start]; shared && len(own.Entries) == len(trial.Entries) {
			trial.SharedWith, repeats = own.label, append(repeats, trial)
			continue
		} else {
			trial.SharedWith, first[trial.Seat.Start] = "", trial
		}
		for _, e := range trial.Entries {
			if end = max(end, trial.Seat.Start+e.At); isPacket(e) {
				packets = append(packets, stamped{trial.Seat.Start + e.At, e})
			}
		}
	}
	slices.SortStableFunc(packets, func(a, b stamped) int { return cmp.Compare(a.at, b.at) })
	for i, p := range packets {
		p.entry.Frame = i + 1
	}
	for _, trial := range repeats {
		for i, e := range first[trial.Seat.Start].Entries {
			trial.Entries[i].Frame = e.Frame
		}
	}
	return end - packets[0].at
}

// Evidence encodes the packets and the journal. The same campaign always gives the same octets.
func (r *Result) Evidence() (Evidence, error) {
	if r.journal == nil {
		return Evidence{}, errors.New("a run for verdicts only keeps no evidence")
	}
	var frames []capture.Frame
	// The journal leaves a packet's time and octets to the capture, so that the capture is what counts.
	lean := func(label string, trials []*tester.Recording) []*tester.Recording {
		copies := make([]*tester.Recording, len(trials))
		for i, trial := range trials {
			copies[i] = &tester.Recording{Key: trial.Key, Seat: trial.Seat, Entries: slices.Clone(trial.Entries), SharedWith: trial.SharedWith}
			for k, e := range trial.Entries {
				if !isPacket(e) {
					continue
				}
				if trial.SharedWith == "" {
					frames = append(frames, make([]capture.Frame, max(0, e.Frame-len(frames)))...)
					frames[e.Frame-1] = capture.Frame{At: trial.Seat.Start + e.At, FromIUT: e.Kind == tester.Received, Label: label, NPDU: e.NPDU}
				}
				copies[i].Entries[k] = &tester.Entry{Frame: e.Frame}
			}
		}
		return copies
	}
	j := journal{Header: r.journal.Header, Search: r.journal.Search, Ending: r.journal.Ending}
	j.Header.Calibration = lean(calibration, j.Header.Calibration)
	for _, l := range r.journal.Scenarios {
		j.Scenarios = append(j.Scenarios, line{Scenario: l.Scenario, Trials: lean(l.Scenario, l.Trials), Histories: l.Histories})
	}
	text, err := encodeLines(j.lines()...)
	if err != nil {
		return Evidence{}, err
	}
	var packets bytes.Buffer
	err = capture.WriteFrames(&packets, frames)
	return Evidence{Capture: packets.Bytes(), Journal: text, Features: maps.Clone(r.features)}, err
}

// restore puts the packets of a capture back into the journal that was written with it.
func (j *journal) restore(pcapng []byte) error {
	frames, err := capture.ReadFrames(bytes.NewReader(pcapng))
	if err != nil {
		return fmt.Errorf("the capture cannot be read: %w", err)
	}
	for _, trial := range j.trials() {
		if trial.Recording == nil || slices.Contains(trial.Entries, nil) {
			return fmt.Errorf("the journal has an empty trial or entry under %s", trial.label)
		}
		for _, e := range trial.Entries {
			if e.Frame == 0 && !isPacket(e) {
				continue
			}
			if e.Frame < 1 || e.Frame > len(frames) {
				return fmt.Errorf("the journal cites frame %d under %s, and the capture has %d frames", e.Frame, trial.label, len(frames))
			}
			frame := frames[e.Frame-1]
			*e = tester.Entry{Kind: tester.Sent, At: frame.At - trial.Seat.Start, NPDU: frame.NPDU, Frame: e.Frame}
			if frame.FromIUT {
				e.Kind = tester.Received
			}
		}
	}
	return nil
}
