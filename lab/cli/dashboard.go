package cli

import (
	"crypto/rand"
	"fmt"
	"net"
	"net/http"
	"strconv"
	"sync/atomic"
	"time"

	"github.com/spf13/cobra"

	"github.com/pcmtnet/pcmtnet/internal/run/engine"
	"github.com/pcmtnet/pcmtnet/internal/text/command"
	"github.com/pcmtnet/pcmtnet/internal/view/dashboard"
)

const dashboardTimeout = 30 * time.Second

// dashboardFlags show a run on the observer's page.
type dashboardFlags struct {
	show   bool
	listen string
	loop   bool
}

func (f *dashboardFlags) register(cmd *cobra.Command) {
	cmd.Flags().BoolVar(&f.show, "dashboard", false, "play at a watchable pace, and show the run in a browser")
	cmd.Flags().StringVar(&f.listen, "listen", "127.0.0.1:8080", "with --dashboard: the page's `ADDRESS`")
	cmd.Flags().BoolVar(&f.loop, "loop", false, "with --dashboard: repeat the script until Ctrl-C")
}

// serve puts up the page. Call finish once the run has played and its report is
// printed: it keeps the page of a finished run up until the command's context ends.
func (f *dashboardFlags) serve(cmd *cobra.Command, run *engine.Run) (finish func(), err error) {
	if !f.show {
		for _, name := range []string{"listen", "loop"} {
			if cmd.Flags().Changed(name) {
				return nil, command.BadInput(fmt.Errorf("--%s goes only with --dashboard", name))
			}
		}
		return func() {}, nil
	}
	listener, err := net.Listen("tcp", f.listen)
	if err != nil {
		return nil, command.BadInput(fmt.Errorf("--listen: %w; give a free HOST:PORT, or 127.0.0.1:0 for any port", err))
	}
	url, access := f.reach(listener.Addr().(*net.TCPAddr))
	var ended atomic.Bool
	server := &http.Server{
		Handler: dashboard.Handler(dashboard.Config{
			Collector: run.Collector, Layout: run.Plan.Scheme, Registry: run.Plan.Registry, Control: dashboard.LocalControl(run.Director),
			Access: access, Ended: ended.Load,
		}),
		ReadTimeout: dashboardTimeout, WriteTimeout: dashboardTimeout,
	}
	stopped := make(chan error, 1)
	go func() { stopped <- server.Serve(listener) }()

	stderr := cmd.ErrOrStderr()
	fmt.Fprintf(stderr, "dashboard: %s\n", url)
	if access.Token != "" {
		fmt.Fprintf(stderr, "dashboard: other machines can watch; to switch the attack they need the token %s\n", access.Token)
	}
	return func() {
		defer server.Close()
		ended.Store(true)
		if broke := run.Collector.Progress().Settled < run.Plan.Blocks(); broke || f.loop || run.Plan.Registry.Failure() != nil || cmd.Context().Err() != nil {
			return
		}
		fmt.Fprintf(stderr, "dashboard: the script has ended; %s stays up until Ctrl-C\n", url)
		select {
		case <-cmd.Context().Done():
		case err := <-stopped:
			fmt.Fprintf(stderr, "dashboard: %v\n", err)
		}
	}, nil
}

// reach says where the page is, and makes a token if other machines can get at it.
func (f *dashboardFlags) reach(bound *net.TCPAddr) (url string, access dashboard.Access) {
	host, _, _ := net.SplitHostPort(f.listen)
	if bound.IP.IsUnspecified() {
		host = "127.0.0.1"
	}
	access.Hosts = []string{host}
	if !bound.IP.IsLoopback() {
		access.Token = rand.Text()
	}
	return "http://" + net.JoinHostPort(host, strconv.Itoa(bound.Port)), access
}
