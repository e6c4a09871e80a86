package memnet

import (
	"bytes"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"net"
	"slices"
	"testing"
	"testing/synctest"
	"time"
)

func wantNear(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if math.Abs(got/want-1) > tolerance {
		t.Errorf("%s is %.4g, want %.4g within %g%%", what, got, want, 100*tolerance)
	}
}

func meanSeconds(times []time.Duration) (mean float64) {
	for _, d := range times {
		mean += d.Seconds() / float64(len(times))
	}
	return mean
}

func TestSlowStartDoublesTheWindowEachRoundTrip(t *testing.T) {
	for size, rounds := range map[int]time.Duration{1: 0, 10 * payload: 0, 10*payload + 1: 1, 30 * payload: 1, 30*payload + 1: 2, 1270 * payload: 6, 1270*payload + 1: 7} {
		bubbleTest(t, func(t *testing.T, n *Network) {
			near, far := pair(t, n, Link{Latency: 25 * ms}, Link{SlowStart: true})
			wantTime(t, fmt.Sprint(size, " bytes there"), <-transfer(t, near, far, size), 25*ms+rounds*50*ms)
			wantTime(t, fmt.Sprint(size, " bytes back"), <-transfer(t, far, near, size), 25*ms+rounds*50*ms)
			wantTime(t, "the estimate", TransferTime(size, 50*ms, 0, true), rounds*50*ms)
		})
	}
}

func TestAPauseShrinksTheWindow(t *testing.T) {
	// The first transfer leaves a window of 160, which halves every 250 ms.
	for pause, rounds := range map[time.Duration]time.Duration{200 * ms: 0, 300 * ms: 1, 800 * ms: 2, time.Hour: 3} {
		bubbleTest(t, func(t *testing.T, n *Network) {
			near, far := pair(t, n, Link{Latency: 25 * ms, SlowStart: true}, Link{})
			<-transfer(t, near, far, 150*payload)
			time.Sleep(pause)
			wantTime(t, fmt.Sprint("a transfer after ", pause), <-transfer(t, near, far, 100*payload), 25*ms+rounds*50*ms)
		})
	}
}

func TestSmallMessagesDoNotOpenTheWindow(t *testing.T) {
	bubbleTest(t, func(t *testing.T, n *Network) {
		near, far := pair(t, n, Link{Latency: 25 * ms, SlowStart: true}, Link{})
		for range 100 {
			<-transfer(t, near, far, 100)
		}
		time.Sleep(50 * ms)
		wantTime(t, "eleven packets", <-transfer(t, near, far, 11*payload), 75*ms)
	})
}

func TestWithoutSlowStartTheWindowBeginsSteady(t *testing.T) {
	bubbleTest(t, func(t *testing.T, n *Network) {
		// Reno's window at this loss is 122.
		near, far := pair(t, n, Link{Latency: 5 * ms, Loss: 1e-4}, Link{})
		for range 2 {
			wantTime(t, "a window", <-transfer(t, near, far, 122*payload), 5*ms)
			time.Sleep(time.Hour)
			wantTime(t, "a packet more", <-transfer(t, near, far, 123*payload), 15*ms)
			time.Sleep(time.Hour)
		}
	})
}

func TestWhatOneLossCosts(t *testing.T) {
	for _, c := range []struct {
		name          string
		packets, lost int
		want          time.Duration
	}{
		{"a fast retransmit", 10, 3, 75 * ms},
		{"a lone packet", 1, 0, 275 * ms},
		{"the last packet", 10, 9, 325 * ms},
	} {
		bubbleTest(t, func(t *testing.T, n *Network) {
			near, far := pair(t, n, Link{Latency: 25 * ms, SlowStart: true}, Link{})
			near.(*conn).out.sender.nextLost = int64(c.lost)
			start := time.Now()
			_, _ = near.Write(make([]byte, c.packets*payload))
			time.Sleep(26 * ms)
			_ = far.SetReadDeadline(start.Add(27 * ms))
			early, _ := io.Copy(io.Discard, far)
			if early != int64(c.lost*payload) {
				t.Errorf("%s: %d bytes came in time, want the %d packets before the loss", c.name, early, c.lost)
			}
			_ = far.SetReadDeadline(time.Time{})
			_, _ = io.CopyN(io.Discard, far, int64(c.packets*payload)-early)
			wantTime(t, c.name, time.Since(start), c.want)
		})
	}
}

func TestALaterMessageRevealsALoss(t *testing.T) {
	bubbleTest(t, func(t *testing.T, n *Network) {
		near, far := pair(t, n, Link{Latency: 25 * ms, SlowStart: true}, Link{})
		near.(*conn).out.sender.nextLost = 0
		time.AfterFunc(10*ms, func() { _, _ = near.Write([]byte{2}) })
		wantTime(t, "the first message", <-transfer(t, near, far, 1), 85*ms)
	})
}

