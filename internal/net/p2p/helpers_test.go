package p2p

import (
	"context"
	"crypto/ed25519"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"testing"
	"testing/synctest"
	"time"

	"github.com/libp2p/go-libp2p/core/host"
	"github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peer"
	"go.uber.org/goleak"

	"github.com/pcmtnet/pcmtnet/internal/net/memnet"
	"github.com/pcmtnet/pcmtnet/internal/net/thin"
)

const (
	latency      = 25 * time.Millisecond
	echoProtocol = "/test/echo"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func testKey(index int) ed25519.PrivateKey {
	return ed25519.NewKeyFromSeed(binary.BigEndian.AppendUint64(make([]byte, 24), uint64(index)))
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// world makes hosts that echo, and closes them when the test ends.
type world struct {
	*testing.T
	net  *memnet.Network // nil for TCP
	thin *thin.Network   // nil for libp2p's hosts
	link memnet.Link
}

// inMemory runs f on libp2p's hosts, and again on thin ones.
func inMemory(t *testing.T, f func(world)) {
	t.Run("memory", func(t *testing.T) { withLibp2p(t, f) })
	t.Run("thin", func(t *testing.T) { withThin(t, f) })
}

func withThin(t *testing.T, f func(world)) {
	t.Helper()
	withLibp2p(t, func(w world) {
		w.thin = thin.New(w.net)
		f(w)
	})
}

func withLibp2p(t *testing.T, f func(world)) {
	t.Helper()
	synctest.Test(t, func(t *testing.T) {
		f(world{T: t, net: memnet.New(1), link: memnet.Link{Latency: latency}})
	})
}

func onAllMedia(t *testing.T, f func(world)) {
	t.Run("tcp", func(t *testing.T) { f(world{T: t}) })
	inMemory(t, f)
}

func (w world) host(index int) host.Host { return w.hostWith(index, Config{}) }

func (w world) hostWith(index int, cfg Config) (h host.Host) {
	w.Helper()
	if cfg.Key == nil {
		cfg.Key = testKey(index)
	}
	var err error
	switch {
	case w.net == nil:
		h, err = NewTCP(cfg)
	case w.thin != nil:
		h, err = NewThin(cfg, w.thin, index, w.link)
	default:
		h, err = NewMemory(cfg, w.net, index, w.link)
	}
	check(w.T, err)
	w.Cleanup(func() { check(w.T, h.Close()) })
	h.SetStreamHandler(echoProtocol, serveEcho)
	return h
}

// linked returns two connected hosts.
func (w world) linked() (a, b host.Host) {
	w.Helper()
	a, b = w.host(0), w.host(1)
	check(w.T, connect(w.Context(), a, b))
	return a, b
}

func connect(ctx context.Context, from, to host.Host) error {
	return from.Connect(ctx, peer.AddrInfo{ID: to.ID(), Addrs: to.Addrs()})
}

func serveEcho(s network.Stream) {
	defer s.Close()
	if request, err := io.ReadAll(s); err == nil {
		_, _ = s.Write(request)
	}
}

// echo sends size bytes and reads them back.
func echo(ctx context.Context, from, to host.Host, size int) error {
	s, err := from.NewStream(ctx, to.ID(), echoProtocol)
	if err != nil {
		return err
	}
	return finishEcho(s, size)
}

func finishEcho(s network.Stream, size int) error {
	defer s.Close()
	_, err := s.Write(make([]byte, size))
	if err := errors.Join(err, s.CloseWrite()); err != nil {
		return err
	}
	got, err := io.Copy(io.Discard, s)
	if err == nil && got != int64(size) {
		err = fmt.Errorf("%d of %d bytes came back", got, size)
	}
	return err
}

func connected(a, b host.Host) bool { return a.Network().Connectedness(b.ID()) == network.Connected }

// disconnections yields whenever a connection of h ends.
func disconnections(h host.Host) <-chan struct{} {
	ended := make(chan struct{}, 100)
	h.Network().Notify(&network.NotifyBundle{DisconnectedF: func(network.Network, network.Conn) { ended <- struct{}{} }})
	return ended
}
