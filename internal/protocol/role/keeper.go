package role

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
	"github.com/pcmtnet/pcmtnet/sampling"
)

// keep has a light node keep so many groups. 0 leaves it those of the genesis.
func (n *Node) keep(groups int) error {
	custody := n.Chain.SharedGenesis().Custody
	switch {
	case groups == 0:
	case custody == nil:
		return errors.New("groups: the genesis has no custody, so there are none to keep; leave it out")
	case groups < 0 || groups > custody.Groups:
		return fmt.Errorf("groups: %d is out of range; the genesis has %d, so keep 1 to %[2]d", groups, custody.Groups)
	case groups != custody.PerNode:
		n.claimed.Count = groups
	}
	return nil
}

// Claim is what the node must tell its peers of its groups. It needs no Call.
func (n *Node) Claim() wire.Claim { return n.claimed }

// Groups asks anew each time: a peer may make its claim late, or another after a restart.
func (r *routing) Groups(id peer.ID) []int {
	claim := r.n.claimed
	if id != r.n.Self {
		claim = r.n.Driver.ClaimOf(id)
	}
	if claim.Listed != nil {
		return claim.Listed
	}
	p := r.n.peer(id)
	if custody := (sampling.Custody{Groups: r.custody.Groups, PerNode: cmp.Or(claim.Count, r.custody.PerNode)}); len(p.groups) != custody.PerNode {
		p.groups = r.n.Memo.groupsOf(custody, id)
	}
	return p.groups
}
