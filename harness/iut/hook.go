package iut

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"os/exec"
	"strconv"
	"time"
)

const hookTimeout = 10 * time.Minute

// Hook returns what configures a stack by running a command, which is split as for Exec. The command
// finds the bounds, in seconds, in ATNCONFORM_T1_MIN and ATNCONFORM_T1_MAX, and exits once they apply.
func Hook(command string, defaults Config) (func(context.Context, Config) error, error) {
	words, err := splitCommand(command)
	if err == nil {
		_, err = exec.LookPath(words[0])
	}
	if err != nil {
		return nil, err
	}
	seconds := func(d time.Duration) string { return strconv.FormatFloat(float64(d)/float64(time.Second), 'f', -1, 64) }
	return func(ctx context.Context, config Config) error {
		ctx, cancel := context.WithTimeout(ctx, hookTimeout)
		defer cancel()
		hook := exec.CommandContext(ctx, words[0], words[1:]...)
		hook.Env = append(os.Environ(),
			"ATNCONFORM_T1_MIN="+seconds(cmp.Or(config.T1Min, defaults.T1Min)),
			"ATNCONFORM_T1_MAX="+seconds(cmp.Or(config.T1Max, defaults.T1Max)))
		// No pipe is used, since a stack that the command restarts would hold it open.
		hook.Stdout, hook.Stderr = os.Stderr, os.Stderr
		if err := hook.Run(); err != nil {
			return fmt.Errorf("the command that sets the bounds failed: %w", cmp.Or(ctx.Err(), err))
		}
		return nil
	}, nil
}
