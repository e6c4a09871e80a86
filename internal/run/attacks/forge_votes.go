package attacks

import (
	"fmt"
	"slices"

	"github.com/pcmtnet/pcmtnet/attack"
	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/internal/protocol/committee"
	"github.com/pcmtnet/pcmtnet/internal/run/effects"
	"github.com/pcmtnet/pcmtnet/node"
	"github.com/pcmtnet/pcmtnet/report"
)

// ForgeVotes makes up for a missing vote.
type ForgeVotes struct {
	Kind string `default:"forged" enum:"forged,repeated" doc:"Sign for nodes that did not vote, or count real votes again."`
}

// Doc describes the attack in the schema.
func (ForgeVotes) Doc() string {
	return "Disperse to one node fewer than a certificate takes, and make up the missing votes."
}

func (f ForgeVotes) String() string { return fmt.Sprintf("forge votes (%s)", f.Kind) }

// Apply implements attack.Attack.
func (f ForgeVotes) Apply(e *attack.Effects) error {
	all(e).ForgeVotes(f.pad)
	return needs(e, report.OracleNode)
}

// pad fills a certificate up with a vote in the name of every node that cast none.
func (f ForgeVotes) pad(p effects.Producer, header *chain.Header, votes []node.Vote) []node.Vote {
	cast := len(votes)
	for number := range p.OracleNodes {
		switch {
		case slices.ContainsFunc(votes[:cast], func(v node.Vote) bool { return v.Node == number }):
		case f.Kind == "repeated" && cast > 0:
			votes = append(votes, votes[number%cast])
		default:
			votes = append(votes, node.Vote{Node: number, Signature: committee.SignVote(p.Key, header.ID())})
		}
	}
	return votes
}
