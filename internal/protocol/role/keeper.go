package role

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/libp2p/go-libp2p/core/peer"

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
		n.ownGroups = groups
	}
	return nil
}

// OwnGroups is the number of groups that the node must tell its peers of. It is 0 if the genesis says as much. It needs no Call.
func (n *Node) OwnGroups() int { return n.ownGroups }

// custodyOf is the rule for a light node's groups. A peer may name its number late, or another after a restart.
func (r *routing) custodyOf(id peer.ID) sampling.Custody {
	said := r.n.ownGroups
	if id != r.n.Self {
		said = r.n.Driver.GroupsKept(id)
	}
	return sampling.Custody{Groups: r.custody.Groups, PerNode: cmp.Or(said, r.custody.PerNode)}
}
