package main

import (
	"cmp"
	"encoding/hex"
	"errors"
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/atnconform/atnconform/features"
	"github.com/atnconform/atnconform/harness"
	"github.com/atnconform/atnconform/harness/iut"
	"github.com/atnconform/atnconform/harness/verdict"
	"github.com/atnconform/atnconform/internal/clnpheader"
	"github.com/atnconform/atnconform/internal/suites"
	"github.com/atnconform/atnconform/netem"
	"github.com/atnconform/atnconform/pics"
	"github.com/atnconform/atnconform/reports"
)

// The evidence in a run's report folder.
const (
	captureFile = "evidence.pcapng"
	journalFile = "journal.jsonl"
)

type runFlags struct {
	config                              harness.Config
	header                              clnpheader.Settings
	adapter                             iut.Options
	table                               func() (pics.Table, error)
	pics, out, bind, netem, hook, nsap  string
	strict, verbose, resume, noProgress bool
	plan                                bool
	features                            []string
	search                              uint32
}

func newRunCommand() *cobra.Command {
	var f runFlags
	cmd := &cobra.Command{
		Use:   "run",
		Short: "Judge a stack, clause by clause",
		Long: `Run plays the campaign against a stack and gives a verdict on each clause.

Exits 0 if every selected "shall" passed, 1 if one failed, 2 if nothing could be judged,
and 3 if none failed but one is inconclusive.`,
		Example: `  # The built-in reference stack, and the same with a planted fault
  atnconform run
  atnconform run --iut reference:no-karn --out report

  # The rest of the transport protocol
  atnconform run --suite class4

  # Your stack, behind an adapter
  atnconform run --iut 'exec:./my-adapter' --pics stack.yaml --out report

  # A test report to file
  atnconform run --iut 'exec:./my-adapter' --pics stack.yaml --out report --report-number TR-7 --laboratory 'Our lab' --build 4f2a9c1

  # A nightly search, and the histories that an earlier one found
  atnconform run --iut 'exec:./my-adapter' --pics stack.yaml --search 100000 --seed 7 --out nightly
  atnconform run --iut 'exec:./my-adapter' --pics stack.yaml --features report/findings

  # Equipment on Ethernet that echoes data, in real time
  atnconform run --iut none --link eth:eth0 --pics stack.yaml --out report

  # How long that would take
  atnconform run --iut none --pics stack.yaml --plan`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return f.run(cmd) },
	}
	flags, about := cmd.Flags(), &f.config.About
	flags.StringVar(&about.IUT, "iut", "reference", "the `IUT`: reference[:VARIANT], exec:COMMAND, tcp:HOST:PORT or none")
	flags.StringVar(&f.pics, "pics", "", "the stack's PICS `FILE` (see \"pics init\"); the reference stack has its own")
	flags.StringVar(&f.out, "out", "", "write the reports and the evidence into `DIR`")
	flags.StringArrayVar(&f.config.Clauses, "clause", nil, "run only the clauses or scenarios under this `ID`; may be repeated")
	flags.StringArrayVar(&f.config.Skip, "skip", nil, "leave out the clauses or scenarios under this `ID`, which makes the run partial; may be repeated")
	flags.Uint64Var(&f.config.Seed, "seed", 1, "seed of the tester's choices and of the link")
	flags.Uint32Var(&f.search, "search", harness.DefaultSearch, "play `N` generated histories; 0 turns the search off, as it is by default in real time")
	flags.StringArrayVar(&f.features, "features", nil, "play the feature file or the folder at `PATH`, in place of the suite; may be repeated")
	suiteFlag(cmd, &f.config.Suites)
	f.table = tableFlag(cmd)
	flags.StringVar(&about.Link, "link", "", "carry NPDUs on this `LINK`: udp:HOST:PORT, ip:HOST or eth:INTERFACE[,MAC]")
	flags.StringVar(&f.bind, "bind", "", "this end of a udp: or ip: link, as `HOST:PORT`")
	flags.Float64Var(&f.config.TimeScale, "time-scale", 1, "the stack's clock runs `N` times faster than the wall clock")
	flags.StringVar(&f.netem, "netem", "", "impair the link, by a profile or a tc-netem `SPEC`")
	flags.StringVar(&f.hook, "reconfigure", "", "a `COMMAND` that sets the stack's bounds to $ATNCONFORM_T1_MIN and $ATNCONFORM_T1_MAX seconds")
	flags.StringVar(&f.nsap, "nsap", "", "the tester's own address, in `HEX`")
	flags.BoolVar(&f.resume, "resume", false, "continue the interrupted campaign in --out")
	flags.BoolVar(&f.plan, "plan", false, "print what a real-time campaign would play and how long it would take, with no stack")
	flags.BoolVar(&f.config.Full, "full", false, "in real time, play every scenario, however long that takes and whatever has failed")
	flags.BoolVar(&f.strict, "strict", false, "exit 1 for a deviation too")
	flags.BoolVarP(&f.verbose, "verbose", "v", false, "list every scenario and check, and what does not apply")
	flags.BoolVarP(&f.noProgress, "quiet", "q", false, "show no progress")
	addIdentificationFlags(cmd, &about.Identification)
	addAdapterFlags(cmd, &f.adapter)
	addHeaderFlags(cmd, &f.header)
	suggest(cmd, "clause", features.IDs()...)
	suggest(cmd, "skip", features.IDs()...)
	return cmd
}

