package node

import (
	"context"
	"errors"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/libp2p/go-libp2p/core/peer"
	"go.uber.org/zap"
	"golang.org/x/sync/semaphore"
	"golang.org/x/time/rate"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
)

// A peer's allowance is counted in requests.
const (
	leastAllowance = 64
	wholeBlockCost = 16
)

// allowancePerSlot has room for an honest full node on the shortest of links, which retries a withheld block to the end.
func allowancePerSlot(t chain.Timing, lag time.Duration) int {
	requests := 2 * wholeBlockCost
	for waited := time.Duration(0); waited < wire.RetryTime(t); requests++ {
		waited += wire.RetryPause(lag, waited)
	}
	return max(leastAllowance, requests)
}

// A peer's penalty fades, and the peer is dropped when it reaches the limit.
const (
	invalidPenalty = 30
	repeatPenalty  = 25
	floodPenalty   = 1
	penaltyLimit   = 100
	fadePerSecond  = 0.1
	banTime        = 10 * time.Minute
)

// What one peer can keep busy at a time.
const (
	maxBatchBytes = 32 << 20
	maxWaits      = 48
	maxRequests   = 48 // ours to it; with its waits, this stays under the host's stream limit
)

// How often a peer may sample one block within an eighth of the timeout. An honest one makes a
// trial and a request, or on the route custody a request for each source that a group may have.
const (
	maxDraws      = 3
	maxGroupDraws = 8
)

var (
	errFlood  = errors.New("too many requests")
	errRepeat = errors.New("it samples one block again and again")
)

// guard bounds the work and memory that each peer can cause, and scores its conduct.
type guard struct {
	sync.Mutex
	// slots is how many slots' allowance a peer can save up.
	perSlot, slots        int
	blockTime, drawWindow time.Duration
	accounts              map[peer.ID]*account
}

type account struct {
	allowance *rate.Limiter
	batches   *semaphore.Weighted
	waits     *semaphore.Weighted
	requests  *semaphore.Weighted
	hearing   hearing
	// asking counts the node's exchanges with the peer, and watched says that watchLink is under way.
	asking  atomic.Int32
	watched atomic.Bool
	// lostAt is the pace, in bytes a second, of the source that the peer last lost a trial to.
	lostAt atomic.Int64

	// These change, under the guard's lock.
	groups      *groupAccount
	draws       []*draw
	used        time.Time
	penalty     float64
	penalised   time.Time
	bannedUntil time.Time
}

// groupAccount bounds the groups that a peer gossips, and those of them that wait to be verified.
type groupAccount struct {
	allowance *rate.Limiter
	waits     *semaphore.Weighted
}

// groupsOf allows a peer twice what a node that keeps so many groups is due.
func (g *guard) groupsOf(id peer.ID, kept int) *groupAccount {
	const waitingBlocks = 4
	a, perSlot := g.account(id), 2*kept
	g.Lock()
	defer g.Unlock()
	if a.groups == nil {
		a.groups = &groupAccount{g.newAllowance(perSlot), semaphore.NewWeighted(int64(waitingBlocks * kept))}
	}
	return a.groups
}

// draw is a request for samples. A node that restarts rightly repeats it, on another connection.
type draw struct {
	conn  string
	block chain.Hash
	at    time.Time
}

func newGuard(genesis chain.Genesis, lag time.Duration) guard {
	const slackSlots = 8
	return guard{
		perSlot: allowancePerSlot(genesis.Timing, lag),
		// A peer may catch up on the whole history at once.
		slots:      genesis.History + slackSlots,
		blockTime:  genesis.Timing.BlockTime,
		drawWindow: genesis.Timing.SampleTimeout / 8,
		accounts:   map[peer.ID]*account{},
	}
}

func (g *guard) newAllowance(perSlot int) *rate.Limiter {
	return rate.NewLimiter(rate.Limit(float64(perSlot)/g.blockTime.Seconds()), perSlot*g.slots)
}

func (g *guard) account(id peer.ID) *account {
	g.Lock()
	defer g.Unlock()
	a := g.accounts[id]
	if a == nil {
		a = &account{
			allowance: g.newAllowance(g.perSlot),
			batches:   semaphore.NewWeighted(maxBatchBytes),
			waits:     semaphore.NewWeighted(maxWaits),
			requests:  semaphore.NewWeighted(maxRequests),
		}
		g.accounts[id] = a
	}
	a.used = time.Now()
	return a
}

