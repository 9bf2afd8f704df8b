// Command atnconform judges an ISO 8073 class 4 stack against the ATN's rules
// for its retransmission timer.
package main

import (
	"context"
	"os"
	"os/signal"
	"syscall"
)

func main() {
	fitAddressSpace()
	endings := []os.Signal{os.Interrupt, syscall.SIGTERM}
	// A terminal that is closed ends a run as Ctrl-C does, unless nohup has said otherwise.
	if !signal.Ignored(syscall.SIGHUP) {
		endings = append(endings, syscall.SIGHUP)
	}
	ctx, stop := signal.NotifyContext(context.Background(), endings...)
	// Once the first signal has asked for a partial report, a second one ends the program.
	context.AfterFunc(ctx, stop)
	code := execute(ctx, os.Args[1:], os.Stdin, os.Stdout, os.Stderr)
	stop()
	os.Exit(int(code))
}
