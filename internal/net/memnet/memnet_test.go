package memnet

import (
	"context"
	"errors"
	"io"
	"math"
	"net"
	"os"
	"testing"
	"testing/synctest"
	"time"

	ma "github.com/multiformats/go-multiaddr"
	"golang.org/x/net/nettest"
)

const ms = time.Millisecond

// bubbleTest runs f in virtual time on a fresh network.
func bubbleTest(t *testing.T, f func(*testing.T, *Network)) {
	t.Helper()
	synctest.Test(t, func(t *testing.T) { f(t, New(1)) })
}

func attach(t *testing.T, n *Network, index int, link Link) *Endpoint {
	t.Helper()
	e, err := n.Attach(index, link)
	if err != nil {
		t.Fatal(err)
	}
	return e
}

func dial(t *testing.T, from, to *Endpoint) (near, far net.Conn) {
	t.Helper()
	near, err := from.Dial(t.Context(), to.Multiaddr())
	if err == nil {
		far, err = to.Accept()
	}
	if err != nil {
		t.Fatal(err)
	}
	return near, far
}

func pair(t *testing.T, n *Network, a, b Link) (near, far net.Conn) {
	t.Helper()
	return dial(t, attach(t, n, 0, a), attach(t, n, 1, b))
}

// transfer starts to move size bytes, and yields how long that took.
func transfer(t *testing.T, from, to net.Conn, size int) <-chan time.Duration {
	start, took := time.Now(), make(chan time.Duration, 1)
	go func() {
		if _, err := from.Write(make([]byte, size)); err != nil {
			t.Error(err)
		}
	}()
	go func() {
		if _, err := io.CopyN(io.Discard, to, int64(size)); err != nil {
			t.Error(err)
		}
		took <- time.Since(start)
	}()
	return took
}

func wantTime(t *testing.T, what string, got, want time.Duration) {
	t.Helper()
	if got != want {
		t.Errorf("%s took %v, want %v", what, got, want)
	}
}

func wantError(t *testing.T, what string, got, want error) {
	t.Helper()
	if !errors.Is(got, want) {
		t.Errorf("%s: got error %v, want %v", what, got, want)
	}
}

func TestIsANetConnOnTheRealClock(t *testing.T) {
	nettest.TestConn(t, func() (a, b net.Conn, stop func(), err error) {
		a, b = pair(t, New(1), Link{}, Link{})
		return a, b, func() { _ = errors.Join(a.Close(), b.Close()) }, nil
	})
}

func TestDialTakesARoundTrip(t *testing.T) {
	bubbleTest(t, func(t *testing.T, n *Network) {
		a, b := attach(t, n, 0, Link{Latency: 10 * ms}), attach(t, n, 70_000, Link{Latency: 30 * ms})
		start := time.Now()
		near, far := dial(t, a, b)
		wantTime(t, "dial", time.Since(start), 60*ms)
		if got := near.RemoteAddr().String(); got != "241.17.112.1:4001" || got != far.LocalAddr().String() {
			t.Errorf("dialled %s, answered by %s", got, far.LocalAddr())
		}

		ctx, cancel := context.WithTimeout(t.Context(), 59*ms)
		defer cancel()
		_, err := a.Dial(ctx, b.Multiaddr())
		wantError(t, "impatient dial", err, context.DeadlineExceeded)
	})
}

func TestAddressIsFreeAgainAfterClose(t *testing.T) {
	bubbleTest(t, func(t *testing.T, n *Network) {
		a, b := attach(t, n, 0, Link{}), attach(t, n, 1, Link{})
		addr, _ := Addr(1)
		if _, err := n.Attach(1, Link{}); err == nil {
			t.Error("two hosts got one address")
		}
		unaccepted, err := a.Dial(t.Context(), addr)
		wantError(t, "dial", errors.Join(err, b.Close()), nil)
		_, err = unaccepted.Read(make([]byte, 1))
		wantError(t, "read from the closed backlog", err, io.EOF)
		_, err = b.Accept()
		wantError(t, "accept", err, net.ErrClosed)
		for _, dead := range []ma.Multiaddr{addr, ma.StringCast("/ip4/240.0.9.1/tcp/4001"), ma.StringCast("/ip4/240.0.0.1/udp/4001"), nil} {
			_, err = a.Dial(t.Context(), dead)
			wantError(t, "dial to "+dead.String(), err, ErrRefused)
		}
		dial(t, a, attach(t, n, 1, Link{}))
	})
}

