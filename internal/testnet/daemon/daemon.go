// Package daemon runs one node as a process, whatever its role: the store, the
// host, finding peers, reporting to the observer, /health and /metrics.
package daemon

import (
	"cmp"
	"context"
	"crypto/ed25519"
	"errors"
	"fmt"
	"net"
	"sync"
	"time"

	"github.com/libp2p/go-libp2p/core/host"
	"github.com/multiformats/go-multiaddr"
	"github.com/spf13/cobra"
	"go.uber.org/zap"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/internal/config/registry"
	"github.com/pcmtnet/pcmtnet/internal/net/p2p"
	"github.com/pcmtnet/pcmtnet/internal/net/peerid"
	"github.com/pcmtnet/pcmtnet/internal/net/wait"
	"github.com/pcmtnet/pcmtnet/internal/protocol/store"
	"github.com/pcmtnet/pcmtnet/internal/run/collector"
	"github.com/pcmtnet/pcmtnet/internal/testnet/neighbours"
	"github.com/pcmtnet/pcmtnet/internal/testnet/observer"
	"github.com/pcmtnet/pcmtnet/internal/text/command"
	"github.com/pcmtnet/pcmtnet/node"
	"github.com/pcmtnet/pcmtnet/report"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// Node is a running role. One that is an [observer.Switcher] gets the observer's
// switches, and one that is an [Idler] may rest without turning unhealthy.
type Node interface {
	SetPeers(node.Peers)
	Status() node.Status
	Traffic() []node.Traffic
	Done() <-chan struct{}
	Close() error
}

// Role is what sets one kind of process apart.
type Role struct {
	Name report.Role
	// Label tells the node from others of its role. Without one, the end of its id does.
	Label string
	Chain *chain.Chain
	// Key is nil for a node that may have any.
	Key ed25519.PrivateKey
	// Draws says how the node samples, if it does.
	Draws Draws
	// Decoder is a full node's, and empty for peeling.
	Decoder scheme.Decoder
	Seek    []Seek
	Work    Work
	Start   func(Env) (Node, error)
}

// Env is what a role starts with.
type Env struct {
	node.Config
	// Draw is the one for the node's id.
	Draw Draw
	// Reveal tells the observer what the producer did with a block.
	Reveal func(collector.Truth)
	// NewHost makes another host, with a key of its own, on free ports of the node's addresses.
	NewHost func() (host.Host, error)
	// Linked counts the connected peers that say they have a role in this network.
	Linked func(report.Role) int
}

type daemon struct {
	*Flags
	role   Role
	name   string
	log    *zap.Logger
	store  node.Store
	host   host.Host
	sender *observer.Sender // nil without an observer
	watch  *watch
	rule   neighbours.Rule
	draw   Draw
}

// Run runs a role until the command's context ends, or the node fails.
func (f *Flags) Run(cmd *cobra.Command, role Role) (err error) {
	d := &daemon{Flags: f, role: role, watch: newWatch(role)}
	if d.log, err = f.logs.Logger(cmd.ErrOrStderr()); err != nil {
		return err
	}
	if err := f.fitMaxPeers(role.Chain.SharedGenesis().Peers, cmd.Flags().Changed("max-peers")); err != nil {
		return command.BadInput(err)
	}
	if f.DataDir != "" {
		disk, openErr := store.Open(f.DataDir, string(role.Name), role.Chain.ID())
		if openErr != nil {
			return command.BadInput(openErr)
		}
		defer func() { err = errors.Join(err, disk.Close()) }()
		if d.store = disk; role.Key == nil {
			d.role.Key = disk.Key()
		}
	}
	if err := d.identify(); err != nil {
		return err
	}
	listener, err := net.Listen("tcp", f.http)
	if err != nil {
		return command.BadInput(fmt.Errorf("--http: %w", err))
	}
	defer listener.Close()
	if d.host, err = p2p.NewTCP(p2p.Config{Key: d.role.Key, Peers: f.maxPeers, Logger: d.log}, f.listen.List...); err != nil {
		return command.BadInput(fmt.Errorf("--listen: %w; give each node an address of its own, such as %s", err, FreeAddr))
	}
	defer d.host.Close()
	stopWatching, err := watchTwins(d.host, d.log)
	if err != nil {
		return err
	}
	defer stopWatching()
	return d.serve(cmd.Context(), listener)
}

// identify gives the node its key and name, and a sender under that name.
func (d *daemon) identify() error {
	if d.role.Key == nil {
		d.role.Key = peerid.NewKey()
	}
	id, err := peerid.Of(d.role.Key.Public().(ed25519.PublicKey))
	if err != nil {
		return err
	}
	d.draw = d.role.Draws.of(id)
	const suffix = 8
	if d.name = string(d.role.Name); !observer.Sole(d.role.Name) {
		d.name += "-" + cmp.Or(d.role.Label, id.String()[len(id.String())-suffix:])
	}
	if d.observer == "" {
		return nil
	}
	token, err := d.Dir.Token()
	if err != nil {
		return command.BadInput(err)
	}
	identity := observer.Identity{
		Genesis: d.role.Chain.ID().String(), Name: d.name, Role: d.role.Name, Decoder: d.role.Decoder, Weight: d.stake.Weight,
		Samples: d.draw.Count, Replacement: d.draw.Replacement, Strategy: d.draw.Custom, Tolerate: d.draw.Tolerate, Groups: d.draw.Groups,
	}
	if d.role.Name == report.LightNode && (d.role.Chain.SharedGenesis().Custody != nil || d.draw.Custom == registry.Custody) {
		identity.ID = collector.IDOf(id)
	}
	if d.sender, err = observer.NewSender(d.observer, token, identity, d.log); err != nil {
		return command.BadInput(fmt.Errorf("--observer: %w", err))
	}
	return nil
}

func (d *daemon) serve(ctx context.Context, listener net.Listener) error {
	route, err := d.Registry.RouteOf(d.role.Chain.SharedGenesis())
	if err != nil {
		return err
	}
	d.rule = ruleOf(d.role.Chain, route.Links)
	announce(d.host, membership{d.role.Chain.ID().String(), d.role.Name})
	n, err := d.role.Start(Env{
		Config: node.Config{
			Host: narrowHost{d.host}, Chain: d.role.Chain, Route: route.Route, Store: d.store,
			Logger: d.log, OnEvent: d.onEvent, OnStop: d.Registry.BlameRoute,
		},
		Draw:    d.draw,
		Reveal:  d.reveal,
		NewHost: d.newHost,
		Linked:  d.linked,
	})
	if err != nil {
		return err
	}
	d.logStart(listener.Addr())
	switcher, _ := n.(observer.Switcher)
	source := observer.Source{Switcher: switcher, Registry: d.Registry, State: func() observer.State {
		return observer.State{Slot: n.Status().LatestSlot, Traffic: n.Traffic(), Unkept: d.unkeptGroups() > 0}
	}}

	ctx, stop := context.WithCancel(ctx)
	var running sync.WaitGroup
	var httpErr error
	running.Go(func() {
		defer stop()
		httpErr = Serve(ctx, listener, d.handler(n))
	})
	running.Go(func() {
		defer stop()
		AwaitFailure(ctx, d.Registry)
	})
	running.Go(func() { d.newFinder().run(ctx, n.SetPeers) })
	if d.sender != nil {
		running.Go(func() { d.sender.Run(ctx, source) })
	}
	select {
	case <-ctx.Done():
	case <-n.Done():
	}
	stop()
	err = n.Close()
	err = cmp.Or(d.Registry.Failure(), err)
	running.Wait()
	// A node that failed has not left: its verdicts are missing.
	if d.sender != nil && err == nil {
		d.sender.Goodbye(source)
	}
	d.log.Info("stopped")
	return errors.Join(err, httpErr)
}

// AwaitFailure returns once an extension has failed, or the context has ended.
func AwaitFailure(ctx context.Context, r *registry.Registry) {
	for r.Failure() == nil {
		if !wait.Sleep(ctx, 100*time.Millisecond) {
			return
		}
	}
}

func (d *daemon) logStart(http net.Addr) {
	fields := []zap.Field{
		zap.String("name", d.name), zap.Stringer("id", d.host.ID()), zap.String("genesis", d.role.Chain.ID().String()[:shortID]),
		zap.Stringers("listen", d.host.Addrs()), zap.String("http", "http://"+http.String()),
	}
	if plan := d.draw; plan.Count > 0 {
		fields = append(fields, zap.Int("samples", plan.Count), zap.Bool("replacement", plan.Replacement))
	}
	if d.draw.Groups > 0 {
		fields = append(fields, zap.Int("groups", d.draw.Groups))
	}
	d.log.Info("started", fields...)
}

func (d *daemon) onEvent(e node.Event) {
	if d.Registry.Failure() != nil {
		return // it may rest on the answer that stood in for the extension's
	}
	d.watch.record(e)
	if e.Kind == node.Sampled {
		d.log.Debug("sampled", zap.Uint64("slot", e.Slot), zap.Ints("positions", e.Positions), zap.Ints("missing", e.Missing))
	}
	if d.sender != nil {
		d.sender.Record(e)
	}
}

func (d *daemon) reveal(truth collector.Truth) {
	if d.sender != nil && d.Registry.Failure() == nil {
		d.sender.Reveal(truth)
	}
}

func (d *daemon) newHost() (host.Host, error) {
	var listen []multiaddr.Multiaddr
	for _, addr := range d.listen.List {
		listen = append(listen, multiaddr.Join(addr[:1], multiaddr.StringCast("/tcp/0")))
	}
	return p2p.NewTCP(p2p.Config{Key: peerid.NewKey(), Peers: d.maxPeers, Logger: d.log}, multiaddr.Unique(listen)...)
}
