package memnet

import (
	"math"
	"testing"
	"time"

	"github.com/pcmtnet/pcmtnet/internal/net/timeline"
)

// fan joins one host to so many others.
func fan(t *testing.T, clock *timeline.Queue, sender, receivers Link, count int) (wires []*Wire, ends []*Access) {
	m := NewModel(1, clock)
	from, err := m.NewAccess(0, sender)
	for i := 0; i < count && err == nil; i++ {
		var to *Access
		if to, err = m.NewAccess(1+i, receivers); err == nil {
			wires, ends = append(wires, &Wire{}), append(ends, to)
			Join(wires[i], &Wire{}, from, to, nil)
		}
	}
	if err != nil {
		t.Fatal(err)
	}
	return wires, ends
}

// Small packets take no turns, and must get no bandwidth for nothing by that.
func TestWiresShareALinkWhateverTheSizeOfTheirPackets(t *testing.T) {
	const rate, latency, each = 1e6, 50 * time.Millisecond, 400_000
	for _, sizes := range [][]int{{100, 100, 100}, {100, 400_000, 1000}, {400_000, 40_000, 4000}} {
		var clock timeline.Queue
		wires, ends := fan(t, &clock, Link{Latency: latency, Up: rate}, Link{}, len(sizes))
		var last time.Duration
		for i, size := range sizes {
			arrived := 0
			for number := range each / size {
				wires[i].Send(arrival(func() {
					if arrived != number {
						t.Fatalf("packet %d came as number %d", number, arrived)
					}
					arrived++
					last = clock.Now()
				}), size)
			}
		}
		clock.Advance(time.Hour)
		want := latency.Seconds() + float64(each*len(sizes))/rate
		if math.Abs(last.Seconds()-want) > latency.Seconds()/32 {
			t.Errorf("packets of %v bytes took %v, want %.3f s", sizes, last, want)
		}
		for _, end := range ends {
			if got := end.Received(); got != each {
				t.Errorf("a host has received %d of %d bytes", got, each)
			}
		}
	}
}

func TestATrickleOfSmallPacketsSlowsALargeOneByItsBytes(t *testing.T) {
	const rate, latency = 1e6, 50 * time.Millisecond
	var clock timeline.Queue
	wires, ends := fan(t, &clock, Link{Latency: latency, Up: rate}, Link{}, 2)
	var took time.Duration
	wires[0].Send(arrival(func() { took = clock.Now() - latency }), 8e5)
	// These take a fifth of the link.
	for at := time.Duration(0); took == 0; at += time.Millisecond {
		clock.Advance(at)
		wires[1].Send(arrival(func() {}), 200)
		if got := ends[0].Received(); at == 550*time.Millisecond && math.Abs(float64(got)/4e5-1) > 0.1 {
			t.Errorf("half way, %d bytes have come", got)
		}
	}
	if math.Abs(took.Seconds()-1) > 0.03 {
		t.Errorf("it took %v, want 1 s", took)
	}
}
