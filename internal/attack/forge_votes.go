package attack

import (
	"slices"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/internal/oracle"
	"github.com/pcmtnet/pcmtnet/internal/scenario"
	"github.com/pcmtnet/pcmtnet/node"
)

func (s *Strike) forgeVotes(f *scenario.ForgeVotes) error {
	s.forgery = f.Kind
	return nil
}

// padVotes fills a certificate up with a vote in the name of every node that cast none.
func (d *Director) padVotes(kind string, header *chain.Header, votes []node.Vote) []node.Vote {
	cast := len(votes)
	for number := range d.oracleNodes {
		switch {
		case slices.ContainsFunc(votes[:cast], func(v node.Vote) bool { return v.Node == number }):
		case kind == "repeated" && cast > 0:
			votes = append(votes, votes[number%cast])
		default:
			votes = append(votes, node.Vote{Node: number, Signature: oracle.SignVote(d.Key, header.ID())})
		}
	}
	return votes
}
