package analysis

import (
	"cmp"
	"slices"
	"time"

	"github.com/atnconform/atnconform/harness/osi"
)

// clause is one that a recording can prove something about.
type clause uint8

const (
	backOff clause = iota
	karn
	declaredBounds
	tableBounds
	airGroundInitial
	groundInitial
	clauses
)

// class is a kind of finding.
type class struct {
	clause clause
	// kind is that of the TPDU whose timeout should have set T1.
	kind osi.Type
	// long says that T1 was too long, or at its upper bound. fell and rose compare it with the timeout before.
	long, fell, rose bool
	// steady says that it ends a steady run, which needs no vantage.
	steady bool
}

const (
	citedFrames = 5
	// findingsKept is how many of a class a path keeps, and shown how many of a verdict a clause does.
	findingsKept = 3
	shown        = 20
)

// finding is a timeout held to one clause. It agrees with the clause if its strain is within the tolerance.
type finding struct {
	class             class
	connection        int
	kind, earlierKind osi.Type
	frames            [citedFrames]moment

	seen, earlier, longer   time.Duration
	least, most             time.Duration
	strain, tolerance, tick time.Duration
	// unnumbered says that nothing proves the interval complete.
	unnumbered bool
	unseen     unseenCauses
	// proof is the strain that is left if any one frame is missing. It may rest on an earlier mismatch, which ended at seconded.
	proof    time.Duration
	seconded moment
	// excuse says why a disagreement proves nothing.
	excuse string

	// These are filled in when the path is settled.
	source, destination, label string
	slack                      time.Duration
}

// margin allows for a stack that rounds T1 to its tick, as well as the time at which it fires.
func (f *finding) margin() time.Duration { return f.tolerance + f.tick/2 }

// dossier holds the most strained findings of one sort, until the path's vantage is known.
type dossier struct {
	class           class
	agrees, excused bool
	count           int
	findings        []finding
}

func (p *path) file(f *finding) {
	agrees := f.strain <= f.tolerance
	excused := f.excuse != "" && !agrees
	i := slices.IndexFunc(p.docket, func(d dossier) bool { return d.class == f.class && d.agrees == agrees && d.excused == excused })
	if i < 0 {
		i, p.docket = len(p.docket), append(p.docket, dossier{class: f.class, agrees: agrees, excused: excused})
	}
	d := &p.docket[i]
	if d.count++; len(d.findings) < findingsKept {
		d.findings = append(d.findings, *f)
		return
	}
	for i := range d.findings {
		if !agrees && f.proof > d.findings[i].proof+f.tolerance {
			d.findings[i] = *f
			return
		}
	}
}

// ledger holds the settled findings of each clause.
type ledger [clauses]struct {
	proven, doubted, agreed                  []finding
	failedSenders, doubtedCount, agreedCount int
	// reached says that one sender was seen at both bounds.
	reached bool
}

// settle decides which of a path's disagreements are proven.
func (l *ledger) settle(p *path) {
	if len(p.docket) == 0 {
		return
	}
	p.doubtUnrealTimes()
	// Back-off comes first, since a fault in it also shows in what Karn's rule retains.
	slices.SortStableFunc(p.docket, func(a, b dossier) int { return cmp.Compare(a.class.clause, b.class.clause) })
	var failed [clauses]bool
	var atBound [clauses]struct{ lower, upper bool }
	var badBackOff []class
	for _, d := range p.docket {
		c := d.class.clause
		account := &l[c]
		for _, f := range d.findings {
			f.source, f.destination, f.label = p.source, p.back.source, p.label
			if !d.agrees && f.excuse == "" {
				f.excuse = p.excuse(&f, badBackOff)
			}
			switch {
			case d.agrees:
				account.agreed = keep(account.agreed, f, 1)
			case f.excuse != "":
				account.doubted = keep(account.doubted, f, findingsKept)
			default:
				account.proven, failed[c] = keep(account.proven, f, shown), true
				if c == backOff {
					badBackOff = append(badBackOff, f.class)
				}
			}
		}
		if d.agrees {
			account.agreedCount += d.count
			atBound[c].lower, atBound[c].upper = atBound[c].lower || !d.class.long, atBound[c].upper || d.class.long
			account.reached = account.reached || atBound[c].lower && atBound[c].upper
		} else {
			account.doubtedCount += d.count
		}
	}
	for c := range l {
		if failed[c] {
			l[c].failedSenders++
		}
	}
}

// doubtUnrealTimes lets no finding from such times count, for a clause or against it.
func (p *path) doubtUnrealTimes() {
	if !p.timesUnreal() {
		return
	}
	for i := range p.docket {
		d := &p.docket[i]
		d.agrees = false
		for k := range d.findings {
			d.findings[k].excuse = "The timestamps may not be those of the traffic."
		}
	}
}

func keep(findings []finding, f finding, most int) []finding {
	if len(findings) < most {
		return append(findings, f)
	}
	return findings
}

// excuse returns "" if nothing but the sender's timer can explain a disagreement.
func (p *path) excuse(f *finding, badBackOff []class) string {
	margin := f.margin()
	if f.slack = p.clock.grain(); !f.class.steady {
		f.slack += p.vantage.slack()
	}
	sameFault := func(c class) bool {
		return c.kind == f.class.kind && (f.class.rose || !c.long && !f.class.fell || c.fell)
	}
	switch {
	case f.strain <= margin:
		return "The stack's tick could explain it."
	case f.strain <= margin+p.clock.grain():
		return "Coarse timestamps could explain it."
	case !f.class.steady && !p.vantage.placed:
		return "Nothing shows that the capture was taken near this sender, so delay on the way could explain it."
	case f.strain <= margin+f.slack:
		return "The capture was not taken near enough to this sender, so delay on the way could explain it."
	case f.unnumbered && (p.leaky || p.back.leaky):
		return "The capture lacks frames, and has no data unit identifiers to show where."
	case f.unnumbered && !f.class.steady && p.mayCount():
		return "The data unit identifiers skip, so the capture may lack frames."
	case f.proof <= margin+f.slack:
		return "One frame that is missing from the capture could explain it, with any other mismatch of its connection."
	case f.class.clause == karn && slices.ContainsFunc(badBackOff, sameFault):
		return "The sender's faulty back-off could explain it."
	default:
		return ""
	}
}
