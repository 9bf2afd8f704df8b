package main

import (
	"fmt"

	"github.com/atnconform/atnconform/harness/verdict"
)

// exitCode is returned as an error by a command that has printed its judgement.
// Any other error is printed, and means that nothing was judged.
type exitCode int

const (
	exitPass exitCode = iota
	exitFail
	exitUsage
	exitInconclusive
)

func (c exitCode) Error() string { return fmt.Sprintf("exit status %d", int(c)) }

// exitFor is what a command returns for its overall verdict.
func exitFor(v verdict.Verdict) error {
	switch v {
	case verdict.Pass, verdict.Deviation:
		return nil
	case verdict.Fail:
		return exitFail
	default:
		return exitInconclusive
	}
}