func (g *guard) banned(id peer.ID) bool {
	g.Lock()
	defer g.Unlock()
	a := g.accounts[id]
	return a != nil && time.Now().Before(a.bannedUntil)
}

// admitDraw refuses a request that repeats others more often than a light node would. The allowance
// alone is spent only as fast as replies leave, so on a slow link it stops nobody. withdraw takes back
// a request that got nothing, and may rightly be repeated.
func (g *guard) admitDraw(a *account, conn string, block chain.Hash, most int) (withdraw func(), admitted bool) {
	g.Lock()
	defer g.Unlock()
	a.draws = slices.DeleteFunc(a.draws, func(d *draw) bool { return time.Since(d.at) >= g.drawWindow })
	repeats := 0
	for _, d := range a.draws {
		if d.conn == conn && d.block == block {
			repeats++
		}
	}
	if repeats >= most {
		return nil, false
	}
	this := &draw{conn, block, time.Now()}
	a.draws = append(a.draws, this)
	return func() {
		g.Lock()
		defer g.Unlock()
		a.draws = slices.DeleteFunc(a.draws, func(d *draw) bool { return d == this })
	}, true
}

// penalise reports whether this penalty is the one that bans the peer.
func (g *guard) penalise(id peer.ID, penalty float64) bool {
	a := g.account(id)
	g.Lock()
	defer g.Unlock()
	now := time.Now()
	if now.Before(a.bannedUntil) {
		return false
	}
	a.penalty = max(0, a.penalty-fadePerSecond*now.Sub(a.penalised).Seconds()) + penalty
	a.penalised = now
	if a.penalty < penaltyLimit {
		return false
	}
	a.bannedUntil = now.Add(banTime)
	return true
}

// sweep forgets idle peers. An account outlives its link, or reconnecting would reset it.
func (g *guard) sweep() {
	g.Lock()
	defer g.Unlock()
	for id, a := range g.accounts {
		if time.Since(a.used) > banTime {
			delete(g.accounts, id)
		}
	}
}

// admit charges a peer for some requests, and reports whether to serve them.
func (n *core) admit(id peer.ID, requests int) bool {
	if n.guard.banned(id) {
		return false
	}
	if n.guard.account(id).allowance.AllowN(time.Now(), requests) {
		return true
	}
	n.blame(id, errFlood)
	return false
}

// reserve waits until a peer's share of memory has room for a batch of so many symbols.
func (n *core) reserve(ctx context.Context, a *account, symbols int) (release func(), err error) {
	size := min(int64(wire.BatchLimit(n.scheme, symbols)), maxBatchBytes)
	return func() { a.batches.Release(size) }, a.batches.Acquire(ctx, size)
}

// waitFor returns a context in which a peer's request may wait. It has already
// ended if the peer has too many requests waiting.
func (n *core) waitFor(ctx context.Context, id peer.ID, limit time.Duration) (context.Context, context.CancelFunc) {
	ctx, cancel := context.WithTimeout(ctx, limit)
	waits := n.guard.account(id).waits
	if !waits.TryAcquire(1) {
		cancel()
		return ctx, cancel
	}
	return ctx, func() {
		cancel()
		waits.Release(1)
	}
}

// blame scores a peer down if the error is its fault. The producer is never
// dropped: each of its blocks is a trial of its own, judged on its own samples.
func (n *core) blame(id peer.ID, err error) {
	var penalty float64
	switch {
	case errors.Is(err, wire.ErrInvalid):
		penalty = invalidPenalty
		n.log.Warn("a peer sent something invalid", zap.Stringer("peer", id), zap.Error(err))
	case errors.Is(err, errRepeat):
		penalty = repeatPenalty
	case errors.Is(err, errFlood):
		penalty = floodPenalty
	default:
		return
	}
	if n.isSource(id) || !n.guard.penalise(id, penalty) {
		return
	}
	n.log.Warn("dropped a peer", zap.Stringer("peer", id), zap.Error(err))
	n.emit(Event{Kind: PeerDropped, Peer: id.String()})
	// Its messages may have crowded others out of the queues.
	n.unsettle()
	n.spawn(func() { _ = n.host.Network().ClosePeer(id) })
}
