package p2p

import (
	"cmp"
	"crypto/ed25519"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/libp2p/go-libp2p/core/crypto"
	"github.com/libp2p/go-libp2p/core/host"
	"github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/transport"
	"github.com/libp2p/go-libp2p/p2p/transport/tcp"
	"github.com/multiformats/go-multiaddr"
	"go.uber.org/zap"

	"github.com/pcmtnet/pcmtnet/internal/net/memnet"
	"github.com/pcmtnet/pcmtnet/internal/net/thin"
)

// Config is what every host needs.
type Config struct {
	Key ed25519.PrivateKey
	// Peers is how many peers the host must be able to hold. Its limits
	// follow from it, with room to spare.
	Peers int
	// Gate is optional.
	Gate *Gate
	// Logger is optional. It is warned of connections that a limit refuses.
	Logger *zap.Logger
}

func (c Config) privateKey() (crypto.PrivKey, error) {
	if len(c.Key) != ed25519.PrivateKeySize {
		return nil, fmt.Errorf("host key has %d bytes; an Ed25519 private key has %d", len(c.Key), ed25519.PrivateKeySize)
	}
	return crypto.UnmarshalEd25519PrivateKey(c.Key)
}

// NewTCP returns a host that listens on all the given addresses, or on a free
// loopback port if there are none.
func NewTCP(cfg Config, listen ...multiaddr.Multiaddr) (host.Host, error) {
	if len(listen) == 0 {
		listen = []multiaddr.Multiaddr{multiaddr.StringCast("/ip4/127.0.0.1/tcp/0")}
	}
	return assemble(cfg, medium{
		listen: listen,
		muxer:  tcpMuxer(),
		// libp2p's 5 to 15 s run out when thousands dial a busy host at once.
		patience: time.Minute,
		public:   true,
		transport: func(u transport.Upgrader, resources network.ResourceManager) (transport.Transport, error) {
			// With reuseport, two nodes could share a port unnoticed.
			return tcp.NewTCPTransport(u, resources, nil, tcp.DisableReuseport(), tcp.WithConnectionTimeout(20*time.Second))
		},
	})
}

// NewMemory returns a host on a network in memory, at memnet.Addr(index). Once
// it is closed, another can take its place.
func NewMemory(cfg Config, net *memnet.Network, index int, link memnet.Link) (host.Host, error) {
	if net == nil {
		return nil, errors.New("a host in memory needs a network; make one with memnet.New")
	}
	endpoint, err := net.Attach(index, link)
	if err != nil {
		return nil, err
	}
	h, err := assemble(cfg, medium{
		listen: []multiaddr.Multiaddr{endpoint.Multiaddr()},
		muxer:  memoryMuxer(),
		// Nothing is lost here, so a timeout could only turn a slow link
		// into a dead one.
		patience: 1000 * time.Hour,
		transport: func(u transport.Upgrader, resources network.ResourceManager) (transport.Transport, error) {
			return endpoint.Transport(u, resources), nil
		},
	})
	if err != nil {
		return nil, errors.Join(err, endpoint.Close())
	}
	return h, nil
}

// NewThin is NewMemory for a host that only takes the time of noise, yamux and identify. Its streams are
// limited as any host's are. Its connections are not, since no run comes near those limits.
func NewThin(cfg Config, net *thin.Network, index int, link memnet.Link) (host.Host, error) {
	key, err := cfg.privateKey()
	if err != nil {
		return nil, err
	}
	gate := cmp.Or(cfg.Gate, NewGate())
	h, err := net.NewHost(thin.Config{
		Key: key, Index: index, Link: link, Allows: gate.allows,
		InboundStreams: inboundStreams, OutboundStreams: outboundStreams,
	})
	if err != nil {
		return nil, err
	}
	return guardedHost{h, gate.guard(h.Network())}, nil
}

type guardedHost struct {
	host.Host
	guard io.Closer
}

func (h guardedHost) Close() error { return errors.Join(h.Host.Close(), h.guard.Close()) }
