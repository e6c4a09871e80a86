package node

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/libp2p/go-libp2p/core/host"
	"github.com/libp2p/go-libp2p/core/peer"
	"go.uber.org/zap"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/fraudproof"
	"github.com/pcmtnet/pcmtnet/internal/net/peerid"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// role is what sets one kind of node apart. Both methods run with the table
// locked, so they start work rather than do it.
type role interface {
	// onSlot is called once for each slot, new or restored.
	onSlot(s *slot)
	// onProof is called for each proof stronger than the last. The slot is
	// not in the table if it is older than the history.
	onProof(s *slot, proof *fraudproof.Proof)
}

// core is what all roles share: the slot table, links, gossip and catching up.
type core struct {
	host     host.Host
	chain    *chain.Chain
	scheme   scheme.Scheme
	timing   chain.Timing
	history  uint64
	producer peer.ID
	route    route
	store    Store
	log      *zap.Logger
	onEvent  func(Event)

	role role
	tier tier
	// keepsAncestors is set where transfers cite earlier blocks, and the node holds blocks or shares.
	keepsAncestors bool
	// fromSlot is the first slot that the node cares about.
	fromSlot uint64
	// shares, if set, limits the slots that peers can catch up on. The table is locked.
	shares func(*slot) bool

	table     slotTable
	links     links
	guard     guard
	gossip    gossip
	syncer    syncer
	traffic   traffic
	turns     turns
	pauses    pauses
	deafness  deafness
	processor processor
	waits     waits

	ctx    context.Context
	cancel context.CancelCauseFunc
	// lasting ends only once all work has, for what that work would otherwise wait on for ever.
	lasting context.Context
	end     context.CancelFunc
	closing sync.Mutex // orders running.Add before running.Wait
	running sync.WaitGroup
}

var errClosed = errors.New("the node is closed")

func newCore(cfg Config, r role, newTier func(*core) tier) (*core, error) {
	if cfg.Host == nil || cfg.Chain == nil {
		return nil, errors.New("a node needs a Host and a Chain")
	}
	if cfg.Heartbeat < 0 || cfg.Lag < 0 {
		return nil, fmt.Errorf("a Heartbeat of %v and a Lag of %v: neither may be negative; 0 takes the default", cfg.Heartbeat, cfg.Lag)
	}
	genesis := cfg.Chain.SharedGenesis()
	producer, err := peerid.Of(genesis.Producer)
	if err != nil {
		return nil, err
	}
	scheme.Prepare(cfg.Chain.Scheme())
	n := &core{
		host: cfg.Host, chain: cfg.Chain, scheme: cfg.Chain.Scheme(), timing: genesis.Timing,
		history: uint64(genesis.History), producer: producer, role: r, fromSlot: 1,
		store: cfg.Store, log: cfg.Logger, onEvent: cfg.OnEvent,
		table: newSlotTable(), links: newLinks(), syncer: newSyncer(), traffic: newTraffic(cfg.Carried),
		keepsAncestors: len(genesis.Coins) > 0, processor: processor{Compute: cfg.Compute}, waits: newWaits(cfg),
	}
	n.guard = newGuard(genesis, n.waits.lag)
	if n.route, err = newRoute(n, cfg); err != nil {
		return nil, err
	}
	n.tier = newTier(n)
	if n.store == nil {
		n.store = noStore{}
	}
	if n.log == nil {
		n.log = zap.NewNop()
	}
	n.ctx, n.cancel = context.WithCancelCause(context.Background())
	n.lasting, n.end = context.WithCancel(context.Background())
	return n, nil
}

// start brings the node up. The role has set its own handlers by now, so that a
// peer which sees gossip support also sees what kind of node this is.
func (n *core) start() error {
	err := n.startGossip()
	if err == nil {
		err = n.route.start()
	}
	if err == nil {
		err = n.restore()
	}
	if err != nil {
		n.cancel(err)
		return n.Close()
	}
	n.gossip.open()
	n.startSync()
	n.startLinks()
	n.woke()
	n.spawn(n.watchForPauses)
	return nil
}

// Done is closed once the node is closed, or has stopped because its store failed.
func (n *core) Done() <-chan struct{} { return n.ctx.Done() }

// Close stops the node and waits for it. It returns the error that had already
// stopped the node, if any.
func (n *core) Close() error {
	n.closing.Lock()
	n.cancel(errClosed)
	n.closing.Unlock()
	n.running.Wait()
	n.end()
	if cause := context.Cause(n.ctx); !errors.Is(cause, errClosed) {
		return cause
	}
	return nil
}

// Status returns the node's state.
func (n *core) Status() Status {
	status := Status{Links: len(n.host.Network().Peers()), Ready: n.allLinked() && n.tier.gossipReady(), FullNodes: n.tier.fullNodes()}
	status.Deaf = n.deafSince(time.Time{})
	n.table.Lock()
	defer n.table.Unlock()
	status.LatestSlot, status.LatestVerdict = n.table.latest, n.table.latestVerdict
	return status
}

// enter admits work that Close must wait for. The caller ends it with running.Done.
func (n *core) enter() bool {
	n.closing.Lock()
	defer n.closing.Unlock()
	if n.ctx.Err() != nil {
		return false
	}
	n.running.Add(1)
	return true
}

func (n *core) spawn(work func()) {
	if n.enter() {
		go func() {
			defer n.running.Done()
			work()
		}()
	}
}

// after spawns work once some time has passed. Its timer does not keep a closed node in memory.
func (n *core) after(d time.Duration, work func()) {
	due, cancel := context.WithTimeout(n.ctx, d)
	context.AfterFunc(due, func() {
		cancel()
		n.spawn(work)
	})
}

// save stops the node if its store fails: acting on what a restart would forget
// could mean a second draw or a second signature.
func (n *core) save(table string, slot uint64, value []byte) bool {
	return n.check(n.store.Put(table, slot, value))
}

func (n *core) check(storeErr error) bool {
	if storeErr != nil {
		n.cancel(fmt.Errorf("the store failed: %w", storeErr))
	}
	return storeErr == nil
}

func (n *core) emit(e Event) {
	if e.At.IsZero() {
		e.At = time.Now()
	}
	if n.onEvent != nil {
		n.onEvent(e)
	}
}

// signal wakes the reader of a channel of capacity one, without waiting for it.
func signal(c chan struct{}) {
	select {
	case c <- struct{}{}:
	default:
	}
}

func closed(c <-chan struct{}) bool {
	select {
	case <-c:
		return true
	default:
		return false
	}
}
