package main

import (
	"context"
	"strings"
	"testing"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"
)

func TestCommands(t *testing.T) {
	RegisterFailHandler(Fail)
	RunSpecs(t, "atnconform")
}

type outcome struct {
	code           exitCode
	stdout, stderr string
}

func atnconform(args ...string) outcome {
	var stdout, stderr strings.Builder
	code := execute(context.Background(), args, strings.NewReader(""), &stdout, &stderr)
	return outcome{code, stdout.String(), stderr.String()}
}

var _ = Describe("the command line", func() {
	It("refuses an unknown flag as wrong usage", func() {
		got := atnconform("--no-such-flag")
		Expect(got.code).To(Equal(exitUsage))
		Expect(got.stderr).To(ContainSubstring("--no-such-flag"))
	})
})
