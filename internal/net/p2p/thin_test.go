package p2p

import (
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"slices"
	"testing"
	"time"

	"github.com/libp2p/go-libp2p/core/host"
	"github.com/libp2p/go-libp2p/core/network"

	"github.com/pcmtnet/pcmtnet/internal/net/memnet"
)

// Thin hosts copy the rules and sizes of libp2p's. This notices when a new version of it changes them.
func TestThinHostsTakeTheTimeOfLibp2ps(t *testing.T) {
	// Dialling and the shortest request are off by a few bytes, which shows on a very slow link.
	const tolerance, toleranceOfShort = 0.02, 0.15
	sizes := []int{1, 100_000, 200_000, 300_000, 1_000_000, 5_000_000, 40_000_000}
	for _, link := range []memnet.Link{{Latency: latency}, {Latency: latency, Up: 5e6}, {Latency: time.Millisecond, Down: 10e3}} {
		var times [][]time.Duration
		measure := func(w world) {
			w.link = link
			a, b := w.host(0), w.host(1)
			var took []time.Duration
			timed := func(f func() error) {
				start := time.Now()
				check(w.T, f())
				took = append(took, time.Since(start))
				time.Sleep(time.Second)
			}
			timed(func() error { return connect(w.Context(), a, b) })
			for _, size := range sizes {
				if link.Down == 0 || size < 1e6 {
					timed(func() error { return echo(w.Context(), a, b, size) })
				}
			}
			times = append(times, took)
		}
		withLibp2p(t, measure)
		if link.Down > 0 {
			// Both hosts' identify race for the slow link. About one dial in thirty wins that, and ends a sixth sooner.
			for range 4 {
				withLibp2p(t, measure)
			}
			slices.SortFunc(times, slices.Compare)
			times = times[2:3]
		}
		withThin(t, measure)
		for i, want := range times[0] {
			if off := math.Abs(float64(times[1][i])/float64(want) - 1); off > toleranceOfShort || i > 1 && off > tolerance {
				t.Errorf("%+v: dialling and then %d bytes take\n%v, and on thin hosts\n%v", link, sizes, times[0], times[1])
				break
			}
		}
	}
}

// streamEnds opens a stream, and returns it once the other host has it too.
func (w world) streamEnds(a, b host.Host) (near, far network.Stream) {
	accepted := make(chan network.Stream)
	b.SetStreamHandler("/test/ends", func(s network.Stream) { accepted <- s })
	near, err := a.NewStream(w.Context(), b.ID(), "/test/ends")
	check(w.T, err)
	_, err = near.Write(nil)
	check(w.T, err)
	return near, <-accepted
}

func (w world) wantError(what string, got, want error) {
	w.Helper()
	if !errors.Is(got, want) {
		w.Errorf("%s gave %v, want %v", what, got, want)
	}
}

func readError(s network.Stream) error {
	_, err := s.Read(make([]byte, 1))
	return err
}

func TestDeadlinesEndACallAndNotTheStream(t *testing.T) {
	inMemory(t, func(w world) {
		near, far := w.streamEnds(w.linked())
		start := time.Now()
		check(w.T, near.SetReadDeadline(start.Add(time.Hour)))
		time.AfterFunc(time.Second, func() { _ = near.SetReadDeadline(start.Add(2 * time.Second)) })
		if err := readError(near); !os.IsTimeout(err) || time.Since(start) != 2*time.Second {
			w.Errorf("a read gave %v after %v", err, time.Since(start))
		}

		// Nobody reads, so the window is all that can be written.
		check(w.T, near.SetDeadline(time.Now().Add(time.Second)))
		written, err := near.Write(make([]byte, 4*streamWindow))
		if !os.IsTimeout(err) || written > streamWindow || written < streamWindow-100 {
			w.Errorf("wrote %d bytes to a window of %d: %v", written, streamWindow, err)
		}

		check(w.T, near.SetDeadline(time.Time{}))
		go func() { _, _ = near.Write([]byte("more")); _ = near.CloseWrite() }()
		if got, err := io.ReadAll(far); err != nil || len(got) != written+4 || string(got[written:]) != "more" {
			w.Errorf("%d of %d bytes arrived: %v", len(got), written+4, err)
		}
	})
}

func TestAResetEndsTheCallsOfBothEnds(t *testing.T) {
	inMemory(t, func(w world) {
		a, b := w.linked()
		near, far := w.streamEnds(a, b)
		start, local := time.Now(), make(chan error)
		go func() { local <- readError(near) }()
		time.AfterFunc(time.Second, func() { _ = near.ResetWithError(7) })
		_, err := far.Write(make([]byte, 4*streamWindow))
		w.wantError("a blocked write", err, network.ErrReset)
		if took := time.Since(start); took != time.Second+latency {
			w.Errorf("the reset was noticed after %v", took)
		}
		check(w.T, <-local) // it got the first byte
		w.wantError("the own read", readError(near), &network.StreamError{ErrorCode: 7})
		w.wantError("the peer's read", readError(far), &network.StreamError{ErrorCode: 7, Remote: true})
		check(w.T, echo(w.Context(), a, b, 1))
	})
}

func TestAConnectionListsItsStreamsAndBreaksThemAtItsEnd(t *testing.T) {
	inMemory(t, func(w world) {
		a, b := w.linked()
		time.Sleep(time.Second)
		closed, closedFar := w.streamEnds(a, b)
		far, near := w.streamEnds(b, a)
		check(w.T, errors.Join(closed.Close(), closedFar.Close()))
		time.Sleep(time.Second)
		conn := near.Conn()
		describe := func(c network.Conn) (text string) {
			for _, s := range c.GetStreams() {
				text += fmt.Sprint(" ", s.Stat().Direction, " ", s.Protocol())
			}
			return c.Stat().Direction.String() + text
		}
		if ours, theirs := describe(conn), describe(far.Conn()); ours != "Outbound Inbound /test/ends" || theirs != "Inbound Outbound /test/ends" {
			w.Errorf("the dialler has %q, and the listener %q", ours, theirs)
		}
		check(w.T, conn.Close())
		for _, s := range []network.Stream{near, far} {
			w.wantError("a read on a broken connection", readError(s), network.ErrReset)
		}
	})
}

func TestAHalfOpenLinkIsSilentUntilItIsClosed(t *testing.T) {
	inMemory(t, func(w world) {
		gate := NewGate()
		cut, other := w.hostWith(0, Config{Gate: gate}), w.host(1)
		check(w.T, connect(w.Context(), cut, other))
		_, far := w.streamEnds(cut, other)
		lost := disconnections(other)
		closeFarEnds := gate.HalfOpen()
		_, err := far.Write([]byte("unheard"))
		if time.Sleep(time.Minute); err != nil || connected(cut, other) || !connected(other, cut) {
			w.Errorf("linked at the near end: %t; at the far end: %t; a write there gave %v", connected(cut, other), connected(other, cut), err)
		}
		start := time.Now()
		closeFarEnds()
		if <-lost; time.Since(start) != latency {
			w.Errorf("the end was noticed after %v", time.Since(start))
		}
	})
}
