package main

import (
	"context"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"
	"github.com/onsi/gomega/gbytes"
)

// asProgram, as its first argument, makes the test program atnconform itself.
const asProgram = "as-atnconform"

func TestMain(m *testing.M) {
	if len(os.Args) > 1 && os.Args[1] == asProgram {
		os.Args = os.Args[1:]
	}
	// The name survives a restart under a cap on the address space.
	if os.Args[0] == asProgram {
		main()
	}
	m.Run()
}

// programCommand starts atnconform from an exec: value or from a shell.
func programCommand(args string) string { return "'" + os.Args[0] + "' " + asProgram + " " + args }

// startServer runs a command until the test ends, and returns the groups of a pattern that its stderr must match.
func startServer(announcement string, args ...string) []string {
	GinkgoHelper()
	ctx, stop := context.WithCancel(context.Background())
	stderr, ended := gbytes.NewBuffer(), make(chan exitCode, 1)
	go func() { ended <- execute(ctx, args, strings.NewReader(""), io.Discard, stderr) }()
	DeferCleanup(func() {
		stop()
		Eventually(ended, "10s").Should(Receive(Equal(exitPass)))
	})
	Eventually(stderr, "10s").Should(gbytes.Say(announcement))
	return regexp.MustCompile(announcement).FindStringSubmatch(string(stderr.Contents()))[1:]
}

func tempFile(name, text string) string {
	path := filepath.Join(GinkgoT().TempDir(), name)
	Expect(os.WriteFile(path, []byte(text), 0o600)).To(Succeed())
	return path
}
