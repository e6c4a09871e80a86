//go:build e2e

package e2e

import (
	"debug/buildinfo"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
)

func wantOutput(t *testing.T, output string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(output, part) {
			t.Errorf("the output lacks %q:\n%s", part, output)
		}
	}
}

func TestInstalledBinariesRunAnywhere(t *testing.T) {
	bin := "GOBIN=" + t.TempDir()
	shell(t, repoRoot, "go install ./cmd/...", bin)
	output := shell(t, t.TempDir(), `"$GOBIN/pcmtnet" run tour --set nodes.light=20`, bin)
	wantOutput(t, output, "withheld", "67.3%")
	if strings.ContainsAny(output, "\r\x1b") {
		t.Errorf("output that is no terminal holds animation or colour:\n%q", output)
	}
	wantOutput(t, shell(t, t.TempDir(), `for s in bash zsh fish powershell; do "$GOBIN/pcmtnet" completion $s; done`, bin), "__start_pcmtnet")
	wantOutput(t, shell(t, t.TempDir(), `"$GOBIN/pcmtnet" __complete run ""`, bin), "tour\n")
}

func TestReleaseArchiveRunsAnywhere(t *testing.T) {
	dist := t.TempDir()
	shell(t, repoRoot, "scripts/release v9.9.9 "+runtime.GOOS+"/"+runtime.GOARCH, "DIST="+dist)
	output := shell(t, dist, `sha256sum -c *.sha256; tar -xzf *.tar.gz; unpacked=$(echo "$PWD"/*/); cd /
for name in pcmtnet producer lightnode fullnode oraclenode; do "$unpacked$name" --version; done
"${unpacked}pcmtnet" run tour --set nodes.light=20`)
	wantOutput(t, output, "pcmtnet version v9.9.9", "oraclenode version v9.9.9", "67.3%")

	// The binaries themselves tell what they link.
	unpacked := filepath.Join(dist, "pcmtnet_v9.9.9_"+runtime.GOOS+"_"+runtime.GOARCH)
	wantLicence(t, unpacked, "go")
	programs, err := os.ReadDir(filepath.Join(repoRoot, "cmd"))
	if err != nil {
		t.Fatal(err)
	}
	for _, program := range programs {
		info, err := buildinfo.ReadFile(filepath.Join(unpacked, program.Name()))
		if err != nil || len(info.Deps) == 0 {
			t.Fatalf("%s links no module: %v", program.Name(), err)
		}
		for _, module := range info.Deps {
			wantLicence(t, unpacked, module.Path)
		}
	}
}

func wantLicence(t *testing.T, unpacked, module string) {
	t.Helper()
	if found, _ := filepath.Glob(filepath.Join(unpacked, "licences", module, "L[Ii][Cc]*")); len(found) == 0 {
		t.Errorf("the archive lacks the licence of %s", module)
	}
}

func TestAnotherModuleUsesTheLibraries(t *testing.T) {
	root, err := filepath.Abs(repoRoot)
	if err != nil {
		t.Fatal(err)
	}
	output := shell(t, t.TempDir(), `cp "$ROOT/e2e/testdata/outside/main.go" "$ROOT/go.sum" .
go mod init example.org/outside
go mod edit -require github.com/pcmtnet/pcmtnet@v0.0.0 -replace "github.com/pcmtnet/pcmtnet=$ROOT"
go run -mod=mod .
go list -deps .`, "ROOT="+root)
	wantOutput(t, output, "detection 0.673\nincorrect-coding\n")
	for _, heavy := range []string{"libp2p", "go.uber.org/zap"} {
		if strings.Contains(output, heavy) {
			t.Errorf("the libraries pull in %s", heavy)
		}
	}
}