func (f *runFlags) run(cmd *cobra.Command) (err error) {
	f.config.About.ToolVersion = toolVersion()
	f.config.About.Command = commandLine(cmd, nil, "clause", "out", "resume", "strict", "verbose", "quiet",
		"report-number", "laboratory", "client", "build")
	if err := f.configure(cmd); err != nil {
		return err
	}
	if f.plan {
		return f.printPlan(cmd)
	}
	out, err := openOut(cmd, f.out, f.inputs(cmd)...)
	if err != nil {
		return err
	}
	defer out.close(&err)
	if link := f.config.About.Link; link != "" {
		if f.config.Link, err = iut.OpenLink(link, f.bind); err != nil {
			return err
		}
		defer f.config.Link.Close()
	}
	if out == nil {
		return f.judge(cmd, nil, nil)
	}
	saved, err := openCheckpoint(f.out, f.resume)
	if err != nil {
		return err
	}
	defer saved.close()
	f.config.Checkpoint, f.config.Resume = saved, saved.earlier
	return f.judge(cmd, out, saved)
}

// inputs are the files that the run reads, which an earlier report may have written.
func (f *runFlags) inputs(cmd *cobra.Command) []string {
	paths := []string{f.pics, cmd.Flag("table").Value.String()}
	for _, root := range f.features {
		found, _ := featurePaths(root) // they have been read
		paths = append(paths, found...)
	}
	return paths
}

func (f *runFlags) report(result *harness.Result) reports.Run {
	return reports.Run{Campaign: result.Campaign, PICS: f.config.PICS, Table: f.config.Table, Strict: f.strict}
}

func evidenceFiles(result *harness.Result) renderer {
	return func() (reports.Files, error) {
		e, err := result.Evidence()
		files := reports.Files{captureFile: e.Capture, journalFile: e.Journal}
		for name, text := range e.Features {
			files[path.Join(suites.Folder, name)] = text
		}
		return files, err
	}
}

