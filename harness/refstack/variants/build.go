package variants

import (
	"slices"
	"time"

	"github.com/atnconform/atnconform/harness/iut"
	"github.com/atnconform/atnconform/harness/refstack"
	"github.com/atnconform/atnconform/pics"
)

// build is a stack under construction.
type build struct {
	table   pics.Table
	options refstack.Options
	pics    pics.PICS

	timerRules  []func(*refstack.Timer)
	windowRules []func(*refstack.Window)
	// onRequest and onEvents stand between the stack and its user.
	onRequest []func(*iut.Request)
	onEvents  []func([]iut.Event) []iut.Event
	// afterEvents sees what all of onEvents have made.
	afterEvents []func([]iut.Event) []iut.Event

	intercept *interceptor
	// claims adds the options of class 4 to the PICS, and unstated leaves its optional timers out.
	claims   func()
	unstated bool
}

// declare writes the PICS that is true of the options.
func (b *build) declare() {
	o, p := &b.options, &b.pics
	p.Initiator, p.Responder = o.Initiator, o.Responder
	p.ExpeditedData = o.Expedited
	p.CongestionWindow, p.CongestionSignal = o.CongestionWindow, o.CongestionSignal

	t := &p.Timers
	t.T1Initial, t.T1Min, t.T1Max = o.T1Initial, o.T1Min, o.T1Max
	t.MaxTransmissions, t.Granularity = o.MaxTransmissions, b.granularity()
	if t.Acknowledgement, t.Window = o.AckTime, o.WindowTime; !o.QuietInactivity {
		t.Inactivity = o.Inactivity
	}
	if p.Profile == pics.AirGround {
		// By Note 5, R and L each grow by one T1 for each transmission more.
		extra := time.Duration(o.MaxTransmissions-b.table.N.Nominal) * o.T1Initial
		t.NSDULifetime, t.TransitDelay = b.table.M.Nominal, b.table.E.Nominal
		t.Persistence, t.ReferenceFreeze = b.table.R.Nominal+extra, b.table.L.Nominal+extra
		o.ReferenceFreeze = t.ReferenceFreeze
	}
	if b.claims != nil {
		b.claims()
	}
	if b.unstated {
		t.Acknowledgement, t.Inactivity, t.Window, t.ReferenceFreeze, t.Persistence = 0, 0, 0, 0, 0
	}
}

func (b *build) granularity() time.Duration { return max(b.options.Tick, time.Millisecond) }

func (b *build) stack() iut.Stack {
	b.options.Amend = func(t *refstack.Timer, w *refstack.Window) {
		for _, amend := range b.timerRules {
			amend(t)
		}
		for _, amend := range b.windowRules {
			amend(w)
		}
	}
	b.onEvents = append(b.onEvents, b.afterEvents...)
	return filtered{refstack.New(b.options), b}
}

// filtered passes a stack's requests and events through those faults that change them.
type filtered struct {
	stack iut.Stack
	build *build
}

func (f filtered) Handle(r iut.Request) iut.Answer {
	for _, change := range f.build.onRequest {
		r = changed(r, change)
	}
	answer := f.stack.Handle(r)
	for _, change := range f.build.onEvents {
		answer.Events = change(answer.Events)
	}
	return answer
}

// changed keeps the request off the heap for the many stacks that change none.
func changed(r iut.Request, change func(*iut.Request)) iut.Request {
	change(&r)
	return r
}

// timerRule amends the timer of every connection. Its local variables last as long as one connection.
func timerRule(amend func(*refstack.Timer)) func(*build) {
	return func(b *build) { b.timerRules = append(b.timerRules, amend) }
}

// windowRule amends the flow control of every connection.
func windowRule(amend func(*refstack.Window)) func(*build) {
	return func(b *build) { b.windowRules = append(b.windowRules, amend) }
}

// option changes the options.
func option(change func(*refstack.Options)) func(*build) {
	return func(b *build) { change(&b.options) }
}

// all makes several changes.
func all(changes ...func(*build)) func(*build) {
	return func(b *build) {
		for _, change := range changes {
			change(b)
		}
	}
}

// shared returns state that all connections see, and that a reset clears.
func shared[T any](b *build) *T {
	state := new(T)
	b.onRequest = append(b.onRequest, func(r *iut.Request) {
		if r.Op == iut.OpReset {
			*state = *new(T)
		}
	})
	return state
}

// fault is an entry of the catalogue that must be caught under the first of its clauses.
func fault(name, summary string, apply func(*build), clauses ...string) Variant {
	return Variant{Name: name, Summary: summary, Clause: clauses[0], Also: clauses[1:], apply: apply}
}

func (v Variant) needing(lawful ...string) Variant {
	v.needs = lawful
	return v
}

// under names another of a fault's clauses as the one that must catch it.
func (v Variant) under(clause string) Variant {
	v.Also, v.Clause = slices.DeleteFunc(append(v.Also, v.Clause), func(id string) bool { return id == clause }), clause
	return v
}

func (v Variant) alsoBreaking(clauses ...string) Variant {
	v.Also = slices.Concat(v.Also, clauses)
	return v
}

func (v Variant) finerThan(tick time.Duration) Variant {
	v.hiddenFrom = tick
	return v
}

func scale(d time.Duration, factor float64) time.Duration { return time.Duration(float64(d) * factor) }
