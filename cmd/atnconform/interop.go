package main

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/atnconform/atnconform/harness/interop"
	"github.com/atnconform/atnconform/harness/iut"
	"github.com/atnconform/atnconform/harness/osi"
	"github.com/atnconform/atnconform/internal/clnpheader"
	"github.com/atnconform/atnconform/netem"
	"github.com/atnconform/atnconform/pics"
	"github.com/atnconform/atnconform/reports"
)

type interopFlags struct {
	config                    interop.Config
	adapter                   iut.Options
	iuts, links, binds, netem []string
	out                       string
	verbose                   bool
	settings                  clnpheader.Settings
	// header is that of the reference stacks, and nil for the usual one.
	header *osi.Header
}

func newInteropCommand() *cobra.Command {
	var f interopFlags
	cmd := &cobra.Command{
		Use:   "interop --iut IUT --iut IUT...",
		Short: "Connect stacks to each other through realistic links",
		Long: `Interop connects every ordered pair of stacks through each link, and checks that every
TSDU arrives once, whole and in order. It needs no PICS. A stack that gives up because
the link lost every copy is reported, and does not fail.

Time is virtual unless a stack has a real clock. The harness then relays NPDUs as they come.`,
		Example: `  # Your stack and the reference stack, through every built-in profile
  atnconform interop --iut reference --iut 'exec:./my-adapter' --out interop

  # One link of your own, and two exercises
  atnconform interop --iut reference --iut reference:go-back-n \
    --netem 'delay 2s 500ms loss 5%' --exercise transfer,outage

  # A relay between two real-time stacks, each with its NPDUs in UDP
  atnconform interop --netem ground \
    --iut tcp:127.0.0.1:7000 --link udp:127.0.0.1:7001 --bind :7002 \
    --iut tcp:127.0.0.1:8000 --link udp:127.0.0.1:8001 --bind :8002`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return f.run(cmd) },
	}
	flags := cmd.Flags()
	flags.StringArrayVar(&f.iuts, "iut", nil, "an `IUT` to connect: reference[:VARIANT], exec:COMMAND or tcp:HOST:PORT; give two or more")
	flags.StringArrayVar(&f.netem, "netem", nil, "a link, as a profile or a tc-netem `SPEC`; may be repeated (default every profile)")
	flags.StringSliceVar(&f.config.Exercises, "exercise", nil, "run only these `NAMES`: "+strings.Join(interop.ExerciseNames(), ", "))
	flags.StringVar(&f.out, "out", "", "write JSON, JUnit, HTML, Markdown and the captures into `DIR`")
	flags.Uint64Var(&f.config.Seed, "seed", 1, "seed of the links and of the data")
	flags.StringArrayVar(&f.links, "link", nil, "the `LINK` that carries a real-time stack's NPDUs; one for each --iut, '' for the adapter stream")
	flags.StringArrayVar(&f.binds, "bind", nil, "the harness's end of a udp: or ip: link, as `HOST:PORT`; one for each --iut, '' for any")
	flags.Float64Var(&f.config.TimeScale, "time-scale", 1, "the real-time stacks run their clocks `N` times faster")
	flags.BoolVarP(&f.verbose, "verbose", "v", false, "list every exercise of every cell")
	addAdapterFlags(cmd, &f.adapter)
	addHeaderFlagsOf("the reference stack's", cmd, &f.settings)
	cobra.CheckErr(cmd.RegisterFlagCompletionFunc("exercise",
		cobra.FixedCompletions(interop.ExerciseNames(), cobra.ShellCompDirectiveNoFileComp)))
	return cmd
}

func (f *interopFlags) run(cmd *cobra.Command) (err error) {
	out, err := openOut(cmd, f.out)
	if err != nil {
		return err
	}
	defer out.close(&err)
	defer f.closeLinks()
	if err := f.configure(); err != nil {
		return err
	}
	if out != nil {
		f.config.Create = out.createPatiently
	}
	f.config.Progress = func(line string) { cmd.PrintErrln(reports.InteropProgress(line)) }
	result, err := interop.Run(cmd.Context(), f.config)
	if err != nil {
		return err
	}
	result.Setup.ToolVersion, result.Setup.Command = toolVersion(), commandLine(cmd, nil)
	if f.header != nil {
		result.Notes = append(result.Notes, "The reference stack's NPDUs had "+clnpheader.Differences(*f.header)+".")
	}

	report := reports.Interop{Result: result}
	if err := out.deliver(func() error { return report.Print(cmd.OutOrStdout(), f.verbose) }, report.Files); err != nil {
		return err
	}
	return exitFor(result.Verdict)
}

func (f *interopFlags) configure() (err error) {
	switch stacks := len(f.iuts); {
	case len(f.links) > 0 && len(f.links) != stacks:
		return errors.New("give one --link for each --iut, in the same order; --link '' leaves a stack's NPDUs on its adapter stream")
	case len(f.binds) > 0 && len(f.binds) != stacks:
		return errors.New("give one --bind for each --iut, in the same order; --bind '' is for a stack that needs none")
	case f.config.TimeScale == 0:
		return errors.New("--time-scale cannot be 0")
	}
	if f.header, err = f.settings.Header(); err != nil {
		return err
	}
	for _, text := range f.netem {
		spec, err := netem.Parse(text)
		if err != nil {
			return err
		}
		f.config.Links = append(f.config.Links, spec)
	}
	links, binds := make([]string, len(f.iuts)), make([]string, len(f.iuts))
	copy(links, f.links)
	copy(binds, f.binds)
	for i, name := range f.iuts {
		if err := f.addStack(name, links[i], binds[i]); err != nil {
			return err
		}
	}
	if f.header != nil && !slices.ContainsFunc(f.config.Stacks, func(s interop.Stack) bool { return s.Name != "" }) {
		return errors.New("--label, --traffic-type, --priority, --qos and --lifetime set the header of a reference stack, and no --iut is one: other stacks' NPDUs are relayed as they are")
	}
	return nil
}

func (f *interopFlags) addStack(name, link, bind string) error {
	t, err := parseTarget(name, pics.DefaultTable(), f.adapter)
	stack := interop.Stack{IUT: name, Open: t.open}
	switch {
	case err != nil:
		return err
	case t.open == nil:
		return fmt.Errorf("--iut %s: interop needs an adapter, to see what each stack delivers", name)
	case link != "":
		if stack.Link, err = iut.OpenLink(link, bind); err != nil {
			return err
		}
	case bind != "":
		return fmt.Errorf("--bind %q is the harness's end of a --link, and --iut %q has none", bind, name)
	}
	if t.pics != nil {
		stack.Name = name // The reference stack's own name is too long for a table.
		if f.header != nil {
			stack.Open = iut.InProcess(t.pics.Name, func() iut.Stack { return clnpheader.Sending(*f.header, t.newStack()) })
		}
	}
	f.config.Stacks = append(f.config.Stacks, stack)
	return nil
}

func (f *interopFlags) closeLinks() {
	for _, stack := range f.config.Stacks {
		if stack.Link != nil {
			stack.Link.Close()
		}
	}
}
