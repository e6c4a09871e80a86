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
	"github.com/pcmtnet/pcmtnet/route"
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

// peerState is all that a node knows of a peer. A large network has millions, so what few peers need is made when they do.
type peerState struct {
	id   peer.ID
	used time.Time
	// record is nil while the peer has done no wrong.
	record *record
	// topics is the account for the messages on the route's topics.
	topics kindAccount
	// sent is that for the groups that it sends, or nil.
	sent *kindAccount
	// headerOf is the latest slot whose header it has been sent with cells, or has shown that it has.
	headerOf uint64
	link
	// groups are those that it keeps, once they have been worked out.
	groups    []int
	allowance *rate.Limiter
	// dealt is nil until the two have had an exchange, or the peer has mattered as a source.
	dealt *dealings
}

// dealings is what a node knows of a peer that does more than gossip with it.
type dealings struct {
	hearing hearing
	// lostAt is the pace, in bytes a second, of the source that it last lost a trial to.
	lostAt float64

	batches, requests quota
	waits             int
	// kinds holds an account for each kind of message that the route sends.
	kinds map[string]*kindAccount
	// draws are its recent requests for samples over the present link. A node that restarts rightly repeats them.
	draws []*draw
	// probed wakes the watch on its link.
	probed latch
}

func (p *peerState) dealings() *dealings {
	if p.dealt == nil {
		p.dealt = &dealings{batches: quota{left: maxBatchBytes}, requests: quota{left: maxRequests}}
	}
	return p.dealt
}

// record is a peer's conduct.
type record struct {
	penalty                float64
	penalised, bannedUntil time.Time
}

// kindAccount bounds the messages of a kind that a peer sends, and those of them that wait to be settled.
type kindAccount struct {
	allowance rate.Limiter
	room      int
	// opened is false until the first comes.
	opened bool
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

// fill sets an allowance up as one that has never been drawn on.
func (n *Node) fill(allowance *rate.Limiter, perSlot int) {
	allowance.SetLimitAt(time.Time{}, rate.Limit(float64(perSlot)/n.timing.BlockTime.Seconds()))
	allowance.SetBurstAt(time.Time{}, perSlot*n.guard.slots)
}

func (n *Node) allowanceOf(p *peerState) *rate.Limiter {
	if p.allowance == nil {
		p.allowance = &rate.Limiter{}
		n.fill(p.allowance, n.guard.perSlot)
	}
	return p.allowance
}

func (n *Node) peer(id peer.ID) *peerState {
	p := n.guard.peers[id]
	if p == nil {
		p = &peerState{id: id}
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

func (n *Node) banned(p *peerState) bool {
	return p.record != nil && n.now.Before(p.record.bannedUntil)
}

// opened allows a peer twice the messages that are due for each block.
func (n *Node) opened(account *kindAccount, perBlock int) *kindAccount {
	const waitingBlocks = 4
	if !account.opened {
		n.fill(&account.allowance, 2*perBlock)
		account.room = waitingBlocks * perBlock
		account.opened = true
	}
	return account
}

func (n *Node) accountOf(p *peerState, kind route.Kind) *kindAccount {
	d := p.dealings()
	if d.kinds == nil {
		d.kinds = map[string]*kindAccount{}
	}
	if d.kinds[kind.Name] == nil {
		d.kinds[kind.Name] = &kindAccount{}
	}
	return n.opened(d.kinds[kind.Name], kind.PerBlock)
}

// admit charges a peer for some requests, and reports whether to serve them.
func (n *Node) admit(id peer.ID, requests int) bool {
	p := n.peer(id)
	return n.admitOn(n.allowanceOf(p), p, requests)
}

func (n *Node) admitOn(allowance *rate.Limiter, p *peerState, count int) bool {
	if n.banned(p) {
		return false
	}
	if allowance.AllowN(n.now, count) {
		return true
	}
	n.blame(p.id, errFlood)
	return false
}

// bill takes so many symbols served from a peer's allowance.
func (n *Node) bill(id peer.ID, symbols int) {
	n.allowanceOf(n.peer(id)).ReserveN(n.now, wholeBlockCost*symbols/scheme.Symbols(n.scheme))
}

// admitDraw ends a request that repeats others more often than a light node would. The allowance
// alone is spent only as fast as replies leave, so on a slow link it stops nobody. A request is not
// counted if it ends and may rightly be repeated.
func (n *Node) admitDraw(x *Exchange, block chain.Hash, most int, mayRepeat func() bool) bool {
	p := n.peer(x.Peer).dealings()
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
	n.claim(&x.scope, &n.peer(x.Peer).dealings().batches, min(wire.BatchLimit(n.scheme, symbols), maxBatchBytes), then)
}

// mayWait returns until when a peer's request may wait. That is now if the peer has too many waiting.
func (n *Node) mayWait(x *Exchange) time.Time {
	p := n.peer(x.Peer).dealings()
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
	if p.record == nil {
		p.record = &record{}
	}
	r := p.record
	r.penalty = max(0, r.penalty-fadePerSecond*n.since(r.penalised).Seconds()) + penalty
	r.penalised = n.now
	if r.penalty < penaltyLimit {
		return
	}
	r.bannedUntil = n.now.Add(banTime)
	n.Logger.Warn("dropped a peer", zap.Stringer("peer", id), zap.Error(err))
	n.emit(event.Event{Kind: event.PeerDropped, Peer: id.String()})
	// Its messages may have crowded others out of the queues.
	n.unsettle()
	n.Driver.HangUp(id)
}
