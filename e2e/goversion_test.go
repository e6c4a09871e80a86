package e2e

import (
	"os"
	"path/filepath"
	"regexp"
	"testing"
)

// The golang images fetch no newer toolchain, so one that is a patch too old cannot build.
func TestEverythingAsksForTheGoOfGoMod(t *testing.T) {
	versions := func(path, pattern string) (found []string) {
		text, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		for _, match := range regexp.MustCompile(pattern).FindAllSubmatch(text, -1) {
			found = append(found, string(match[1]))
		}
		return found
	}
	needed := versions(filepath.Join(repoRoot, "go.mod"), `(?m)^go (\S+)`)[0]
	const version = `(\d+(?:\.\d+)*)`
	for glob, mustAsk := range map[string]bool{
		"README.md": true, "Dockerfile": true, "docker-compose*.yml": true,
		"docs/*.md": false, "deploy/*.yml": false, "scripts/*": false, ".ci/*": false,
	} {
		paths, _ := filepath.Glob(filepath.Join(repoRoot, glob))
		for _, path := range paths {
			if info, err := os.Stat(path); err == nil && info.IsDir() {
				continue
			}
			asked := append(versions(path, `golang:`+version), versions(path, `Go `+version+` or (?:later|newer)`)...)
			if mustAsk && len(asked) == 0 {
				t.Errorf("%s asks for no version of Go", path)
			}
			for _, got := range asked {
				if got != needed {
					t.Errorf("%s asks for Go %s, and go.mod needs %s", path, got, needed)
				}
			}
		}
	}
}
