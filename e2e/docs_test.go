//go:build e2e

package e2e

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// testCommand is left to .ci/run, which would otherwise run all tests twice.
const testCommand = "go test ./...\n"

var (
	fencedBlock  = regexp.MustCompile("(?ms)^ *```(\\w*)\n(.*?)^ *```$")
	pageLink     = regexp.MustCompile(`\]\(([^)\s#]*)(?:#([^)\s]*))?\)`)
	pageHeading  = regexp.MustCompile(`(?m)^#+ (.*)$`)
	notInAnchor  = regexp.MustCompile(`[^\pL\pN _-]`)
	wholeYAML    = regexp.MustCompile(`(?m)^phases:`)
	plainCommand = regexp.MustCompile(`(?m)^ *\$ ((?:pcmtnet|producer|lightnode|fullnode|oraclenode|ledger) [^|&;<>#$\n]*)`)
)

type manualPage struct{ name, text string }

func manualPages(t *testing.T) (pages []manualPage) {
	t.Helper()
	paths, _ := filepath.Glob(filepath.Join(repoRoot, "docs", "*.md"))
	for _, path := range append(paths, filepath.Join(repoRoot, "README.md")) {
		pages = append(pages, manualPage{strings.TrimPrefix(filepath.ToSlash(path), repoRoot+"/"), readText(t, path)})
	}
	return pages
}

func readText(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func (p manualPage) blocks(language string) (blocks []string) {
	for _, match := range fencedBlock.FindAllStringSubmatch(p.text, -1) {
		if match[1] == language {
			blocks = append(blocks, match[2])
		}
	}
	return blocks
}

// shell runs a script in dir, with the binaries on the PATH, and returns its output.
func shell(t *testing.T, dir, script string, env ...string) string {
	t.Helper()
	bin, err := binDir()
	if err != nil {
		t.Fatal(err)
	}
	cmd := exec.CommandContext(t.Context(), "sh", "-ec", script)
	cmd.Dir = dir
	cmd.Env = append(os.Environ(), "PATH="+bin+string(filepath.ListSeparator)+os.Getenv("PATH"))
	cmd.Env = append(cmd.Env, env...)
	output, err := cmd.CombinedOutput()
	if err != nil {
		t.Fatalf("%v in:\n%s\noutput:\n%s", err, script, output)
	}
	return string(output)
}

// scratchClone copies the checkout, so that a page may leave files in it.
func scratchClone(t *testing.T) string {
	t.Helper()
	dir := t.TempDir()
	shell(t, repoRoot, `git ls-files -z --cached --others --exclude-standard | tar --null --ignore-failed-read -T - -cf - | tar -C "$CLONE" -xf -`, "CLONE="+dir)
	return dir
}

func TestDocsCommandsRun(t *testing.T) {
	for _, page := range manualPages(t) {
		script := strings.ReplaceAll(strings.Join(page.blocks("sh"), ""), testCommand, "")
		if script != "" {
			t.Run(page.name, func(t *testing.T) { shell(t, scratchClone(t), "set -x\n"+script, "GOBIN="+t.TempDir()) })
		}
	}
}

func TestCIRunsTheReadmesTestCommand(t *testing.T) {
	for _, file := range []string{"README.md", ".ci/run"} {
		if !strings.Contains(readText(t, filepath.Join(repoRoot, file)), "\n"+testCommand) {
			t.Errorf("%s lacks the line %q", file, testCommand)
		}
	}
}

// Servers and long runs are in console blocks. --help still refuses a flag that does not exist.
func TestDocsNameRealFlags(t *testing.T) {
	for _, page := range manualPages(t) {
		for _, block := range page.blocks("console") {
			for _, match := range plainCommand.FindAllStringSubmatch(strings.ReplaceAll(block, "\\\n", ""), -1) {
				shell(t, t.TempDir(), match[1]+" --help")
			}
		}
	}
}

func TestDocsScenariosHold(t *testing.T) {
	for _, page := range manualPages(t) {
		for _, block := range slices.DeleteFunc(page.blocks("yaml"), func(block string) bool { return !wholeYAML.MatchString(block) }) {
			t.Run(page.name, func(t *testing.T) {
				shell(t, t.TempDir(), `printf %s "$TEXT" >page.yaml; pcmtnet run page.yaml --seed 7`, "TEXT="+block)
			})
		}
	}
}

func TestDocsLinksLeadSomewhere(t *testing.T) {
	for _, page := range manualPages(t) {
		for _, link := range pageLink.FindAllStringSubmatch(fencedBlock.ReplaceAllString(page.text, ""), -1) {
			file, anchor := link[1], link[2]
			if strings.Contains(file, "://") {
				continue
			}
			path := filepath.Join(repoRoot, page.name)
			if file != "" {
				path = filepath.Join(filepath.Dir(path), file)
			}
			if _, err := os.Stat(path); err != nil {
				t.Errorf("%s: %v", page.name, err)
			} else if anchor != "" && !slices.Contains(anchorsOf(readText(t, path)), anchor) {
				t.Errorf("%s: %s has no heading for #%s", page.name, path, anchor)
			}
		}
	}
}

func anchorsOf(text string) (anchors []string) {
	for _, heading := range pageHeading.FindAllStringSubmatch(text, -1) {
		anchors = append(anchors, strings.ReplaceAll(notInAnchor.ReplaceAllString(strings.ToLower(heading[1]), ""), " ", "-"))
	}
	return anchors
}
