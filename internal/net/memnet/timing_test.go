package memnet

import (
	"bytes"
	"fmt"
	"io"
	"math/rand/v2"
	"net"
	"slices"
	"testing"
	"testing/synctest"
	"time"
)

func TestOneTransfer(t *testing.T) {
	for _, c := range []struct {
		from, to Link
		size     int
		want     time.Duration
	}{
		{Link{}, Link{}, 1e6, 0},
		{Link{Latency: 25 * ms}, Link{Latency: 25 * ms}, 1e6, 25 * ms},
		{Link{Latency: 10 * ms}, Link{Latency: 80 * ms}, 1, 80 * ms},
		{Link{Latency: 80 * ms}, Link{Latency: 10 * ms}, 1, 80 * ms},
		{Link{Up: 1e6}, Link{}, 1, time.Microsecond},
		{Link{Up: 1e6, Latency: 25 * ms}, Link{}, 3e6, 3025 * ms},
		{Link{}, Link{Down: 125_000}, 1e6, 8000 * ms},
		{Link{Up: 1e6}, Link{Down: 4e6}, 2e6, 2000 * ms},
		{Link{Up: 4e6}, Link{Down: 1e6}, 2e6, 2000 * ms},
		{Link{Down: 1}, Link{Up: 1}, 1e6, 0}, // limits of the other direction
		{Link{Up: 1e7, Latency: 25 * ms}, Link{}, 4e7, 4025 * ms},
	} {
		bubbleTest(t, func(t *testing.T, n *Network) {
			near, far := pair(t, n, c.from, c.to)
			wantTime(t, fmt.Sprintf("%d bytes from %+v to %+v", c.size, c.from, c.to), <-transfer(t, near, far, c.size), c.want)
		})
	}
}

// star connects a hub to one host for each of the given links.
func star(t *testing.T, n *Network, hub Link, spokes ...Link) (atHub, atSpoke []net.Conn) {
	centre := attach(t, n, 0, hub)
	for i, link := range spokes {
		near, far := dial(t, centre, attach(t, n, i+1, link))
		atHub, atSpoke = append(atHub, near), append(atSpoke, far)
	}
	return atHub, atSpoke
}

func TestConnectionsShareALinkEqually(t *testing.T) {
	bubbleTest(t, func(t *testing.T, n *Network) {
		hub, spoke := star(t, n, Link{Up: 1e6, Down: 2e6}, make([]Link, 3)...)
		var up, down []<-chan time.Duration
		for i := range hub {
			up = append(up, transfer(t, hub[i], spoke[i], (i+1)*1e6))
			down = append(down, transfer(t, spoke[i], hub[i], (i+1)*1e6))
		}
		// Three share for a megabyte each, then two, then one.
		for i, want := range []time.Duration{3000 * ms, 5000 * ms, 6000 * ms} {
			wantTime(t, "an upload", <-up[i], want)
			wantTime(t, "a download", <-down[i], want/2)
		}
	})
}

func TestShareThatASlowPeerCannotUseGoesToTheOthers(t *testing.T) {
	bubbleTest(t, func(t *testing.T, n *Network) {
		hub, spoke := star(t, n, Link{Up: 10 * segmentSize}, Link{Down: segmentSize}, Link{})
		slow := transfer(t, hub[0], spoke[0], 10*segmentSize)
		fast := transfer(t, hub[1], spoke[1], 90*segmentSize)
		wantTime(t, "a tenth of the uplink", <-slow, 10*time.Second)
		wantTime(t, "nine tenths of the uplink", <-fast, 10*time.Second)
	})
}

func TestBulkDoesNotStarveASmallMessage(t *testing.T) {
	bubbleTest(t, func(t *testing.T, n *Network) {
		hub, spoke := star(t, n, Link{Up: 1e6, Latency: 25 * ms}, make([]Link, 100)...)
		for _, c := range hub[1:] {
			_, _ = c.Write(make([]byte, 100_000))
		}
		time.Sleep(time.Second)
		wantTime(t, "200 bytes at a hundredth of 1 MB/s", <-transfer(t, hub[0], spoke[0], 200), 45*ms)
	})
}

// A real timer rings late. Turns must still follow each other without gaps.
func TestLateTimersCostNoBandwidth(t *testing.T) {
	bubbleTest(t, func(t *testing.T, n *Network) {
		near, _ := pair(t, n, Link{Up: segmentSize}, Link{})
		_, _ = near.Write(make([]byte, 10*segmentSize))
		n.timer.Stop()
		time.Sleep(10 * time.Second)
		n.ring()
		if near.(*conn).out.queued.head != nil {
			t.Error("ten seconds' worth of bytes is not sent after ten seconds")
		}
	})
}

// jitteredDelays times single bytes, each sent when the one before has arrived.
func jitteredDelays(t *testing.T, seed uint64) (delays []time.Duration) {
	synctest.Test(t, func(t *testing.T) {
		near, far := pair(t, New(seed), Link{Latency: 20 * ms, Jitter: 2 * ms}, Link{Jitter: 10 * ms})
		for range 2000 {
			delays = append(delays, <-transfer(t, near, far, 1))
		}
	})
	return delays
}

func TestJitterIsUniformAndSeeded(t *testing.T) {
	delays := jitteredDelays(t, 7)
	var fifths [5]int
	for _, d := range delays {
		if d < 20*ms || d > 30*ms {
			t.Fatalf("a delay of %v is outside 20 to 30 ms", d)
		}
		fifths[min((d-20*ms)/(2*ms), 4)]++
	}
	// 400 are expected in each, with a standard deviation of 18.
	if slices.Min(fifths[:]) < 335 || slices.Max(fifths[:]) > 465 {
		t.Errorf("delays by fifth of the range: %v", fifths)
	}
	if !slices.Equal(delays, jitteredDelays(t, 7)) {
		t.Error("one seed gave two sequences")
	}
	if slices.Equal(delays, jitteredDelays(t, 8)) {
		t.Error("two seeds gave one sequence")
	}
}

func TestJitterKeepsOrder(t *testing.T) {
	bubbleTest(t, func(t *testing.T, n *Network) {
		near, far := pair(t, n, Link{Jitter: 50 * ms, Up: 5e7}, Link{Down: 3e7})
		sent := make([]byte, 2e6)
		_, _ = rand.NewChaCha8([32]byte{}).Read(sent)
		go func() {
			for piece := range slices.Chunk(sent, 20_001) {
				_, _ = near.Write(piece)
				time.Sleep(ms)
			}
			_ = near.Close()
		}()
		if got, err := io.ReadAll(far); err != nil || !bytes.Equal(got, sent) {
			t.Errorf("read %d bytes (%v), which are not the %d sent", len(got), err, len(sent))
		}
	})
}
