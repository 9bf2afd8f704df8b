//go:build unix

package main

import (
	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"
)

const brokenAdapter = "exec:sh ../../harness/iut/testdata/broken.sh "

var _ = Describe("check-adapter", func() {
	It("shows the lines of a sound adapter, the unknown key among them", func() {
		got := atnconform("check-adapter", "--iut", "exec:"+programCommand("serve"), "--transcript")
		Expect(got.code).To(Equal(exitPass))
		Expect(got.stdout).To(ContainSubstring("0 wrong, 0 noted, 0 skipped"))
		Expect(got.stderr).To(And(HavePrefix(`> {"op":"hello"`), ContainSubstring(`< {"event":"done"`), ContainSubstring("x_unknown")))
	})

	It("finds an adapter that chokes on an unknown key", func() {
		strict := `while read -r line; do case $line in *x_unknown*) exit;; esac; echo "$line"; done | ` + programCommand("serve")
		got := atnconform("check-adapter", "--iut", "exec:sh "+tempFile("strict.sh", strict))
		Expect(got.code).To(Equal(exitFail))
		Expect(got.stdout).To(And(MatchRegexp(`WRONG +an unknown key`), ContainSubstring(" 1 wrong")))
	})

	DescribeTable("says what is wrong, with the adapter's stderr",
		func(fault, cause string) {
			got := atnconform("check-adapter", "--iut", brokenAdapter+fault)
			Expect(got.code).To(Equal(exitFail))
			Expect(got.stdout).To(And(ContainSubstring(cause), ContainSubstring("| starting "+fault)))
		},
		EntryDescription("%[1]s"),
		Entry(nil, "exits", "exit status 7"),
		Entry(nil, "garbage", "logs belong on stderr"),
		Entry(nil, "mute", "no CR came"),
		Entry(nil, "malformed", "bad NPDU"),
		Entry(nil, "refuses", "no licence"),
	)

	DescribeTable("checks nothing",
		func(why string, args ...string) {
			got := atnconform(append([]string{"check-adapter"}, args...)...)
			Expect(got.code).To(Equal(exitUsage))
			Expect(got.stderr).To(ContainSubstring(why))
		},
		Entry("without an adapter", "--iut exec:COMMAND"),
		Entry("of a stack that has none", "no adapter to check", "--iut", "none"),
		Entry("past a bad hello", "speaks protocol version 2", "--iut", brokenAdapter+"version-2"),
		Entry("with a PICS that is missing", "missing.yaml", "--iut", "reference", "--pics", "missing.yaml"),
		Entry("over a link on a virtual clock", "real clock", "--iut", "reference", "--link", "udp:"),
		Entry("with --bind alone", "--link", "--iut", "reference", "--bind", "0"),
	)
})
