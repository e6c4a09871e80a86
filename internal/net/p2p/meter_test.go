package p2p

import (
	"io"
	"math"
	"testing"
	"time"

	"github.com/libp2p/go-libp2p/core/network"

	"github.com/pcmtnet/pcmtnet/internal/net/memnet"
	"github.com/pcmtnet/pcmtnet/internal/net/meter"
)

func onBothHosts(t *testing.T, test func(world)) {
	t.Run("libp2p", func(t *testing.T) { withLibp2p(t, test) })
	t.Run("thin", func(t *testing.T) { withThin(t, test) })
}

// send writes in the background, and discards at the far end.
func (w world) send(bytes int) (near, far network.Conn, done <-chan struct{}) {
	a, b := w.host(0), w.host(1)
	check(w.T, connect(w.Context(), a, b))
	time.Sleep(5 * time.Second)
	writer, reader := w.streamEnds(a, b)
	read := make(chan struct{})
	go func() { _, _ = writer.Write(make([]byte, bytes)) }()
	go func() {
		defer close(read)
		_, _ = io.CopyN(io.Discard, reader, int64(bytes))
	}()
	return writer.Conn(), reader.Conn(), read
}

func TestAMeterShowsBytesWithinAFrame(t *testing.T) {
	onBothHosts(t, func(w world) {
		const rate = 2000
		w.link = memnet.Link{Latency: latency, Down: rate}
		near, far, done := w.send(60_000)
		for range 20 {
			before, _ := meter.Read(far)
			time.Sleep(time.Second)
			after, _ := meter.Read(far)
			sender, metered := meter.Read(near)
			if got := after.Received - before.Received; !metered || math.Abs(float64(got)/rate-1) > 0.1 {
				w.Fatalf("%d bytes came in a second, over a link of %d", got, rate)
			}
			if sender.Delivered != after.Received || sender.Written < 60_000 {
				w.Fatalf("the sender reads %+v, and the receiver %+v", sender, after)
			}
		}
		<-done
		if trip := meter.RoundTrip(near); trip < 2*latency || trip > time.Second {
			w.Errorf("the round trip is %v", trip)
		}
	})
}

func TestAConnectionMovesOneSendBufferInARoundTrip(t *testing.T) {
	onBothHosts(t, func(w world) {
		const roundTrip, trips = 200 * time.Millisecond, 8
		w.link = memnet.Link{Latency: roundTrip / 2}
		_, far, done := w.send(100 << 20)
		time.Sleep(12*roundTrip + roundTrip/4) // for yamux to widen its window
		before, _ := meter.Read(far)
		time.Sleep(trips * roundTrip)
		after, _ := meter.Read(far)
		if got := float64(after.Received-before.Received) / trips / (4 << 20); got < 0.9 || got > 1.001 {
			w.Errorf("it moves %.3f times 4 MiB in a round trip", got)
		}
		<-done
	})
}
