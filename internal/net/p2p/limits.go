package p2p

import (
	"net/netip"
	"time"

	"github.com/libp2p/go-libp2p/core/network"
	rcmgr "github.com/libp2p/go-libp2p/p2p/host/resource-manager"
	"github.com/libp2p/go-libp2p/p2p/net/connmgr"
	"github.com/libp2p/go-libp2p/x/rate"
)

const (
	// sparePeers is room beyond Config.Peers, for probes and for peers that
	// return before their old connection is known to be dead.
	sparePeers = 16
	// mostPeers keeps the products below within an int32.
	mostPeers = 1 << 20

	connsPerPeer = 8
	// inboundStreams, per peer, is 128 long polls with room for gossip and
	// for streams that are just closing.
	inboundStreams  = 192
	outboundStreams = 256
	// acceptBacklog is how many streams a peer may open in one round trip.
	acceptBacklog = inboundStreams

	// streamWindow is what yamux books for a stream, used or not. It drops the
	// whole connection when a booking fails, and lets windows grow into half
	// of the limit, so peerMemory is twice what all streams can book.
	streamWindow = 256 << 10
	peerMemory   = 2 * (inboundStreams + outboundStreams + acceptBacklog) * streamWindow

	// Limits for one remote address, in either direction. They are given for
	// each peer that the host has room for, since all may run on one machine.
	// There are none for an IPv4 subnet: a testnet's containers share one.
	addressConns = 3 // of the 4 that may come in, which leaves some to other addresses
	addressBurst = 8 // a probe and a dial from either side, and again after a restart
	// addressRefill is the time in which each peer gains another dial.
	addressRefill = 4 * time.Second
	// ipv6Machine is the prefix that counts as one address: one machine may own it all.
	ipv6Machine       = 56
	rateLimiterMemory = time.Minute
)

// capacity is the number of peers that a host's limits allow for.
func capacity(peers int) int { return min(peers, mostPeers) + sparePeers }

// newConnManager trims from three connections a peer down to two, which is what
// two peers have after dialling each other at the same moment.
func newConnManager(peers int) (*connmgr.BasicConnMgr, error) {
	return connmgr.NewConnManager(2*capacity(peers), 3*capacity(peers))
}

func newResourceManager(peers int) (network.ResourceManager, error) {
	room := capacity(peers)
	return rcmgr.NewResourceManager(rcmgr.NewFixedLimiter(scopeLimits(room)),
		rcmgr.WithMetricsDisabled(),
		// Loopback stays exempt from these, as it is by default.
		rcmgr.WithLimitPerSubnet(
			[]rcmgr.ConnLimitPerSubnet{{PrefixLength: 32, ConnCount: addressConns * room}},
			[]rcmgr.ConnLimitPerSubnet{{PrefixLength: ipv6Machine, ConnCount: addressConns * room}}),
		rcmgr.WithConnRateLimiters(dialRateLimiter(room)),
	)
}

// scopeLimits bounds each peer and the whole host. Protocols and services get
// no smaller share: a refused stream would look like withholding.
func scopeLimits(peers int) rcmgr.ConcreteLimitConfig {
	whole := resourceLimits(peers, 4*peers)
	return rcmgr.PartialLimitConfig{
		System:      whole,
		Transient:   whole, // all peers may be in their handshake at once
		PeerDefault: resourceLimits(1, connsPerPeer),
	}.Build(rcmgr.InfiniteLimits)
}

func resourceLimits(peers, conns int) rcmgr.ResourceLimits {
	return rcmgr.ResourceLimits{
		Conns:           rcmgr.LimitVal(conns + conns/4),
		ConnsInbound:    rcmgr.LimitVal(conns), // callers cannot crowd out the host's own dials
		StreamsInbound:  rcmgr.LimitVal(peers * inboundStreams),
		StreamsOutbound: rcmgr.LimitVal(peers * outboundStreams),
		Memory:          rcmgr.LimitVal64(peers) * peerMemory,
	}
}

func dialRateLimiter(peers int) *rate.Limiter {
	address := rate.Limit{RPS: float64(peers) / addressRefill.Seconds(), Burst: addressBurst * peers}
	return &rate.Limiter{
		NetworkPrefixLimits: []rate.PrefixLimit{ // a zero limit is no limit
			{Prefix: netip.MustParsePrefix("127.0.0.0/8")},
			{Prefix: netip.MustParsePrefix("::1/128")},
		},
		SubnetRateLimiter: rate.SubnetLimiter{
			IPv4SubnetLimits: []rate.SubnetLimit{{PrefixLength: 32, Limit: address}},
			IPv6SubnetLimits: []rate.SubnetLimit{{PrefixLength: ipv6Machine, Limit: address}},
			GracePeriod:      rateLimiterMemory,
		},
	}
}
