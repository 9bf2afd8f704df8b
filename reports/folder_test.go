package reports

import (
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"
)

// contents gives every file below dir but the two lists that each report has.
func contents(dir string) map[string]string {
	GinkgoHelper()
	found := map[string]string{}
	Expect(fs.WalkDir(os.DirFS(dir), ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() || name == SumsFile || name == ledgerFile {
			return err
		}
		data, err := os.ReadFile(filepath.Join(dir, name))
		found[name] = string(data)
		return err
	})).To(Succeed())
	return found
}

func staged(dir string, texts map[string]string, inputs ...string) *Folder {
	GinkgoHelper()
	folder, err := OpenFolder(dir, inputs...)
	Expect(err).NotTo(HaveOccurred())
	for name, text := range texts {
		Expect(folder.Write(Files{name: []byte(text)})).To(Succeed())
	}
	return folder
}

// committed writes a report and returns the warnings.
func committed(dir string, texts map[string]string, inputs ...string) string {
	GinkgoHelper()
	folder := staged(dir, texts, inputs...)
	var warnings strings.Builder
	Expect(folder.Commit(&warnings)).To(Succeed())
	Expect(folder.Close()).To(Succeed())
	return warnings.String()
}

var _ = Describe("a report's folder", func() {
	var (
		dir    string
		first  = map[string]string{JSONFile: "abc", "evidence/1.pcapng": "packets"}
		second = map[string]string{JSONFile: "new"}
	)
	BeforeEach(func() {
		dir = filepath.Join(GinkgoT().TempDir(), "made", "on demand")
		Expect(committed(dir, first)).To(BeEmpty())
	})

	It("holds the files, and their digests as sha256sum writes them", func() {
		Expect(contents(dir)).To(Equal(first))
		// The digest of "abc" is the first example of FIPS 180.
		Expect(os.ReadFile(filepath.Join(dir, SumsFile))).To(HaveSuffix("\nba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad  report.json\n"))
		Expect(CheckSums(dir, JSONFile)).To(BeEmpty())
	})

	It("keeps the earlier report whole when a new one is abandoned", func() {
		folder := staged(dir, second)
		Expect(CheckSums(dir)).To(BeEmpty())
		Expect(folder.Close()).To(Succeed())
		Expect(contents(dir)).To(Equal(first))
	})

	It("leaves no stale evidence, nor what a killed run left behind", func() {
		put(dir, stagingPrefix+"killed/1", "half a file")
		Expect(committed(dir, second)).To(BeEmpty())
		Expect(contents(dir)).To(Equal(second))
		Expect(filepath.Join(dir, "evidence")).NotTo(BeADirectory())
	})

	It("keeps files that it did not write, even among its own", func() {
		put(dir, "SHA256SUMS.asc", "signature")
		put(dir, "evidence/mine.pcapng", "mine")
		Expect(committed(dir, second)).To(BeEmpty())
		Expect(contents(dir)).To(Equal(map[string]string{JSONFile: "new", "SHA256SUMS.asc": "signature", "evidence/mine.pcapng": "mine"}))
	})

	It("keeps files of its own that were edited, and says so", func() {
		put(dir, JSONFile, "annotated")
		put(dir, "evidence/1.pcapng", "commented")
		Expect(committed(dir, second)).To(And(ContainSubstring("is kept as"), ContainSubstring("no part of this report")))
		Expect(contents(dir)).To(Equal(map[string]string{JSONFile: "new", "report.kept-1.json": "annotated", "evidence/1.pcapng": "commented"}))
	})

	It("keeps earlier evidence that is now the command's input", func() {
		committed(dir, second, filepath.Join(dir, "evidence", "1.pcapng"))
		Expect(contents(dir)).To(HaveKeyWithValue("evidence/1.pcapng", "packets"))
	})

	It("moves a user's file out of the way, and does not take a user's SHA256SUMS for its own", func() {
		theirSums, err := os.ReadFile(filepath.Join(dir, SumsFile))
		Expect(err).NotTo(HaveOccurred())
		theirs := folderWith(Files{JSONFile: []byte("abc"), "report.kept-1.json": []byte("older"), "evidence/1.pcapng": []byte("packets"), SumsFile: theirSums})
		Expect(committed(theirs, second)).To(ContainSubstring("report.kept-2.json"))
		Expect(contents(theirs)).To(Equal(map[string]string{
			JSONFile: "new", "report.kept-1.json": "older", "report.kept-2.json": "abc", "evidence/1.pcapng": "packets", "SHA256SUMS.kept-1": string(theirSums),
		}))
	})

	It("does not write through a link", func() {
		outside := folderWith(Files{"precious": []byte("kept")})
		if err := os.Symlink(filepath.Join(outside, "precious"), filepath.Join(dir, HTMLFile)); err != nil {
			Skip("this system makes no symbolic links: " + err.Error())
		}
		committed(dir, map[string]string{HTMLFile: "page"})
		Expect(contents(outside)).To(Equal(map[string]string{"precious": "kept"}))
		Expect(contents(dir)).To(HaveKeyWithValue(HTMLFile, "page"))
	})

	It("refuses a name that is taken or leads outside", func() {
		folder := staged(dir, second)
		DeferCleanup(folder.Close)
		for _, name := range []string{JSONFile, "../out", "/out", "two\nlines"} {
			Expect(folder.Create(name)).Error().To(MatchError(ContainSubstring("cannot name a further file")))
		}
	})

	It("is refused at once where a file has its name", func() {
		Expect(OpenFolder(filepath.Join(dir, JSONFile))).Error().To(MatchError(HavePrefix("cannot write the report to")))
	})

	DescribeTable("no longer matches its digests",
		func(name, text, mismatch string) {
			put(dir, name, text)
			Expect(CheckSums(dir, JSONFile)).To(ContainElement(ContainSubstring(mismatch)))
		},
		Entry("with a file edited", JSONFile, "abd", `"report.json" does not match`),
		Entry("with a file gone", SumsFile, strings.Repeat("0", 64)+"  gone\n", `"gone" is listed in SHA256SUMS but missing`),
		Entry("with a file struck off", SumsFile, strings.Repeat("0", 64)+"  evidence/1.pcapng\n", `"report.json" is not listed`),
		Entry("with the list emptied", SumsFile, "", "lists no file"),
		Entry("with a name outside it", SumsFile, strings.Repeat("0", 64)+"  ../x\n", "outside the folder"),
	)
})
