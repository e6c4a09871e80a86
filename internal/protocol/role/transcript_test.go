package role_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/cockroachdb/datadriven"
	"github.com/libp2p/go-libp2p/core/peer"
	"google.golang.org/protobuf/proto"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/fraudproof"
	"github.com/pcmtnet/pcmtnet/internal/protocol/event"
	"github.com/pcmtnet/pcmtnet/internal/protocol/role"
	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
)

// TestTranscripts plays the files in testdata, which doc.go explains. With -rewrite it writes their output anew.
func TestTranscripts(t *testing.T) {
	datadriven.Walk(t, "testdata", func(t *testing.T, path string) {
		var n *network
		datadriven.RunTest(t, path, func(t *testing.T, d *datadriven.TestData) string {
			if d.Cmd == "network" {
				var name string
				var oracleNodes int
				var seed uint64
				d.MaybeScanArgs(t, "seed", &seed)
				d.MaybeScanArgs(t, "route", &name)
				d.MaybeScanArgs(t, "oracle-nodes", &oracleNodes)
				n = newNetwork(t, seed+1, chain.Route(name), oracleNodes)
			}
			n.shown = nil
			d.MaybeScanArgs(t, "show", &n.shown)
			n.log.Reset()
			for line := range strings.Lines(d.Input) {
				n.play(strings.Fields(line))
			}
			if n.log.Len() == 0 {
				return "ok"
			}
			return n.log.String()
		})
	})
}

func (n *network) play(words []string) {
	command, args := words[0], words[1:]
	switch command {
	case "start":
		m := n.member(args[0])
		if len(args) > 2 {
			m.dials = args[2:]
		}
		m.start()
	case "crash":
		n.member(args[0]).crash()
	case "silence":
		n.linkOf(n.member(args[0]), n.member(args[1])).dead = true
	case "run":
		n.run(must(time.ParseDuration(args[0])))
	case "pause":
		// Nothing runs meanwhile, and then all that was due.
		n.now = n.now.Add(must(time.ParseDuration(args[0])))
		for _, h := range n.queue {
			if h.at.Before(n.now) {
				h.at = n.now
			}
		}
	case "produce":
		n.produce(slotOf(args[0]), args[1])
	case "equivocate":
		twin := must(n.chain.Sign(keyOf("producer"), slotOf(args[0]), nil, 3, newBlock(honest, 0).block.Root()))
		l := n.member("producer").life
		l.step("tell a second header", role.Call(func() { l.role.(*role.Producer).Tell(n.member(args[1]).id, twin, nil) }))
	case "forge":
		l := n.member(args[0]).life
		l.step("act", role.Call(func() { l.role.(*role.Rogue).NewAct().Publish([]byte(args[1])) }))
	case "verdicts":
		for _, m := range n.nodes {
			if verdict := m.verdict(slotOf(args[0])); verdict != "" {
				fmt.Fprintf(&n.log, "%s: %s\n", m.name, verdict)
			}
		}
	default:
		n.t.Fatalf("no command %q", command)
	}
}

func slotOf(word string) (slot uint64) {
	must(fmt.Sscan(word, &slot))
	return slot
}

func list[N int | uint32](numbers []N) string {
	if len(numbers) > 6 {
		return fmt.Sprintf("%d symbols", len(numbers))
	}
	return fmt.Sprint(numbers)
}

func (n *network) describe(m proto.Message) string {
	switch m := m.(type) {
	case *wire.Symbols:
		return "list of " + list(m.Numbers)
	case *wire.Batch:
		return "batch of " + list(m.Numbers)
	case *wire.Inventory:
		return fmt.Sprintf("inventory of %d slots", len(m.Held))
	case *wire.Item:
		if m.GetProof() != nil {
			return n.describeGossip(role.Proofs, m.GetProof())
		}
		return n.describeGossip(role.Headers, m.GetHeader())
	case *wire.Certificate:
		return fmt.Sprintf("certificate of %d votes", len(m.Votes))
	case *wire.Vote:
		if m.Signature == nil {
			return "no vote"
		}
	}
	return strings.ToLower(string(m.ProtoReflect().Descriptor().Name()))
}

// describeGossip verifies only for a log that is shown.
func (n *network) describeGossip(topic role.Topic, data []byte) string {
	if topic >= 0 || len(n.shown) == 0 {
		return fmt.Sprint("topic ", topic)
	}
	if header, err := n.chain.ParseHeader(data); err == nil {
		return fmt.Sprint("header of slot ", header.Slot())
	}
	if proof, err := fraudproof.Verify(n.chain, data); err == nil {
		return fmt.Sprintf("proof of %s in slot %d", proof.Kind(), proof.Header().Slot())
	}
	return "junk"
}

func (n *network) describeEvent(e event.Event) string {
	switch e.Kind {
	case event.Judged:
		return strings.TrimSpace(fmt.Sprintf("slot %d is %s %s", e.Slot, e.Verdict, e.Reason))
	case event.Sampled:
		return fmt.Sprintf("slot %d sampled at %v, missing %v", e.Slot, e.Positions, e.Missing)
	case event.Kept:
		return fmt.Sprintf("slot %d kept in groups %v, rebuilt %v", e.Slot, e.Groups, e.Rebuilt)
	case event.PeerDropped:
		return "dropped " + n.byID(must(peer.Decode(e.Peer))).name
	default:
		return fmt.Sprintf("slot %d %s", e.Slot, e.Kind)
	}
}
