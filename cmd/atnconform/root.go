package main

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/spf13/cobra"
)

var commands []func() *cobra.Command

// execute runs one command line and returns its exit code.
func execute(ctx context.Context, args []string, stdin io.Reader, stdout, stderr io.Writer) exitCode {
	root := &cobra.Command{
		Use:           "atnconform",
		Short:         "Judge an ATN class 4 transport stack against SARPs 5.5.2.6",
		Version:       version(),
		SilenceUsage:  true,
		SilenceErrors: true,
	}
	for _, command := range commands {
		root.AddCommand(command())
	}
	root.SetArgs(args)
	root.SetIn(stdin)
	root.SetOut(stdout)
	root.SetErr(stderr)

	err := root.ExecuteContext(ctx)
	if err == nil {
		return exitPass
	}
	if code, judged := errors.AsType[exitCode](err); judged {
		return code
	}
	fmt.Fprintln(stderr, "atnconform:", err)
	return exitUsage
}
