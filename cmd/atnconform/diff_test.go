package main

import (
	"path/filepath"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/atnconform/atnconform/reports"
)

var _ = Describe("diff", func() {
	const backOff = "5.5.2.6.4.1"
	BeforeEach(func() {
		GinkgoT().Chdir(GinkgoT().TempDir())
		Expect(atnconform("run", "--clause", backOff, "--out", "sound").code).To(Equal(exitPass))
		Expect(atnconform("run", "--clause", backOff, "--iut", "reference:no-backoff", "--out", "faulty").code).To(Equal(exitFail))
	})

	It("fails on a clause that broke, and not on one that was mended", func() {
		got := atnconform("diff", "sound", filepath.Join("faulty", reports.JSONFile))
		Expect(got.code).To(Equal(exitFail))
		Expect(got.stdout).To(MatchRegexp(backOff + ` .*: pass → fail`))
		Expect(atnconform("diff", "faulty", "sound").code).To(Equal(exitPass))
	})

	It("compares analyses with each other, but not with a run", func() {
		atnconform("analyze", filepath.Join("sound", captureFile), "--out", "analysis")
		got := atnconform("diff", "analysis", "analysis")
		Expect(got.code).To(Equal(exitPass))
		Expect(got.stdout).To(MatchRegexp(`0 changed, [1-9]\d* unchanged`))
		Expect(atnconform("diff", "sound", "analysis").code).To(Equal(exitUsage))
	})
})
