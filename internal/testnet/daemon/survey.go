package daemon

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"sync"
	"time"

	"github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peer"
	"go.uber.org/zap"

	"github.com/pcmtnet/pcmtnet/internal/net/p2p"
	"github.com/pcmtnet/pcmtnet/internal/net/wait"
	"github.com/pcmtnet/pcmtnet/internal/testnet/neighbours"
)

// candidate is a node that a survey found. It is vetted only once it is chosen, since that takes a link.
type candidate struct {
	peer.AddrInfo
	vetting, vetted bool
	misfit          error
	// groups is how many it keeps, as in a neighbours.Node.
	groups int
}

// survey keeps up the list of all nodes at a place, and links to none.
func (f *finder) survey(ctx context.Context, p *place, changed chan<- struct{}) {
	for pause := lookTime; ; {
		search, cancel := context.WithTimeout(ctx, searchTime)
		found, err := p2p.Discover(search, f.host, p.addr, All)
		cancel()
		if ctx.Err() != nil {
			return
		}
		misfits := f.list(p, found)
		signal(changed)
		p.misfits = len(misfits)
		f.tell(p, errors.Join(append(misfits, err)...))
		if len(found) == 0 {
			pause = min(pause, routineTime/4)
		}
		if !f.restUntilUnlinked(ctx, found, pause) {
			return
		}
		pause = min(2*pause, noticeTime(len(found)))
	}
}

// list replaces a place's candidates, and says what is wrong with those that are passed over.
func (f *finder) list(p *place, found []peer.AddrInfo) (misfits []error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	listed := map[peer.ID]*candidate{}
	for id, c := range p.candidates {
		// A name that fails to resolve is no reason to give up a link that works.
		if f.linked(id) {
			listed[id] = c
		}
	}
	for _, info := range found {
		c := p.candidates[info.ID]
		if c == nil {
			c = &candidate{misfit: f.checkKey(p, info), groups: f.classes.GroupsOf(info.ID)}
		}
		if _, identified := membershipOf(f.host, info.ID); identified && f.linked(info.ID) {
			c.groups = groupsOf(f.host, info.ID, f.chooser.rule)
		}
		c.AddrInfo = info
		listed[info.ID] = c
		if c.misfit != nil {
			misfits = append(misfits, c.misfit)
		}
	}
	p.candidates = listed
	return misfits
}

// restUntilUnlinked is rest for peers of which only some are linked.
func (f *finder) restUntilUnlinked(ctx context.Context, found []peer.AddrInfo, pause time.Duration) bool {
	wasLinked := make([]bool, len(found))
	for ; ; pause -= lookTime {
		for i, info := range found {
			linked := f.linked(info.ID)
			if wasLinked[i] && !linked {
				return true
			}
			wasLinked[i] = linked
		}
		if pause <= 0 {
			return true
		}
		if !wait.Sleep(ctx, lookTime) {
			return false
		}
	}
}

// choose has each surveyed place hold the neighbours that are there, and hangs up on former ones.
func (f *finder) choose(ctx context.Context, vetting *sync.WaitGroup, changed chan<- struct{}) {
	found, fixed := f.known()
	for _, id := range f.chooser.choose(time.Now(), found, fixed, f.callers()) {
		f.hangUp(id)
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	for _, p := range f.places {
		if p.Most != Neighbours {
			continue
		}
		p.found = nil
		for _, n := range f.chooser.dials {
			switch c := p.candidates[n.ID]; {
			case c == nil || n.Role != p.Role || c.vetting || c.misfit != nil:
			case c.vetted:
				p.found = append(p.found, c.AddrInfo)
			default:
				c.vetting = true
				info := c.AddrInfo
				vetting.Go(func() { f.vetCandidate(ctx, p, c, info, changed) })
			}
		}
	}
}

func (f *finder) vetCandidate(ctx context.Context, p *place, c *candidate, info peer.AddrInfo, changed chan<- struct{}) {
	ctx, cancel := context.WithTimeout(ctx, searchTime)
	defer cancel()
	reached := f.host.Connect(ctx, info) == nil
	var misfit error
	if reached {
		misfit = f.checkMember(p, info)
		defer signal(changed)
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	c.vetting, c.vetted, c.misfit = false, reached, misfit
}

// known returns the candidates that may fit, each once and in order, and the linked peers of the other places.
func (f *finder) known() (found []neighbours.Node, fixed []peer.ID) {
	f.mu.Lock()
	defer f.mu.Unlock()
	for _, p := range f.places {
		if p.Most != Neighbours {
			fixed = append(fixed, peer.AddrInfosToIDs(p.found)...)
		}
		for id, c := range p.candidates {
			if c.misfit == nil {
				found = append(found, neighbours.Node{ID: id, Role: p.Role, Groups: c.groups})
			}
		}
	}
	slices.SortStableFunc(found, func(a, b neighbours.Node) int { return cmp.Compare(a.ID, b.ID) })
	fixed = slices.DeleteFunc(fixed, func(id peer.ID) bool { return !f.linked(id) })
	slices.Sort(fixed)
	return slices.CompactFunc(found, func(a, b neighbours.Node) bool { return a.ID == b.ID }), slices.Compact(fixed)
}

// callers are the members of the network that dialled this node. A scenario's dishonest nodes are none, and displace no link.
func (f *finder) callers() (ids []peer.ID) {
	for _, conn := range f.host.Network().Conns() {
		m, _ := membershipOf(f.host, conn.RemotePeer())
		if conn.Stat().Direction == network.DirInbound && m.genesis == f.genesis {
			ids = append(ids, conn.RemotePeer())
		}
	}
	return ids
}

// hangUp leaves the connections that the peer made, which it would only make again.
func (f *finder) hangUp(id peer.ID) {
	for _, conn := range f.host.Network().ConnsToPeer(id) {
		if conn.Stat().Direction == network.DirOutbound {
			f.log.Info("hanging up on a former neighbour", zap.Stringer("peer", id))
			_ = conn.Close()
		}
	}
}
