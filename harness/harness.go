// Package harness runs a conformance campaign: it plays the feature files against
// a stack, keeps the evidence, and can judge that evidence again with no stack.
package harness

import (
	"cmp"
	"context"
	"errors"
	"io"
	"io/fs"
	"slices"
	"time"

	"github.com/atnconform/atnconform/features"
	"github.com/atnconform/atnconform/harness/bench"
	"github.com/atnconform/atnconform/harness/iut"
	"github.com/atnconform/atnconform/harness/osi"
	"github.com/atnconform/atnconform/harness/verdict"
	"github.com/atnconform/atnconform/internal/class4"
	"github.com/atnconform/atnconform/internal/search"
	"github.com/atnconform/atnconform/internal/tasks"
	"github.com/atnconform/atnconform/netem"
	"github.com/atnconform/atnconform/pics"
)

// The values of Config.Search that have names.
const (
	DefaultSearch = search.DefaultHistories
	NoSearch      = -1
)

// Config says what to test. Open and PICS are enough for a stack on a virtual clock.
type Config struct {
	// Open starts the adapter. It is nil for a stack that only accepts connections over Link and echoes data.
	Open iut.Opener
	PICS pics.PICS
	// Table is the built-in Table 5.5-1 unless set.
	Table pics.Table
	// Features holds the *.feature files to play. If it is nil they are the built-in ones, which alone can pass ATN6.
	Features fs.FS
	// Suites names the built-in suites to play: "atn6", which is the default, and "class4".
	Suites []string
	// Clauses narrows the campaign to the clauses or scenarios with these ids.
	Clauses []string
	// Skip leaves out the clauses or scenarios with these ids. The run is then partial.
	Skip  []string
	Seed  uint64
	Netem netem.Spec
	// Search is how many generated histories to play on a virtual clock. 0 means DefaultSearch, and NoSearch none.
	// In real time, 0 means none too. Each class 4 scenario with a generated history plays one more for each 150.
	Search int

	// Link carries the NPDUs of a real-time stack. If it is nil, they travel on the adapter stream.
	Link iut.Link
	// TimeScale is how many times faster than the wall clock a real-time stack runs. 0 means 1.
	TimeScale float64
	// Reconfigure sets the bounds of a real-time stack, where its adapter cannot.
	Reconfigure func(context.Context, iut.Config) error
	// TesterNSAP is the tester's address, if the stack can reach only a certain one.
	TesterNSAP []byte
	// Header is the CLNP header of the tester's NPDUs. If it is nil, it is osi.UsualHeader.
	Header *osi.Header
	// Full plays every real-time scenario, however long that takes and whatever has failed.
	Full bool

	About About
	// Progress, if set, is called at the start and whenever a scenario ends, one call at a time.
	Progress func(Progress)
	// Interim, if set, is given the result so far whenever a breach is confirmed in real time. That is valid only during the call.
	Interim func(*Result)
	// Checkpoint, if set, is given each scenario as it ends. Resume takes what an earlier run wrote there.
	Checkpoint io.Writer
	Resume     io.Reader
	// VerdictsOnly leaves out the packets, the evidence and the diagnosis, which is faster.
	VerdictsOnly bool
}

// About is what a report repeats of how it was made.
type About struct {
	ToolVersion string `json:"tool_version"`
	IUT         string `json:"iut"`
	Link        string `json:"link,omitempty"`
	// Command runs the whole campaign again. A report adds --clause to it.
	Command string `json:"command"`
	// Identification must be valid UTF-8. A resumed run keeps each part that it is not given anew.
	Identification verdict.Identification `json:"identification,omitzero"`
}

// Result is a campaign's verdicts with the evidence for them.
type Result struct {
	Campaign verdict.Campaign
	// Interrupted says that scenarios are left which a later run can resume.
	Interrupted bool

	journal  *journal
	features map[string][]byte
}

// Run plays a campaign. If it is cancelled, or the stack breaks down, the Result is
// marked partial and holds what was judged until then. An error means that nothing was.
func Run(ctx context.Context, config Config) (*Result, error) {
	var last lastAdapter
	config.Open = last.watch(config.Open)
	c, err := configure(config)
	if err != nil {
		return nil, err
	}
	if err := c.attach(ctx); err != nil {
		return nil, err
	}
	err = c.prepare(ctx)
	if err == nil {
		c.execute(ctx)
	}
	closing := c.bench.Close()
	if err != nil {
		return nil, err
	}
	if closing != nil && c.header.Real {
		c.journal.Ending.Warning = closing.Error()
	}
	result := c.result()
	c.keepStderr(result, last.stderr())
	return result, nil
}

func configure(config Config) (*campaign, error) {
	if config.Table == (pics.Table{}) {
		config.Table = pics.DefaultTable()
	}
	h := header{
		Format: journalFormat, About: config.About, Selection: config.Clauses, Skipped: config.Skip, Seed: config.Seed, TimeScale: cmp.Or(config.TimeScale, 1),
		Echo: config.Open == nil, Configurable: config.Open != nil || config.Reconfigure != nil,
		Search: max(cmp.Or(config.Search, DefaultSearch), 0), Private: config.Features != nil, CLNP: config.Header,
	}
	if !config.Netem.Perfect() {
		h.Netem = config.Netem.String()
	}
	var err error
	if h.Suites, err = features.SuiteNames(config.Suites); err != nil {
		return nil, err
	}
	if len(config.Suites) > 0 && h.Private {
		return nil, errors.New("--features takes the place of the built-in suites, so it cannot go with --suite")
	}
	suite, err := loadSuite(config.Features, h.Suites)
	if err != nil {
		return nil, err
	}
	if slices.ContainsFunc(suite.Scenarios(), isClass4) {
		h.Class4Revision = class4.Revision
	}
	return newCampaign(config, suite, h)
}

// attach starts the adapter, and takes the bench that suits its clock.
func (c *campaign) attach(ctx context.Context) error {
	setup := bench.Setup{Open: c.Open, Link: c.Link, Reconfigure: c.Reconfigure, PICS: c.PICS, TesterNSAP: c.TesterNSAP, TimeScale: c.header.TimeScale}
	var adapter iut.Adapter
	if c.Open == nil {
		if err := c.checkEcho(); err != nil {
			return err
		}
	} else {
		var err error
		if adapter, err = c.Open(ctx); err != nil {
			return err
		}
		c.header.Adapter = adapter.Identity().Name
	}
	if adapter == nil || adapter.Identity().Clock == iut.Real {
		c.useRealClock()
		c.header.Started = tasks.Of(ctx).Now().UTC().Format(time.RFC3339)
		c.bench = bench.NewReal(ctx, setup, adapter)
		return nil
	}
	if c.Link != nil || c.header.TimeScale != 1 || c.Reconfigure != nil {
		_ = adapter.Close() // the mismatch is what gets reported
		return errors.New("--link, --time-scale and --reconfigure are for a stack that runs in real time, and this one has a virtual clock")
	}
	c.bench = bench.NewVirtual(setup, adapter)
	return nil
}

func (c *campaign) checkEcho() error {
	if c.Link == nil {
		return errors.New("a stack with no adapter can be reached only over a link: give --link")
	}
	return c.checkEchoPICS()
}

func (c *campaign) checkEchoPICS() error {
	switch {
	case len(c.PICS.NSAP) == 0 || len(c.PICS.TSEL) == 0:
		return errors.New("a stack with no adapter needs an address, with nsap and tsel, in its PICS")
	case !c.PICS.Responder:
		return errors.New("a stack with no adapter must accept connections, and the PICS does not claim the responder role")
	}
	return nil
}
