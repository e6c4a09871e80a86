package role

import (
	"errors"
	"fmt"
	"time"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/internal/protocol/cells"
	"github.com/pcmtnet/pcmtnet/route"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// grouped is what a node needs to make the messages of a route with GroupTopics or GroupMessages itself.
type grouped struct {
	// mempool is nil unless the node has one, and cellular unless groups travel as cells.
	mempool  *cells.Mempool
	cellular scheme.Cellular
	// headers says that a whole group carries its header.
	headers bool
	// whole says that the route has GroupTopics or GroupMessages.
	whole bool
}

// startGroups takes up the genesis's keys for such a route.
func (n *Node) startGroups(links route.Links) (err error) {
	genesis := n.Chain.SharedGenesis()
	partial := genesis.Gossip != nil && genesis.Gossip.Partial
	n.grouped.whole = links.GroupTopics || links.GroupMessages
	n.grouped.headers = genesis.Custody != nil && genesis.Custody.Headers
	if !n.grouped.headers && !partial && genesis.Mempool == nil {
		return nil
	}
	topics := n.routing.topics
	byTopic := links.GroupTopics && topics != nil && topics.Count == n.routing.custody.Groups
	switch {
	case byTopic:
	case !links.GroupMessages:
		return errors.New("genesis: custody.headers, mempool and gossip.partial need a route with a topic for each group, such as custody")
	case partial:
		return errors.New("genesis: gossip.partial needs a route with a topic for each group, such as custody")
	}
	if n.Cells == nil {
		n.Cells = &cells.Cache{}
	}
	if partial {
		n.grouped.cellular, _ = scheme.AsCellular(n.scheme) // the chain has checked that
	}
	if genesis.Mempool != nil && n.Tier.listens() {
		n.grouped.mempool, err = n.Cells.Mempool(n.Chain)
	}
	return err
}

func (n *Node) positionsOf(group int) []int {
	return n.routing.custody.Positions(scheme.Base(n.scheme).N, group)
}

// consultMempool is for a new slot. An old block's groups would come too late for everybody.
func (n *Node) consultMempool(s *slot) {
	m := n.grouped.mempool
	switch {
	case s.late() || s.ended || !n.Tier.listens():
	case n.grouped.cellular != nil:
		n.cellsOf(s)
	case m != nil && m.HasAll(n.Self, s.header):
		n.afterFetching(&s.scope, m.Blobs, func() { n.makeGroups(s) })
	}
}

func (n *Node) afterFetching(in *scope, blobs int, then func()) {
	n.after(in, "fetch blobs", time.Duration(blobs)*n.grouped.mempool.Fetch, then)
}

// makeGroups hands the route all groups that the node keeps. It trusts its own blobs, and so is charged no verifying.
func (n *Node) makeGroups(s *slot) {
	m, keep := n.grouped.mempool, n.routing.ownGroups()
	made := make([]Verified, len(keep))
	var err error
	n.run(&s.scope, "make groups", func() {
		for i := 0; i < len(keep) && err == nil; i++ {
			v := Verified{Symbols: n.positionsOf(keep[i]), source: m.Source()}
			if v.batch, err = m.Batch(v.Symbols); err == nil {
				made[i], err = n.share(s.header, v)
			}
		}
	}, func() {
		if err != nil {
			n.fail(fmt.Errorf("making groups from the mempool: %w", err))
			return
		}
		for i, group := range keep {
			n.takeMade(s, group, made[i])
		}
	})
}

// share gives a group that the node has made its message, unless it travels as cells. With a Memo, all nodes get the same bytes. It is for jobs.
func (n *Node) share(header *chain.Header, v Verified) (_ Verified, err error) {
	var b *blockMemo
	if n.Memo != nil {
		b = n.Memo.block(n.scheme, header)
		if shared, known := b.made[v.Symbols[0]]; known {
			return shared, nil
		}
	}
	v.Message = v.batch
	if !n.Partial() {
		v.Message = n.packGroup(header, v.batch)
		v.batch = v.Message[len(v.Message)-len(v.batch):]
	}
	if b == nil {
		return v, nil
	}
	if v, err = b.verifyDelivery(v); err != nil {
		return v, err
	}
	v.batch = b.find(v.Symbols, v.batch).batch
	if b.made == nil {
		b.made = map[int]Verified{}
	}
	b.made[v.Symbols[0]] = v
	return v, nil
}
