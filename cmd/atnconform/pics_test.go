package main

import (
	"os"
	"strings"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/atnconform/atnconform/pics"
)

var _ = Describe("pics", func() {
	fillIn := func(old, replacement string) {
		GinkgoHelper()
		proforma := atnconform("pics", "init").stdout
		Expect(proforma).To(ContainSubstring(old))
		Expect(os.WriteFile("stack.yaml", []byte(strings.Replace(proforma, old, replacement, 1)), 0o600)).To(Succeed())
	}
	BeforeEach(func() { GinkgoT().Chdir(GinkgoT().TempDir()) })

	DescribeTable("writes a proforma that passes its review", func(profile string) {
		Expect(atnconform("pics", "init", "--profile", profile, "stack.yaml").code).To(Equal(exitPass))
		got := atnconform("pics", "check", "--strict", "stack.yaml")
		Expect(got.code).To(Equal(exitPass))
		Expect(got.stdout).To(ContainSubstring(profile))
	}, Entry(nil, "air/ground"), Entry(nil, "ground/ground"))

	It("never replaces a file", func() {
		fillIn("Your stack", "Filled in")
		Expect(atnconform("pics", "init", "stack.yaml").code).To(Equal(exitUsage))
		Expect(pics.Load("stack.yaml")).To(HaveField("Name", "Filled in"))
	})

	It("fails a broken requirement", func() {
		fillIn("ATN6: yes", "ATN6: no")
		got := atnconform("pics", "check", "stack.yaml")
		Expect(got.code).To(Equal(exitFail))
		Expect(got.stdout).To(MatchRegexp(`FAIL  stack.yaml:\d+: aprl.ATN6: is not claimed`))
	})

	It("fails a deviation only when strict", func() {
		fillIn("#inactivity: ", "inactivity: 1")
		Expect(atnconform("pics", "check", "stack.yaml").code).To(Equal(exitPass))
		Expect(atnconform("pics", "check", "--strict", "stack.yaml").code).To(Equal(exitFail))
	})

	It("judges nothing in a file that it cannot use", func() {
		fillIn("t1_max:", "t1_mxa:")
		got := atnconform("pics", "check", "stack.yaml")
		Expect(got.code).To(Equal(exitUsage))
		Expect(got.stderr).To(ContainSubstring(`did you mean "t1_max"?`))
	})

	It("reviews against another table", func() {
		table := pics.DefaultTable()
		table.T1.Maximum *= 2
		Expect(os.WriteFile("figures.yaml", table.YAML(), 0o600)).To(Succeed())
		atnconform("pics", "init", "--table", "figures.yaml", "stack.yaml")
		Expect(atnconform("pics", "check", "stack.yaml").code).To(Equal(exitFail))
		Expect(atnconform("pics", "check", "--table", "figures.yaml", "stack.yaml").code).To(Equal(exitPass))
	})

	It("writes the built-in table for editing", func() {
		Expect(pics.ParseTable("t", []byte(atnconform("pics", "table").stdout))).To(Equal(pics.DefaultTable()))
	})
})
