package attack

import (
	"github.com/libp2p/go-libp2p/core/network"
	"google.golang.org/protobuf/types/known/emptypb"

	"github.com/pcmtnet/pcmtnet/internal/scenario"
	"github.com/pcmtnet/pcmtnet/internal/wire"
)

// dropProofs needs no act: every dishonest full node is silent about real proofs.
func (s *Strike) dropProofs(d *scenario.Rogues) error {
	return s.addRogues(d.Nodes, rogueKind{full: true})
}

// serveNothing claims to have every block, to want no sample, and to know no news.
func (r *rogue) serveNothing() {
	const longestRequest = 1 << 20
	for _, protocol := range []wire.Protocol{wire.Await, wire.Sample, wire.Offer, wire.Sync} {
		r.host.SetStreamHandler(protocol.ID(), func(s network.Stream) {
			defer func() { _ = s.Close() }()
			if _, err := wire.Read(s, &emptypb.Empty{}, longestRequest); err == nil && protocol != wire.Sync {
				_, _ = wire.Write(s, &emptypb.Empty{})
			}
		})
	}
}
