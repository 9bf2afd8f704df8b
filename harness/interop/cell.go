package interop

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"strings"

	"github.com/atnconform/atnconform/harness/capture"
	"github.com/atnconform/atnconform/harness/verdict"
	"github.com/atnconform/atnconform/netem"
)

// maxAttempts is how often an exercise is begun when the link keeps ending it.
const maxAttempts = 3

// runCell returns an error only when a capture cannot be written.
func (m *matrix) runCell(ctx context.Context, endSystems [2]*endSystem, link netem.Spec) (Cell, error) {
	m.cells++
	cell := Cell{Netem: link.String(), Exercises: []Exercise{}}
	if err := cmp.Or(ctx.Err(), endSystems[0].restart(ctx), endSystems[1].restart(ctx)); err != nil {
		cell.Verdict, cell.Reason = verdict.Inconclusive, "not run: "+trouble(ctx, err)
		return cell, nil
	}
	r := newRelay(ctx, endSystems, link, m.Seed, m.TimeScale)

	var files []io.WriteCloser
	for side, role := range [2]string{"initiator", "responder"} {
		if m.Create == nil {
			break
		}
		name := fmt.Sprintf("captures/cell-%02d-%s.pcapng", m.cells, role)
		file, err := m.Create(name)
		if err != nil {
			return Cell{}, cmp.Or(err, closeCaptures(r, files))
		}
		files, cell.Captures = append(files, file), append(cell.Captures, name)
		r.ends[side].capture = capture.NewWriter(file)
	}

	var delivered [2]int
	for _, e := range m.exercises {
		result := runExercise(r, e, m.Seed, &delivered)
		cell.Exercises = append(cell.Exercises, result)
		cell.Measures.add(result.Measures)
		if r.err != nil {
			break
		}
		if m.Progress != nil && r.pace != nil {
			m.Progress(fmt.Sprintf("%s → %s, on %s: %s: %s", endSystems[0].name, endSystems[1].name, cell.Netem, e.name, result.Verdict))
		}
	}
	// A real-clock stack would go on with its connection while other pairs have their turn.
	r.reset("", nil)
	cell.conclude(endSystems, delivered, m.defaultLinks)
	for _, e := range r.ends {
		if e.repeats && e.singleCopyGiveUp != "" && cell.Verdict == verdict.Pass {
			cell.Verdict, cell.Reason = verdict.Inconclusive, e.singleCopyGiveUp
		}
	}
	return cell, cmp.Or(r.captureErr, closeCaptures(r, files))
}

func closeCaptures(r *relay, files []io.WriteCloser) (err error) {
	for side, file := range files {
		err = cmp.Or(err, r.ends[side].capture.Flush(), file.Close())
	}
	return err
}

func trouble(ctx context.Context, err error) string {
	if ctx.Err() != nil {
		return "the run was interrupted"
	}
	return err.Error()
}

// runExercise adds to delivered the number of TSDUs from each side that arrived.
func runExercise(r *relay, e exercise, seed uint64, delivered *[2]int) Exercise {
	result := Exercise{Name: e.name}
	for {
		result.Attempts++
		a := newAttempt(r, e, seed, result.Attempts)
		o := a.run()
		measures := a.measure()
		if o.gaveUp {
			measures.GiveUps++
			result.GiveUps = append(result.GiveUps, o.reason)
		}
		result.Measures.add(measures)
		for side, s := range a.streams {
			delivered[side] += s.count()
		}
		result.Verdict, result.Reason, result.Excused = o.verdict, o.reason, o.excused
		if !o.excused || result.Attempts == maxAttempts {
			return result
		}
	}
}

// conclude does not hold a lawful end against a cell, as long as data was checked both ways.
func (c *Cell) conclude(endSystems [2]*endSystem, delivered [2]int, defaultLink bool) {
	var excused []string
	c.Verdict = verdict.NotApplicable
	for _, e := range c.Exercises {
		if e.Excused {
			excused = append(excused, e.Name)
		} else if worst := verdict.Worst(c.Verdict, e.Verdict); worst != c.Verdict {
			c.Verdict, c.Reason = worst, e.Name+": "+e.Reason
		}
	}
	switch {
	case c.Verdict == verdict.Fail || c.Verdict == verdict.Inconclusive:
	case c.Verdict == verdict.NotApplicable && len(excused) == 0 && delivered == [2]int{}:
		c.Reason = c.Exercises[0].Reason
	case delivered[0] == 0 || delivered[1] == 0:
		silent := endSystems[0]
		if delivered[0] > 0 {
			silent = endSystems[1]
		}
		c.Verdict, c.Excused = verdict.Inconclusive, defaultLink && len(excused) > 0
		c.Reason = fmt.Sprintf("no TSDU from %s got through, so nothing was checked: %s", silent.name, c.Exercises[0].Reason)
	case len(excused) > 0:
		c.Verdict = verdict.Pass
		c.Reason = "what arrived was right, but the link lawfully ended every attempt at " + strings.Join(excused, ", ")
	default:
		c.Verdict, c.Reason = verdict.Pass, ""
	}
}
