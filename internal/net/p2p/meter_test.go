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
	inMemory(t, func(w world) {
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
	inMemory(t, func(w world) {
		const roundTrip = 200 * time.Millisecond
		w.link = memnet.Link{Latency: roundTrip / 2}
		_, far, done := w.send(60 << 20)
		time.Sleep(roundTrip / 4)
		var most int64
		for range 20 {
			before, _ := meter.Read(far)
			time.Sleep(roundTrip)
			after, _ := meter.Read(far)
			most = max(most, after.Received-before.Received)
		}
		if most != 4<<20 {
			w.Errorf("it moves up to %d bytes in a round trip", most)
		}
		<-done
	})
}