func (f *runFlags) judge(cmd *cobra.Command, out *outFolder, saved *checkpoint) error {
	meter := newMeter(cmd.ErrOrStderr(), out != nil)
	if !f.noProgress {
		f.config.Progress = meter.update
	}
	if f.out != "" {
		f.config.Interim = func(result *harness.Result) { f.saveInterim(result, meter.say) }
	}
	result, err := harness.Run(cmd.Context(), f.config)
	meter.stop()
	if err != nil {
		return err
	}
	report := f.report(result)
	show := func() error {
		// Now, since the next run may take the folder while a pager holds up this one.
		if out != nil && out.saved {
			if removeInterim(f.out); !result.Interrupted {
				saved.remove()
			}
		}
		return report.Print(cmd.OutOrStdout(), f.verbose)
	}
	err = out.deliver(show, report.Files, evidenceFiles(result))
	switch {
	case err != nil:
		return err
	case out != nil && result.Interrupted:
		cmd.PrintErrf("Wrote a partial report to %s. Add --resume to the same command to go on.\n", f.out)
	case out != nil:
		cmd.PrintErrf("Wrote the reports and the evidence to %s.\n", f.out)
	case result.Campaign.Verdict != verdict.Pass:
		cmd.PrintErrln("Add --out DIR to keep the reports, and the capture whose frames are cited.")
	}
	if onlyEntryIsOpen(result.Campaign) {
		cmd.PrintErrf("Only %s is inconclusive, as it is in any partial run. Add --skip %[1]s to exit by the other clauses.\n", features.APRLEntry)
	}
	return f.exit(result)
}

func onlyEntryIsOpen(c verdict.Campaign) bool {
	others := slices.DeleteFunc(slices.Clone(c.Clauses), func(clause verdict.Clause) bool { return clause.ID == features.APRLEntry })
	return len(c.Setup.Skipped) > 0 && c.Verdict == verdict.Inconclusive && exitFor(verdict.Overall(others)) == nil
}

func (f *runFlags) exit(result *harness.Result) error {
	overall := result.Campaign.Verdict
	if f.strict && slices.ContainsFunc(result.Campaign.Clauses, func(c verdict.Clause) bool { return c.Verdict == verdict.Deviation }) {
		overall = verdict.Fail
	}
	return exitFor(overall)
}

func (f *runFlags) configure(cmd *cobra.Command) (err error) {
	c := &f.config
	switch {
	case f.resume && f.out == "":
		return errors.New("--resume needs the --out folder of the interrupted run")
	case f.bind != "" && c.About.Link == "":
		return errors.New("--bind is this end of a --link, and there is none")
	case c.TimeScale == 0:
		return errors.New("--time-scale cannot be 0")
	}
	if c.Table, err = f.table(); err != nil {
		return err
	}
	if c.Header, err = f.header.Header(); err != nil {
		return err
	}
	// Left at 0, the harness takes the default for the stack's clock.
	if cmd.Flags().Changed("search") {
		c.Search = cmp.Or(int(f.search), harness.NoSearch)
	}
	if c.Features, err = readFeatures(f.features); err != nil {
		return err
	}
	stack, err := parseTarget(c.About.IUT, c.Table, f.adapter)
	if err != nil {
		return err
	}
	if c.PICS, err = picsFor(stack, f.pics); err != nil {
		return err
	}
	if c.Netem, err = netem.Parse(f.netem); err != nil {
		return err
	}
	if f.nsap != "" {
		if c.TesterNSAP, err = parseNSAP(f.nsap); err != nil {
			return err
		}
	}
	if c.Open = stack.open; f.hook != "" {
		if c.Reconfigure, err = iut.Hook(f.hook, iut.Config{T1Min: c.PICS.Timers.T1Min, T1Max: c.PICS.Timers.T1Max}); err != nil {
			return fmt.Errorf("--reconfigure: %w", err)
		}
	}
	return nil
}

func picsFor(stack target, file string) (pics.PICS, error) {
	switch {
	case file != "":
		return pics.Load(file)
	case stack.pics == nil:
		return pics.PICS{}, errors.New(`this IUT needs its PICS: give --pics FILE ("atnconform pics init" writes a proforma)`)
	}
	return *stack.pics, nil
}

func parseNSAP(text string) ([]byte, error) {
	const longest = 20
	nsap, err := hex.DecodeString(strings.NewReplacer(".", "", " ", "", "+", "").Replace(text))
	if err != nil || len(nsap) == 0 || len(nsap) > longest {
		return nil, fmt.Errorf("--nsap %q: want 1 to %d octets in hexadecimal", text, longest)
	}
	return nsap, nil
}
