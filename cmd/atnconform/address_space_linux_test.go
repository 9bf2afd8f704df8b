//go:build !race

package main

import (
	"os/exec"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"
)

var _ = DescribeTable("under a cap on its address space, the program gives an adapter the user's environment", func(setting, seen string) {
	picsFile := tempFile("stack.yaml", atnconform("serve", "--print-pics").stdout)
	adapter := tempFile("adapter.sh", `echo "[$MALLOC_ARENA_MAX$ATNCONFORM_RESTARTED]" >&2`)
	program := exec.Command("sh", "-c", setting+"; ulimit -v 8000000; "+programCommand(`run --pics "$0" --iut "exec:sh '$1'"`), picsFile, adapter)
	said, err := program.CombinedOutput()
	Expect(err).To(MatchError("exit status 2"))
	Expect(string(said)).To(ContainSubstring(seen))
},
	Entry("without its own setting", "unset MALLOC_ARENA_MAX", "| []"),
	Entry("with the user's", "export MALLOC_ARENA_MAX=2", "| [2]"),
)
