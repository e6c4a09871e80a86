package node_test

import (
	"crypto/ed25519"
	"fmt"
	"log"
	"time"

	"github.com/libp2p/go-libp2p"
	"github.com/libp2p/go-libp2p/core/crypto"
	"github.com/libp2p/go-libp2p/core/host"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/node"
	"github.com/pcmtnet/pcmtnet/scheme"
	"github.com/pcmtnet/pcmtnet/scheme/polar"
)

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}

func newHost(key ed25519.PrivateKey) host.Host {
	identity := libp2p.Identity(must(crypto.UnmarshalEd25519PrivateKey(key)))
	return must(libp2p.New(identity, libp2p.ListenAddrStrings("/ip4/127.0.0.1/tcp/0"), libp2p.DisableRelay()))
}

// A light node samples a producer's block, and accepts it.
func Example() {
	public, key, _ := ed25519.GenerateKey(nil)
	_, lightKey, _ := ed25519.GenerateKey(nil)
	tree := must(polar.NewPruned(scheme.Spec{Scheme: "prpcmt", K: 64, Rate: 0.5, Q: 4, Layers: 3, SymbolSize: 16}))
	network := must(chain.New(chain.Genesis{
		Network: "example", Start: time.Now(), Producer: public, Shape: tree.Spec(), History: 16,
		Timing: chain.Timing{BlockTime: time.Second, SampleTimeout: 30 * time.Second, FraudWindow: 100 * time.Millisecond},
	}, tree))

	producerHost, lightHost := newHost(key), newHost(lightKey)
	defer producerHost.Close()
	defer lightHost.Close()
	producer := must(node.NewProducer(node.Config{Host: producerHost, Chain: network}, key))
	defer producer.Close()
	payload := []byte("a block")
	block := must(tree.Build(payload))
	producer.Announce(must(producer.Sign(node.Proposal{
		Slot: 1, PayloadLength: len(payload), Root: block.Root(), Server: node.NewServer(tree, block),
	})))

	verdicts := make(chan node.Event, 1)
	light := must(node.NewLight(node.Config{Host: lightHost, Chain: network, OnEvent: func(e node.Event) {
		if e.Kind == node.Judged {
			verdicts <- e
		}
	}}, node.LightConfig{Samples: 20}))
	defer light.Close()
	light.SetPeers(node.Peers{Producer: producerHost.Addrs()})

	verdict := <-verdicts
	fmt.Println("slot", verdict.Slot, verdict.Verdict)
	// Output: slot 1 accepted
}
