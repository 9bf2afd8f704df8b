package pics_test

import (
	_ "embed"
	"os"
	"path/filepath"
	"strings"
	"testing"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"
)

func TestPICS(t *testing.T) {
	RegisterFailHandler(Fail)
	RunSpecs(t, "pics")
}

var (
	//go:embed testdata/air-ground.yaml
	sample string
	//go:embed testdata/table.yaml
	sampleTable string
)

// edited replaces pieces of a file, each of which must be there: old, new, old, new...
func edited(text string, edits ...string) string {
	GinkgoHelper()
	for i := 0; i < len(edits); i += 2 {
		Expect(text).To(ContainSubstring(edits[i]))
		text = strings.Replace(text, edits[i], edits[i+1], 1)
	}
	return text
}

func saved(text string) string {
	GinkgoHelper()
	path := filepath.Join(GinkgoT().TempDir(), "saved.yaml")
	Expect(os.WriteFile(path, []byte(text), 0o600)).To(Succeed())
	return path
}