func TestBadHostsAreRefused(t *testing.T) {
	for _, link := range []Link{{Latency: -1}, {Jitter: -1}, {Up: -1}, {Down: math.NaN()}, {Loss: -0.1}, {Loss: 0.51}, {Loss: math.NaN()}} {
		if _, err := New(1).Attach(0, link); err == nil {
			t.Errorf("attached %+v", link)
		}
	}
	for _, index := range []int{-1, maxIndex + 1} {
		if _, err := New(1).Attach(index, Link{}); err == nil {
			t.Errorf("attached host %d", index)
		}
	}
}

func TestReadDeadline(t *testing.T) {
	bubbleTest(t, func(t *testing.T, n *Network) {
		near, far := pair(t, n, Link{Latency: 25 * ms}, Link{})
		start, one := time.Now(), make([]byte, 1)
		_, _ = near.Write(one)
		_ = far.SetReadDeadline(start.Add(5 * ms))
		time.AfterFunc(ms, func() { _ = far.SetReadDeadline(start.Add(24 * ms)) })
		_, err := far.Read(one)
		wantError(t, "read", err, os.ErrDeadlineExceeded)
		wantTime(t, "timing out", time.Since(start), 24*ms)

		_ = far.SetReadDeadline(time.Time{})
		_, err = far.Read(one)
		wantError(t, "read without a deadline", err, nil)
	})
}

func TestBufferIsBoundedAndFreed(t *testing.T) {
	bubbleTest(t, func(t *testing.T, n *Network) {
		near, far := pair(t, n, Link{Latency: ms, Up: 1e9}, Link{})
		start := time.Now()
		_ = near.SetWriteDeadline(start.Add(time.Second))
		written, err := near.Write(make([]byte, (SendBufferSize+receiveBufferSize)+1))
		wantError(t, "write to a peer that does not read", err, os.ErrDeadlineExceeded)
		wantTime(t, "timing out", time.Since(start), time.Second)
		if written != (SendBufferSize + receiveBufferSize) {
			t.Fatalf("buffered %d bytes, want %d", written, (SendBufferSize + receiveBufferSize))
		}

		_ = near.SetWriteDeadline(time.Time{})
		more := transfer(t, near, far, (SendBufferSize + receiveBufferSize)) // reads the old bytes, which makes room for the new
		<-more
		_, err = io.CopyN(io.Discard, far, (SendBufferSize + receiveBufferSize))
		wantError(t, "read", err, nil)
		p := near.(*conn).out
		if p.size != 0 || p.queued != (segments{}) || p.flying != (segments{}) || p.arrived != (segments{}) || n.alarms.Len() != 0 {
			t.Errorf("an idle connection holds %d bytes and %d alarms", p.size, n.alarms.Len())
		}
	})
}

func TestCloseAbortsLocalCallsAndReachesThePeerInOrder(t *testing.T) {
	bubbleTest(t, func(t *testing.T, n *Network) {
		near, far := pair(t, n, Link{Latency: 25 * ms}, Link{})
		start := time.Now()
		time.AfterFunc(ms, func() {
			_, _ = near.Write([]byte("last words"))
			_ = near.Close()
		})
		_, err := near.Read(make([]byte, 1))
		wantError(t, "local read", err, net.ErrClosed)
		wantTime(t, "aborting", time.Since(start), ms)

		if got, err := io.ReadAll(far); string(got) != "last words" || err != nil {
			t.Errorf("the peer read %q, %v", got, err)
		}
		wantTime(t, "telling the peer", time.Since(start), 26*ms)
		_, err = far.Write([]byte("reply"))
		wantError(t, "the peer's write", err, ErrReset)
	})
}

func TestCloseGivesUpTheLink(t *testing.T) {
	for _, closer := range []string{"sender", "receiver"} {
		t.Run(closer, func(t *testing.T) {
			bubbleTest(t, func(t *testing.T, n *Network) {
				a, b := attach(t, n, 0, Link{Up: 1000}), attach(t, n, 1, Link{})
				doomed, doomedFar := dial(t, a, b)
				near, far := dial(t, a, b)
				_, _ = doomed.Write(make([]byte, 1e6))
				took := transfer(t, near, far, 1500)
				time.Sleep(time.Second) // 500 bytes each
				if closer == "sender" {
					_ = doomed.Close()
					_, err := io.ReadAll(doomedFar)
					wantError(t, "reading a cut-off stream", err, ErrReset)
				} else {
					_ = doomedFar.Close()
				}
				wantTime(t, "the other transfer", <-took, 2*time.Second)
			})
		})
	}
}
