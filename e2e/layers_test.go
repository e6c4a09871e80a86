package e2e

import (
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// layers is the order of docs/architecture.md.
var layers = []string{"study", "testnet", "view", "run", "config", "protocol", "coding", "net", "text"}

func TestImportsRunDownTheLayers(t *testing.T) {
	const module = "github.com/pcmtnet/pcmtnet/"
	list := exec.Command("go", "list", "-f", `{{.ImportPath}} {{join .Deps " "}}`, "./...")
	list.Dir = repoRoot
	out, err := list.Output()
	if err != nil {
		t.Fatal(err)
	}
	layerOf := func(pkg string) int {
		return slices.IndexFunc(layers, func(layer string) bool { return strings.HasPrefix(pkg, module+"internal/"+layer+"/") })
	}
	plain := regexp.MustCompile("^" + module + "(report|chain|fraudproof|sampling|pcmt|scheme)")
	for line := range strings.Lines(string(out)) {
		pkg, deps := strings.Fields(line)[0], strings.Fields(line)[1:]
		if strings.HasPrefix(pkg, module+"internal/") && layerOf(pkg) < 0 {
			t.Errorf("%s is in no layer", pkg)
		}
		for _, dep := range deps {
			if layerOf(dep) >= 0 && layerOf(dep) < layerOf(pkg) || plain.MatchString(pkg) && strings.Contains(dep, "libp2p") {
				t.Errorf("%s depends on %s", pkg, dep)
			}
		}
	}
}
