package memnet

import (
	"maps"
	"testing"
	"time"
)

type arrival func()

func (a arrival) Arrive() { a() }

func TestPacketsTakeTheTimeOfTheirBytesAndCloseDropsThoseThatWait(t *testing.T) {
	bubbleTest(t, func(t *testing.T, n *Network) {
		a, b := attach(t, n, 0, Link{Latency: 10 * ms, Up: 1e6}), attach(t, n, 1, Link{})
		there, back, answered, err := a.DialLines(t.Context(), b.Multiaddr())
		if err != nil || answered != b {
			t.Fatal(answered, err)
		}
		start, got := time.Now(), map[string]time.Duration{}
		packet := func(name string) Packet { return arrival(func() { got[name] = time.Since(start) }) }
		there.Send(packet("large"), 100_000)
		there.Send(packet("small"), 1000)
		there.Send(packet("waiting"), 1e6)
		back.Send(packet("unlimited"), 1e6)
		time.Sleep(105 * ms)
		there.Close(packet("notice"))
		there.Send(packet("after the close"), 1)
		time.Sleep(time.Minute)
		back.Send(packet("after the notice"), 1)
		time.Sleep(time.Minute)

		n.lock()
		defer n.unlock()
		want := map[string]time.Duration{"unlimited": 10 * ms, "large": 110 * ms, "small": 111 * ms, "notice": 115 * ms}
		if !maps.EqualFunc(got, want, func(a, b time.Duration) bool { return (a - b).Abs() < time.Microsecond }) {
			t.Errorf("got %v, want %v", got, want)
		}
	})
}

func TestManyPacketsArriveInOrderANanosecondApart(t *testing.T) {
	bubbleTest(t, func(t *testing.T, n *Network) {
		a, b := attach(t, n, 0, Link{Latency: 10 * ms}), attach(t, n, 1, Link{})
		line, _, _, err := a.DialLines(t.Context(), b.Multiaddr())
		if err != nil {
			t.Fatal(err)
		}
		for range 2 { // an earlier crowd delays no later one
			start, arrived := time.Now(), 0
			for i := range 3 * packetsAtOnce {
				line.Send(arrival(func() {
					if took := time.Since(start); i != arrived || took != 10*ms+time.Duration(i/packetsAtOnce) {
						t.Errorf("packet %d came as number %d, after %v", i, arrived, took)
					}
					arrived++
				}), 1)
			}
			time.Sleep(time.Second)
			if n.lock(); arrived != 3*packetsAtOnce {
				t.Errorf("%d arrived", arrived)
			}
			n.unlock()
		}
	})
}
