package cli

import (
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/pcmtnet/pcmtnet/internal/testnet/daemon"
	"github.com/pcmtnet/pcmtnet/internal/text/command"
)

const (
	healthTimeout  = 8 * time.Second
	maxHealthBytes = 4 << 10
)

func newHealthCommand() *cobra.Command {
	var alive bool
	cmd := &cobra.Command{
		Use:   "health ADDRESS",
		Short: "Ask a node or an observer whether it is at work",
		Long: `Ask a node or an observer, at its --http address, whether it is at work.
A node is at work if it hears gossip, has lately done its work, and is linked to a
source of blocks, or without hubs to a keeper of each group that it samples. Its
/health then answers 200, and otherwise 503.

The exit status is 0 if it is, 1 if it is not or does not answer, and 2 for bad input.`,
		Example: "  pcmtnet health 127.0.0.1:9090",
		Args:    needs(1, 1, "an address"),
		RunE: func(cmd *cobra.Command, args []string) error {
			health, err := askHealth(cmd, args[0])
			if err != nil {
				return err
			}
			if !health.Healthy && !alive {
				return fmt.Errorf("unhealthy: %+q", health.Detail)
			}
			_, err = fmt.Fprintln(cmd.OutOrStdout(), strings.Trim(fmt.Sprintf("%+q", health.Detail), `"`))
			return err
		},
	}
	cmd.Flags().BoolVar(&alive, "alive", false, "be content with any answer")
	return cmd
}

func askHealth(cmd *cobra.Command, address string) (health daemon.Health, err error) {
	full := address
	if !strings.Contains(address, "://") {
		full = "http://" + address
	}
	base, err := url.Parse(strings.TrimSuffix(full, "/health"))
	if err != nil || base.Hostname() == "" {
		return health, command.BadInput(fmt.Errorf("%q is no address; write it like 127.0.0.1:9090", address))
	}
	if err := daemon.CheckDialPort(base.Port()); err != nil {
		return health, command.BadInput(fmt.Errorf("%s: %w", address, err))
	}
	request, err := http.NewRequestWithContext(cmd.Context(), http.MethodGet, base.JoinPath("health").String(), nil)
	if err != nil {
		return health, command.BadInput(err)
	}
	client := http.Client{Transport: &http.Transport{DisableKeepAlives: true}, Timeout: healthTimeout}
	response, err := client.Do(request)
	if err != nil {
		return health, err
	}
	defer response.Body.Close()
	if json.NewDecoder(io.LimitReader(response.Body, maxHealthBytes)).Decode(&health) != nil || health.Detail == "" {
		return health, fmt.Errorf("%s is no pcmtnet node: it answers with status %d", address, response.StatusCode)
	}
	return health, nil
}
