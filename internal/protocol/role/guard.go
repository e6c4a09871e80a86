package role

import (
	"errors"
	"maps"
	"slices"
	"time"

	"github.com/libp2p/go-libp2p/core/peer"
	"go.uber.org/zap"
	"golang.org/x/time/rate"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/internal/protocol/event"
	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
	"github.com/pcmtnet/pcmtnet/scheme"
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
// trial and a request, or under a route's exchange a request for each source that a part may have.
const (
	maxDraws      = 3
	maxRouteDraws = 8
)

var (
	errFlood  = errors.New("too many requests")
	errRepeat = errors.New("it samples one block again and again")
)

// guard bounds the work and memory that each peer can cause, and scores its conduct.
type guard struct {
	// slots is how many slots' allowance a peer can save up.
	perSlot, slots int
	peers          map[peer.ID]*peerState
}

// peerState is all that a node knows of a peer.
type peerState struct {
	id   peer.ID
	used time.Time
	link
	hearing hearing
	// groups are those that it keeps, once they have been worked out.
	groups []int
	// lostAt is the pace, in bytes a second, of the source that it last lost a trial to.
	lostAt float64

	allowance         *rate.Limiter
	batches, requests quota
	waits             int
	// kinds holds an account for each kind of a route's messages.
	kinds map[string]*kindAccount
	// draws are its recent requests for samples over the present link. A node that restarts rightly repeats them.
	draws       []*draw
	penalty     float64
	penalised   time.Time
	bannedUntil time.Time
}

// kindAccount bounds the messages of a kind that a peer sends, and those of them that wait to be settled.
type kindAccount struct {
	allowance *rate.Limiter
	room      int
}

type draw struct {
	block chain.Hash
	at    time.Time
}

func newGuard(genesis chain.Genesis, lag time.Duration) guard {
	const slackSlots = 8
	// A peer may catch up on the whole history at once.
	return guard{perSlot: allowancePerSlot(genesis.Timing, lag), slots: genesis.History + slackSlots, peers: map[peer.ID]*peerState{}}
}

func (n *Node) newAllowance(perSlot int) *rate.Limiter {
	return rate.NewLimiter(rate.Limit(float64(perSlot)/n.timing.BlockTime.Seconds()), perSlot*n.guard.slots)
}

func (n *Node) peer(id peer.ID) *peerState {
	p := n.guard.peers[id]
	if p == nil {
		p = &peerState{id: id, allowance: n.newAllowance(n.guard.perSlot), batches: quota{left: maxBatchBytes}, requests: quota{left: maxRequests}}
		n.guard.peers[id] = p
	}
	p.used = n.now
	return p
}

// sweep forgets idle peers. An account outlives its link, or reconnecting would reset it.
func (n *Node) sweep() {
	maps.DeleteFunc(n.guard.peers, func(_ peer.ID, p *peerState) bool {
		return !p.linked && !p.wanted && !p.dialing && n.since(p.used) > banTime
	})
}

func (n *Node) banned(p *peerState) bool { return n.now.Before(p.bannedUntil) }

// accountOf allows a peer twice the messages that are due for each block.
func (n *Node) accountOf(id peer.ID, kind string, perBlock int) *kindAccount {
	const waitingBlocks = 4
	p := n.peer(id)
	if p.kinds == nil {
		p.kinds = map[string]*kindAccount{}
	}
	if p.kinds[kind] == nil {
		p.kinds[kind] = &kindAccount{n.newAllowance(2 * perBlock), waitingBlocks * perBlock}
	}
	return p.kinds[kind]
}

// admit charges a peer for some requests, and reports whether to serve them.
func (n *Node) admit(id peer.ID, requests int) bool {
	return n.admitOn(n.peer(id).allowance, id, requests)
}

func (n *Node) admitOn(allowance *rate.Limiter, id peer.ID, count int) bool {
	if n.banned(n.peer(id)) {
		return false
	}
	if allowance.AllowN(n.now, count) {
		return true
	}
	n.blame(id, errFlood)
	return false
}

// bill takes so many symbols served from a peer's allowance.
func (n *Node) bill(id peer.ID, symbols int) {
	n.peer(id).allowance.ReserveN(n.now, wholeBlockCost*symbols/scheme.Symbols(n.scheme))
}

// admitDraw ends a request that repeats others more often than a light node would. The allowance
// alone is spent only as fast as replies leave, so on a slow link it stops nobody. A request is not
// counted if it ends and may rightly be repeated.
func (n *Node) admitDraw(x *Exchange, block chain.Hash, most int, mayRepeat func() bool) bool {
	p := n.peer(x.Peer)
	p.draws = slices.DeleteFunc(p.draws, func(d *draw) bool { return n.since(d.at) >= n.timing.SampleTimeout/8 })
	repeats := 0
	for _, d := range p.draws {
		if d.block == block {
			repeats++
		}
	}
	if repeats >= most {
		x.finish(errRepeat)
		return false
	}
	this := &draw{block, n.now}
	p.draws = append(p.draws, this)
	x.child(func() {
		if mayRepeat() {
			p.draws = slices.DeleteFunc(p.draws, func(d *draw) bool { return d == this })
		}
	})
	return true
}

// reserve waits until a peer's share of memory has room for a batch of so many symbols.
func (n *Node) reserve(x *Exchange, symbols int, then func(held *scope)) {
	n.claim(&x.scope, &n.peer(x.Peer).batches, min(wire.BatchLimit(n.scheme, symbols), maxBatchBytes), then)
}

// mayWait returns until when a peer's request may wait. That is now if the peer has too many waiting.
func (n *Node) mayWait(x *Exchange) time.Time {
	p := n.peer(x.Peer)
	if p.waits >= maxWaits {
		return n.now
	}
	p.waits++
	x.child(func() { p.waits-- })
	return n.now.Add(n.timing.SampleTimeout)
}

// blame scores a peer down if the error is its fault. The producer is never
// dropped: each of its blocks is a trial of its own, judged on its own samples.
func (n *Node) blame(id peer.ID, err error) {
	var penalty float64
	switch {
	case errors.Is(err, wire.ErrInvalid):
		penalty = invalidPenalty
		n.Logger.Warn("a peer sent something invalid", zap.Stringer("peer", id), zap.Error(err))
	case errors.Is(err, errRepeat):
		penalty = repeatPenalty
	case errors.Is(err, errFlood):
		penalty = floodPenalty
	default:
		return
	}
	p := n.peer(id)
	if n.IsSource(id) || n.banned(p) {
		return
	}
	p.penalty = max(0, p.penalty-fadePerSecond*n.since(p.penalised).Seconds()) + penalty
	p.penalised = n.now
	if p.penalty < penaltyLimit {
		return
	}
	p.bannedUntil = n.now.Add(banTime)
	n.Logger.Warn("dropped a peer", zap.Stringer("peer", id), zap.Error(err))
	n.emit(event.Event{Kind: event.PeerDropped, Peer: id.String()})
	// Its messages may have crowded others out of the queues.
	n.unsettle()
	n.Driver.HangUp(id)
}
