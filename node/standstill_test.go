package node

import (
	"testing"
	"time"

	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/pcmtnet/pcmtnet/internal/net/memnet"
)

func (p *process) linkTo(index int) string {
	for _, c := range p.host.Network().ConnsToPeer(infoAt(index).ID) {
		return c.ID()
	}
	return ""
}

func TestANodeHangsUpOnALinkThatStandsStillForATimeout(t *testing.T) {
	inWorld(t, false, func(w *world) {
		_, producer := w.producer(nil)
		full, light := w.full(nil), w.light(nil)
		settle()
		dead := light.linkTo(fullAt)
		defer full.gate.HalfOpen()()
		time.Sleep(time.Second)
		w.publish(producer, 1, w.miscodedBlock(), nil)
		time.Sleep(timeout - 2*time.Second)
		if light.linkTo(fullAt) != dead {
			t.Error("it hung up before the timeout")
		}
		time.Sleep(3 * timeout)
		if fresh := light.linkTo(fullAt); fresh == dead || fresh == "" {
			t.Errorf("the link is %q, and the dead one was %q", fresh, dead)
		}
		w.expect(light, 1, "rejected incorrect-coding")
	})
}

func TestADeadLinkIsFoundAlthoughNothingIsAskedOfIt(t *testing.T) {
	inWorld(t, false, func(w *world) {
		_, producer := w.producer(nil)
		w.full(nil)
		light := w.light(nil)
		// A node asks only its first light peers for news.
		var others []*process
		peers := Peers{Producer: infoAt(producerAt).Addrs, Full: []peer.AddrInfo{infoAt(fullAt)}}
		for i := range lightSources + 1 {
			other, cfg := w.process(oracleAt+i, nil)
			other.core = must(NewLight(cfg, LightConfig{Samples: 1})).core
			others, peers.Light = append(others, other), append(peers.Light, infoAt(oracleAt+i))
		}
		light.core.SetPeers(peers)
		settle()
		dead := light.linkTo(oracleAt + lightSources)
		defer others[lightSources].gate.HalfOpen()()
		for slot := range uint64(40) {
			w.publish(producer, slot+1, w.block("abc"), nil)
			time.Sleep(time.Second)
		}
		if fresh := light.linkTo(oracleAt + lightSources); fresh == dead || fresh == "" {
			t.Errorf("the link is %q, and the dead one was %q", fresh, dead)
		}
	})
}

// The block's only frame takes several timeouts, in which its stream shows nothing.
func TestASlowLinkDoesNotStandStill(t *testing.T) {
	for name, link := range map[string]memnet.Link{"downlink": {Down: 200}, "uplink": {Up: 100}} {
		t.Run(name, func(t *testing.T) {
			inWorld(t, false, func(w *world) {
				_, producer := w.producer(nil)
				w.link = link
				full := w.full(nil)
				time.Sleep(2 * time.Minute)
				first := full.linkTo(producerAt)
				w.publish(producer, 1, w.block("abc"), nil)
				time.Sleep(5 * time.Minute)
				if now := full.linkTo(producerAt); now != first || first == "" {
					t.Errorf("the link was %q, and is %q", first, now)
				}
				if said := full.said(1); len(said) == 0 || said[len(said)-1] != "decoded " {
					t.Errorf("the full node said %q", said)
				}
			})
		})
	}
}

func TestARetryIsNeverTakenForAFlood(t *testing.T) {
	inWorld(t, false, func(w *world) {
		w.link.Latency = 0
		served, producer := w.producer(nil)
		light, cfg := w.process(lightAt, nil)
		cfg.Lag = time.Millisecond
		light.core = must(NewLight(cfg, LightConfig{Samples: 10})).core
		light.core.SetPeers(Peers{Producer: infoAt(producerAt).Addrs})
		settle()
		header := w.sign(producer, 1, w.block("abc"), nil)
		honest := producer.Server(header.ID())
		producer.Serve(header, nil)
		must(0, producer.Tell(w.Context(), infoAt(lightAt).ID, header))
		time.Sleep(timeout / 2)
		producer.Serve(header, honest)
		time.Sleep(2 * window)
		w.expect(light, 1, "accepted ")
		if dropped := served.of(PeerDropped, 0); len(dropped) > 0 {
			t.Errorf("the producer dropped %v", dropped)
		}
	})
}
