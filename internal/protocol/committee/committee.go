package committee

import (
	"crypto/ed25519"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"math/rand/v2"
	"slices"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
	"github.com/pcmtnet/pcmtnet/sampling"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// The keys are also libp2p identities, so what they sign here is set apart.
const (
	beaconDomain     = "pcmtnet beacon 1\x00"
	voteDomain       = "pcmtnet vote 1\x00"
	assignmentDomain = "pcmtnet assignment 1\x00"
)

// BeaconSize is the length of a beacon's value.
const BeaconSize = 32

// Committee is the oracle of one chain. It is immutable.
type Committee struct {
	chain.Oracle
	// Plan is each node's share of a block.
	Plan sampling.Plan
}

// Of returns the committee of a chain, or nil if it has none.
func Of(c *chain.Chain) (*Committee, error) {
	o := c.SharedGenesis().Oracle
	if o == nil {
		return nil, nil
	}
	committee := &Committee{Oracle: *o, Plan: sampling.Plan{Positions: scheme.Base(c.Scheme()).N, Count: o.Symbols}}
	if committee.Plan.Validate() != nil {
		return nil, errors.New("genesis: oracle.symbols is more than the base layer has")
	}
	return committee, nil
}

// Assignment returns the positions of one node, ascending. Of the header it takes
// only the slot: the beacon is drawn after the header is fixed, and signed with it.
func Assignment(plan sampling.Plan, beacon []byte, slot uint64, node int) []int {
	seed := binary.BigEndian.AppendUint64(slices.Concat([]byte(assignmentDomain), beacon), slot)
	return plan.Draw(rand.NewChaCha8(sha256.Sum256(binary.BigEndian.AppendUint64(seed, uint64(node)))))
}

// A header's id covers the genesis, so neither message holds on another chain.
func beaconMessage(block chain.Hash, value []byte) []byte {
	return slices.Concat([]byte(beaconDomain), block[:], value)
}

func voteMessage(block chain.Hash) []byte { return slices.Concat([]byte(voteDomain), block[:]) }

// SignBeacon returns a value followed by the ledger's signature, which ties it to a block.
func SignBeacon(ledger ed25519.PrivateKey, block chain.Hash, value [BeaconSize]byte) []byte {
	return append(value[:], ed25519.Sign(ledger, beaconMessage(block, value[:]))...)
}

// OpenBeacon returns the value of a beacon that the ledger signed for this block.
func (c *Committee) OpenBeacon(block chain.Hash, signed []byte) ([]byte, error) {
	if len(signed) != BeaconSize+ed25519.SignatureSize ||
		!ed25519.Verify(c.Ledger, beaconMessage(block, signed[:BeaconSize]), signed[BeaconSize:]) {
		return nil, errors.New("the ledger did not sign this beacon for this block")
	}
	return signed[:BeaconSize], nil
}

// SignVote says that a node holds its share of a block.
func SignVote(key ed25519.PrivateKey, block chain.Hash) []byte {
	return ed25519.Sign(key, voteMessage(block))
}

// Valid reports whether a member of the committee cast this vote for this block.
func (c *Committee) Valid(block chain.Hash, vote *wire.Vote) bool {
	return uint64(vote.GetNode()) < uint64(len(c.Nodes)) && ed25519.Verify(c.Nodes[vote.GetNode()], voteMessage(block), vote.GetSignature())
}

// Certifies reports whether a quorum of different nodes voted for the block.
func (c *Committee) Certifies(block chain.Hash, votes []*wire.Vote) bool {
	voters := map[uint32]bool{}
	for _, vote := range votes[:min(len(votes), len(c.Nodes))] {
		if len(voters) < c.Quorum && !voters[vote.GetNode()] && c.Valid(block, vote) {
			voters[vote.GetNode()] = true
		}
	}
	return len(voters) >= c.Quorum
}
