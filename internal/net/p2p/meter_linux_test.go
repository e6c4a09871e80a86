package p2p

import (
	"errors"
	"net"
	"os"
	"testing"
	"time"

	"github.com/multiformats/go-multiaddr"
	manet "github.com/multiformats/go-multiaddr/net"
)

func TestASocketsMeterKnowsWhatIsNotDelivered(t *testing.T) {
	listener, err := manet.Listen(multiaddr.StringCast("/ip4/127.0.0.1/tcp/0"))
	check(t, err)
	defer listener.Close()
	var raw net.Conn
	raw, err = manet.Dial(listener.Multiaddr())
	check(t, err)
	defer raw.Close()

	// Nobody reads, so the write ends with the buffers full.
	s := &socket{Conn: raw}
	check(t, s.SetWriteDeadline(time.Now().Add(time.Second)))
	written, err := s.Write(make([]byte, 64<<20))
	got := s.Reading()
	if !errors.Is(err, os.ErrDeadlineExceeded) || got.Written != int64(written) || got.Delivered <= 0 || got.Delivered >= got.Written {
		t.Errorf("wrote %d bytes (%v), and the meter reads %+v", written, err, got)
	}
}
