package main

import (
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/atnconform/atnconform/internal/bounded"
	"github.com/atnconform/atnconform/internal/suites"
	"github.com/atnconform/atnconform/pics/textfile"
)

const (
	featureExtension   = ".feature"
	largestFeatureFile = 1 << 20
	mostFeatureFiles   = 1000
	mostFeatureText    = 8 << 20
)

// readFeatures gathers the feature files that some paths name, or that lie in or below them. It gives nil for no path.
func readFeatures(paths []string) (fs.FS, error) {
	if len(paths) == 0 {
		return nil, nil
	}
	files, size := map[string][]byte{}, 0
	for _, root := range paths {
		found, err := featurePaths(root)
		if err != nil {
			return nil, fmt.Errorf("--features: %w", err)
		}
		for _, path := range found {
			text, err := readFeature(path)
			if err != nil {
				return nil, fmt.Errorf("--features: %s: %w", path, err)
			}
			if size += len(text); size > mostFeatureText {
				return nil, fmt.Errorf("--features: together the files are larger than the limit of %d MiB", mostFeatureText>>20)
			}
			if files[freeFeatureName(files, path)] = text; len(files) > mostFeatureFiles {
				return nil, fmt.Errorf("--features: there are more than %d files", mostFeatureFiles)
			}
		}
	}
	return suites.FS(files), nil
}

func featurePaths(root string) (found []string, err error) {
	if info, err := os.Stat(root); err != nil || !info.IsDir() {
		return []string{root}, err
	}
	err = fs.WalkDir(os.DirFS(root), ".", func(path string, entry fs.DirEntry, err error) error {
		switch hidden := path != "." && strings.HasPrefix(filepath.Base(path), "."); {
		case err != nil:
			return err
		case hidden && entry.IsDir():
			return fs.SkipDir
		case !hidden && !entry.IsDir() && strings.EqualFold(filepath.Ext(path), featureExtension):
			found = append(found, filepath.Join(root, path))
		}
		return nil
	})
	if err == nil && len(found) == 0 {
		err = fmt.Errorf("%s holds no %s file", root, featureExtension)
	}
	return found, err
}

func readFeature(path string) ([]byte, error) {
	data, err := bounded.ReadFile(path, largestFeatureFile)
	if err != nil {
		return nil, err
	}
	text, err := textfile.Decode(data)
	return []byte(strings.ReplaceAll(text, "\u00a0", " ")), err // a web page indents with no-break spaces
}

// freeFeatureName keeps apart files of one name from different folders.
func freeFeatureName(files map[string][]byte, path string) string {
	stem := strings.TrimSuffix(filepath.Base(path), filepath.Ext(path))
	name := stem + featureExtension
	for n := 2; files[name] != nil; n++ {
		name = fmt.Sprintf("%s-%d%s", stem, n, featureExtension)
	}
	return name
}
