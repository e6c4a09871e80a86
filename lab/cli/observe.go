package cli

import (
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/netip"
	"time"

	"github.com/spf13/cobra"
	"go.uber.org/zap"
	"golang.org/x/sync/errgroup"

	"github.com/pcmtnet/pcmtnet/internal/config/registry"
	"github.com/pcmtnet/pcmtnet/internal/protocol/store"
	"github.com/pcmtnet/pcmtnet/internal/testnet/daemon"
	"github.com/pcmtnet/pcmtnet/internal/testnet/netdir"
	"github.com/pcmtnet/pcmtnet/internal/testnet/observer"
	"github.com/pcmtnet/pcmtnet/internal/text/command"
	"github.com/pcmtnet/pcmtnet/internal/text/units"
	"github.com/pcmtnet/pcmtnet/internal/view/dashboard"
)

type observeFlags struct {
	registry     *registry.Registry
	dir          netdir.Dir
	dataDir      string
	scenario     string
	address      string
	hosts        []string
	trustGateway bool
	patience     time.Duration
	logs         command.LogFlags
}

func newObserveCommand(r *registry.Registry) *cobra.Command {
	var f observeFlags
	f.registry = r
	cmd := &cobra.Command{
		Use:   "observe",
		Short: "Collect the events of separate nodes, and serve the page and the report",
		Long: `Collect the events of nodes that were started with --observer, and serve the
live page, /api/report, /api/attack, /metrics and /health.

Off loopback, sending events and switching the attack need the token in DIR/token.`,
		Example: `  pcmtnet observe
  pcmtnet observe --dir /srv/net --http 0.0.0.0:8080 --host testnet.example.org`,
		Args: noArguments,
		RunE: func(cmd *cobra.Command, _ []string) error { return f.run(cmd) },
	}
	flags := cmd.Flags()
	flags.StringVar((*string)(&f.dir), "dir", netdir.Default, "the network's `DIR`, which 'pcmtnet init' made")
	flags.StringVar(&f.dataDir, "data-dir", "", "`DIR` that keeps the figures across restarts (default DIR/data/observer)")
	flags.StringVar(&f.scenario, "scenario", "", "the `SCENARIO` that the producer plays, if that is not the directory's")
	flags.StringVar(&f.address, "http", "127.0.0.1:8080", "`ADDRESS` to serve on")
	flags.StringArrayVar(&f.hosts, "host", nil, "a host `NAME` under which the page is reached, besides localhost; may be repeated")
	flags.BoolVar(&f.trustGateway, "trust-gateway", false,
		"treat the default gateway as loopback; only for a container whose port is published on 127.0.0.1")
	f.patience = observer.DefaultPatience
	flags.Var((*units.Duration)(&f.patience), "patience", "how long a silent node goes on owing verdicts")
	f.logs.Register(cmd, "info")
	return cmd
}

func (f *observeFlags) run(cmd *cobra.Command) (err error) {
	cfg, err := f.config(cmd)
	if err != nil {
		return command.BadInput(err)
	}
	access, err := f.access(cfg.Logger)
	if err != nil {
		return command.BadInput(err)
	}
	if f.dataDir == "" {
		f.dataDir = f.dir.Path("data/observer")
	}
	disk, err := store.Open(f.dataDir, "observer", cfg.Chain.ID())
	if err != nil {
		return command.BadInput(err)
	}
	defer func() { err = errors.Join(err, disk.Close()) }()
	cfg.Store = disk
	o, err := observer.New(cfg)
	if err != nil {
		return command.BadInput(fmt.Errorf("%s: %w", f.dataDir, err))
	}
	listener, err := net.Listen("tcp", f.address)
	if err != nil {
		return command.BadInput(fmt.Errorf("--http: %w", err))
	}
	cfg.Logger.Info("started", zap.String("http", "http://"+listener.Addr().String()), zap.Uint64("slot", o.Collector.Latest()))
	defer cfg.Logger.Info("stopped")

	mux := http.NewServeMux()
	mux.Handle("/", dashboard.Handler(dashboard.Config{Collector: o.Collector, Layout: cfg.Chain.Scheme(), Registry: f.registry, Control: o, Access: access}))
	mux.Handle("POST "+observer.Path, access.Guard(o))
	mux.Handle("GET /health", daemon.HealthHandler(func() daemon.Health { return daemon.Health{Healthy: true, Detail: "takes events"} }))
	mux.Handle("GET /metrics/process", daemon.MetricsHandler())
	running, ctx := errgroup.WithContext(cmd.Context())
	running.Go(func() error { return daemon.Serve(ctx, listener, mux) })
	running.Go(func() error { return o.Run(ctx) })
	running.Go(func() error {
		daemon.AwaitFailure(ctx, f.registry)
		return f.registry.Failure()
	})
	return running.Wait()
}

func (f *observeFlags) config(cmd *cobra.Command) (cfg observer.Config, err error) {
	if cfg.Patience = f.patience; f.patience < observer.MinPatience {
		return cfg, fmt.Errorf("--patience: %v would give up on nodes that are only slow; use %v or more", f.patience, observer.MinPatience)
	}
	if cfg.Logger, err = f.logs.Logger(cmd.ErrOrStderr()); err != nil {
		return cfg, err
	}
	if cfg.Chain, err = f.dir.Chain(f.registry); err != nil {
		return cfg, err
	}
	p, err := f.dir.Plan(f.registry, f.scenario, cfg.Chain)
	if err != nil {
		return cfg, err
	}
	cfg.Registry, cfg.Measuring = f.registry, p.Measuring("testnet")
	return cfg, nil
}

func (f *observeFlags) access(log *zap.Logger) (access dashboard.Access, err error) {
	access.Hosts = f.hosts
	if access.Token, err = f.dir.Token(); err != nil || !f.trustGateway {
		return access, err
	}
	gateway, err := observer.Gateway()
	if err != nil {
		return access, fmt.Errorf("--trust-gateway: %w", err)
	}
	log.Info("the gateway needs no token", zap.Stringer("gateway", gateway))
	access.Local = func(remote netip.Addr) bool { return remote == gateway }
	return access, nil
}
