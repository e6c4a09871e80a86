package e2e

import (
	"io/fs"
	"os"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// namesARoute finds what it takes to tell one route from another: its constant, its package, or a comparison with its name.
var namesARoute = regexp.MustCompile(`chain\.(Direct|Relay|Subnets)\b|/route/(direct|relay|custody)"|(==|!=|case) *["'](direct|relay|custody)["']|["'](direct|relay|custody)["'] *(==|!=)`)

func TestOnlyItsOwnFolderKnowsARoute(t *testing.T) {
	// These are the list of the built-in routes, and what is no part of the product.
	exempt := []string{"route", "internal/protocol/routes", "e2e", ".git"}
	root := os.DirFS(repoRoot)
	err := fs.WalkDir(root, ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && slices.Contains(exempt, name):
			return fs.SkipDir
		case path.Ext(name) != ".go" && path.Ext(name) != ".js", strings.HasSuffix(name, "_test.go"):
			return nil
		}
		text, err := fs.ReadFile(root, name)
		for line := range strings.Lines(string(text)) {
			if code, _, _ := strings.Cut(line, "//"); namesARoute.MatchString(code) {
				t.Errorf("%s: %s: ask the route for its Links, Supply or Estimate instead", name, strings.TrimSpace(code))
			}
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
}
