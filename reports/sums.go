package reports

import (
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"regexp"
	"strings"

	"github.com/atnconform/atnconform/pics/textfile"
)

const maxSumsSize = 16 << 20

// sum is one line of a file in sha256sum's format.
type sum struct {
	digest, name string
}

var sumLine = regexp.MustCompile(`^([0-9a-fA-F]{64}) [ *](.+)$`)

func formatSums(sums []sum) []byte {
	var text []byte
	for _, s := range sums {
		text = fmt.Appendf(text, "%s  %s\n", s.digest, s.name)
	}
	return text
}

func parseSums(data []byte) ([]sum, error) {
	text, err := textfile.Decode(data)
	if err != nil {
		return nil, err
	}
	var sums []sum
	for i, line := range strings.Split(text, "\n") {
		if strings.TrimSpace(line) == "" || strings.HasPrefix(line, "#") {
			continue
		}
		parts := sumLine.FindStringSubmatch(line)
		if parts == nil {
			return nil, fmt.Errorf("line %d is not a SHA-256 digest and a name", i+1)
		}
		name := path.Clean(parts[2])
		if !fs.ValidPath(name) {
			return nil, fmt.Errorf("line %d names %q, which is outside the folder", i+1, parts[2])
		}
		sums = append(sums, sum{strings.ToLower(parts[1]), name})
	}
	return sums, nil
}

// openRegular refuses links, and devices and pipes, which might never end.
func openRegular(root *os.Root, name string) (*os.File, error) {
	info, err := root.Lstat(name)
	if err != nil {
		return nil, err
	}
	if !info.Mode().IsRegular() {
		return nil, fmt.Errorf("%q is not a regular file", name)
	}
	return root.Open(name)
}

func readSums(root *os.Root, name string) ([]sum, error) {
	file, err := openRegular(root, name)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	data, err := io.ReadAll(io.LimitReader(file, maxSumsSize+1))
	if err != nil {
		return nil, err
	}
	if len(data) > maxSumsSize {
		return nil, fmt.Errorf("larger than the limit of %d MiB", maxSumsSize>>20)
	}
	return parseSums(data)
}

func digestOf(root *os.Root, name string) (string, error) {
	file, err := openRegular(root, name)
	if err != nil {
		return "", err
	}
	defer file.Close()
	digest := sha256.New()
	_, err = io.Copy(digest, file)
	return hex.EncodeToString(digest.Sum(nil)), err
}

// CheckSums compares a folder with its SHA256SUMS, which must cover the required files, and describes each
// mismatch. Files that it does not list, such as a signature, are ignored. The error is for a folder that cannot be opened.
func CheckSums(dir string, required ...string) (mismatches []string, err error) {
	root, err := os.OpenRoot(dir)
	if err != nil {
		return nil, err
	}
	defer root.Close()
	sums, err := readSums(root, SumsFile)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return []string{SumsFile + " is missing"}, nil
	case err != nil:
		return []string{fmt.Sprintf("%s cannot be read: %v", SumsFile, err)}, nil
	case len(sums) == 0:
		return []string{SumsFile + " lists no file"}, nil
	}
	listed := map[string]bool{}
	for _, s := range sums {
		listed[s.name] = true
		switch digest, err := digestOf(root, s.name); {
		case errors.Is(err, fs.ErrNotExist):
			mismatches = append(mismatches, fmt.Sprintf("%q is listed in %s but missing", s.name, SumsFile))
		case err != nil:
			mismatches = append(mismatches, fmt.Sprintf("%q cannot be read: %q", s.name, err))
		case digest != s.digest:
			mismatches = append(mismatches, fmt.Sprintf("%q does not match its digest in %s", s.name, SumsFile))
		}
	}
	for _, name := range required {
		if !listed[name] {
			mismatches = append(mismatches, fmt.Sprintf("%q is not listed in %s", name, SumsFile))
		}
	}
	return mismatches, nil
}
