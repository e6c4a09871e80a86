package daemon

import (
	"cmp"
	"context"
	"crypto/ed25519"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"
	"time"

	"github.com/libp2p/go-libp2p/core/host"
	"github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peer"
	"github.com/multiformats/go-multiaddr"
	"go.uber.org/zap"

	"github.com/pcmtnet/pcmtnet/internal/net/p2p"
	"github.com/pcmtnet/pcmtnet/internal/net/peerid"
	"github.com/pcmtnet/pcmtnet/internal/net/wait"
	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
	"github.com/pcmtnet/pcmtnet/internal/testnet/netdir"
	"github.com/pcmtnet/pcmtnet/node"
	"github.com/pcmtnet/pcmtnet/report"
)

const (
	lookTime = 500 * time.Millisecond
	// A place is searched again after between lookTime and routineTime: sooner while something is amiss.
	routineTime = 8 * time.Second
	searchTime  = 20 * time.Second
	// remindTime is how often a trouble that lasts is logged.
	remindTime = time.Minute
)

const (
	// All is the Most of a node that dials every peer it finds.
	All = math.MaxInt
	// Neighbours is that of one which dials those that the genesis's Peers gives it.
	Neighbours = -1
)

// Seek says where a node looks for the peers of one role.
type Seek struct {
	Role report.Role
	At   Addrs
	// Most is how many it dials at each address.
	Most int
	// Callers lets one full node that dials this node count as a further one of its own.
	Callers bool
}

// finder keeps a node's peers up to date as containers come and go.
type finder struct {
	host    host.Host
	genesis string
	// keys are those of the roles that the genesis names one node for.
	keys  map[report.Role]ed25519.PublicKey
	seeks []Seek
	log   *zap.Logger
	// chooser is nil unless the node seeks Neighbours. It belongs to run.
	chooser *chooser
	// classes tell how many groups a light node keeps, until it has said so itself.
	classes netdir.Classes

	mu     sync.Mutex
	places []*place
}

// place is one address, which may stand for many nodes.
type place struct {
	Seek
	addr multiaddr.Multiaddr

	// These are under the finder's lock. The node dials found, and only a place of Neighbours has candidates.
	found      []peer.AddrInfo
	candidates map[peer.ID]*candidate

	// These belong to the place's goroutine.
	misfits  int
	trouble  string
	reminded time.Time
}

func (p *place) addrs() (addrs []multiaddr.Multiaddr) {
	for _, info := range p.found {
		addrs = append(addrs, info.Addrs...)
	}
	return addrs
}

func (d *daemon) newFinder() *finder {
	c, genesis := d.role.Chain, d.role.Chain.Genesis()
	f := &finder{host: narrowHost{d.host}, genesis: c.ID().String(), seeks: d.role.Seek, classes: d.role.Draws.classes, log: d.log}
	f.keys = map[report.Role]ed25519.PublicKey{report.Producer: genesis.Producer}
	if genesis.Oracle != nil {
		f.keys[report.Ledger] = genesis.Oracle.Ledger
	}
	for _, seek := range f.seeks {
		if seek.Most == Neighbours {
			f.chooser = newChooser(d.rule, d.self())
		}
		for _, addr := range seek.At.List {
			if seek.Most != 0 {
				f.places = append(f.places, &place{Seek: seek, addr: addr})
			}
		}
	}
	return f
}

func (f *finder) run(ctx context.Context, setPeers func(node.Peers)) {
	var searching sync.WaitGroup
	defer searching.Wait()
	changed := make(chan struct{}, 1)
	for _, p := range f.places {
		if p.Most == Neighbours {
			searching.Go(func() { f.survey(ctx, p, changed) })
		} else {
			searching.Go(func() { f.follow(ctx, p, changed) })
		}
	}
	for len(f.places) > 0 && wait.Until(ctx, changed, lookTime) {
		if f.chooser != nil {
			f.choose(ctx, &searching, changed)
		}
		setPeers(f.peers())
	}
}

func signal(changed chan<- struct{}) {
	select {
	case changed <- struct{}{}:
	default:
	}
}

func (f *finder) follow(ctx context.Context, p *place, changed chan<- struct{}) {
	for pause := lookTime; ; pause = min(2*pause, routineTime) {
		found, err := f.search(ctx, p)
		if ctx.Err() != nil {
			return
		}
		f.mu.Lock()
		// With nobody else to turn to, the node keeps dialling those it knew.
		if len(found) > 0 {
			p.found = found
		}
		f.mu.Unlock()
		signal(changed)
		f.tell(p, err)
		if len(found) == 0 {
			pause = min(pause, routineTime/4)
		}
		if !f.rest(ctx, found, pause) {
			return
		}
	}
}

