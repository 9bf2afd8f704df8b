package main

import (
	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"
)

var _ = Describe("completion", func() {
	for _, shell := range newCompletionCommand().ValidArgs {
		It("writes a script for "+shell, func() {
			got := atnconform("completion", shell)
			Expect(got.code).To(Equal(exitPass))
			Expect(got.stdout).To(And(ContainSubstring(shell+" completion"), ContainSubstring("__complete")))
		})
	}

	It("refuses another shell, and names those that it knows", func() {
		got := atnconform("completion", "tcsh")
		Expect(got.code).To(Equal(exitUsage))
		Expect(got.stderr).To(ContainSubstring("bash, zsh"))
	})

	It("offers the values of flags", func() {
		Expect(atnconform("__complete", "check-adapter", "--iut", "").stdout).To(ContainSubstring("\nreference:ground-ground\t"))
		Expect(atnconform("__complete", "check-adapter", "--link", "").stdout).To(HavePrefix("udp:\n"))
	})
})

var _ = Describe("help", func() {
	It("has a worked example for every command", func() {
		for pending := newRootCommand().Commands(); len(pending) > 0; pending = append(pending[1:], pending[0].Commands()...) {
			Expect(pending[0].Example).To(ContainSubstring(pending[0].CommandPath()))
		}
	})
})

var _ = Describe("--version", func() {
	It("gives the version that the release script set", func() {
		release = "v9.8.7"
		DeferCleanup(func() { release = "" })
		Expect(atnconform("--version").stdout).To(Equal("atnconform version v9.8.7\n"))
	})
})
