//go:build unix

package main

import (
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"strings"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"
)

// shownCommand is a command on a page of the manual, with the lines of output that the page quotes.
type shownCommand struct {
	text   string
	quoted []string
}

func shownCommands(page string) (commands []shownCommand) {
	for _, block := range regexp.MustCompile("(?s)```console\n(.*?)\n```").FindAllStringSubmatch(page, -1) {
		for line := range strings.SplitSeq(block[1], "\n") {
			if text, isCommand := strings.CutPrefix(line, "$ "); isCommand {
				commands = append(commands, shownCommand{text: text})
			} else if last := &commands[len(commands)-1]; line != "…" {
				last.quoted = append(last.quoted, line)
			}
		}
	}
	return commands
}

// pattern matches output that has the quoted lines in their order. In a line, "…" stands for any text.
func (c shownCommand) pattern() string {
	lines := make([]string, len(c.quoted))
	for i, line := range c.quoted {
		lines[i] = "^" + strings.ReplaceAll(regexp.QuoteMeta(line), "…", ".*") + "$"
	}
	return "(?m)" + strings.Join(lines, "(?s:.*)")
}

var _ = It("does what the walk-through shows", func(ctx SpecContext) {
	for _, tool := range []string{"cc", "make"} {
		if _, err := exec.LookPath(tool); err != nil {
			Skip("needs " + tool)
		}
	}
	page, err := os.ReadFile("../../docs/walkthrough.md")
	Expect(err).NotTo(HaveOccurred())
	commands := shownCommands(string(page))
	Expect(commands).NotTo(BeEmpty())

	// One shell runs them all. After each it prints the exit code between separators, and leaves it in $? for the next.
	const separator = "\x1e"
	var script strings.Builder
	for _, c := range commands {
		fmt.Fprintf(&script, "%s\ncode=$?; printf '%s%%d%[2]s' $code; (exit $code)\n", c.text, separator)
	}
	scratch := GinkgoT().TempDir()
	shell := exec.CommandContext(ctx, "sh", "-c", script.String())
	shell.Dir = "../.."
	shell.Env = append(shell.Environ(), "GOBIN="+scratch, "TMPDIR="+scratch, "PATH="+scratch+":"+os.Getenv("PATH"))
	output, err := shell.CombinedOutput()
	parts := strings.Split(string(output), separator)
	Expect(parts).To(HaveLen(2*len(commands)+1), "%v: %s", err, output)

	for i, c := range commands {
		printed, code := parts[2*i], parts[2*i+1]
		if codeIsShown := i+1 < len(commands) && commands[i+1].text == "echo $?"; !codeIsShown {
			Expect(code).To(Equal("0"), "$ %s\n%s", c.text, printed)
		}
		Expect(printed).To(MatchRegexp(c.pattern()), "$ %s\n%s", c.text, printed)
	}
})
