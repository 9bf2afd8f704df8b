package main

import (
	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"
)

var _ = Describe("a real-time report of the first revision of the class 4 method", func() {
	const archive = "testdata/class4/revision-1.tar.gz"

	It("verifies, though its waits were shorter", func() {
		got := atnconform("verify", string(unpack(archive)))
		Expect(got.code).To(Equal(exitPass), got.stdout)
	})

	It("cannot be passed off as one of a later revision", func() {
		f := unpack(archive)
		f.replace(journalFile, `"real":true`, `"real":true,"class4_revision":2`)
		f.isRefused(`the evidence gives "inconclusive"`)
	})
})