func TestLonePacketsAreLostAtTheRateAndBackOff(t *testing.T) {
	const count, loss = 10_000, 0.3
	times := extraTimes(t, Link{Latency: 25 * ms, Loss: loss}, 100, count)
	// The probe and the first timeout take 250 ms each.
	for losses, wait := range []time.Duration{0, 250 * ms, 500 * ms, 1000 * ms} {
		got := len(slices.DeleteFunc(slices.Clone(times), func(d time.Duration) bool { return d != wait }))
		want := count * math.Pow(loss, float64(losses)) * (1 - loss)
		wantNear(t, fmt.Sprint("the number that waited ", wait), float64(got), want, 3/math.Sqrt(want))
	}
}

func TestAProbeFindsALostTailAfterTwoRoundTrips(t *testing.T) {
	const count, loss = 10_000, 0.3
	times := extraTimes(t, Link{Latency: 25 * ms, Loss: loss}, 2*payload, count)
	// Both packets are lost. The probe repairs the second, and its answer reveals the first.
	got := len(slices.DeleteFunc(times, func(d time.Duration) bool { return d != 150*ms+probeSlack }))
	wantNear(t, "the number repaired so", float64(got), count*loss*loss*(1-loss)*(1-loss), 0.15)
}

// The times are the means that kernelcheck measured. On the long path, CUBIC's curve sets the pace.
func TestTransfersTakeTheKernelsTime(t *testing.T) {
	for _, c := range []struct {
		latency time.Duration
		loss    float64
		size    int
		seconds float64
	}{{25 * ms, 0, 2e6, 0.539}, {25 * ms, 0.02, 100e3, 0.226}, {25 * ms, 0.02, 2e6, 7.775}, {100 * ms, 0.01, 2e6, 13.112}} {
		times := extraTimes(t, Link{Latency: c.latency, Up: 50e6 / 8, Loss: c.loss, SlowStart: true}, c.size, 400)
		wantNear(t, fmt.Sprintf("the mean time of %+v", c), meanSeconds(times)+c.latency.Seconds(), c.seconds, 0.15)
	}
}

func TestThroughputFallsWithTheRootOfLoss(t *testing.T) {
	const size, roundTrip = 16e6, 20 * ms
	for _, loss := range []float64{0.001, 0.004, 0.016} {
		took := meanSeconds(extraTimes(t, Link{Latency: roundTrip / 2, Loss: loss}, size, 20))
		// Mathis's law, with a round trip to repair each loss.
		wantNear(t, fmt.Sprint("packets per round trip at ", loss), size/payload/took*roundTrip.Seconds(), 1/(math.Sqrt(loss/1.5)+loss), 0.15)
	}
}

func TestTheTighterOfWindowAndBandwidthSetsThePace(t *testing.T) {
	took := func(link Link) float64 {
		link.Latency = 25 * ms
		return meanSeconds(extraTimes(t, link, 2e6, 30))
	}
	wantNear(t, "the time on a fast link", took(Link{Loss: 0.02, Up: 1e7}), took(Link{Loss: 0.02}), 0.1)
	wantNear(t, "the time on a slow link, which carries lost packets twice", took(Link{Loss: 0.05, Up: 1e4}), 200/0.95, 0.01)
	wantNear(t, "the time with slow start", took(Link{SlowStart: true, Up: 1e5}), 20, 0.001)
}

func TestALostSYNCostsASecond(t *testing.T) {
	bubbleTest(t, func(t *testing.T, n *Network) {
		a, b := attach(t, n, 0, Link{Latency: 25 * ms}), attach(t, n, 1, Link{Loss: 0.1})
		dials := map[time.Duration]float64{}
		for range 4000 {
			start := time.Now()
			dial(t, a, b)
			dials[time.Since(start)]++
		}
		wantNear(t, "the number of prompt dials", dials[50*ms], 4000*0.81, 0.03)
		wantNear(t, "the number of second tries", dials[1050*ms], 4000*0.19*0.81, 0.12)
	})
}

// exchange sends random bytes in writes of the given size, and checks what arrives.
func exchange(t *testing.T, near, far net.Conn, size, cut int) time.Duration {
	t.Helper()
	start, sent, got := time.Now(), make([]byte, size), make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{}).Read(sent)
	for piece := range slices.Chunk(sent, cut) {
		_, _ = near.Write(piece)
	}
	if _, err := io.ReadFull(far, got); err != nil || !bytes.Equal(got, sent) {
		t.Errorf("read other bytes than were sent (%v)", err)
	}
	return time.Since(start)
}