// rest waits for a pause, or until a link breaks. It reports whether the context still holds.
func (f *finder) rest(ctx context.Context, found []peer.AddrInfo, pause time.Duration) bool {
	for ; pause > 0; pause -= lookTime {
		if !wait.Sleep(ctx, lookTime) {
			return false
		}
		if slices.ContainsFunc(found, func(info peer.AddrInfo) bool { return !f.linked(info.ID) }) {
			break
		}
	}
	return true
}

func (f *finder) linked(id peer.ID) bool {
	return f.host.Network().Connectedness(id) == network.Connected
}

// search returns the place's peers that belong to this network, and what is wrong with the others.
func (f *finder) search(ctx context.Context, p *place) (found []peer.AddrInfo, err error) {
	ctx, cancel := context.WithTimeout(ctx, searchTime)
	defer cancel()
	// Those that did not fit last time must not take the places of those that do.
	candidates, err := p2p.Discover(ctx, f.host, p.addr, max(p.Most, p.Most+p.misfits))
	p.misfits = 0
	for _, info := range candidates {
		if misfit := f.vet(ctx, p, info); misfit != nil {
			p.misfits++
			err = errors.Join(err, misfit)
		} else if len(found) < p.Most {
			found = append(found, info)
		}
	}
	return found, err
}

func (f *finder) vet(ctx context.Context, p *place, info peer.AddrInfo) error {
	if err := f.host.Connect(ctx, info); err != nil {
		return err
	}
	return cmp.Or(f.checkMember(p, info), f.checkKey(p, info))
}

// checkMember needs a link to the peer.
func (f *finder) checkMember(p *place, info peer.AddrInfo) error {
	m, announced := membershipOf(f.host, info.ID)
	switch {
	case announced && m.genesis != f.genesis:
		_ = f.host.Network().ClosePeer(info.ID)
		return fmt.Errorf("the node at %s has another genesis (%.16q, not %.16q); give all nodes the same --dir", info.Addrs[0], m.genesis, f.genesis)
	case announced && m.role != p.Role:
		return fmt.Errorf("the node at %s has the role %.16q, not %q", info.Addrs[0], m.role, p.Role)
	}
	return nil
}

func (f *finder) checkKey(p *place, info peer.AddrInfo) error {
	if f.keys[p.Role] == nil {
		return nil
	}
	named, err := peerid.Of(f.keys[p.Role])
	if err == nil && info.ID != named {
		return fmt.Errorf("the node at %s is not the %s that the genesis names", info.Addrs[0], p.Role)
	}
	return err
}

// tell logs a place's trouble when it begins, now and then while it lasts, and when it ends.
func (f *finder) tell(p *place, err error) {
	log := f.log.With(zap.String(p.At.flag, p.addr.String()))
	trouble := ""
	if err != nil {
		if trouble = "found nobody; still looking"; p.misfits > 0 {
			trouble = "passing over a node"
		}
	}
	switch {
	case trouble == "" && p.trouble != "":
		log.Info("found peers")
	case trouble != "" && (trouble != p.trouble || time.Since(p.reminded) > remindTime):
		log.Warn(trouble, zap.Error(err))
		p.reminded = time.Now()
	}
	p.trouble = trouble
}

func (f *finder) peers() (peers node.Peers) {
	f.mu.Lock()
	defer f.mu.Unlock()
	for _, p := range f.places {
		switch p.Role {
		case report.Producer:
			peers.Producer = append(peers.Producer, p.addrs()...)
		case report.Ledger:
			peers.Ledger = append(peers.Ledger, p.addrs()...)
		case report.FullNode:
			peers.Full = append(peers.Full, p.found...)
		case report.LightNode:
			peers.Light = append(peers.Light, p.found...)
		}
	}
	if slices.ContainsFunc(f.seeks, func(s Seek) bool { return s.Callers }) {
		peers.Full = append(f.caller(peers.Full), peers.Full...)
	}
	return peers
}

// caller returns at most one peer that dialled this node and serves as a full node.
// It displaces no other, so a dishonest one gains nothing by calling.
func (f *finder) caller(known []peer.AddrInfo) []peer.AddrInfo {
	var callers []peer.ID
	for _, conn := range f.host.Network().Conns() {
		id := conn.RemotePeer()
		serves, _ := f.host.Peerstore().SupportsProtocols(id, wire.Await.ID())
		isKnown := slices.ContainsFunc(known, func(info peer.AddrInfo) bool { return info.ID == id })
		if conn.Stat().Direction == network.DirInbound && len(serves) > 0 && !isKnown {
			callers = append(callers, id)
		}
	}
	if len(callers) == 0 {
		return nil
	}
	return []peer.AddrInfo{{ID: slices.Min(callers)}}
}
