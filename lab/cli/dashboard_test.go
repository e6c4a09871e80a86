package cli

import (
	"bufio"
	"bytes"
	"context"
	"io"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/pcmtnet/pcmtnet/internal/run/attacks"
	"github.com/pcmtnet/pcmtnet/internal/text/command"
)

func TestDashboardRefusals(t *testing.T) {
	taken, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer taken.Close()
	wantRefusals(t, map[string]string{
		"run tour --dashboard --listen " + taken.Addr().String(): "give a free HOST:PORT",
		"run tour --dashboard --listen 8080":                     "give a free HOST:PORT",
		"run tour --dashboard --engine model":                    "nothing to watch",
		"run tour --loop":                                        "--loop goes only with --dashboard",
		"run tour --listen 127.0.0.1:0":                          "--listen goes only with --dashboard",
	})
}

func TestDashboardMakesATokenOnlyOffLoopback(t *testing.T) {
	for _, c := range []struct {
		listen, bound, url string
		token              bool
	}{
		{"127.0.0.1:0", "127.0.0.1", "http://127.0.0.1:81", false},
		{"[::1]:81", "::1", "http://[::1]:81", false},
		{":81", "::", "http://127.0.0.1:81", true},
		{"lab:81", "192.0.2.7", "http://lab:81", true},
	} {
		flags := dashboardFlags{listen: c.listen}
		url, access := flags.reach(&net.TCPAddr{IP: net.ParseIP(c.bound), Port: 81})
		if url != c.url || (access.Token != "") != c.token || !strings.Contains(url, access.Hosts[0]) {
			t.Errorf("--listen %s: %s, %+v", c.listen, url, access)
		}
	}
}

func TestDashboardOutlivesAFinishedRun(t *testing.T) {
	for _, engine := range []string{"sim", "discrete"} {
		t.Run(engine, func(t *testing.T) {
			t.Parallel()
			mustOutliveTheRun(t, engine)
		})
	}
}

func mustOutliveTheRun(t *testing.T, engine string) {
	path := filepath.Join(t.TempDir(), "short.yaml")
	const short = "{tree: {k: 16, layers: 2}, nodes: {light: 2, full: 1}, sampling: {count: 2}, " +
		"timing: {block_time: 100ms, sample_timeout: 4s, fraud_window: 1s}, phases: [{name: only, blocks: 1}]}"
	if err := os.WriteFile(path, []byte(short), 0o600); err != nil {
		t.Fatal(err)
	}
	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	var stdout bytes.Buffer
	messages, stderr := io.Pipe()
	status := make(chan int, 1)
	go func() {
		defer stderr.Close()
		status <- command.Execute(ctx, newRoot(attacks.Registry()), []string{"run", path, "--engine", engine, "--json", "--dashboard", "--listen", "127.0.0.1:0"}, &stdout, stderr)
	}()

	var url, said, report, block string
	for lines := bufio.NewScanner(messages); lines.Scan(); {
		said += lines.Text() + "\n"
		if strings.HasPrefix(lines.Text(), "dashboard: http") {
			url = strings.TrimPrefix(lines.Text(), "dashboard: ")
		} else if strings.Contains(lines.Text(), "until Ctrl-C") {
			report, block = pageBody(t, url+"/api/report"), pageBody(t, url+"/view/block/1")
			interrupt()
		}
	}
	if got := <-status; got != 0 || !strings.Contains(block, `"phase":"only"`) {
		t.Errorf("status %d, block %q, after:\n%s", got, block, said)
	}
	if report != stdout.String() {
		t.Errorf("the page's report is\n%s\nand that of --json\n%s", report, &stdout)
	}
}

func pageBody(t *testing.T, url string) string {
	t.Helper()
	response, err := http.Get(url)
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	if err != nil {
		t.Fatal(err)
	}
	return string(body)
}