func TestNoByteIsLostOrReordered(t *testing.T) {
	for _, link := range []Link{
		{Loss: 0.5},
		{SlowStart: true},
		{Loss: 0.05, SlowStart: true, Latency: 10 * ms, Jitter: 50 * ms},
		{Loss: 0.3, Latency: 10 * ms, Up: 1e6, Down: 3e5},
	} {
		bubbleTest(t, func(t *testing.T, n *Network) {
			near, far := pair(t, n, link, link)
			for _, cut := range []int{100, 20_001, 300_000} {
				exchange(t, near, far, 300_000, cut)
			}
			time.Sleep(time.Hour)
			carried := n.Carried(0, 1)
			n.lock()
			defer n.unlock()
			if p := near.(*conn).out; p.size != 0 || len(p.sender.holes) != 0 || n.alarms.Len() != 0 || carried != 900_000 {
				t.Errorf("%+v: %d bytes, %d holes and %d alarms are left, and %d bytes carried", link, p.size, len(p.sender.holes), n.alarms.Len(), carried)
			}
		})
	}
}

func TestLossOnTheRealClock(t *testing.T) {
	near, far := pair(t, New(1), Link{Latency: ms / 10, Up: 1e8, Loss: 0.02, SlowStart: true}, Link{})
	exchange(t, near, far, 500_000, 20_001)
}

func TestLossesFollowFromTheSeedAlone(t *testing.T) {
	link := Link{Latency: 25 * ms, Jitter: 5 * ms, Loss: 0.03, SlowStart: true}
	times := func(seed uint64, cut int) (times []time.Duration) {
		synctest.Test(t, func(t *testing.T) {
			n := New(seed)
			a, b := attach(t, n, 0, link), attach(t, n, 1, Link{})
			for range 10 {
				near, far := dial(t, a, b)
				times = append(times, exchange(t, near, far, 200_000, cut), exchange(t, far, near, 200_000, cut))
			}
		})
		return times
	}
	whole := times(7, 200_000)
	if cut := times(7, 777); !slices.Equal(whole, cut) {
		t.Errorf("one write took %v, and many %v", whole, cut)
	}
	if slices.Equal(whole, times(8, 200_000)) {
		t.Error("two seeds gave one sequence")
	}
	if slices.Max(whole) < 2*slices.Min(whole) {
		t.Errorf("connections share their losses: %v", whole)
	}
}

func TestLinesTakeTheTimeOfConnections(t *testing.T) {
	for _, link := range []Link{{Latency: 25 * ms, Loss: 0.05}, {Latency: 25 * ms, Loss: 0.02, SlowStart: true, Up: 1e6}} {
		var want []time.Duration
		bubbleTest(t, func(t *testing.T, n *Network) {
			a, b := attach(t, n, 0, link), attach(t, n, 1, Link{})
			for range 10 {
				near, far := dial(t, a, b)
				want = append(want, <-transfer(t, near, far, 300_000)-link.Latency)
			}
		})
		if got := extraTimes(t, link, 300_000, 10); !slices.Equal(got, want) {
			t.Errorf("%+v: lines took %v, connections %v", link, got, want)
		}
	}
}

func TestCloseRepairsWhatHadLeftAndDropsTheRest(t *testing.T) {
	for _, up := range []float64{0, 1e6} {
		// With the limit, the retransmission is on the link from 52.9 to 54.3 ms.
		for _, after := range []time.Duration{20 * ms, 53 * ms} {
			bubbleTest(t, func(t *testing.T, n *Network) {
				near, far := pair(t, n, Link{Latency: 25 * ms, Up: up, SlowStart: true}, Link{})
				near.(*conn).out.sender.nextLost = 0
				_, _ = near.Write(make([]byte, 1e6))
				time.Sleep(after)
				_ = near.Close()
				carried := n.Carried(0, 1)
				got, err := io.Copy(io.Discard, far)
				wantError(t, "reading a cut-off stream", err, ErrReset)
				time.Sleep(time.Hour)
				n.lock()
				defer n.unlock()
				if got != carried || got < 10*payload || got > 20*payload || n.alarms.Len() != 0 {
					t.Errorf("read %d bytes of the %d that had left, and %d alarms remain", got, carried, n.alarms.Len())
				}
			})
		}
	}
}

func TestLastWordsSurviveLoss(t *testing.T) {
	bubbleTest(t, func(t *testing.T, n *Network) {
		a, b := attach(t, n, 0, Link{Latency: 25 * ms, Loss: 0.5}), attach(t, n, 1, Link{})
		for range 50 {
			near, far := dial(t, a, b)
			_, _ = near.Write([]byte("last words"))
			_ = near.Close()
			if got, err := io.ReadAll(far); string(got) != "last words" || err != nil {
				t.Errorf("the peer read %q, %v", got, err)
			}
		}
	})
}
