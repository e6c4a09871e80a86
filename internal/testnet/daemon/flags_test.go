package daemon

import (
	"strings"
	"testing"

	"github.com/spf13/cobra"

	"github.com/pcmtnet/pcmtnet/internal/text/command"
)

func TestOnlyListeningTakesAnyAddressOrPort(t *testing.T) {
	const anyHost, anyPort = "/ip4/127.0.0.1/tcp/4001", `"started"`
	for arg, want := range map[string]string{
		"--full=/ip4/0.0.0.0/tcp/4001":        anyHost,
		"--full=/dns4/0.0.0.0/tcp/4001":       anyHost,
		"--full=/ip6/::ffff:0.0.0.0/tcp/4001": anyHost,
		"--full=/ip6/::/tcp/4002":             "/ip6/::1/tcp/4002",
		"--full=/ip4/127.0.0.1/tcp/0":         anyPort,
		"--full=/ip4/0.0.0.0/tcp/0":           anyPort,
		"--full=/dns4/fullnode/tcp/0":         anyPort,
		"--observer=http://127.0.0.1:0":       anyPort,
		"--full=/ip4/127.0.0.1/tcp/4001":      "",
		"--full=/dns4/fullnode/tcp/4001":      "",
		"--full=":                             "",
		"--listen=/ip4/0.0.0.0/tcp/0":         "",
		"--listen=/ip6/::/tcp/4001":           "",
		"--observer=http://0.0.0.0:8080":      "",
		"--observer=":                         "",
	} {
		cmd := &cobra.Command{Use: "node", RunE: func(*cobra.Command, []string) error { return nil }}
		new(Flags).Register(cmd, FreeAddr, LeafPeers)
		new(Addrs).Register(cmd, "full", "")
		var out strings.Builder
		status, wantStatus := command.Execute(t.Context(), cmd, []string{arg}, &out, &out), 2
		if want == "" {
			wantStatus = 0
		}
		if status != wantStatus || !strings.Contains(out.String(), want) {
			t.Errorf("%s: status %d, %q; want %d and %q", arg, status, out.String(), wantStatus, want)
		}
	}
}
