package main

import (
	"cmp"
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/atnconform/atnconform/harness/clock"
	"github.com/atnconform/atnconform/harness/iut"
	"github.com/atnconform/atnconform/harness/refstack/variants"
	"github.com/atnconform/atnconform/harness/serve"
	"github.com/atnconform/atnconform/pics"
)

const (
	// The responder's default address is an invented aircraft's.
	responderNSAP = "4700274158585800c0ffee000000000000000101"
	responderTSEL = "\x02\x02"
)

type serveFlags struct {
	variant, listen, clock, link, bind, nsap string
	echo, printPICS                          bool
	timeScale                                float64
	table                                    func() (pics.Table, error)
	bounds                                   iut.Config
}

func newServeCommand() *cobra.Command {
	var f serveFlags
	cmd := &cobra.Command{
		Use:   "serve",
		Short: "Offer the reference stack to other programs",
		Long: `Serve runs the reference stack, or a variant of it, as an adapter on stdin and stdout
or on a TCP port. With --echo it is a responder instead: it has no adapter, accepts
every connection on its link, and sends each TSDU back.`,
		Example: `  # An adapter on a virtual clock, judged through a pipe
  atnconform serve --print-pics > reference.pics.yaml
  atnconform run --iut 'exec:atnconform serve' --pics reference.pics.yaml

  # An adapter on a TCP port, in real time, with its NPDUs in UDP
  atnconform serve --listen 7000 --link udp:127.0.0.1:7002 --bind 127.0.0.1:7001

  # A live peer for your own stack, on Ethernet
  atnconform serve --echo --link eth:eth0`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return f.run(cmd) },
	}
	flags := cmd.Flags()
	flags.StringVar(&f.variant, "variant", "", "serve these variants of the reference stack, as `NAME+NAME`")
	f.table = tableFlag(cmd)
	flags.StringVar(&f.listen, "listen", "", "serve on this TCP `[HOST:]PORT` (loopback by default), not on stdin and stdout")
	flags.StringVar(&f.clock, "clock", "", "virtual or real (default virtual; real with --link or --time-scale)")
	flags.StringVar(&f.link, "link", "", "carry NPDUs on this `LINK`: udp:HOST:PORT, ip:HOST or eth:INTERFACE[,MAC]; with --echo, udp: or ip: answers anyone")
	flags.StringVar(&f.bind, "bind", "", "this end of a udp: or ip: link, as `HOST:PORT`")
	flags.Float64Var(&f.timeScale, "time-scale", 1, "run the real clock `N` times faster")
	flags.BoolVar(&f.echo, "echo", false, "be a responder with no adapter, which echoes each TSDU")
	flags.StringVar(&f.nsap, "nsap", responderNSAP, "with --echo: the responder's address, in `HEX`")
	flags.DurationVar(&f.bounds.T1Min, "t1-min", 0, "with --echo: the lower bound of T1, in place of the stack's own")
	flags.DurationVar(&f.bounds.T1Max, "t1-max", 0, "with --echo: the upper bound of T1, in place of the stack's own")
	flags.BoolVar(&f.printPICS, "print-pics", false, "print the PICS of the stack that would be served, and exit")
	suggestFrom(cmd, "variant", func() []string { return variantChoices("") })
	suggest(cmd, "clock", string(iut.Virtual), string(iut.Real))
	suggest(cmd, "link", linkKinds...)
	return cmd
}

func (f *serveFlags) check(changed func(flag string) bool) error {
	needsRealClock := f.link != "" || changed("time-scale")
	switch named := iut.Clock(f.clock); {
	case named != "" && named != iut.Virtual && named != iut.Real:
		return fmt.Errorf("--clock %q: want virtual or real", f.clock)
	case named == iut.Virtual && needsRealClock:
		return errors.New("--link and --time-scale need a real clock")
	case f.bind != "" && f.link == "":
		return errors.New("--bind is this end of a --link; an adapter's TCP port is --listen")
	case f.echo && f.listen != "":
		return errors.New("--echo has no adapter, so it takes no --listen; its address is --bind")
	case f.echo && f.link == "" && !f.printPICS:
		return errors.New("--echo needs a --link, such as --link udp: --bind 127.0.0.1:7001")
	case !f.echo && (f.link == "udp:" || f.link == "ip:"):
		return errors.New("an adapter's stack may speak first, so its --link must name the harness's address; only --echo can do without")
	case !f.echo && (changed("nsap") || f.bounds != iut.Config{}):
		return errors.New("--nsap, --t1-min and --t1-max belong to --echo; an adapter gets them from the harness")
	case f.bounds.T1Min < 0 || f.bounds.T1Max < 0:
		return errors.New("--t1-min and --t1-max cannot be negative")
	case needsRealClock:
		f.clock = string(iut.Real)
	}
	return clock.Scale(f.timeScale).Check()
}

func (f *serveFlags) run(cmd *cobra.Command) error {
	if err := f.check(cmd.Flags().Changed); err != nil {
		return err
	}
	stack, err := f.stack()
	if err != nil {
		return err
	}
	if f.printPICS {
		_, err := cmd.OutOrStdout().Write(stack.PICS.YAML())
		return err
	}
	server := &serve.Server{
		Identity: iut.Identity{Name: stack.PICS.Name, Clock: cmp.Or(iut.Clock(f.clock), iut.Virtual)},
		NewStack: stack.New, TimeScale: f.timeScale,
		Warn: func(trouble error) { cmd.PrintErrln("atnconform:", trouble) },
	}
	if f.link != "" {
		if server.Link, err = iut.OpenLink(f.link, f.bind); err != nil {
			return err
		}
		defer server.Link.Close()
		cmd.PrintErrln("link at", server.Link.(*iut.Wire).LocalAddr())
	}
	switch {
	case f.echo:
		server.NewStack = stack.NewEcho
		cmd.PrintErrf("echoing at NSAP %x\n", stack.PICS.NSAP)
		return server.Respond(cmd.Context(), stack.PICS.NSAP, f.bounds)
	case f.listen != "":
		listener, err := iut.Listen(f.listen)
		if err != nil {
			return err
		}
		cmd.PrintErrf("adapter at tcp:%s\n", listener.Addr())
		return server.Accept(cmd.Context(), listener)
	}
	return server.Stream(cmd.Context(), cmd.InOrStdin(), cmd.OutOrStdout())
}

// stack is the stack to serve, with the PICS that is true of it as it is served.
func (f *serveFlags) stack() (variants.Stack, error) {
	table, err := f.table()
	if err != nil {
		return variants.Stack{}, err
	}
	stack, err := variants.Lookup(strings.TrimPrefix(f.variant, "reference:"), table)
	if err != nil || !f.echo {
		return stack, err
	}
	return stack, f.declareResponder(&stack.PICS)
}

func (f *serveFlags) declareResponder(p *pics.PICS) (err error) {
	if !p.Responder {
		return errors.New("--echo needs a variant that can be a responder")
	}
	if p.NSAP, err = parseNSAP(f.nsap); err != nil {
		return err
	}
	p.Initiator, p.TSEL = false, []byte(responderTSEL)
	t := &p.Timers
	t.T1Min, t.T1Max = cmp.Or(f.bounds.T1Min, t.T1Min), cmp.Or(f.bounds.T1Max, t.T1Max)
	if t.T1Min > t.T1Max {
		return fmt.Errorf("T1 cannot be kept between %v and %v", t.T1Min, t.T1Max)
	}
	t.T1Initial = min(max(t.T1Initial, t.T1Min), t.T1Max)
	return nil
}
