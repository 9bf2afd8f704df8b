package main

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/atnconform/atnconform/harness/iut"
	"github.com/atnconform/atnconform/harness/refstack/variants"
	"github.com/atnconform/atnconform/pics"
)

var linkKinds = []string{"udp:", "ip:", "eth:"}

// target is the implementation under test that an --iut value names.
type target struct {
	// open is nil for "none", which has no adapter.
	open iut.Opener
	// pics is the reference stack's own, and nil for any other stack.
	pics *pics.PICS
	// newStack makes that reference stack.
	newStack func() iut.Stack
}

func parseTarget(value string, table pics.Table, options iut.Options) (target, error) {
	var t target
	var err error
	switch kind, rest, hasRest := strings.Cut(strings.TrimSpace(value), ":"); {
	case kind == "reference":
		t, err = referenceTarget(rest, table)
	case kind == "exec":
		t.open, err = iut.Exec(rest, options)
	case kind == "tcp":
		t.open, err = iut.TCP(rest, options)
	case kind != "none" || hasRest:
		err = errors.New("want reference, reference:VARIANT, exec:COMMAND, tcp:HOST:PORT or none")
	}
	if err != nil {
		return target{}, fmt.Errorf("--iut %q: %w", value, err)
	}
	return t, nil
}

func referenceTarget(names string, table pics.Table) (target, error) {
	stack, err := variants.Lookup(names, table)
	if err != nil {
		return target{}, err
	}
	return target{open: iut.InProcess(stack.PICS.Name, stack.New), pics: &stack.PICS, newStack: stack.New}, nil
}

// addAdapterFlags serves a command that has an --iut flag already: it completes the
// values of that flag and of --link, and adds the flags that fill in the options.
func addAdapterFlags(cmd *cobra.Command, options *iut.Options) {
	cmd.Flags().DurationVar(&options.Timeout, "answer-timeout", iut.DefaultTimeout,
		"how long an adapter may take to answer a request (three times that for hello)")
	suggestFrom(cmd, "iut", func() []string {
		return append([]string{"reference", "exec:", "tcp:", "none"}, variantChoices("reference:")...)
	})
	if cmd.Flags().Lookup("link") != nil {
		suggest(cmd, "link", linkKinds...)
	}
}

func variantChoices(prefix string) (choices []string) {
	for _, v := range slices.Concat(variants.Lawful(), variants.Faults(), variants.Class4()) {
		choices = append(choices, cobra.CompletionWithDesc(prefix+v.Name, v.Summary))
	}
	return choices
}
