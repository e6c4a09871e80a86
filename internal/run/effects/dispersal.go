package effects

import (
	"context"
	"crypto/ed25519"
	"time"

	"github.com/libp2p/go-libp2p/core/peer"
	"go.uber.org/zap"
	"google.golang.org/protobuf/proto"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/internal/coding/sets"
	"github.com/pcmtnet/pcmtnet/internal/protocol/committee"
	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
	"github.com/pcmtnet/pcmtnet/internal/run/plan"
	"github.com/pcmtnet/pcmtnet/node"
)

// bribes is what the attacks do to a side chain's committee.
type bribes struct {
	// The first so many oracle nodes are bribed, and vote for anything unless they are silent.
	bribed int
	silent bool
	pay    func(context.Context, Producer)
	thin   bool
	pad    func(Producer, *chain.Header, []node.Vote) []node.Vote
}

// Producer is what an attack on the committee acts through.
type Producer struct {
	Plan        *plan.Plan
	Key         ed25519.PrivateKey
	Logger      *zap.Logger
	OracleNodes []peer.ID
	// Send goes behind the honest producer's back, and waits for the peer to hang up, for some time at most.
	Send func(ctx context.Context, to peer.ID, protocol wire.Protocol, m proto.Message, limit time.Duration) error
}

// Bribe has the first so many oracle nodes keep nothing. Pay wins them over before each block.
func (e *Effects) Bribe(nodes int, silent bool, pay func(context.Context, Producer)) {
	e.bribed, e.silent, e.pay = nodes, silent, pay
}

// PayBribes is called before the block is signed.
func (e *Effects) PayBribes(ctx context.Context, p Producer) {
	if e.pay != nil {
		e.pay(ctx, p)
	}
}

// DisperseThinly sends shares to no more nodes than a certificate takes.
func (e *Effects) DisperseThinly() { e.thin = true }

// ForgeVotes disperses to one node too few, and has pad fill up the certificate.
func (e *Effects) ForgeVotes(pad func(Producer, *chain.Header, []node.Vote) []node.Vote) { e.pad = pad }

// Certificate returns the votes that the producer shows the ledger.
func (e *Effects) Certificate(p Producer, header *chain.Header, votes []node.Vote) []node.Vote {
	if e.pad != nil {
		return e.pad(p, header, votes)
	}
	return votes
}

// Dispersal is who gets what of a side chain's block.
type Dispersal struct {
	effects *Effects
	beacon  []byte
	// chosen marks the oracle nodes that are sent anything. It is nil if all are.
	chosen []bool
}

// Dispersal works out the dispersal under a beacon's value. It holds all shares at once only if the producer Chooses.
func (e *Effects) Dispersal(beacon []byte) Dispersal {
	d, o := Dispersal{effects: e, beacon: beacon}, e.plan.Scenario.Oracle
	if !e.Chooses() {
		return d
	}
	shares := make([][]int, o.Nodes)
	var keepers []int
	for number := e.bribed; number < o.Nodes; number++ {
		if share := d.Share(number); share.Kept {
			shares[number], keepers = share.Sent, append(keepers, number)
		}
	}
	wanted, yesMen := o.Quorum(), e.bribed
	if e.pad != nil {
		wanted--
	}
	if yesMen = min(yesMen, wanted); e.silent {
		yesMen = 0
	}
	d.chosen = make([]bool, o.Nodes)
	copy(d.chosen, sets.All(yesMen))
	for _, number := range worstCoverage(shares, keepers, wanted-yesMen, e.plan.Sampling.Positions) {
		d.chosen[number] = true
	}
	return d
}

// Chooses reports whether the producer picks the oracle nodes that it disperses to.
func (e *Effects) Chooses() bool { return e.thin || e.pad != nil }

// Share is what becomes of one oracle node's part of a block.
type Share struct {
	// Sent holds the positions sent, and is nil for a node that is left out.
	Sent []int
	// Kept says that an honest node got all of them, and Voted adds the bribed nodes that vote.
	Kept, Voted bool
}

// Share works out an oracle node's.
func (d Dispersal) Share(number int) Share {
	if d.LeavesOut(number) {
		return Share{}
	}
	e := d.effects
	assigned := committee.Assignment(e.plan.Sampling.Plan, d.beacon, e.slot, number)
	share := Share{Sent: sets.Without(assigned, e.refused)}
	share.Kept = number >= e.bribed && e.spoiled == "" && len(share.Sent) == len(assigned)
	share.Voted = share.Kept || number < e.bribed && !e.silent
	return share
}

// LeavesOut reports whether an oracle node is sent nothing.
func (d Dispersal) LeavesOut(number int) bool { return d.chosen != nil && !d.chosen[number] }
