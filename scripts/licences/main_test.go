package main

import (
	"io/fs"
	"os"
	"slices"
	"strings"
	"testing"
	"testing/fstest"
)

// repository links one module everywhere, and another on Windows alone.
func repository(t *testing.T, without string) string {
	files := fstest.MapFS{}
	for name, text := range map[string]string{
		"go.mod": `module example.org/own
go 1.26
require (
	example.org/all v1.2.3
	example.org/windows v0.1.0
)
replace example.org/all => ./all
replace example.org/windows => ./windows`,
		"cmd/own/main.go":         "package main\nimport _ \"example.org/all/borrowed/deep\"\nfunc main() {}",
		"cmd/own/main_windows.go": "package main\nimport _ \"example.org/windows\"",

		"all/go.mod":                   "module example.org/all",
		"all/License.txt":              "its own",
		"all/NOTICE":                   "a notice",
		"all/README.md":                "no licence",
		"all/licenses/font.txt":        "a font's",
		"all/borrowed/LICENSE-MIT":     "another's",
		"all/borrowed/deep/license.go": "package deep",
		"all/unused/LICENSE":           "not linked",

		"windows/go.mod":     "module example.org/windows",
		"windows/COPYING":    "its own",
		"windows/windows.go": "package windows",
	} {
		files[name] = &fstest.MapFile{Data: []byte(text)}
	}
	delete(files, without)
	dir := t.TempDir()
	if err := os.CopyFS(dir, files); err != nil {
		t.Fatal(err)
	}
	return dir
}

func collect(t *testing.T, repository, system string) (fs.FS, error) {
	sources, err := linkedSources(repository, system, "amd64")
	if err != nil {
		t.Fatal(err)
	}
	out := t.TempDir()
	return os.DirFS(out), write(out, sources)
}

func TestEachPlatformGetsTheLicencesOfWhatItLinks(t *testing.T) {
	everywhere := []string{"all/License.txt", "all/NOTICE", "all/borrowed/LICENSE-MIT", "all/licenses/font.txt"}
	for system, want := range map[string][]string{"linux": everywhere, "windows": slices.Concat(everywhere, []string{"windows/COPYING"})} {
		out, err := collect(t, repository(t, ""), system)
		if err != nil {
			t.Fatal(err)
		}
		var got []string
		err = fs.WalkDir(out, "example.org", func(name string, entry fs.DirEntry, err error) error {
			if err == nil && !entry.IsDir() {
				got = append(got, strings.TrimPrefix(name, "example.org/"))
			}
			return err
		})
		if err != nil || !slices.Equal(got, want) {
			t.Errorf("%s: got %q, %v; want %q", system, got, err, want)
		}
		for name, part := range map[string]string{"go/LICENSE": "The Go Authors", "README.txt": "example.org/all v1.2.3\n"} {
			if text, err := fs.ReadFile(out, name); err != nil || !strings.Contains(string(text), part) {
				t.Errorf("%s: %s lacks %q: %v", system, name, part, err)
			}
		}
	}
}

func TestAModuleWithoutALicenceStopsTheRelease(t *testing.T) {
	if _, err := collect(t, repository(t, "windows/COPYING"), "windows"); err == nil || !strings.Contains(err.Error(), "example.org/windows: ") {
		t.Errorf("got %v", err)
	}
}
