package harness

import (
	"time"

	"github.com/atnconform/atnconform/harness/verdict"
)

// Progress is how far a campaign has come.
type Progress struct {
	Done, Failed, Total int
	// End is when the campaign is expected to end, and is zero while nobody can say.
	End time.Time
}

// boundsPerCampaign is how many upper bounds of T1 a real-time campaign lasts, when all its scenarios run at once.
const boundsPerCampaign = 7.2

func (c *campaign) report() {
	if c.Progress == nil {
		return
	}
	left := len(c.pending())
	p := Progress{Done: len(c.played), Failed: c.failures(), Total: len(c.played) + left}
	if c.header.Real {
		p.End = c.began.Add(c.setup.Timing.Scale.Wall(time.Duration(boundsPerCampaign * float64(c.PICS.Timers.T1Max))))
	}
	if queueing := !c.header.Real || c.PICS.MaxConnections > 0; queueing && c.live > 0 {
		if atThisPace := time.Now().Add(time.Since(c.began) * time.Duration(left) / time.Duration(c.live)); atThisPace.After(p.End) {
			p.End = atThisPace
		}
	}
	c.Progress(p)
}

func (c *campaign) failures() (failed int) {
	for _, scenario := range c.played {
		if scenario.Verdict == verdict.Fail {
			failed++
		}
	}
	return failed
}
